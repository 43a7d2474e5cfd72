"""Fits of a sum of known powers of x, made for all draws at once.

*Draws* are an estimate's value from the data, followed by its value in each bootstrap resample.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slfvrun.analysis.stats.fits import CURVE_POINTS, Fit, Window, select_points
from slfvrun.analysis.stats.resampling import Curve, Estimate, standard_error


def fit_powers(
    curve: Curve, powers: Sequence[float], weights: np.ndarray, x: np.ndarray, form: str
) -> Fit:
    """Fit y = intercept + slope x^powers[1] + …, and estimate the intercept. powers[0] is 0.

    The weights multiply the residuals, and the fitted curve is given at the points `x`.
    """
    scale = np.median(curve.x)
    design = (curve.x[:, None] / scale) ** powers
    terms = curve.draws @ (np.linalg.pinv(design * weights[:, None]) * weights).T
    residual_squares = np.sum((weights * (curve.value - design @ terms[0])) ** 2)
    mean = np.average(curve.value, weights=weights**2)
    total_squares = np.sum((weights * (curve.value - mean)) ** 2)
    return Fit(
        estimate=Estimate(terms[:, 0]),
        form=form,
        low=curve.x[0],
        high=curve.x[-1],
        points=len(curve.x),
        slope=Estimate(terms[:, 1] / scale ** powers[1]),
        intercept=Estimate(terms[:, 0]),
        r_squared=1 - residual_squares / total_squares,
        band=Curve(x, terms @ ((x[:, None] / scale) ** powers).T).band(),
    )


def limit_at_zero(curve: Curve, window: Window) -> Fit:
    """Extrapolate independent points to x = 0: 2 or 3 points by a line, more by a parabola."""
    curve, _ = select_points(curve, window, min_points=2, positive=False)
    powers = [0, 1]
    form = "y = intercept + slope x"
    if len(curve.x) > 3:
        powers.append(2)
        form += " + c x^2"
    x = np.linspace(0, curve.x[-1], CURVE_POINTS)
    return fit_powers(curve, powers=powers, weights=inverse_errors(curve), x=x, form=form)


def inverse_errors(curve: Curve) -> np.ndarray:
    """Return 1 / (standard error) at each point, or equal weights if any error is 0 or NaN."""
    error = standard_error(curve.draws)
    return 1 / error if np.all(error > 0) else np.ones(len(error))


def weighted_line(curve: Curve, window: Window) -> Fit:
    """Estimate the slope of a line through independent points."""
    curve, _ = select_points(curve, window, min_points=2, positive=False)
    return fit_slope(curve, [0, 1], inverse_errors(curve), form="y = intercept + slope x")


def linear_term(curve: Curve, window: Window) -> Fit:
    """Estimate b in y = a + bx + cx². The x² term allows for a curve that bends to a plateau."""
    curve, _ = select_points(curve, window, min_points=5, positive=True)
    return fit_slope(curve, [0, 1, 2], 1 / curve.value, form="y = intercept + slope x + c x^2")


def fit_slope(curve: Curve, powers: Sequence[float], weights: np.ndarray, form: str) -> Fit:
    """Fit y = intercept + slope x^powers[1] + …, and estimate the slope. powers[0] is 0."""
    fit = fit_powers(curve, powers=powers, weights=weights, x=curve.x, form=form)
    return replace(fit, estimate=fit.slope)
