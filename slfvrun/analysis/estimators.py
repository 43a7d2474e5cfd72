"""Every estimate of one case: a fit to a curve, in a window. docs/method.md defines them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slfvrun.analysis import fits
from slfvrun.analysis.curves import Curves
from slfvrun.analysis.fits import Fitter, NotEstimable, Window
from slfvrun.analysis.profiles import TYPE_STATISTICS
from slfvrun.analysis.resampling import Curve


@dataclass(frozen=True)
class Estimator:
    name: str
    curve: str
    fit: Fitter
    window: str  # its key under analysis.windows
    default_window: Callable[[Curves, Curve], Window]
    quantity: Callable[[np.ndarray], np.ndarray] = np.asarray  # from the fit's own estimate


def _everything(_: Curves, curve: Curve) -> Window:
    return 0.0, curve.x[-1]


def _upper_half_in_log(_: Curves, curve: Curve) -> Window:
    return math.sqrt(curve.x[0] * curve.x[-1]) * (1 - 1e-12), curve.x[-1]


def _upper_half(_: Curves, curve: Curve) -> Window:
    return curve.x[-1] / 2 * (1 + 1e-12), curve.x[-1]


def _first_stage(curves: Curves, _: Curve) -> Window:
    return 0.0, curves.detach_time


def _second_stage(curves: Curves, curve: Curve) -> Window:
    return np.nextafter(curves.detach_time, np.inf), curve.x[-1]


def _last(factor: float) -> Callable[[Curves, Curve], Window]:
    """The times within a factor of the last, and after detachment."""
    return lambda curves, curve: (
        np.maximum(curves.detach_time[0], curve.x[-1] / factor),
        curve.x[-1],
    )


def _last_two_decades_in_x(curves: Curves, curve: Curve) -> Window:
    position = curves["position_mean"]
    if not len(position.x):
        raise NotEstimable("no front sample was reached by every replicate")
    at_detachment = np.interp(curves.detach_time[0], position.x, position.draws[0])
    return np.maximum(at_detachment, curve.x[-1] / 100), curve.x[-1]


def _well_inside_correlation_length(curves: Curves, curve: Curve) -> Window:
    """From a few events' heights to where the curve is a quarter of the way to its plateau."""
    beyond = curve.x[curve.draws[0] > curve.draws[0].max() / 4]
    return 4 * curves.event_height, beyond[0] if len(beyond) else 0.0


def _half(slope: np.ndarray) -> np.ndarray:
    return slope / 2


PAPER = (
    Estimator("speed", "tau_mean", fits.line, "speed", _everything, np.reciprocal),
    Estimator("var_tau_exponent", "tau_var", fits.power, "var_tau", _upper_half_in_log),
    Estimator("var_sigma_exponent", "sigma_var", fits.power, "var_sigma", _upper_half_in_log),
    Estimator("lag", "lag", fits.level, "lag", _upper_half),
    Estimator("beta1", "width_mean", fits.power, "beta1", _first_stage),
    Estimator("beta2", "width_mean", fits.power, "beta2", _second_stage),
)
SATURATED_WIDTH = Estimator(
    "saturated_width", "width_squared", fits.level, "saturation", _last(3), np.sqrt
)
# These presume a front that is still roughening.
KPZ = (
    Estimator("speed_limit", "mean_speed", fits.limit_in_time, "growth", _last(100)),
    Estimator("beta", "height_var", fits.power, "growth", _last(100), _half),
    Estimator(
        "beta_corrected", "height_var", fits.power_plus_constant, "growth", _last(100), _half
    ),
    Estimator(
        "var_tau_exponent_corrected",
        "tau_var",
        fits.power_plus_constant,
        "hitting",
        _last_two_decades_in_x,
    ),
    Estimator(
        "var_sigma_exponent_corrected",
        "sigma_var",
        fits.power_plus_constant,
        "hitting",
        _last_two_decades_in_x,
    ),
    Estimator("lag_exponent", "lag", fits.power, "lag", _upper_half_in_log),
    Estimator(
        "alpha",
        "height_difference",
        fits.power,
        "roughness",
        _well_inside_correlation_length,
        _half,
    ),
    Estimator("skewness", "skewness", fits.level, "heights", _last(10)),
    Estimator("kurtosis", "kurtosis", fits.level, "heights", _last(10)),
)
TYPES = tuple(
    Estimator(f"{name}_decay", name, fits.power, "types", _last(10), np.negative)
    for name in TYPE_STATISTICS
)
BY_NAME = {each.name: each for each in (*PAPER, *KPZ, SATURATED_WIDTH, *TYPES)}
SERIES_IN_TIME = ("position_mean", "width_mean", "width_squared", "height_var", "mean_speed")
