"""Speeds at infinite time, from the way in which KPZ says that they are approached.

The mean time to travel a distance r is r / v + b r^(1/3) + c. In simulations the next term, in
r^(−1/3), is too small to see. The mean position at a time is not so simple: solving that law for
r adds a term in t^(−1/3), and a fit that leaves it out overstates v by several of its errors.
"""

from dataclasses import replace

import numpy as np

from slfvrun.analysis.stats.expansions import polynomial
from slfvrun.analysis.stats.fits import POINTS, Fit, Window, select
from slfvrun.analysis.stats.resampling import Curve, Estimate, log_spaced
from slfvrun.analysis.theory.tracy_widom import HeightLaw

# How many times events must cover a point, on average, before each curve has its limiting form.
CROSSING_COVERS = 3
FLAT_POSITION_COVERS = 5
RADIAL_POSITION_COVERS = 15

_POWERS = (0, -2 / 3, -1)
_FORM = "y = intercept + slope x^(-2/3) + c / x"


def limit_of_slowness(slowness: Curve, window: Window) -> Fit:
    """Fit the mean time over the distance, against the distance, and estimate its limit 1 / v."""
    return _three_terms(_points(slowness, window))


def speed_from_times(speeds: Curve, window: Window) -> Fit:
    """Estimate v from fixed distances over the mean times to reach them, against those times."""
    speeds = _points(speeds, window)
    distances = speeds.x * speeds.draws[0]
    fit = _three_terms(Curve(distances, 1 / speeds.draws))
    fitted = 1 / fit.band.value
    return replace(
        fit,
        estimate=Estimate(1 / fit.intercept.draws),
        form="1 / y = intercept + slope (xy)^(-2/3) + c / (xy)",
        low=speeds.x[0],
        high=speeds.x[-1],
        band=replace(fit.band, x=speeds.x, value=fitted, error=fit.band.error * fitted**2),
    )


def speed_from_positions(speeds: Curve, window: Window, law: HeightLaw) -> Fit:
    """Estimate v from the mean positions over their times, against those times.

    The position is vt + b t^(1/3) + c + d t^(−1/3), where d = (E χ² / (E χ)²) b² / 3v comes from
    solving the law of the times for the distance. A free d would double or treble the error.
    """
    speeds = _points(speeds, window)
    last_term = speeds.x ** (-4 / 3)
    without_it = _three_terms(speeds)
    # Each unit of d that is taken out of the data moves the fitted b by the same amount, so d is
    # the lesser root of d = factor × (b + shift × d)². A front that slows down gets no such term.
    b = np.minimum(without_it.slope.draws, 0)
    shift = -_three_terms(Curve(speeds.x, last_term[None])).slope.value
    factor = (1 + law.variance / law.mean**2) / (3 * without_it.intercept.draws)
    feedback = -2 * factor * b * shift
    d = 2 * factor * b**2 / (1 + feedback + np.sqrt(1 + 2 * feedback))

    fit = _three_terms(Curve(speeds.x, speeds.draws - d[:, None] * last_term))
    band = replace(fit.band, value=fit.band.value + d[0] * last_term)
    return replace(fit, form=f"{_FORM} + d x^(-4/3)", band=band)


def _points(curve: Curve, window: Window) -> Curve:
    curve, _ = select(curve, window, least=5, positive=False)
    return curve[log_spaced(curve.x, POINTS)]


def _three_terms(curve: Curve) -> Fit:
    return polynomial(curve, powers=_POWERS, weights=np.sqrt(curve.x), x=curve.x, form=_FORM)
