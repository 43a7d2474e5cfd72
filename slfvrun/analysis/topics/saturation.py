"""A front that has stopped roughening: its speed, its width, and how that scales with the strip.

The width w grows, and then *saturates* at a value that depends on H, which is domain.height.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import EXPONENT_ERROR, Estimator, FittedQuantity, Quantity, halve
from slfvrun.analysis.families import Family, FamilyFit, find_families, process_of
from slfvrun.analysis.fronts.scales import Axis
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.corrections import Corrections
from slfvrun.analysis.stats.curves import Curve, log_spaced
from slfvrun.analysis.stats.fits import Fitter
from slfvrun.analysis.stats.reasons import Reason
from slfvrun.analysis.stats.resampling import Estimate, combine
from slfvrun.analysis.topic import SPEED_SECTION, Topic
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from slfvrun.analysis.topics.support import limits
from slfvrun.analysis.topics.support.late_windows import late_times
from slfvrun.analysis.topics.width import HEIGHT_VAR, POSITION_MEAN, WIDTH_SQUARED

SATURATED_WIDTH = Estimator(
    "saturated_width",
    curve=WIDTH_SQUARED,
    fitter=fits.mean_value,
    transform=np.sqrt,
    window="saturation",
    in_printed_tables=False,
)
STRIP_SPEED = Estimator(
    "strip_speed",
    symbol="speed in this strip",
    curve=POSITION_MEAN,
    fitter=fits.line,
    window="saturation",
    window_dependence_remedy="run longer",
)

# This declares a quantity that is fitted against H.
fitted_across_strips = partial(
    FittedQuantity,
    window="domain_height",
    window_dependence_remedy="raise each domain.height and run longer",
)
STRIP_ALPHA = fitted_across_strips(
    "alpha", transform=halve, tolerable_error=EXPONENT_ERROR, predicted=lambda theory: theory.alpha
)
# The same estimate, under the name that the other limits of exponents have.
STRIP_ALPHA_CORRECTED = replace(STRIP_ALPHA, name="alpha_corrected", in_printed_tables=False)
Z = fitted_across_strips("z", tolerable_error=EXPONENT_ERROR, predicted=lambda theory: theory.z)

# Single events add a constant to w², which makes the terms from u² on large.
WIDTH_PRIOR = limits.Prior(start=0, widths=(1, 4, 4, 8))
_CROSSOVER_PRIOR = limits.Prior(start=0, widths=(1, 6, 8, 16))

_NOT_SATURATED = Reason("the run is too short to show saturation", needs_advice=False)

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


def analyse(context: CaseContext) -> Saturation | None:
    """Estimate the speed of a saturated front and, if the box is periodic, its width."""
    width_squared = context.curves[WIDTH_SQUARED]
    t = width_squared.x
    is_periodic = context.model.space.periodic
    for estimator in (SATURATED_WIDTH, STRIP_SPEED) if is_periodic else (STRIP_SPEED,):
        context.fit(estimator, late_times(context, end_to_start_ratio=3), optional=True)
        fit = context.result.fits.get(estimator)
        if (
            fit
            and not _saturation_ratio(context, (t >= fit.low) & (t <= fit.high)) > _SATURATED_ABOVE
        ):
            context.result.omit([estimator], _NOT_SATURATED)
    if not is_periodic:
        return None
    is_saturating = _saturation_ratio(context, slice(-1, None)) > _ROUGHENING_BELOW
    return Saturation(is_saturating, width_squared[log_spaced(t, 200)])


def leading_speed(result: CaseResult) -> Estimator | None:
    """Return the speed that stands for a case: that in the whole space, or else in its strip."""
    return next((speed for speed in (SPEED_LIMIT, STRIP_SPEED) if speed in result.estimates), None)


def _saturation_ratio(context: CaseContext, times: np.ndarray | slice) -> float:
    """Return Var(the front's mean position) / w², with each summed over the chosen times.

    Once the width saturates, the front can only fluctuate as a whole, so this ratio passes 1 and
    keeps growing. Testing instead whether w has stopped rising would favour the runs in which noise
    happens to flatten w, and so bias the estimate.
    """
    total = context.curves[HEIGHT_VAR].value[times].sum()
    within = context.curves[WIDTH_SQUARED].value[times].sum()
    return float(total / within - 1)


def has_set_in(result: CaseResult) -> bool:
    """Return whether a front has stopped roughening by the end of the run."""
    return Saturation in result.details and result.details[Saturation].has_set_in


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


def strip_axis(family: Family) -> Axis:
    """Return the axis of the size H of a family's strips."""
    return replace(family.members[0].scales.separations(np.inf), end=np.inf, outer_share=None)


def strip_fitter(
    family: Family, quantity: Quantity, form: limits.Form, prior: limits.Prior
) -> Fitter:
    """Return the fitter of a limit as H grows."""
    terms = partial(prior.terms, strip_axis(family))
    return limits.across_cases(family.members[0], quantity, form, terms)


def fit_finite_size_scaling(results: Results) -> Iterator[FamilyFit]:
    """Estimate α from the saturated w² ∝ H^(2α), and z from the time to saturate ∝ H^z."""
    for family in strip_families(results):
        fitter = strip_fitter(family, STRIP_ALPHA, Corrections.exponent, WIDTH_PRIOR)
        for alpha in family.fit(STRIP_ALPHA, squared_width, fitter):
            yield from (alpha, replace(alpha, quantity=STRIP_ALPHA_CORRECTED))
        fitter = strip_fitter(family, Z, Corrections.exponent, _CROSSOVER_PRIOR)
        yield from family.fit(Z, _crossover_time, fitter)


def squared_width(result: CaseResult) -> Estimate:
    """Return the square of a case's saturated width."""
    return combine(np.square, result[SATURATED_WIDTH])


def _crossover_time(result: CaseResult) -> Estimate:
    """Return the time that a case's width takes to saturate, which scales as H^z.

    It is the geometric mean of the times at which w² reaches each share of its saturated value from
    `_LOW_SHARE` to `_HIGH_SHARE`. It is computed as an integral over log t, so that a noisy w²,
    which may cross a value many times, needs no smoothing.
    """
    curve = result.details[Saturation].width_squared
    share = curve.draws / squared_width(result).draws[:, None]
    shortfall = np.clip((_HIGH_SHARE - share) / (_HIGH_SHARE - _LOW_SHARE), 0, 1)
    times = curve.x[0] * np.exp(np.trapezoid(shortfall, np.log(curve.x)))
    starts_low_enough = shortfall[:, 0] == 1
    return Estimate(np.where(starts_low_enough, times, np.nan))


def remarks(results: Results, family_fits: Sequence[FamilyFit]) -> Iterator[str]:
    """Warn if saturated strips would be compared, but that one `theta` sets them apart."""
    strips = [
        result
        for result in results
        if SATURATED_WIDTH in result.estimates and "theta" in result.case.config
    ]
    share_theta = find_families(
        strips,
        parameter="domain.height",
        value_of=lambda result: float(result.model.box.height),
        in_common=lambda result: (result.model.law.identity, result.model.habitat.theta),
    )
    if any(share_theta) and not any(fit.quantity is STRIP_ALPHA for fit in family_fits):
        yield (
            "no α or z from the saturated widths, since one `theta` gives boxes of different sizes "
            "different intensities; give `intensity` in its place"
        )


TOPIC = Topic(
    applies=lambda context: context.scales.has_sides,
    analyse=analyse,
    quantities=(SATURATED_WIDTH, STRIP_SPEED),
    section=SPEED_SECTION,
    fit_across=fit_finite_size_scaling,
    remarks=remarks,
)
