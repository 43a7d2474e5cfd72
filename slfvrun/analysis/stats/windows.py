"""Choosing a fit's window."""

import math
from collections.abc import Callable

from slfvrun.analysis.stats.fits import NotEstimable, Window, edge_value
from slfvrun.analysis.stats.resampling import Curve
from slfvrun.config.analysis import Ends

DefaultWindow = Callable[[Curve], Window]


def everything(curve: Curve) -> Window:
    return 0.0, curve.x[-1]


def upper_half(curve: Curve) -> Window:
    """Without the middle point itself, however it was rounded."""
    return curve.origin + curve.distance[-1] / 2 * (1 + 1e-12), curve.x[-1]


def upper_half_in_log(curve: Curve) -> Window:
    """With the middle point itself, however it was rounded."""
    middle = math.sqrt(curve.distance[0] * curve.distance[-1])
    return curve.origin + middle * (1 - 1e-12), curve.x[-1]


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
