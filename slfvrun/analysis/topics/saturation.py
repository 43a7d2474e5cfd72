"""The width at which a periodic front stops roughening, and its scaling with the box's height."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import Estimator, FittedQuantity, Quantity, halve
from slfvrun.analysis.families import Family, FamilyFit, find_families, process_of
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.reasons import Reason
from slfvrun.analysis.stats.resampling import Curve, Estimate, combine, log_spaced
from slfvrun.analysis.topic import KPZ_SECTION, Topic
from slfvrun.analysis.topics.support.late_windows import late_times
from slfvrun.analysis.topics.width import HEIGHT_VAR, WIDTH_SQUARED

SATURATED_WIDTH = Estimator(
    "saturated_width",
    curve=WIDTH_SQUARED,
    fitter=fits.mean_value,
    transform=np.sqrt,
    window="saturation",
    in_printed_tables=False,
    expected_of_every_case=False,
)

# This declares a quantity that is fitted across strips of several heights.
fitted_across_heights = partial(
    FittedQuantity, window="domain_height", drift_remedy="raise each domain.height and run longer"
)
STRIP_ALPHA = fitted_across_heights(
    "alpha", fitter=fits.power, transform=halve, predicted=lambda theory: theory.alpha
)
STRIP_ALPHA_CORRECTED = replace(
    STRIP_ALPHA, name="alpha_corrected", fitter=fits.power_plus_constant
)
Z = fitted_across_heights("z", fitter=fits.power, predicted=lambda theory: theory.z)

_NOT_ROUGHENING = Reason(
    "the width is near or past saturation", "raise domain.height", replaces_usual_advice=True
)
_NOT_SATURATED = Reason(
    "the run is too short to show saturation", "run longer, or lower domain.height"
)

# Thresholds for `_wander_ratio`.
_ROUGHENING_BELOW = 1
_SATURATED_ABOVE = 2
# Curves are lined up between these shares of the saturated width².
_LOW_LEVEL = 0.5
_HIGH_LEVEL = 0.8


@dataclass(frozen=True)
class Saturation:
    """Whether a front has begun to saturate, and the draws that the fit of z needs."""

    has_set_in: bool
    width_squared: Curve  # at a few times


def analyse(context: CaseContext) -> Saturation:
    """Estimate the saturated width, if the run is long enough to show it."""
    width_squared = context.curves[WIDTH_SQUARED]
    t = width_squared.x
    context.fit(SATURATED_WIDTH, late_times(context, factor=3))
    has_set_in = _wander_ratio(context, slice(-1, None)) > _ROUGHENING_BELOW
    fit = context.result.fits.get(SATURATED_WIDTH)
    if fit and not _wander_ratio(context, (t >= fit.low) & (t <= fit.high)) > _SATURATED_ABOVE:
        context.result.omit([SATURATED_WIDTH], _NOT_SATURATED.with_advice_if(has_set_in))
    return Saturation(has_set_in, width_squared[log_spaced(t, 200)])


def _wander_ratio(context: CaseContext, times: np.ndarray | slice) -> float:
    """Return the variance of the front's mean position over its width², at some sample times.

    It passes 1 as the width saturates, and grows for ever after. Unlike a test of the width's own
    slope, it does not pick out the studies in which the width happens to look flat.
    """
    total = context.curves[HEIGHT_VAR].value[times].sum()
    within = context.curves[WIDTH_SQUARED].value[times].sum()
    return float(total / within - 1)


def check_roughening(result: CaseResult, quantities: Iterable[Quantity] = ()) -> bool:
    """Return whether a front is still roughening. If not, omit the quantities, which presume it."""
    if not (Saturation in result.details and result.details[Saturation].has_set_in):
        return True
    # A case that has saturated in full was made to measure something else.
    result.omit(quantities, _NOT_ROUGHENING.with_advice_if(SATURATED_WIDTH not in result.estimates))
    return False


def strip_families(results: Results) -> Iterator[Family]:
    """Yield the families of saturated cases that differ only in height."""
    return find_families(
        [result for result in results if SATURATED_WIDTH in result.estimates],
        parameter="domain.height",
        value_of=lambda result: float(result.model.box.height),
        in_common=lambda result: (process_of(result), result.model.domain.step),
    )


def fit_finite_size_scaling(results: Results) -> Iterator[FamilyFit]:
    """Estimate α from the saturated width² ∝ H^2α, and z from the time to saturate ∝ H^z."""
    for family in strip_families(results):
        yield from family.fit(STRIP_ALPHA, squared_width)
        corrected = family.fit(STRIP_ALPHA_CORRECTED, squared_width)
        yield from corrected
        count = min(len(member[SATURATED_WIDTH].draws) for member in family.members)
        intrinsic = corrected[0].fit.constant.draws[:count] if corrected else np.zeros(count)
        yield from family.fit(Z, partial(_crossover_time, intrinsic=intrinsic))


def squared_width(result: CaseResult) -> Estimate:
    """Return the square of a case's saturated width."""
    return combine(np.square, result[SATURATED_WIDTH])


def _crossover_time(result: CaseResult, intrinsic: np.ndarray) -> Estimate:
    """Return the geometric mean of the times at which the width² passes the levels.

    Dividing time by it collapses the curves. As an area, it needs no smoothing of noisy ones.
    `intrinsic` has the draws of the part of the width² that does not grow with the height.
    """
    curve = result.details[Saturation].width_squared
    count = len(intrinsic)
    final = result[SATURATED_WIDTH].draws[:count, None] ** 2
    share = (curve.draws[:count] - intrinsic[:, None]) / (final - intrinsic[:, None])
    shortfall = np.clip((_HIGH_LEVEL - share) / (_HIGH_LEVEL - _LOW_LEVEL), 0, 1)
    times = curve.x[0] * np.exp(np.trapezoid(shortfall, np.log(curve.x)))
    starts_below_the_levels = shortfall[:, 0] == 1
    return Estimate(np.where(starts_below_the_levels, times, np.nan))


def remarks(results: Results, family_fits: Sequence[FamilyFit]) -> Iterator[str]:
    """Warn if several cases saturate, but make no family."""
    saturated = sum(SATURATED_WIDTH in result.estimates for result in results)
    if saturated > 1 and not any(fit.quantity is STRIP_ALPHA for fit in family_fits):
        yield (
            "no α or z from the saturated widths: that takes cases which differ in height and "
            "share their shapes, step and intensity; give `intensity` rather than `theta`"
        )


TOPIC = Topic(
    applies=lambda context: context.model.domain.periodic,
    analyse=analyse,
    quantities=(SATURATED_WIDTH,),
    section=KPZ_SECTION,
    fit_across=fit_finite_size_scaling,
    remarks=remarks,
)
