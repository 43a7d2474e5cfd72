"""Windows for the estimates that presume growth from a point, when the start is a disc.

A disc's front grows as a flat one at first, and becomes like a point's only over many times the
disc's radius. A fit across that change misses its limit by many errors, in every window alike.
"""

import numpy as np

from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.stats.fits import NotEstimable, Window
from slfvrun.analysis.stats.resampling import Curve
from slfvrun.analysis.stats.windows import DefaultWindow
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.analysis.workbench import Workbench

_RADII_TO_SETTLE = 10
_LEAST_SPAN = 3  # the end of a default window over its start


def beyond_the_disc(
    work: Workbench, estimator: Estimator, default: DefaultWindow, in_time: bool = False
) -> DefaultWindow:
    """Return a default window that starts only once the front has outgrown its disc, if any."""
    radius = work.setup.start_radius
    if not radius:
        return default
    settled = _RADII_TO_SETTLE * radius / (work.result[SPEED].value if in_time else 1)
    users_start, _ = work.setup.case.analysis.windows.get(estimator.window) or (None, None)

    def window(curve: Curve) -> Window:
        if users_start is None and not curve.distance[-1] >= _LEAST_SPAN * settled:
            raise NotEstimable(
                f"from a disc it needs a front that goes {_LEAST_SPAN * _RADII_TO_SETTLE} times "
                "the disc's radius; use `start: point`, or raise domain.radius"
            )
        if users_start is not None and users_start < curve.origin + settled:
            work.result.remarks.append(
                f"analysis.windows.{estimator.window} starts before the front has gone "
                f"{_RADII_TO_SETTLE} times the disc's radius, so its fits are not yet those of a "
                "point; start it later, or use `start: point`"
            )
        low, high = default(curve)
        return np.maximum(low, curve.origin + settled), high

    return window
