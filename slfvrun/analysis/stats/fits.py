"""Regressions on a window (a range of x) of a curve, made for all draws at once.

A curve's `distance` is x less its `origin`, which is 0 unless the front starts from a disc.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slfvrun.analysis.stats.curves import Band, Curve, log_spaced
from slfvrun.analysis.stats.reasons import NotEstimable, Reason
from slfvrun.analysis.stats.resampling import UNKNOWN, Estimate

Edge = float | np.ndarray  # an edge that is itself estimated has draws
Window = tuple[Edge, Edge]  # the least and the greatest x that a fit uses

_LINE_POINTS = 48  # at which a fitted line is given


@dataclass(frozen=True, kw_only=True)
class Fit:
    """The outcome of fitting a formula to a curve."""

    estimate: Estimate  # the quantity itself
    form: str = ""  # the fitted formula; empty for a plain mean
    low: float  # the x of the first point used
    high: float  # the x of the last point used
    points: int  # how many were used
    slope: Estimate = UNKNOWN
    intercept: Estimate = UNKNOWN
    r_squared: float = math.nan
    band: Band  # the fitted curve
    constant: Estimate = UNKNOWN  # what the corrections to scaling add to y at the last point
    # The error that the corrections to scaling cause, as a share of the whole error.
    systematic_share: float = 0.0


Fitter = Callable[[Curve, Window], Fit]


def abscissa_text(curve: Curve) -> str:
    """Return the variable of a fitted form, as `fits.csv` writes it."""
    return f"(x − {curve.origin:g})" if curve.origin else "x"


def select_points(curve: Curve, window: Window, min_points: int, positive: bool) -> Curve:
    """Return the usable points in any draw's window.

    Raise NotEstimable if the data's own window holds fewer than `min_points`. If `positive`, only
    positive values are usable.
    """
    low, high = map(np.ravel, window)
    usable = np.isfinite(curve.value) & (curve.value > 0 if positive else True)
    if np.sum(usable & (curve.x >= low[0]) & (curve.x <= high[0])) < min_points:
        cause = f"its window holds fewer than {min_points} usable points"
        raise NotEstimable(Reason(cause, is_narrow_window=True))
    return curve[usable & (curve.x >= np.nanmin(low)) & (curve.x <= np.nanmax(high))]


def _fit_line(curve: Curve, window: Window, logarithmic: bool) -> Fit:
    curve = select_points(curve, window, min_points=2, positive=logarithmic)
    scale = np.log if logarithmic else np.asarray
    unscale = np.exp if logarithmic else np.asarray
    low, high = (np.reshape(edge, (-1, 1)) for edge in window)
    used = (curve.x >= low[0]) & (curve.x <= high[0])
    u, v = scale(curve.distance[used]), scale(curve.value[used])

    def sums(block: Curve) -> np.ndarray:
        """Return the sums of 1, u, v, u² and uv by draw, with u and v less the data's means."""
        du, dv = scale(block.distance) - u.mean(), scale(block.draws) - v.mean()
        inside = (block.x >= low) & (block.x <= high)
        if not inside.all():
            dv = np.where(inside, dv, 0)  # outside a draw's own window it may be NaN
        totals = inside.sum(axis=1), inside @ du, dv.sum(axis=1), inside @ du**2, dv @ du
        return np.array(np.broadcast_arrays(*totals))

    count, su, sv, suu, suv = np.sum([sums(block) for block in curve.blocks()], axis=0)
    slope = (suv - su * sv / count) / (suu - su * su / count)
    intercept = v.mean() + sv / count - slope * (u.mean() + su / count)
    along = np.linspace(u[0], u[-1], _LINE_POINTS)
    x = abscissa_text(curve)
    return Fit(
        estimate=Estimate(slope),
        form=f"log y = intercept + slope log {x}" if logarithmic else f"y = intercept + slope {x}",
        low=curve.x[used][0],
        high=curve.x[used][-1],
        points=len(u),
        slope=Estimate(slope),
        intercept=Estimate(intercept),
        r_squared=slope[0] * suv[0] / np.sum((v - v.mean()) ** 2),
        band=Curve(
            curve.origin + unscale(along), unscale(intercept[:, None] + slope[:, None] * along)
        ).band(),
    )


def line(curve: Curve, window: Window) -> Fit:
    """Fit a straight line, and estimate its slope."""
    return _fit_line(curve, window, logarithmic=False)


def power(curve: Curve, window: Window) -> Fit:
    """Fit a straight line on log-log axes, and estimate its slope."""
    return _fit_line(curve, window, logarithmic=True)


def mean_value(curve: Curve, window: Window) -> Fit:
    """Estimate the curve's mean over the window."""
    curve = select_points(curve, window, min_points=1, positive=False)
    mean = np.sum([block.draws.sum(axis=1) for block in curve.blocks()], axis=0) / len(curve.x)
    return Fit(
        estimate=Estimate(mean),
        low=curve.x[0],
        high=curve.x[-1],
        points=len(curve.x),
        intercept=Estimate(mean),
        band=Curve(curve.x[[0, -1]], np.column_stack([mean, mean])).band(),
    )


def local_slopes(curve: Curve, reach: float = 1.6) -> Band:
    """Return the log-log slope at up to 30 points x, each fitted on [x / reach, x × reach]."""
    curve = curve[curve.value > 0]
    curve = curve[log_spaced(curve.distance, 200)]
    distance = curve.distance
    centres = []
    slopes = []
    for centre in distance[log_spaced(distance, 30)]:
        near = curve[(distance >= centre / reach) & (distance <= centre * reach)]
        if len(near.x) >= 3:
            logs = np.log(near.distance)
            centres.append(curve.origin + np.exp(logs.mean()))
            deviations = logs - logs.mean()
            slopes.append(np.log(near.draws) @ deviations / (deviations @ deviations))
    return Curve(np.array(centres), np.reshape(slopes, (-1, len(curve.draws))).T).band()
