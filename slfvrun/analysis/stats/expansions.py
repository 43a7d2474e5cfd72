"""Fits of a few known powers, made for all draws at once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slfvrun.analysis.stats.fits import POINTS, Fit, Window, select
from slfvrun.analysis.stats.resampling import Curve, Estimate, log_spaced, standard_error


def polynomial(
    curve: Curve, powers: Sequence[float], weights: np.ndarray, x: np.ndarray, form: str
) -> Fit:
    """Fit y = intercept + slope x^powers[1] + …, and estimate the intercept. powers[0] is 0.

    The weights multiply the residuals, and the fitted curve is given at x.
    """
    scale = np.median(curve.x)
    design = (curve.x[:, None] / scale) ** powers
    terms = curve.draws @ (np.linalg.pinv(design * weights[:, None]) * weights).T
    residual = np.sum((weights * (curve.draws[0] - design @ terms[0])) ** 2)
    total = np.sum(
        (weights * (curve.draws[0] - np.average(curve.draws[0], weights=weights**2))) ** 2
    )
    return Fit(
        estimate=Estimate(terms[:, 0]),
        form=form,
        low=curve.x[0],
        high=curve.x[-1],
        points=len(curve.x),
        slope=Estimate(terms[:, 1] / scale ** powers[1]),
        intercept=Estimate(terms[:, 0]),
        r_squared=1 - residual / total,
        band=Curve(x, terms @ ((x[:, None] / scale) ** powers).T).band(),
    )


def limit_at_zero(curve: Curve, window: Window) -> Fit:
    """A line through two or three independent points, and a parabola through more."""
    curve, _ = select(curve, window, least=2, positive=False)
    powers = [0, 1]
    form = "y = intercept + slope x"
    if len(curve.x) > 3:
        powers.append(2)
        form += " + c x^2"
    x = np.linspace(0, curve.x[-1], POINTS)
    return polynomial(curve, powers=powers, weights=inverse_errors(curve), x=x, form=form)


def inverse_errors(curve: Curve) -> np.ndarray:
    """Weights for independent points: equal, unless every error is known."""
    error = standard_error(curve.draws)
    return 1 / error if np.all(error > 0) else np.ones(len(error))


def weighted_line(curve: Curve, window: Window) -> Fit:
    """The slope through independent points."""
    curve, _ = select(curve, window, least=2, positive=False)
    return _slope_of(curve, [0, 1], inverse_errors(curve), form="y = intercept + slope x")


def variance_amplitude(curve: Curve, window: Window) -> Fit:
    """The factor of KPZ's power in a variance, beside a constant."""
    curve, _ = select(curve, window, least=4, positive=True)
    curve = curve[log_spaced(curve.x, POINTS)]
    return _slope_of(curve, [0, 2 / 3], 1 / curve.draws[0], form="y = intercept + slope x^(2/3)")


def brownian_amplitude(curve: Curve, window: Window) -> Fit:
    """The linear term of squared differences. The last one takes up their bend toward a plateau."""
    curve, _ = select(curve, window, least=5, positive=True)
    return _slope_of(curve, [0, 1, 2], 1 / curve.draws[0], form="y = intercept + slope x + c x^2")


def _slope_of(curve: Curve, powers: Sequence[float], weights: np.ndarray, form: str) -> Fit:
    fit = polynomial(curve, powers=powers, weights=weights, x=curve.x, form=form)
    return replace(fit, estimate=fit.slope)
