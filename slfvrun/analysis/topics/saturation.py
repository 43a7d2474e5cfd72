"""The width at which a periodic front stops roughening, and its scaling with the box's height."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from slfvrun.analysis.across.families import Family, FamilyFit, families, process_of
from slfvrun.analysis.quantities import Estimator, Quantity, half
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.resampling import Curve, Estimate, combined, log_spaced
from slfvrun.analysis.topic import KPZ, Nothing, Results, Topic, keep_nothing
from slfvrun.analysis.topics import width
from slfvrun.analysis.workbench import Setup, Workbench

SATURATED_WIDTH = Estimator(
    name="saturated_width",
    curve="width_squared",
    fitter=fits.level,
    transform=np.sqrt,
    window="saturation",
    listed=False,
    expected=False,
)
HIGHER_STRIPS = "raise each domain.height and run longer"
_across_heights = partial(Estimator, window="domain_height", drift_remedy=HIGHER_STRIPS)
ALPHA = _across_heights(name="alpha", fitter=fits.power, transform=half)
ALPHA_CORRECTED = _across_heights(
    name="alpha_corrected", fitter=fits.power_plus_constant, transform=half
)
Z = _across_heights(name="z", fitter=fits.power)

_NOT_ROUGHENING = "the width is near or past saturation; raise domain.height"

# Values of `_wander_ratio`.
_ROUGHENING_BELOW = 1
_SATURATED_ABOVE = 2
# Curves are lined up between these shares of the saturated width².
_LOW_LEVEL = 0.5
_HIGH_LEVEL = 0.8


@dataclass(frozen=True)
class Saturation:
    has_set_in: bool
    width_squared: Curve  # at a few times


def applies(setup: Setup) -> bool:
    return setup.case.simulation.model.domain.periodic


def analyse(_: Nothing, work: Workbench) -> Saturation:
    front = work.shared[width.Curves]
    t = front.width_squared.x
    work.fit(SATURATED_WIDTH, front.width_squared, width.late_times(work, factor=3))
    has_set_in = _wander_ratio(front, slice(-1, None)) > _ROUGHENING_BELOW
    fit = work.result.fits.get(SATURATED_WIDTH)
    if fit and not _wander_ratio(front, (t >= fit.low) & (t <= fit.high)) > _SATURATED_ABOVE:
        reason = "the run is too short to show saturation; run longer, or lower domain.height"
        if has_set_in:
            work.result.leave_out([SATURATED_WIDTH], reason)
        else:
            work.result.pass_over([SATURATED_WIDTH], reason)
    return Saturation(has_set_in=has_set_in, width_squared=front.width_squared[log_spaced(t, 200)])


def _wander_ratio(front: width.Curves, times: np.ndarray | slice) -> float:
    """The variance of the front's mean position over its width², at some sample times.

    It passes 1 as the width saturates, and grows for ever after. Unlike a test of the width's own
    slope, it does not pick out the studies in which the width happens to look flat.
    """
    total = front.height_var.draws[0, times].sum()
    within = front.width_squared.draws[0, times].sum()
    return float(total / within - 1)


def is_roughening(result: CaseResult) -> bool:
    """KPZ's estimates presume it."""
    return not (Saturation in result.found and result.found[Saturation].has_set_in)


def leave_out_growth(result: CaseResult, quantities: Iterable[Quantity]) -> None:
    """Of a case that is not roughening. One that has saturated was made for something else."""
    if SATURATED_WIDTH in result.estimates:
        result.pass_over(quantities, _NOT_ROUGHENING)
    else:
        result.leave_out(quantities, _NOT_ROUGHENING)


def strip_families(results: Results) -> Iterator[Family]:
    """Saturated cases that differ only in height."""
    return families(
        _saturated(results),
        parameter="domain.height",
        value_of=lambda each: float(each.case.simulation.model.box.height),
        rest_of=lambda each: (process_of(each), each.case.simulation.model.domain.step),
    )


def finite_size_scaling(results: Results) -> Iterator[FamilyFit]:
    """α from the saturated width² ∝ H^2α, and z from the time to saturate ∝ H^z."""
    for family in strip_families(results):
        yield from family.fitted(ALPHA, squared_width)
        corrected = family.fitted(ALPHA_CORRECTED, squared_width)
        yield from corrected
        count = min(len(each[SATURATED_WIDTH].draws) for each in family.members)
        intrinsic = corrected[0].fit.constant.draws[:count] if corrected else np.zeros(count)
        yield from family.fitted(Z, partial(_crossover_time, intrinsic=intrinsic))


def squared_width(result: CaseResult) -> Estimate:
    return combined(np.square, result[SATURATED_WIDTH])


def _saturated(results: Results) -> list[CaseResult]:
    return [each for each in results if SATURATED_WIDTH in each.estimates]


def _crossover_time(result: CaseResult, intrinsic: np.ndarray) -> Estimate:
    """Return the geometric mean of the times at which the width² passes the levels.

    Dividing time by it collapses the curves. As an area, it needs no smoothing of noisy ones.
    """
    curve = result.found[Saturation].width_squared
    count = len(intrinsic)
    final = result[SATURATED_WIDTH].draws[:count, None] ** 2
    share = (curve.draws[:count] - intrinsic[:, None]) / (final - intrinsic[:, None])
    short = np.clip((_HIGH_LEVEL - share) / (_HIGH_LEVEL - _LOW_LEVEL), 0, 1)
    times = curve.x[0] * np.exp(np.trapezoid(short, np.log(curve.x)))
    starts_below_the_levels = short[:, 0] == 1
    return Estimate(np.where(starts_below_the_levels, times, np.nan))


def remarks(results: Results, family_fits: Sequence[FamilyFit]) -> Iterator[str]:
    if len(_saturated(results)) > 1 and not any(each.quantity is ALPHA for each in family_fits):
        yield (
            "no α or z from the saturated widths: that takes cases which differ in height and "
            "share their shapes, step and intensity; give `intensity` rather than `theta`"
        )


TOPIC = Topic(
    applies=applies,
    keep=keep_nothing,
    analyse=analyse,
    quantities=(SATURATED_WIDTH,),
    section=KPZ,
    across=finite_size_scaling,
    remarks=remarks,
)
