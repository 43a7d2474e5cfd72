"""The shape into which a point or a disc grows: the speed at infinite time, by direction.

A *direction* is a set of rays that symmetry makes equal. τ is the time at which a *probe*, a
recorded point of a ray, is first covered.

*Draws* are an estimate's value from the data, followed by its value in each bootstrap resample.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import CurveSpec, Estimator, Quantity
from slfvrun.analysis.stats import fits, known_powers, windows
from slfvrun.analysis.stats.fits import Fit, Window
from slfvrun.analysis.stats.reasons import NOTHING_REACHED, NotEstimable, Reason
from slfvrun.analysis.stats.resampling import Band, Curve, Estimate, combine, log_spaced
from slfvrun.analysis.tabulation import CurveTable
from slfvrun.analysis.theory import limits
from slfvrun.analysis.topic import Arrays, ReportSection, Topic
from slfvrun.analysis.topics.support.late_windows import beyond_the_disc
from slfvrun.model.replicate import Replicate

_MOST_PROBES = 48
_SETTLING_EVENTS = 10  # the distance, in sizes of an event, at which the default window starts
_CURVED_SHARE = 0.6  # the default window of λ ends at tan(angle) = this × the shape's aspect


def _fit_curvature(speeds: Curve, window: Window) -> Fit:
    """Estimate the radius of curvature λ at +x, from 1 / x² = 1 / v² + s² / (vλ) + c s⁴.

    Here (x, y) is a point of the limit shape, s = y / x, and v is the speed along +x. The first two
    terms are exact for an ellipse, and the fit is the same if x or y is stretched.
    """
    speeds, _ = fits.select_points(speeds[speeds.x < 90], window, min_points=3, positive=True)
    angles = np.radians(speeds.x)
    inverse_squares = Curve(np.tan(angles), (speeds.draws * np.cos(angles)) ** -2)
    fit = known_powers.fit_powers(
        inverse_squares,
        powers=[0, 2, 4],
        weights=1 / inverse_squares.value,
        x=inverse_squares.x,
        form="(y cos x)^(-2) = intercept + slope tan(x)^2 + c tan(x)^4",
    )
    fitted = fit.band.value**-0.5 / np.cos(angles)
    return replace(
        fit,
        estimate=Estimate(np.sqrt(fit.intercept.draws) / fit.slope.draws),
        low=speeds.x[0],
        high=speeds.x[-1],
        band=Band(speeds.x, value=fitted, error=fitted * fit.band.error / fit.band.value / 2),
    )


TABLE = CurveTable("angle", x_label="angle in degrees")
SPEED_BY_RAY = TABLE.add_curve("speed")
SPEED_BY_DIRECTION = CurveSpec("limit_shape", TABLE.x_label)
AXIS_SLOWNESS = CurveSpec("slowness", x_label="distance")  # the mean of τ / distance, along +x

AXIS_SPEED = Estimator(
    "axis_speed",
    symbol="speed at 0°",
    curve=AXIS_SLOWNESS,
    transform=np.reciprocal,
    window="limit_shape",
    widening=windows.START_HALVED,
)
DIAGONAL_RATIO = Quantity("diagonal_ratio", symbol="45° / 0°")
LAMBDA = Estimator(
    "kpz_lambda", symbol="λ", curve=SPEED_BY_DIRECTION, fitter=_fit_curvature, window="curvature"
)

SECTION = ReportSection(
    name="radial", heading="Radial growth", table_title="Growth from a point or a disc"
)


def _log_spaced_probes(context: CaseContext) -> np.ndarray:
    """Return the indices of some probes, log-spaced in their distance from the start."""
    distances = context.simulation.probe_x - context.front.start_radius
    beyond = np.flatnonzero(distances > 0)
    return beyond[log_spaced(distances[beyond], _MOST_PROBES)]


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return τ by probe and direction. It is NaN unless every ray of the direction got there."""
    tau = replicate.probe_tau[:: context.directions.stride, _log_spaced_probes(context)]
    return {"tau": context.directions.means(tau.T)}


def analyse(context: CaseContext, tau: np.ndarray) -> None:
    """Estimate the limiting speed in each direction, and from those the shape's curvature."""
    directions = context.directions
    slownesses = [_slowness(times, context) for times in np.moveaxis(tau, 2, 0)]
    settled = _SETTLING_EVENTS * max(context.model.event_size)
    fitter = partial(limits.limit_of_slowness, theory=context.theory)

    def far_enough(curve: Curve) -> Window:
        last = curve.x[-1]
        return max(last / 30, min(settled, last / 4)), last

    default = beyond_the_disc(context, AXIS_SPEED, far_enough)

    def speed_draws(slowness: Curve) -> np.ndarray:
        if not len(slowness.x):
            raise NotEstimable(NOTHING_REACHED)
        window = context.window(AXIS_SPEED, default(slowness))
        return AXIS_SPEED.fit(slowness, window, fitter).estimate.draws

    context.record(AXIS_SLOWNESS, slownesses[0])
    context.fit(AXIS_SPEED, default, fitter=fitter)
    try:
        speeds = Curve(directions.least_angles, np.column_stack([*map(speed_draws, slownesses)]))
    except NotEstimable as error:
        reason = replace(error.reason, cause=f"in some direction, {error.reason.cause}")
        context.result.omit([DIAGONAL_RATIO, LAMBDA], reason)
        return
    context.record(SPEED_BY_DIRECTION, speeds)
    by_ray = speeds.band()[directions.of_ray]
    context.result.curves[SPEED_BY_RAY] = replace(by_ray, x=directions.angles)
    if directions.is_isotropic:
        context.result.estimates[LAMBDA] = context.result[AXIS_SPEED]
    else:
        _estimate_anisotropy(speeds, context)


def _slowness(tau: np.ndarray, context: CaseContext) -> Curve:
    """Return the mean of τ / distance in one direction, as far as every replicate got."""
    reached = np.logical_and.accumulate(np.isfinite(tau).all(axis=0))
    distances = context.example.x[_log_spaced_probes(context)][reached] - context.front.start_radius
    return Curve(distances, context.resampler.mean(tau[:, reached] / distances))


def _estimate_anisotropy(speeds: Curve, context: CaseContext) -> None:
    """Estimate (speed at 45°) / (speed at 0°), and λ, from the speeds by direction."""
    result = context.result
    diagonal = Estimate(speeds.draws[:, np.argmin(np.abs(speeds.x - 45))])
    result.estimates[DIAGONAL_RATIO] = combine(np.divide, diagonal, result[AXIS_SPEED])
    aspect = 1 if context.directions.y_equals_x else speeds.value[-1] / speeds.value[0]
    widest = np.degrees(np.arctan(_CURVED_SHARE * aspect))
    context.fit(LAMBDA, lambda _: (0.0, widest), optional=True)
    if result[LAMBDA].error > result[LAMBDA].value / 2:  # its inverse is fitted, and may be near 0
        reason = Reason("the curvature is lost in noise", "raise replicates", needs_advice=False)
        result.omit([LAMBDA], reason)


TOPIC = Topic(
    front_shape="radial",
    dimensions=(2, 3),
    extract=extract,
    analyse=analyse,
    quantities=(AXIS_SPEED, DIAGONAL_RATIO, LAMBDA),
    section=SECTION,
    tables={"limit_shape": TABLE.build},
)
