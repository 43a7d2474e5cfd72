"""Regressions on a window (a range of x) of a curve, made for all draws at once.

A curve's `distance` is x less its `origin`, which is 0 unless the front starts from a disc.
*Draws* are an estimate's value from the data, followed by its value in each bootstrap resample.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slfvrun.analysis.stats.reasons import NotEstimable, Reason
from slfvrun.analysis.stats.resampling import UNKNOWN, Band, Curve, Estimate, log_spaced

Edge = float | np.ndarray  # an edge that is itself estimated has draws
Window = tuple[Edge, Edge]  # the least and the greatest x that a fit uses

# The range in which `power_plus_constant` seeks its exponent.
_LEAST_EXPONENT = 0.02
_GREATEST_EXPONENT = 3.0
# How many points a fitted curve has, and the most that a fit other than a line uses.
CURVE_POINTS = 48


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
    constant: Estimate = UNKNOWN


Fitter = Callable[[Curve, Window], Fit]


def _abscissa_text(curve: Curve) -> str:
    """Return the variable of a fitted form, as `fits.csv` writes it."""
    return f"(x − {curve.origin:g})" if curve.origin else "x"


def select_points(
    curve: Curve, window: Window, min_points: int, positive: bool
) -> tuple[Curve, np.ndarray]:
    """Return the usable points in any draw's window, and a mask of those in each draw's own.

    Raise NotEstimable if the data's own window holds fewer than `min_points`. If `positive`, only
    positive values are usable.
    """
    low, high = (np.reshape(edge, (-1, 1)) for edge in window)
    inside = (curve.x >= low) & (curve.x <= high)
    usable = curve.value > 0 if positive else np.isfinite(curve.value)
    if np.sum(inside[0] & usable) < min_points:
        cause = f"its window holds fewer than {min_points} usable points"
        remedy = "enlarge the domain, run longer or record more finely"
        raise NotEstimable(Reason(cause, remedy, is_narrow_window=True))
    selected = inside.any(axis=0) & usable
    return curve[selected], inside[:, selected]


def _regress(u: np.ndarray, v: np.ndarray, weights: np.ndarray) -> tuple[Estimate, Estimate, float]:
    """Return the slope, the intercept and R² of v against u, by weighted least squares."""
    total_weight = weights.sum(axis=-1, keepdims=True)
    v = np.where(weights > 0, v, 0)
    u_mean = (weights * u).sum(axis=-1, keepdims=True) / total_weight
    v_mean = (weights * v).sum(axis=-1, keepdims=True) / total_weight
    du = u - u_mean
    dv = v - v_mean
    slope = (weights * du * dv).sum(axis=-1) / (weights * du * du).sum(axis=-1)
    intercept = v_mean[:, 0] - slope * u_mean[..., 0]
    # Only the data's own R² is wanted, and that is the first draw's.
    weights, du, dv = (np.atleast_2d(array)[0] for array in (weights, du, dv))
    residual = (weights * (dv - slope[0] * du) ** 2).sum()
    return Estimate(slope), Estimate(intercept), 1 - residual / (weights * dv * dv).sum()


def _fit_line(curve: Curve, window: Window, logarithmic: bool) -> Fit:
    curve, inside = select_points(curve, window, min_points=2, positive=logarithmic)
    scale = np.log if logarithmic else np.asarray
    unscale = np.exp if logarithmic else np.asarray
    slope, intercept, r_squared = _regress(scale(curve.distance), scale(curve.draws), inside)
    used = curve.x[inside[0]]
    origin = curve.origin
    u = np.linspace(scale(used[0] - origin), scale(used[-1] - origin), CURVE_POINTS)
    fitted = unscale(intercept.draws[:, None] + slope.draws[:, None] * u)
    x = _abscissa_text(curve)
    return Fit(
        estimate=slope,
        form=f"log y = intercept + slope log {x}" if logarithmic else f"y = intercept + slope {x}",
        low=used[0],
        high=used[-1],
        points=len(used),
        slope=slope,
        intercept=intercept,
        r_squared=r_squared,
        band=Curve(origin + unscale(u), fitted).band(),
    )


def line(curve: Curve, window: Window) -> Fit:
    """Fit a straight line, and estimate its slope."""
    return _fit_line(curve, window, logarithmic=False)


def power(curve: Curve, window: Window) -> Fit:
    """Fit a straight line on log-log axes, and estimate its slope."""
    return _fit_line(curve, window, logarithmic=True)


def mean_value(curve: Curve, window: Window) -> Fit:
    """Estimate the curve's mean over the window."""
    curve, _ = select_points(curve, window, min_points=1, positive=False)
    mean = curve.draws.mean(axis=1)
    return Fit(
        estimate=Estimate(mean),
        low=curve.x[0],
        high=curve.x[-1],
        points=len(curve.x),
        intercept=Estimate(mean),
        band=Curve(curve.x[[0, -1]], np.column_stack([mean, mean])).band(),
    )


def power_plus_constant(curve: Curve, window: Window) -> Fit:
    """Estimate p in y = c + A xᵖ, by least squares of the relative residuals at log-spaced x."""
    curve, _ = select_points(curve, window, min_points=4, positive=True)
    curve = curve[log_spaced(curve.distance, CURVE_POINTS)]
    u = curve.distance / curve.distance[-1]
    weights = curve.value**-2.0

    log_u = np.log(u)
    shares = weights / weights.sum()
    weighted_deviations = (curve.draws - (curve.draws @ shares)[:, None]) * shares

    def unexplained(exponent: np.ndarray) -> np.ndarray:
        """Return −Cov(uᵖ, y)² / Var(uᵖ) by draw: the least mean square residual, less Var(y)."""
        powers = np.exp(exponent[:, None] * log_u)
        spread = powers**2 @ shares - (powers @ shares) ** 2
        return -(np.vecdot(powers, weighted_deviations) ** 2) / spread

    exponent = _minimise(unexplained, len(curve.draws))
    amplitude, constant, r_squared = _regress(u ** exponent[:, None], curve.draws, weights)
    inside_range = _LEAST_EXPONENT + 1e-3 < exponent[0] < _GREATEST_EXPONENT - 1e-3
    if not (amplitude.value > 0 and inside_range):
        cause = "the data do not rise like a constant plus a power"
        raise NotEstimable(Reason(cause, "run longer, or raise replicates"))
    exponent = np.where(np.isfinite(amplitude.draws), exponent, np.nan)
    fitted = constant.draws[:, None] + amplitude.draws[:, None] * u ** exponent[:, None]
    return Fit(
        estimate=Estimate(exponent),
        form=f"log(y − constant) = intercept + slope log {_abscissa_text(curve)}",
        low=curve.x[0],
        high=curve.x[-1],
        points=len(curve.x),
        slope=Estimate(exponent),
        intercept=Estimate(np.log(amplitude.draws) - exponent * np.log(curve.distance[-1])),
        r_squared=r_squared,
        band=Curve(curve.x, fitted).band(),
        constant=constant,
    )


def _minimise(loss: Callable[[np.ndarray], np.ndarray], count: int) -> np.ndarray:
    """Return the exponent that minimises the loss for each of `count` draws, by bisection."""
    low = np.full(count, _LEAST_EXPONENT)
    high = np.full(count, _GREATEST_EXPONENT)
    for _ in range(22):
        middle = (low + high) / 2
        nudge = (high - low) / 50
        left = loss(middle - nudge) < loss(middle + nudge)
        low = np.where(left, low, middle - nudge)
        high = np.where(left, middle + nudge, high)
    return (low + high) / 2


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
            slope, _, _ = _regress(logs, np.log(near.draws), np.ones(len(logs)))
            slopes.append(slope.draws)
    return Curve(np.array(centres), np.reshape(slopes, (-1, len(curve.draws))).T).band()
