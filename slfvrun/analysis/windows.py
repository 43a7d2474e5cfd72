"""Choosing a fit's window, and measuring how far the estimate moves with it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from slfvrun.analysis.fits import Fit, Fitter, NotEstimable, Window, edge_value
from slfvrun.analysis.resampling import Curve, Estimate
from slfvrun.config.analysis import Ends

DefaultWindow = Callable[[Curve], Window]


@dataclass(frozen=True)
class Variation:
    change: str
    low: float
    high: float
    estimate: Estimate
    shift: Estimate  # from the usual estimate, on the same resamples


def everything(curve: Curve) -> Window:
    return 0.0, curve.x[-1]


def upper_half(curve: Curve) -> Window:
    """Without the middle point itself, however it was rounded."""
    return curve.x[-1] / 2 * (1 + 1e-12), curve.x[-1]


def upper_half_in_log(curve: Curve) -> Window:
    """With the middle point itself, however it was rounded."""
    return math.sqrt(curve.x[0] * curve.x[-1]) * (1 - 1e-12), curve.x[-1]


def chosen_window(default: Window, users: Ends | None) -> Window:
    users_low, users_high = users or (None, None)
    low = default[0] if users_low is None else users_low
    high = default[1] if users_high is None else users_high
    if math.isnan(edge_value(low)) or math.isnan(edge_value(high)):
        raise NotEstimable(
            "its window depends on the detachment time, which some replicate did not reach; "
            "run longer"
        )
    return low, high


def variations(
    fitter: Fitter, curve: Curve, window: Window, usual: Fit, coarser: bool
) -> Iterator[Variation]:
    """Refit with other windows and, if `coarser`, with longer time steps."""
    low = usual.low
    high = usual.high
    middle = math.sqrt(max(low, 0) * max(high, 0))
    trials: dict[str, tuple[Curve, Window]] = {
        "start halved": (curve, (low / 2, high)),
        "start doubled": (curve, (low * 2, high)),
        "end halved": (curve, (low, high / 2)),
        "first half": (curve, (low, middle)),
        "second half": (curve, (middle, high)),
    }
    if coarser:
        trials |= {f"time step × {k}": (curve[k - 1 :: k], window) for k in (2, 5, 10)}
    seen = {(usual.low, usual.high, usual.points)}
    for change, (trial_curve, trial_window) in trials.items():
        try:
            fit = fitter(trial_curve, trial_window)
        except NotEstimable:
            continue
        span = (fit.low, fit.high, fit.points)
        if span not in seen:
            seen.add(span)
            yield Variation(
                change=change,
                low=fit.low,
                high=fit.high,
                estimate=fit.estimate,
                shift=Estimate(fit.estimate.draws - usual.estimate.draws),
            )
