"""A fit made again on other windows (ranges of x), and the test of whether its estimate drifts.

An estimate *drifts* if it changes with its window by more than its error allows.
"""

import contextlib
import math
from dataclasses import dataclass, replace

from scipy.special import stdtr

from slfvrun.analysis.stats.curves import Curve
from slfvrun.analysis.stats.fits import Fit, Fitter, Window
from slfvrun.analysis.stats.reasons import NotEstimable
from slfvrun.analysis.stats.resampling import Estimate, joint_p_value

_ROUNDING = 1e-9  # an error below this share of an estimate comes from rounding alone
_WIDER = "start halved"  # it may reach where the fitted form fails, so it is no test


@dataclass(frozen=True)
class Variation:
    """An estimate made again after one change to its window or its time step."""

    change: str
    low: float
    high: float
    estimate: Estimate
    shift: Estimate  # this estimate minus the usual one, on the same draws


def vary_window(
    usual: Fit, fitter: Fitter, curve: Curve, window: Window, coarser_steps: bool = False
) -> list[Variation]:
    """Return the fits on other windows, less any that use the same points as an earlier one.

    With `coarser_steps`, they include fits to every 2nd, 5th and 10th point.
    """
    origin = curve.origin
    start, end = usual.low - origin, usual.high - origin
    middle = origin + math.sqrt(max(start * end, 0))
    trials: dict[str, tuple[Curve, Window]] = {
        _WIDER: (curve, (origin + start / 2, usual.high)),
        "start doubled": (curve, (origin + 2 * start, usual.high)),
        "end halved": (curve, (usual.low, origin + end / 2)),
        "first half": (curve, (usual.low, middle)),
        "second half": (curve, (middle, usual.high)),
    }
    if coarser_steps:
        trials |= {f"time step × {k}": (curve[k - 1 :: k], window) for k in (2, 5, 10)}
    seen = {(usual.low, usual.high, usual.points)}
    variations = []
    for change, trial in trials.items():
        with contextlib.suppress(NotEstimable):
            fit = fitter(*trial)
            if (span := (fit.low, fit.high, fit.points)) not in seen:
                seen.add(span)
                shift = Estimate(fit.estimate.draws - usual.estimate.draws)
                variations.append(Variation(change, fit.low, fit.high, fit.estimate, shift))
    return variations


def tested_for_drift(usual: Fit, variations: list[Variation], replicates: int) -> Fit:
    """Return a fit whose estimate has been tested against those on narrower windows."""
    # An error is itself uncertain, from the finite numbers of replicates and of resamples.
    resamples = len(usual.estimate.draws) - 1
    degrees_of_freedom = 1 / (1 / max(replicates - 1, 1) + 1 / (resamples - 1))
    p_value = joint_p_value(
        2 * float(stdtr(degrees_of_freedom, -abs(other.shift.value) / other.shift.error))
        for other in variations
        if other.change != _WIDER and other.shift.error > _ROUNDING * abs(usual.estimate.value)
    )
    return replace(usual, estimate=Estimate(usual.estimate.draws, p_value))
