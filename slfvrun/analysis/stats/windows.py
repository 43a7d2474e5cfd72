"""Choosing a fit's window, which is the range of x whose points it uses."""

import math
from collections.abc import Callable

import numpy as np

from slfvrun.analysis.stats.curves import Curve
from slfvrun.analysis.stats.fits import Window
from slfvrun.analysis.stats.reasons import NotEstimable, Reason
from slfvrun.config.analysis import WindowEnds

DefaultWindow = Callable[[Curve], Window]


def everything(curve: Curve) -> Window:
    """Return the window of all a curve's points."""
    return 0.0, curve.x[-1]


def upper_half(curve: Curve) -> Window:
    """Return the upper half of a curve's range. A point at the very middle is left out."""
    return curve.origin + curve.distance[-1] / 2 * (1 + 1e-12), curve.x[-1]


def upper_half_in_log(curve: Curve) -> Window:
    """Return the upper half of a curve's range on a log scale, including a point at the middle."""
    middle = math.sqrt(curve.distance[0] * curve.distance[-1])
    return curve.origin + middle * (1 - 1e-12), curve.x[-1]


def chosen_window(default: Window, users_ends: WindowEnds | None) -> Window:
    """Return the default window, with each end that the user gave in place of its own."""
    users_low, users_high = users_ends or (None, None)
    low = default[0] if users_low is None else users_low
    high = default[1] if users_high is None else users_high
    # The only end that can be NaN is an estimated one: the mean time at which the front detaches,
    # or leaves its start. That is an array, with the data's value before those of the resamples.
    if any(math.isnan(np.ravel(edge)[0]) for edge in (low, high)):
        cause = "its window depends on the detachment time, which some replicate did not reach"
        raise NotEstimable(Reason(cause))
    return low, high
