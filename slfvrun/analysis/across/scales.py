"""KPZ's amplitudes for one process, from all the cases that grow it."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from slfvrun.analysis.across.pooling import pooled
from slfvrun.analysis.directions import is_isotropic
from slfvrun.analysis.quantities import Quantity
from slfvrun.analysis.result import CaseResult, having
from slfvrun.analysis.stats.resampling import UNKNOWN, Estimate, combined
from slfvrun.analysis.topics.amplitudes import A, Amplitudes
from slfvrun.analysis.topics.growth import SPEED_LIMIT
from slfvrun.analysis.topics.limit_shape import LAMBDA


@dataclass(frozen=True, eq=False)
class Scales:
    """A process has the amplitudes A and λ, and neither rests on how fluctuations grow."""

    members: list[CaseResult]
    a: Estimate
    curvature: Estimate  # λ

    @property
    def gamma(self) -> Estimate:
        return combined(lambda a, curvature: a**2 * curvature / 2, self.a, self.curvature)


def scales_of(results: Sequence[CaseResult]) -> list[Scales]:
    """Those that were left with these cases. They may rest on other cases too."""
    return list(dict.fromkeys(scales for _, scales in having(Scales, results)))


def pool_scales(results: Sequence[CaseResult]) -> None:
    """Leave its scales with each case of a process, if one experiment gives both amplitudes."""
    groups: dict[Hashable, list[CaseResult]] = defaultdict(list)
    for result, _ in having(Amplitudes, results):
        model = result.case.simulation.model
        groups[result.experiment, model.law.identity, model.intensity].append(result)
    for members in groups.values():
        isotropic = is_isotropic(members[0].case.simulation.model.law)
        a = _pooled(members, A)
        curvature = _pooled(members, SPEED_LIMIT if isotropic else LAMBDA)
        if a.value > 0 and curvature.value > 0:
            scales = Scales(members=members, a=a, curvature=curvature)
            for member in members:
                member.found.add(scales)


def _pooled(results: Sequence[CaseResult], quantity: Quantity) -> Estimate:
    measured = [each for each in results if quantity in each.estimates]
    return pooled(measured, lambda each: each[quantity]) if measured else UNKNOWN
