"""Default fit windows for estimates that hold only once the front has outgrown its start.

A front that starts from a disc grows like a flat one at first. It becomes like the front from a
point only after travelling many times the disc's radius. A fit across that change misses its limit
by many standard errors, and varying the window does not reveal this.
"""

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import Estimator
from slfvrun.analysis.fronts.geometry import advice_to_start_smaller
from slfvrun.analysis.stats.fits import Window
from slfvrun.analysis.stats.reasons import NotEstimable, Reason
from slfvrun.analysis.stats.resampling import Curve
from slfvrun.analysis.stats.windows import DefaultWindow
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.analysis.topics.width import DETACH_TIME

_RADII_TO_SETTLE = 10  # how far a front must go, in radii of its disc, to forget that start
_LEAST_SPAN = 3  # the least ratio of a default window's end to its start

_DISC_TOO_LARGE = (
    f"from a disc it needs a front that goes {_LEAST_SPAN * _RADII_TO_SETTLE} times the disc's "
    "radius"
)


def formed_time(context: CaseContext, covers: float | None = None) -> float:
    """Return the time by which the front has formed.

    By then it has left the start on every line, and events have covered each point `covers` times
    on average. The time is NaN if some replicate's front never left the start.
    """
    if covers is None:
        covers = context.front.covers_to_form
    return float(np.maximum(context.result[DETACH_TIME].value, covers / context.model.growth_rate))


def late_times(
    context: CaseContext, end_to_start_ratio: float, covers: float | None = None
) -> DefaultWindow:
    """Return the window from T / end_to_start_ratio to T, where T is the curve's last time.

    It starts no earlier than `formed_time`, to which `covers` is passed.
    """
    formed = formed_time(context, covers)
    return lambda curve: (np.maximum(formed, curve.x[-1] / end_to_start_ratio), curve.x[-1])


def growth_times(
    context: CaseContext, estimator: Estimator, covers: float | None = None
) -> DefaultWindow:
    """Return the last two decades of time, after `formed_time` and once any disc is outgrown."""
    late = late_times(context, end_to_start_ratio=100, covers=covers)
    return beyond_the_disc(context, estimator, late, speed=context.result[SPEED].value)


def beyond_the_disc(
    context: CaseContext, estimator: Estimator, default: DefaultWindow, speed: float = 1
) -> DefaultWindow:
    """Return a default window that starts only once the front has outgrown its disc, if any.

    If the curve is against time, give the front's `speed`.
    """
    if not (context.front.start_radius and context.theory.has_extent):
        return default
    remedy = advice_to_start_smaller(context.model)
    settled = _RADII_TO_SETTLE * context.front.start_radius / speed
    users_start, _ = context.case.analysis.windows.get(estimator.window) or (None, None)

    def window(curve: Curve) -> Window:
        if users_start is None and not curve.distance[-1] >= _LEAST_SPAN * settled:
            raise NotEstimable(Reason(_DISC_TOO_LARGE, f"{remedy}, or raise domain.radius"))
        if users_start is not None and users_start < curve.origin + settled:
            remark = (
                f"analysis.windows.{estimator.window} starts before the front has gone "
                f"{_RADII_TO_SETTLE} times the disc's radius, so its fits are not yet those of a "
                f"point; start it later, or {remedy}"
            )
            if remark not in context.result.remarks:  # several estimators may share a window
                context.result.remarks.append(remark)
        low, high = default(curve)
        return np.maximum(low, curve.origin + settled), high

    return window
