"""Default windows of the slopes and means that are taken once the front has left its start."""

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import Estimator
from slfvrun.analysis.fronts.geometry import advice_on_the_start
from slfvrun.analysis.stats.curves import Curve
from slfvrun.analysis.stats.fits import Window
from slfvrun.analysis.stats.reasons import NotEstimable, Reason
from slfvrun.analysis.stats.windows import DefaultWindow
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.analysis.topics.width import DETACH_TIME

# A front from a disc grows like a flat one at first. After this many radii it is like a point's.
_RADII_TO_SETTLE = 10
_LEAST_SPAN = 3  # the least ratio of a default window's end to its start


def late_times(context: CaseContext, end_to_start_ratio: float) -> DefaultWindow:
    """Return the window from T / end_to_start_ratio to T, where T is the curve's last time.

    It starts no earlier than the time by which the front has formed, which is NaN if some
    replicate's front never left the start.
    """
    covered = context.front.covers_to_form / context.model.growth_rate
    formed = np.maximum(context.result[DETACH_TIME].value, covered)
    return lambda curve: (np.maximum(formed, curve.x[-1] / end_to_start_ratio), curve.x[-1])


def growth_times(context: CaseContext, estimator: Estimator) -> DefaultWindow:
    """Return the last two decades of time, once the front has formed and outgrown any disc."""
    late = late_times(context, end_to_start_ratio=100)
    return beyond_the_disc(context, estimator, late, speed=context.result[SPEED].value)


def beyond_the_disc(
    context: CaseContext, estimator: Estimator, default: DefaultWindow, speed: float = 1
) -> DefaultWindow:
    """Return a default window that starts only once the front has outgrown its disc, if any.

    If the curve is against time, give the front's `speed`.
    """
    if not (context.front.start_radius and context.theory.has_extent):
        return default
    settled = _RADII_TO_SETTLE * context.front.start_radius
    users_start, _ = context.case.analysis.windows.get(estimator.window) or (None, None)

    def window(curve: Curve) -> Window:
        if users_start is None and not curve.distance[-1] >= _LEAST_SPAN * settled / speed:
            radii = _LEAST_SPAN * _RADII_TO_SETTLE
            cause = f"from a disc it needs a front that goes {radii} times the disc's radius"
            least = 2 * _LEAST_SPAN * settled / context.scales.speed
            start = advice_on_the_start(context.model)
            remedy = context.scales.larger_run(least=least, alternative=start)
            # The limit that is fitted to the same curve has the advice.
            raise NotEstimable(Reason(cause, remedy, needs_advice=False))
        low, high = default(curve)
        return np.maximum(low, curve.origin + settled / speed), high

    return window
