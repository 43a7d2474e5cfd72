"""Choosing a fit's window: the range of x whose points it uses."""

import math
from collections.abc import Callable

from slfvrun.analysis.stats.fits import Window, edge_value
from slfvrun.analysis.stats.reasons import NotEstimable, Reason
from slfvrun.analysis.stats.resampling import Curve
from slfvrun.config.analysis import WindowEnds

DefaultWindow = Callable[[Curve], Window]


def everything(curve: Curve) -> Window:
    """Return the window of all a curve's points."""
    return 0.0, curve.x[-1]


def upper_half(curve: Curve) -> Window:
    """Return the upper half of a curve's range, without the middle point however it rounds."""
    return curve.origin + curve.distance[-1] / 2 * (1 + 1e-12), curve.x[-1]


def upper_half_in_log(curve: Curve) -> Window:
    """Return the upper half on a log scale, with the middle point however it rounds."""
    middle = math.sqrt(curve.distance[0] * curve.distance[-1])
    return curve.origin + middle * (1 - 1e-12), curve.x[-1]


def chosen_window(default: Window, users_ends: WindowEnds | None) -> Window:
    """Return the default window, but for any end that the user gave."""
    users_low, users_high = users_ends or (None, None)
    low = default[0] if users_low is None else users_low
    high = default[1] if users_high is None else users_high
    if math.isnan(edge_value(low)) or math.isnan(edge_value(high)):
        cause = "its window depends on the detachment time, which some replicate did not reach"
        raise NotEstimable(Reason(cause, "run longer"))
    return low, high
