"""Fits of limits at infinite time, whose powers follow from the growth exponent β.

The mean time to travel a distance r is r / v + b r^β + c. In simulations the next term is too small
to see. The mean position at a time is not so simple: solving that law for r adds a term in
t^(2β − 1), and a fit that leaves it out overstates v by several of its errors.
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
    """Fit the mean time over the distance, against the distance, and estimate its limit 1 / v."""
    return _fit_three_terms(_log_spaced_points(slowness, window), theory)


def speed_from_times(speeds: Curve, window: Window, theory: UniversalityClass) -> Fit:
    """Estimate v from fixed distances over the mean times to reach them, against those times."""
    speeds = _log_spaced_points(speeds, window)
    distances = speeds.x * speeds.value
    fit = _fit_three_terms(Curve(distances, 1 / speeds.draws), theory)
    fitted = 1 / fit.band.value
    return replace(
        fit,
        estimate=Estimate(1 / fit.intercept.draws),
        form=f"1 / y = intercept + slope (xy)^({exponent_text(theory.beta - 1)}) + c / (xy)",
        low=speeds.x[0],
        high=speeds.x[-1],
        band=replace(fit.band, x=speeds.x, value=fitted, error=fit.band.error * fitted**2),
    )


def speed_from_positions(
    speeds: Curve, window: Window, theory: UniversalityClass, shape: FrontShape
) -> Fit:
    """Estimate v from the mean positions over their times, against those times.

    The position is vt + b t^β + c + d t^(2β − 1), where d = (E χ² / (E χ)²) β b² / v comes from
    solving the law of the times for the distance. A free d would double or treble the error. So
    this fit needs a class whose law of χ is known, and has a mean other than 0.
    """
    law = theory.height_laws.get(shape)
    if law is None or not law.mean:
        cause = f"its fit needs a law of the heights with a shift, which {theory.name} lacks"
        raise NotEstimable(Reason(cause, needs_advice=False))
    speeds = _log_spaced_points(speeds, window)
    last_power = 2 * theory.beta - 2
    last_term = speeds.x ** float(last_power)
    without_it = _fit_three_terms(speeds, theory)
    # Each unit of d that is taken out of the data moves the fitted b by the same amount, so d is
    # the lesser root of d = factor × (b + shift × d)². A front that slows down gets no such term.
    b = np.minimum(without_it.slope.draws, 0)
    shift = -_fit_three_terms(Curve(speeds.x, last_term[None]), theory).slope.value
    speed = without_it.intercept.draws
    factor = (1 + law.variance / law.mean**2) / (float(1 / theory.beta) * speed)
    feedback = -2 * factor * b * shift
    d = 2 * factor * b**2 / (1 + feedback + np.sqrt(1 + 2 * feedback))

    fit = _fit_three_terms(Curve(speeds.x, speeds.draws - d[:, None] * last_term), theory)
    band = replace(fit.band, value=fit.band.value + d[0] * last_term)
    return replace(fit, form=f"{fit.form} + d x^({exponent_text(last_power)})", band=band)


def variance_amplitude(variance: Curve, window: Window, theory: UniversalityClass) -> Fit:
    """Estimate the factor of t^2β in a variance that also has a constant term."""
    variance = _log_spaced_points(variance, window, min_points=4, positive=True)
    power = theory.variance_exponent
    form = f"y = intercept + slope x^({exponent_text(power)})"
    return fit_slope(variance, [0, float(power)], weights=1 / variance.value, form=form)


def _log_spaced_points(
    curve: Curve, window: Window, min_points: int = 5, positive: bool = False
) -> Curve:
    curve, _ = select_points(curve, window, min_points, positive)
    return curve[log_spaced(curve.x, CURVE_POINTS)]


def _fit_three_terms(curve: Curve, theory: UniversalityClass) -> Fit:
    power = theory.beta - 1
    form = f"y = intercept + slope x^({exponent_text(power)}) + c / x"
    return fit_powers(curve, (0, float(power), -1), weights=np.sqrt(curve.x), x=curve.x, form=form)
