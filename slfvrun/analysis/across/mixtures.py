"""Whether a mixture's speed is the weighted mean of its parts' speeds.

A *mixture* draws each event from one of several shape laws, its *parts*, with given weights.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction

from slfvrun.analysis.families import pool, weighted_mean
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats.resampling import Estimate, excess
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.config.case import Case
from slfvrun.model.laws import rare_extreme
from slfvrun.model.process import Model


@dataclass(frozen=True)
class MixtureTest:
    """A mixture's speed beside the weighted mean of its parts' speeds."""

    result: CaseResult
    weighted_mean: Estimate
    excess: Estimate  # (the mixture's speed) / weighted_mean − 1


def mixture_tests(results: Results) -> list[MixtureTest]:
    """Return a test for each mixture whose parts were all run with the same box and rate."""
    with_speed = [result for result in results if SPEED in result.estimates]
    by_model: dict[Model, list[CaseResult]] = defaultdict(list)
    for result in with_speed:
        by_model[result.model].append(result)
    tests = []
    for result in with_speed:
        weights = _part_weights(result.case)
        if len(weights) > 1 and all(part in by_model for part in weights):
            speeds = [pool(by_model[part], SPEED) for part in weights]
            mean = weighted_mean(speeds, list(weights.values()))
            tests.append(
                MixtureTest(result, weighted_mean=mean, excess=excess(result[SPEED], mean))
            )
    return tests


def _part_weights(case: Case) -> dict[Model, float]:
    """Return the weight of each part of a mixture, by its model. Any other law has no parts."""
    shapes = case.config["shapes"]
    parts = {}
    for n, weight in enumerate(shapes.get("weights", ()), start=1):
        if weight:
            law = rare_extreme(Fraction(str(shapes["a"])), n)
            parts[replace(case.simulation.model, law=law)] = float(Fraction(str(weight)))
    return parts
