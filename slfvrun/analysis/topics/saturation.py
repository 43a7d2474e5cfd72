"""The width at which a periodic front stops roughening, and how it scales with the strip's size.

The *width* w is the standard deviation of the front's position over the rows. It grows, and then
*saturates* at a value that depends on H, the size of the strip in y (domain.height).

*Draws* are an estimate's value from the data, followed by its value in each bootstrap resample.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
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
from slfvrun.analysis.topic import SCALING_SECTION, Topic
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

# This declares a quantity that is fitted against H.
fitted_across_strips = partial(
    FittedQuantity,
    window="domain_height",
    window_dependence_remedy="raise each domain.height and run longer",
)
STRIP_ALPHA = fitted_across_strips(
    "alpha", fitter=fits.power, transform=halve, predicted=lambda theory: theory.alpha
)
STRIP_ALPHA_CORRECTED = replace(
    STRIP_ALPHA, name="alpha_corrected", fitter=fits.power_plus_constant
)
Z = fitted_across_strips("z", fitter=fits.power, predicted=lambda theory: theory.z)

_NOT_ROUGHENING = Reason(
    "the width is near or past saturation", "raise domain.height", replaces_usual_advice=True
)
_NOT_SATURATED = Reason(
    "the run is too short to show saturation", "run longer, or lower domain.height"
)

# Thresholds for `_saturation_ratio`.
_ROUGHENING_BELOW = 1
_SATURATED_ABOVE = 2
# The time to saturate is measured while w² rises between these shares of its saturated value.
_LOW_SHARE = 0.5
_HIGH_SHARE = 0.8


@dataclass(frozen=True)
class Saturation:
    """Whether a front has begun to saturate, and the draws that the fit of z needs."""

    has_set_in: bool
    width_squared: Curve  # at a few times


def analyse(context: CaseContext) -> Saturation:
    """Estimate the saturated width, if the run is long enough to show it."""
    width_squared = context.curves[WIDTH_SQUARED]
    t = width_squared.x
    context.fit(SATURATED_WIDTH, late_times(context, end_to_start_ratio=3))
    has_set_in = _saturation_ratio(context, slice(-1, None)) > _ROUGHENING_BELOW
    fit = context.result.fits.get(SATURATED_WIDTH)
    if fit and not _saturation_ratio(context, (t >= fit.low) & (t <= fit.high)) > _SATURATED_ABOVE:
        context.result.omit([SATURATED_WIDTH], _NOT_SATURATED.with_advice_if(has_set_in))
    return Saturation(has_set_in, width_squared[log_spaced(t, 200)])


def _saturation_ratio(context: CaseContext, times: np.ndarray | slice) -> float:
    """Return Var(the front's mean position) / w², with each summed over the chosen times.

    Once the width saturates, the front can only fluctuate as a whole, so this ratio passes 1 and
    keeps growing. Testing instead whether w has stopped rising would favour the runs in which noise
    happens to flatten w, and so bias the estimate.
    """
    total = context.curves[HEIGHT_VAR].value[times].sum()
    within = context.curves[WIDTH_SQUARED].value[times].sum()
    return float(total / within - 1)


def check_roughening(result: CaseResult, quantities: Iterable[Quantity] = ()) -> bool:
    """Return whether the width is still growing. If not, omit `quantities`, which need that."""
    if not (Saturation in result.details and result.details[Saturation].has_set_in):
        return True
    # A fully saturated case was presumably meant to saturate, so its user needs no advice.
    result.omit(quantities, _NOT_ROUGHENING.with_advice_if(SATURATED_WIDTH not in result.estimates))
    return False


def strip_families(results: Results) -> Iterator[Family]:
    """Yield the families of saturated cases that differ only in H, and in proportion in depth."""

    def in_common(result: CaseResult) -> Hashable:
        box = result.model.box
        return process_of(result), box.step, box.depth / box.height

    return find_families(
        [result for result in results if SATURATED_WIDTH in result.estimates],
        parameter="domain.height",
        value_of=lambda result: float(result.model.box.height),
        in_common=in_common,
    )


def fit_finite_size_scaling(results: Results) -> Iterator[FamilyFit]:
    """Estimate α from the saturated w² ∝ H^(2α), and z from the time to saturate ∝ H^z."""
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
    """Return the time that a case's width takes to saturate, which scales as H^z.

    Let s(t) = (w(t)² − intrinsic) / (saturated w² − intrinsic), where `intrinsic` has the draws of
    the part of w² that does not grow with H. The result is the geometric mean of the times at which
    s reaches each value from `_LOW_SHARE` to `_HIGH_SHARE`. It is computed as an integral over
    log t, so that a noisy s(t), which may cross a value many times, needs no smoothing.
    """
    curve = result.details[Saturation].width_squared
    count = len(intrinsic)
    final = result[SATURATED_WIDTH].draws[:count, None] ** 2
    share = (curve.draws[:count] - intrinsic[:, None]) / (final - intrinsic[:, None])
    shortfall = np.clip((_HIGH_SHARE - share) / (_HIGH_SHARE - _LOW_SHARE), 0, 1)
    times = curve.x[0] * np.exp(np.trapezoid(shortfall, np.log(curve.x)))
    starts_low_enough = shortfall[:, 0] == 1
    return Estimate(np.where(starts_low_enough, times, np.nan))


def remarks(results: Results, family_fits: Sequence[FamilyFit]) -> Iterator[str]:
    """Warn if several cases saturate, but no two differ only in H."""
    saturated = sum(SATURATED_WIDTH in result.estimates for result in results)
    if saturated > 1 and not any(fit.quantity is STRIP_ALPHA for fit in family_fits):
        yield (
            "no α or z from the saturated widths: that takes cases which differ in domain.height "
            "and share their shapes, rule, step and intensity; give `intensity` rather than "
            "`theta`, since one `theta` gives boxes of different sizes different intensities"
        )


TOPIC = Topic(
    applies=lambda context: context.model.domain.periodic,
    analyse=analyse,
    quantities=(SATURATED_WIDTH,),
    section=SCALING_SECTION,
    fit_across=fit_finite_size_scaling,
    remarks=remarks,
)
