"""Whether a mixture's speed is the weighted mean of its parts' speeds."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from slfvrun.analysis.across.pooling import pooled
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.resampling import Estimate, excess, weighted_mean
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
    by_model: dict[Model, list[CaseResult]] = defaultdict(list)
    for result in timed:
        by_model[result.case.simulation.model].append(result)
    tests = []
    for result in timed:
        weights = _parts(result.case)
        if len(weights) > 1 and all(part in by_model for part in weights):
            speeds = [pooled(by_model[part], lambda each: each[SPEED]) for part in weights]
            mean = weighted_mean(speeds, list(weights.values()))
            tests.append(
                MixtureTest(result, weighted_mean=mean, excess=excess(result[SPEED], mean))
            )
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
