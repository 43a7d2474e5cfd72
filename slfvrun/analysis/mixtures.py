"""Whether a mixture's speed is the weighted mean of its parts' speeds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from slfvrun.analysis.case import CaseResult
from slfvrun.analysis.resampling import Estimate, side_by_side
from slfvrun.model.laws import rare_extreme


@dataclass(frozen=True)
class MixtureTest:
    result: CaseResult
    weighted_mean: Estimate
    excess: Estimate  # the mixture's speed over that mean, less 1


def mixture_tests(results: Sequence[CaseResult]) -> list[MixtureTest]:
    """For each mixture whose parts were all run in the same box at the same rate."""
    timed = [each for each in results if "speed" in each.estimates]
    speeds = {each.case.simulation.model: each["speed"].draws for each in timed}
    tests = []
    for result in timed:
        shapes, model = result.case.config["shapes"], result.case.simulation.model
        weights = {
            replace(model, law=rare_extreme(Fraction(str(shapes["a"])), n)): float(
                Fraction(str(weight))
            )
            for n, weight in enumerate(shapes.get("weights", ()), start=1)
            if weight
        }
        if len(weights) > 1 and all(part in speeds for part in weights):
            draws = side_by_side([result["speed"].draws, *(speeds[part] for part in weights)])
            mean = np.average(draws[:, 1:], axis=1, weights=list(weights.values()))
            tests.append(MixtureTest(result, Estimate(mean), Estimate(draws[:, 0] / mean - 1)))
    return tests
