"""Estimates across cases that differ in one parameter. Cases are independent, so draws combine."""

import contextlib
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from slfvrun.analysis import fits
from slfvrun.analysis.case import CaseResult
from slfvrun.analysis.fits import Fit, Fitter, NotEstimable
from slfvrun.analysis.resampling import Band, Curve, side_by_side
from slfvrun.analysis.windows import Variation, chosen_window, variations

TRENDS = ("speed", "var_tau_exponent", "var_sigma_exponent", "lag", "beta1", "beta2")
_LEVELS = (0.5, 0.8)  # the shares of the saturated width² over which curves are lined up


@dataclass(frozen=True)
class FamilyFit:
    label: str
    members: list[CaseResult]  # by rising parameter
    parameter: str
    quantity: str
    data: Band
    fit: Fit
    variations: list[Variation]

    @property
    def experiment(self) -> str:
        return self.members[0].experiment


@dataclass(frozen=True)
class _Family:
    members: list[CaseResult]
    parameter: str
    values: np.ndarray

    def curve(self, draws_of: Callable[[CaseResult], np.ndarray]) -> Curve:
        return Curve(self.values, side_by_side([draws_of(each) for each in self.members]))

    def fitted(self, quantity: str, curve: Curve, fitter: Fitter, key: str = "") -> list[FamilyFit]:
        """The fit, or nothing if it cannot be made. `key` names its window, if it has one."""
        with contextlib.suppress(NotEstimable):
            window = chosen_window(
                (-np.inf, np.inf), self.members[0].case.analysis.windows.get(key)
            )
            fit = fitter(curve, window)
            if np.isfinite(fit.estimate.value):
                moved = list(variations(fitter, curve, window, fit, coarser=False)) if key else []
                return [
                    FamilyFit(
                        self._label(),
                        self.members,
                        self.parameter,
                        quantity,
                        curve.band(),
                        fit,
                        moved,
                    )
                ]
        return []

    def _label(self) -> str:
        """What the members' names share, up to a whole word."""
        words = zip(*(re.split("([, ])", each.case.name) for each in self.members), strict=False)
        shared = takewhile(lambda word: len(set(word)) == 1, words)
        return "".join(word[0] for word in shared).strip(", ") or "all"


def _families(
    results: Sequence[CaseResult],
    parameter: str,
    value_of: Callable[[CaseResult], float],
    rest_of: Callable[[CaseResult], Hashable],
) -> Iterator[_Family]:
    groups: dict[Hashable, dict[float, CaseResult]] = defaultdict(dict)
    for each in results:
        groups[each.experiment, rest_of(each)].setdefault(value_of(each), each)
    for group in groups.values():
        if len(group) > 1:
            yield _Family(
                [group[value] for value in sorted(group)], parameter, np.array(sorted(group), float)
            )


@np.errstate(all="ignore")
def family_fits(results: Sequence[CaseResult]) -> list[FamilyFit]:
    return [*_trends(results), *_finite_size_scaling(results), *_continuum_limits(results)]


def _trends(results: Sequence[CaseResult]) -> Iterator[FamilyFit]:
    """A straight line through each estimate, against each swept number."""
    for key in dict.fromkeys(key for each in results for key in each.case.swept):
        numeric = [each for each in results if type(each.case.swept.get(key)) in (int, float)]
        for quantity in TRENDS:
            yield from _trend(
                [each for each in numeric if quantity in each.estimates], key, quantity
            )


def _trend(results: Sequence[CaseResult], key: str, quantity: str) -> Iterator[FamilyFit]:
    def rest(result: CaseResult) -> Hashable:
        return result.case.variation, str({**result.case.swept, key: None})

    for family in _families(results, key, lambda each: each.case.swept[key], rest):
        curve = family.curve(lambda each: each[quantity].draws)
        yield from family.fitted(f"{quantity}_slope", curve, fits.line)


def _process(result: CaseResult) -> Hashable:
    model = result.case.simulation.model
    return model.law.identity, model.intensity, model.domain.periodic


def _halved(fitter: Fitter) -> Fitter:
    return lambda curve, window: fitter(curve, window).giving(lambda slope: slope / 2)


def _finite_size_scaling(results: Sequence[CaseResult]) -> Iterator[FamilyFit]:
    """α from the saturated width² ∝ H^2α, and z from the time to saturate ∝ H^z."""
    for family in _families(
        [each for each in results if each.saturation],
        "domain.height",
        lambda each: float(each.case.simulation.model.domain.height),
        lambda each: (_process(each), each.case.simulation.model.domain.step),
    ):
        squares = family.curve(lambda each: each["saturated_width"].draws ** 2)
        yield from family.fitted("alpha", squares, _halved(fits.power), "domain_height")
        corrected = family.fitted(
            "alpha_corrected", squares, _halved(fits.power_plus_constant), "domain_height"
        )
        yield from corrected
        intrinsic = corrected[0].fit.constant.draws if corrected else np.zeros(len(squares.draws))
        times = side_by_side([crossover_time(each, intrinsic) for each in family.members])
        yield from family.fitted("z", Curve(family.values, times), fits.power, "domain_height")


def crossover_time(result: CaseResult, intrinsic: np.ndarray) -> np.ndarray:
    """Draws of the geometric mean of the times at which the width² passes the levels.

    Dividing time by it collapses the curves. As an area, it needs no smoothing of noisy ones.
    """
    assert result.saturation is not None
    curve, count = result.saturation, len(intrinsic)
    final = result["saturated_width"].draws[:count, None] ** 2
    share = (curve.draws[:count] - intrinsic[:, None]) / (final - intrinsic[:, None])
    short = np.clip((_LEVELS[1] - share) / (_LEVELS[1] - _LEVELS[0]), 0, 1)
    times = curve.x[0] * np.exp(np.trapezoid(short, np.log(curve.x)))
    return np.where(short[:, 0] == 1, times, np.nan)  # sampling must start below the levels


def _continuum_limits(results: Sequence[CaseResult]) -> Iterator[FamilyFit]:
    for family in _families(
        [each for each in results if "speed_limit" in each.estimates],
        "domain.step",
        lambda each: float(each.case.simulation.model.domain.step),
        lambda each: (_process(each), each.case.simulation.model.domain.height),
    ):
        speeds = family.curve(lambda each: each["speed_limit"].draws)
        ratios = replace(
            speeds, draws=speeds.draws / family.members[0].case.simulation.model.gamma_determ
        )
        yield from family.fitted("continuum_speed", speeds, fits.limit_at_zero, "domain_step")
        yield from family.fitted("continuum_speed_ratio", ratios, fits.limit_at_zero, "domain_step")
