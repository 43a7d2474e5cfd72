"""KPZ's amplitudes for one process, from all the cases of an experiment that grow it."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.families import group_results, pool
from slfvrun.analysis.fronts.directions import is_isotropic
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats.resampling import UNKNOWN, Estimate, combine
from slfvrun.analysis.topics.amplitudes import A, has_amplitudes
from slfvrun.analysis.topics.growth import SPEED_LIMIT
from slfvrun.analysis.topics.limit_shape import LAMBDA


@dataclass(frozen=True, eq=False)
class ProcessAmplitudes:
    """A process's amplitudes A and λ, neither of which rests on how its fluctuations grow."""

    members: list[CaseResult]
    a: Estimate
    curvature: Estimate  # λ

    @property
    def gamma(self) -> Estimate:
        """The amplitude Γ that KPZ predicts from them."""
        return combine(lambda a, curvature: a**2 * curvature / 2, self.a, self.curvature)


def cases_with_amplitudes(results: Results) -> list[CaseResult]:
    """Return the results that the topic of amplitudes has analysed."""
    return [result for result in results if result.replicates and has_amplitudes(result.model)]


def process_amplitudes(results: Results) -> Iterator[ProcessAmplitudes]:
    """Yield the amplitudes of each process for which one experiment gives both A and λ."""
    for members in group_results(cases_with_amplitudes(results), _law_and_intensity):
        a = _pool_measured(members, A)
        is_round = is_isotropic(members[0].model.law)  # a circle's λ is its speed
        curvature = _pool_measured(members, SPEED_LIMIT if is_round else LAMBDA)
        if a.value > 0 and curvature.value > 0:
            yield ProcessAmplitudes(members, a, curvature)


def _law_and_intensity(result: CaseResult) -> Hashable:
    return result.model.law.identity, result.model.intensity


def _pool_measured(results: Results, quantity: Quantity) -> Estimate:
    measured = [result for result in results if quantity in result.estimates]
    return pool(measured, quantity) if measured else UNKNOWN
