"""A fit made again on other windows (ranges of x), and the test of whether its estimate drifts.

An estimate *drifts* if it changes with its window by more than chance allows.
*Draws* are an estimate's value from the data, followed by its value in each bootstrap resample.
"""

import contextlib
import math
from dataclasses import dataclass, replace

from scipy.special import stdtr

from slfvrun.analysis.stats.fits import Fit, Fitter, Window
from slfvrun.analysis.stats.reasons import NotEstimable
from slfvrun.analysis.stats.resampling import Curve, Estimate, joint_p_value
from slfvrun.analysis.stats.windows import START_HALVED, WindowChange

_FIRST_HALF = "first half"
_SECOND_HALF = "second half"
_ROUNDING = 1e-9  # an error below this share of an estimate comes from rounding alone
_START_DOUBLED = WindowChange("start doubled", start_factor=2)
_END_HALVED = WindowChange("end halved", end_factor=1 / 2)
_USUAL_CHANGES = (START_HALVED, _START_DOUBLED, _END_HALVED)


@dataclass(frozen=True)
class Variation:
    """An estimate made again after one change to its window or its time step."""

    change: str
    low: float
    high: float
    estimate: Estimate
    shift: Estimate  # this estimate minus the usual one, on the same bootstrap resamples


def vary_window(
    usual: Fit,
    fitter: Fitter,
    curve: Curve,
    window: Window,
    *,
    replicates: int,
    widening: WindowChange | None = None,
    coarser_steps: bool = False,
) -> tuple[Fit, list[Variation]]:
    """Return the usual fit with its estimate tested for drift, and its variations.

    The test sets the two halves of the window against each other, and the usual fit against those
    on narrower windows and with `widening`. With `coarser_steps`, the variations also include fits
    to every 2nd, 5th and 10th point, which are not tested.
    """
    origin = curve.origin
    middle = origin + math.sqrt(max(usual.low - origin, 0) * max(usual.high - origin, 0))
    trials = {change.name: (curve, change.new_window(usual, origin)) for change in _USUAL_CHANGES}
    trials[_FIRST_HALF] = curve, (usual.low, middle)
    trials[_SECOND_HALF] = curve, (middle, usual.high)
    if widening:
        trials[widening.name] = curve, widening.new_window(usual, origin)
    if coarser_steps:
        trials |= {f"time step × {k}": (curve[k - 1 :: k], window) for k in (2, 5, 10)}
    others: dict[str, Fit] = {}
    for change, (trial_curve, trial_window) in trials.items():
        with contextlib.suppress(NotEstimable):
            others[change] = fitter(trial_curve, trial_window)

    def p_value_between(first: Fit | None, second: Fit | None) -> float:
        # Too few points may have forced a simpler form, which would differ for that reason alone.
        if first and second and first.form == second.form == usual.form:
            return _p_value_of_difference(first.estimate, second.estimate, replicates)
        return math.nan

    narrower = (_START_DOUBLED.name, _END_HALVED.name, _FIRST_HALF, _SECOND_HALF)
    p_value = joint_p_value(
        [
            p_value_between(others.get(_FIRST_HALF), others.get(_SECOND_HALF)),
            joint_p_value(p_value_between(usual, others.get(change)) for change in narrower),
            p_value_between(usual, others.get(widening.name) if widening else None),
        ]
    )
    tested = replace(usual, estimate=Estimate(usual.estimate.draws, p_value))
    return tested, _distinct_variations(others, usual)


def _p_value_of_difference(first: Estimate, second: Estimate, replicates: int) -> float:
    """Return the two-sided p-value of Student's test, or NaN if the difference has no error."""
    difference = Estimate(second.draws - first.draws)
    if not difference.error > _ROUNDING * abs(first.value):
        return math.nan
    # The error is itself uncertain, from the finite numbers of replicates and of resamples.
    resamples = len(difference.draws) - 1
    degrees_of_freedom = 1 / (1 / max(replicates - 1, 1) + 1 / (resamples - 1))
    return 2 * float(stdtr(degrees_of_freedom, -abs(difference.value) / difference.error))


def _distinct_variations(others: dict[str, Fit], usual: Fit) -> list[Variation]:
    """Return the variations, without those that use the same points as an earlier fit."""
    seen = {(usual.low, usual.high, usual.points)}
    variations = []
    for change, fit in others.items():
        span = (fit.low, fit.high, fit.points)
        if span not in seen:
            seen.add(span)
            shift = Estimate(fit.estimate.draws - usual.estimate.draws)
            variations.append(Variation(change, fit.low, fit.high, fit.estimate, shift))
    return variations
