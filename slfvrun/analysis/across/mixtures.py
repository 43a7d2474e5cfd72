"""Whether a mixture's speed is the weighted mean of its parts' speeds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from slfvrun.analysis.resampling import Estimate, side_by_side
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.config.case import Case
from slfvrun.model.laws import rare_extreme
from slfvrun.model.process import Model


@dataclass(frozen=True)
class MixtureTest:
    result: CaseResult
    weighted_mean: Estimate
    excess: Estimate  # the mixture's speed over that mean, less 1


def mixture_tests(results: Sequence[CaseResult]) -> list[MixtureTest]:
    """For each mixture whose parts were all run in the same box at the same rate."""
    timed = [each for each in results if SPEED in each.estimates]
    speeds = {each.case.simulation.model: each[SPEED].draws for each in timed}
    tests = []
    for result in timed:
        weights = _parts(result.case)
        if len(weights) > 1 and all(part in speeds for part in weights):
            draws = side_by_side([result[SPEED].draws] + [speeds[part] for part in weights])
            mean = np.average(draws[:, 1:], axis=1, weights=list(weights.values()))
            excess = draws[:, 0] / mean - 1
            tests.append(MixtureTest(result, weighted_mean=Estimate(mean), excess=Estimate(excess)))
    return tests


def _parts(case: Case) -> dict[Model, float]:
    """The models of a mixture's parts, with their weights; none for any other law."""
    shapes = case.config["shapes"]
    parts = {}
    for n, weight in enumerate(shapes.get("weights", ()), start=1):
        if weight:
            law = rare_extreme(Fraction(str(shapes["a"])), n)
            parts[replace(case.simulation.model, law=law)] = float(Fraction(str(weight)))
    return parts
