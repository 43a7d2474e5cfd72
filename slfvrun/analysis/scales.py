"""KPZ's amplitudes for one process, from all the cases that grow it."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from slfvrun.analysis.directions import is_isotropic
from slfvrun.analysis.expansions import inverse_errors
from slfvrun.analysis.quantities import Quantity
from slfvrun.analysis.resampling import Curve, side_by_side
from slfvrun.analysis.result import CaseResult, having
from slfvrun.analysis.topics.amplitudes import A, Amplitudes
from slfvrun.analysis.topics.growth import SPEED_LIMIT
from slfvrun.analysis.topics.limit_shape import LAMBDA


@dataclass(frozen=True, eq=False)
class Scales:
    """Draws of A and λ. Neither rests on how the fluctuations grow, nor on the law of χ."""

    members: list[CaseResult]
    a: np.ndarray
    curvature: np.ndarray  # λ

    @property
    def gamma(self) -> np.ndarray:
        return self.a**2 * self.curvature / 2

    def aligned(self, draws: np.ndarray) -> np.ndarray:
        """A member's draws, cut to as many as the amplitudes have."""
        return draws[: len(self.a)]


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
        a = _combined(members, A)
        curvature = _combined(members, SPEED_LIMIT if isotropic else LAMBDA)
        if a is not None and curvature is not None and a[0] > 0 and curvature[0] > 0:
            count = 1 + min(each.case.analysis.resamples for each in members)
            scales = Scales(members=members, a=a[:count], curvature=curvature[:count])
            for member in members:
                member.found.add(scales)


def _combined(results: Sequence[CaseResult], quantity: Quantity) -> np.ndarray | None:
    """The mean of the cases' estimates, weighted by their precision."""
    draws = [each[quantity].draws for each in results if quantity in each.estimates]
    if not draws:
        return None
    estimates = Curve(np.arange(len(draws)), side_by_side(draws))
    return np.average(estimates.draws, axis=1, weights=inverse_errors(estimates) ** 2)
