"""Whether a mixture's speed is the weighted mean of its components' speeds.

A *mixture* draws each event from one of several shape laws, its *components*, with given weights.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction

from slfvrun.analysis.families import pool, weighted_mean
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats.resampling import Estimate, excess
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.config.case import Case
from slfvrun.model.laws.law import rare_extreme
from slfvrun.model.process import Model


@dataclass(frozen=True)
class MixtureTest:
    """A mixture's speed beside the weighted mean of its components' speeds."""

    result: CaseResult
    weighted_mean: Estimate
    excess: Estimate  # (the mixture's speed) / weighted_mean − 1


def mixture_tests(results: Results) -> list[MixtureTest]:
    """Return a test for each mixture whose components were all run with the same box and rate."""
    with_speed = [result for result in results if SPEED in result.estimates]
    by_model: dict[Model, list[CaseResult]] = defaultdict(list)
    for result in with_speed:
        by_model[result.model].append(result)
    tests = []
    for result in with_speed:
        weights = _component_weights(result.case)
        if len(weights) > 1 and all(component in by_model for component in weights):
            speeds = [pool(by_model[component], SPEED) for component in weights]
            mean = weighted_mean(speeds, list(weights.values()))
            tests.append(
                MixtureTest(result, weighted_mean=mean, excess=excess(result[SPEED], mean))
            )
    return tests


def _component_weights(case: Case) -> dict[Model, float]:
    """Return the weight of each component of a mixture, by its model. Any other law has none."""
    shapes = case.config["shapes"]
    components = {}
    for n, weight in enumerate(shapes.get("weights", ()), start=1):
        if weight:
            law = rare_extreme(Fraction(str(shapes["a"])), n)
            components[replace(case.simulation.model, law=law)] = float(Fraction(str(weight)))
    return components
