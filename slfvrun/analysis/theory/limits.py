"""Fits of limits at infinite time, whose powers follow from the growth exponent β.

The front is at vt + (Γt)^β χ plus a constant, where v is the limiting speed and χ is a random
variable whose distribution depends only on the universality class and the front's shape.

The mean time to travel a distance r is T(r) = r / v + b r^β + c. In simulations the next term is
too small to see. The mean position R(t) is not so simple: inverting T adds a term in t^(2β − 1),
and a fit that leaves it out overstates v by several standard errors. In one dimension E χ is 0, and
both T and R are straight lines.

*Draws* are an estimate's value from the data, followed by its value in each bootstrap resample.
"""

from dataclasses import replace

import numpy as np

from slfvrun.analysis.stats.fits import CURVE_POINTS, Fit, Window, select_points
from slfvrun.analysis.stats.known_powers import fit_powers, fit_slope
from slfvrun.analysis.stats.reasons import NotEstimable, Reason
from slfvrun.analysis.stats.resampling import Curve, Estimate, log_spaced
from slfvrun.analysis.theory.universality import UniversalityClass, exponent_text
from slfvrun.model.starts import FrontShape


def limit_of_slowness(slowness: Curve, window: Window, theory: UniversalityClass) -> Fit:
    """Fit T(r) / r against r, and estimate its limit 1 / v."""
    return _fit_three_terms(_log_spaced_points(slowness, window), theory)


def speed_from_times(speeds: Curve, window: Window, theory: UniversalityClass) -> Fit:
    """Estimate v from the curve of y = r / T(r) against x = T(r)."""
    speeds = _log_spaced_points(speeds, window)
    distances = speeds.x * speeds.value
    fit = _fit_three_terms(Curve(distances, 1 / speeds.draws), theory, y="1 / y", x="(xy)")
    fitted = 1 / fit.band.value
    return replace(
        fit,
        estimate=Estimate(1 / fit.intercept.draws),
        low=speeds.x[0],
        high=speeds.x[-1],
        band=replace(fit.band, x=speeds.x, value=fitted, error=fit.band.error * fitted**2),
    )


def speed_from_positions(
    speeds: Curve, window: Window, theory: UniversalityClass, shape: FrontShape
) -> Fit:
    """Estimate v from the curve of R(t) / t against t.

    R(t) = vt + b t^β + c + d t^(2β − 1), where inverting T(r) gives d = (E χ² / (E χ)²) β b² / v.
    Fitting d as a fourth parameter would double or treble the standard error of v, so it is tied to
    b by that formula. This needs a class in which that ratio of moments is known.
    """
    if not theory.has_extent:
        return _fit_three_terms(_log_spaced_points(speeds, window), theory)
    if shape not in theory.moment_ratios:
        cause = f"its fit needs the moments of the limit law of heights, which {theory.name} lacks"
        raise NotEstimable(Reason(cause, needs_advice=False))
    speeds = _log_spaced_points(speeds, window)
    last_power = 2 * theory.beta - 2
    last_term = speeds.x ** float(last_power)
    without_it = _fit_three_terms(speeds, theory)
    # Subtracting the d term from the data changes the fitted b to b + b_per_d × d. So d is the
    # lesser root of d = factor × (b + b_per_d × d)². A front that slows down (b > 0) gets d = 0.
    b = np.minimum(without_it.slope.draws, 0)
    b_per_d = -_fit_three_terms(Curve(speeds.x, last_term[None]), theory).slope.value
    speed = without_it.intercept.draws
    factor = theory.moment_ratios[shape] / (float(1 / theory.beta) * speed)
    feedback = -2 * factor * b * b_per_d
    d = 2 * factor * b**2 / (1 + feedback + np.sqrt(1 + 2 * feedback))

    fit = _fit_three_terms(Curve(speeds.x, speeds.draws - d[:, None] * last_term), theory)
    band = replace(fit.band, value=fit.band.value + d[0] * last_term)
    return replace(fit, form=f"{fit.form} + d x^({exponent_text(last_power)})", band=band)


def variance_amplitude(variance: Curve, window: Window, theory: UniversalityClass) -> Fit:
    """Estimate B in variance = c + B t^(2β)."""
    variance = _log_spaced_points(variance, window, min_points=4, positive=True)
    power = theory.variance_exponent
    form = f"y = intercept + slope x^({exponent_text(power)})"
    return fit_slope(variance, [0, float(power)], weights=1 / variance.value, form=form)


def _log_spaced_points(
    curve: Curve, window: Window, min_points: int = 5, positive: bool = False
) -> Curve:
    curve, _ = select_points(curve, window, min_points, positive)
    return curve[log_spaced(curve.x, CURVE_POINTS)]


def _fit_three_terms(curve: Curve, theory: UniversalityClass, y: str = "y", x: str = "x") -> Fit:
    """Fit a constant with terms in x^(β − 1) and 1 / x. `y` and `x` name them in the fit's form."""
    power = theory.beta - 1
    powers = [0, float(power), -1]
    form = f"{y} = intercept + slope {x}^({exponent_text(power)}) + c / {x}"
    if not theory.has_extent:  # then the middle term is 0
        powers, form = [0, -1], f"{y} = intercept + slope / {x}"
    return fit_powers(curve, powers, weights=np.sqrt(curve.x), x=curve.x, form=form)
