"""Regressions on a window of a curve, made for all draws at once."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from slfvrun.analysis.resampling import UNKNOWN, Band, Curve, Estimate, log_spaced, standard_error

Edge = float | np.ndarray  # an edge that is itself estimated has draws
Window = tuple[Edge, Edge]

_EXPONENT_RANGE = (0.02, 3.0)
_POINTS = 48  # of a fitted curve, and of the data for a fit that is not a line


class NotEstimable(Exception):
    """Says why a quantity is left empty."""


@dataclass(frozen=True)
class Fit:
    estimate: Estimate  # the quantity itself
    form: str
    low: float  # the first and last points used
    high: float
    points: int
    slope: Estimate
    intercept: Estimate
    r_squared: float
    band: Band  # the fitted curve
    constant: Estimate = UNKNOWN

    def giving(self, quantity: Callable[[np.ndarray], np.ndarray]) -> "Fit":
        return replace(self, estimate=Estimate(quantity(self.estimate.draws)))


Fitter = Callable[[Curve, Window], Fit]


def edge_value(edge: Edge) -> float:
    return float(np.ravel(edge)[0])


def _select(curve: Curve, window: Window, least: int, positive: bool) -> tuple[Curve, np.ndarray]:
    """The usable points that some draw's window holds, and which of them each one holds."""
    low, high = (np.reshape(edge, (-1, 1)) for edge in window)
    inside = (curve.x >= low) & (curve.x <= high)
    usable = curve.draws[0] > 0 if positive else np.isfinite(curve.draws[0])
    if np.sum(inside[0] & usable) < least:
        raise NotEstimable(f"its window holds fewer than {least} usable points")
    kept = inside.any(axis=0) & usable
    return curve[kept], inside[:, kept]


def _regress(u: np.ndarray, v: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, ...]:
    """The slope and intercept of v on u, and the residual and total sums of squares."""
    total = weights.sum(axis=-1, keepdims=True)
    v = np.where(weights > 0, v, 0)
    u_mean, v_mean = ((weights * each).sum(axis=-1, keepdims=True) / total for each in (u, v))
    du, dv = u - u_mean, v - v_mean
    slope = (weights * du * dv).sum(axis=-1) / (weights * du * du).sum(axis=-1)
    residual = (weights * (dv - slope[:, None] * du) ** 2).sum(axis=-1)
    return slope, v_mean[:, 0] - slope * u_mean[..., 0], residual, (weights * dv * dv).sum(axis=-1)


def _straight(curve: Curve, window: Window, logarithmic: bool) -> Fit:
    curve, inside = _select(curve, window, 2, positive=logarithmic)
    forward, back = (np.log, np.exp) if logarithmic else (np.asarray, np.asarray)
    slope, intercept, residual, total = _regress(forward(curve.x), forward(curve.draws), inside)
    used = curve.x[inside[0]]
    x = back(np.linspace(forward(used[0]), forward(used[-1]), _POINTS))
    return Fit(
        Estimate(slope),
        "log y = intercept + slope log x" if logarithmic else "y = intercept + slope x",
        *(used[0], used[-1], len(used), Estimate(slope), Estimate(intercept)),
        1 - residual[0] / total[0],
        Curve(x, back(intercept[:, None] + slope[:, None] * forward(x))).band(),
    )


def line(curve: Curve, window: Window) -> Fit:
    return _straight(curve, window, logarithmic=False)


def power(curve: Curve, window: Window) -> Fit:
    return _straight(curve, window, logarithmic=True)


def level(curve: Curve, window: Window) -> Fit:
    """The mean over the window."""
    curve, _ = _select(curve, window, 1, positive=False)
    mean, x = curve.draws.mean(axis=1), curve.x[[0, -1]]
    band = Curve(x, np.column_stack([mean, mean])).band()
    return Fit(
        Estimate(mean), "", x[0], x[1], len(curve.x), UNKNOWN, Estimate(mean), math.nan, band
    )


def power_plus_constant(curve: Curve, window: Window) -> Fit:
    """y = c + A xᵖ, by least relative squares on log-spaced points. The estimate is p."""
    curve, _ = _select(curve, window, 4, positive=True)
    curve = curve[log_spaced(curve.x, _POINTS)]
    u, weights = curve.x / curve.x[-1], curve.draws[0] ** -2.0

    log_u, shares = np.log(u), weights / weights.sum()
    deviations = (curve.draws - (curve.draws @ shares)[:, None]) * shares

    def unexplained(exponent: np.ndarray) -> np.ndarray:
        """The least residual with these exponents, less a constant."""
        powers = np.exp(exponent[:, None] * log_u)
        spread = powers**2 @ shares - (powers @ shares) ** 2
        return -(np.vecdot(powers, deviations) ** 2) / spread

    exponent = _minimise(unexplained, len(curve.draws))
    amplitude, constant, residual, total = _regress(u ** exponent[:, None], curve.draws, weights)
    if not (
        amplitude[0] > 0 and _EXPONENT_RANGE[0] + 1e-3 < exponent[0] < _EXPONENT_RANGE[1] - 1e-3
    ):
        raise NotEstimable("the data do not rise like a constant plus a power")
    exponent = np.where(np.isfinite(residual), exponent, np.nan)
    return Fit(
        Estimate(exponent),
        "log(y − constant) = intercept + slope log x",
        *(curve.x[0], curve.x[-1], len(curve.x), Estimate(exponent)),
        Estimate(np.log(amplitude) - exponent * np.log(curve.x[-1])),
        1 - residual[0] / total[0],
        Curve(curve.x, constant[:, None] + amplitude[:, None] * u ** exponent[:, None]).band(),
        Estimate(constant),
    )


def _minimise(loss: Callable[[np.ndarray], np.ndarray], count: int) -> np.ndarray:
    """Bisect on the slope of the loss, for every draw at once."""
    low, high = (np.full(count, edge) for edge in _EXPONENT_RANGE)
    for _ in range(22):
        middle, nudge = (low + high) / 2, (high - low) / 50
        left = loss(middle - nudge) < loss(middle + nudge)
        low, high = np.where(left, low, middle - nudge), np.where(left, middle + nudge, high)
    return (low + high) / 2


def _extrapolate(
    curve: Curve, powers: Sequence[float], weights: np.ndarray, x: np.ndarray, form: str
) -> Fit:
    """Fit y = intercept + slope x^powers[1] + …, and estimate the intercept. powers[0] is 0."""
    scale = np.median(curve.x)
    design = (curve.x[:, None] / scale) ** powers
    terms = curve.draws @ (np.linalg.pinv(design * weights[:, None]) * weights).T
    residual = np.sum((weights * (curve.draws[0] - design @ terms[0])) ** 2)
    total = np.sum(
        (weights * (curve.draws[0] - np.average(curve.draws[0], weights=weights**2))) ** 2
    )
    return Fit(
        Estimate(terms[:, 0]),
        form,
        *(curve.x[0], curve.x[-1], len(curve.x)),
        *(Estimate(terms[:, 1] / scale ** powers[1]), Estimate(terms[:, 0])),
        1 - residual / total,
        Curve(x, terms @ ((x[:, None] / scale) ** powers).T).band(),
    )


def limit_in_time(curve: Curve, window: Window) -> Fit:
    """The limit of position / time. The last term takes up a constant offset in position."""
    curve, _ = _select(curve, window, 5, positive=False)
    curve = curve[log_spaced(curve.x, _POINTS)]
    form = "y = intercept + slope x^(-2/3) + c / x"
    return _extrapolate(curve, [0, -2 / 3, -1], np.sqrt(curve.x), curve.x, form)


def limit_at_zero(curve: Curve, window: Window) -> Fit:
    """A line through two or three independent points, and a parabola through more."""
    curve, _ = _select(curve, window, 2, positive=False)
    error, curved = standard_error(curve.draws), len(curve.x) > 3
    weights = 1 / error if np.all(error > 0) else np.ones(len(error))
    form = "y = intercept + slope x" + " + c x^2" * curved
    return _extrapolate(
        curve, [0, 1, 2][: 2 + curved], weights, np.linspace(0, curve.x[-1], _POINTS), form
    )


def local_slopes(curve: Curve, reach: float = 1.6) -> Band:
    """The log-log slope within a factor `reach` on either side of each of some points."""
    curve = curve[curve.draws[0] > 0]
    curve = curve[log_spaced(curve.x, 200)]
    centres, slopes = [], []
    for centre in curve.x[log_spaced(curve.x, 30)]:
        near = curve[(curve.x >= centre / reach) & (curve.x <= centre * reach)]
        if len(near.x) >= 3:
            centres.append(np.exp(np.log(near.x).mean()))
            slopes.append(_regress(np.log(near.x), np.log(near.draws), np.ones(len(near.x)))[0])
    return Curve(np.array(centres), np.reshape(slopes, (-1, len(curve.draws))).T).band()
