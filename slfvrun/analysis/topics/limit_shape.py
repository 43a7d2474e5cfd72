"""The shape into which a point or a disc grows: the speed at infinite time, by direction."""

import math
from dataclasses import replace

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import CurveSpec, Estimator, Quantity, speed_of
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.curves import Curve
from slfvrun.analysis.stats.fits import Fit, Window
from slfvrun.analysis.stats.reasons import NotEstimable, Reason, more_replicates
from slfvrun.analysis.stats.resampling import Estimate, combine
from slfvrun.analysis.tabulation import CurveTable
from slfvrun.analysis.topic import Arrays, ReportSection, Topic
from slfvrun.analysis.topics.support import speed_fits
from slfvrun.model.replicate import Replicate

_SETTLING_EVENTS = 4  # the distance, in sizes of an event, at which the default window starts
_CURVED_SHARE = 0.6  # the default window of λ ends at tan(angle) = this × the shape's aspect
_GREATEST_NOISE = 0.2  # relative, in the curvature


def _fit_curvature(speeds: Curve, window: Window) -> Fit:
    """Estimate the radius of curvature λ at +x, from 1 / x² = 1 / v² + s² / (vλ) + c s⁴.

    Here (x, y) is a point of the limit shape, s = y / x, and v is the speed along +x. The first two
    terms are exact for an ellipse, and the fit is the same if x or y is stretched.
    """
    speeds = fits.select_points(speeds[speeds.x < 90], window, min_points=3, positive=True)
    angles = np.radians(speeds.x)
    inverse_squares = (speeds.draws * np.cos(angles)) ** -2
    design = np.tan(angles)[:, None] ** [0, 2, 4]
    weights = 1 / inverse_squares[0]
    terms = inverse_squares @ (np.linalg.pinv(design * weights[:, None]) * weights).T
    intercept, slope, _ = terms.T
    return Fit(
        estimate=Estimate(np.sqrt(intercept) / slope),
        form="(y cos x)^(-2) = intercept + slope tan(x)^2 + c tan(x)^4",
        low=speeds.x[0],
        high=speeds.x[-1],
        points=len(speeds.x),
        slope=Estimate(slope),
        intercept=Estimate(intercept),
        band=Curve(speeds.x, (terms @ design.T) ** -0.5 / np.cos(angles)).band(),
    )


TABLE = CurveTable("angle", x_label="angle in degrees")
SPEED_BY_RAY = TABLE.add_curve("speed")
SPEED_BY_DIRECTION = CurveSpec("limit_shape", TABLE.x_label)
AXIS_SLOWNESS = CurveSpec("slowness", x_label="distance")  # the mean of τ / distance, along +x

AXIS_SPEED = Estimator(
    "axis_speed",
    symbol="speed at 0°",
    curve=AXIS_SLOWNESS,
    transform=speed_of,
    window="limit_shape",
)
DIAGONAL_RATIO = Quantity("diagonal_ratio", symbol="45° / 0°")
LAMBDA = Estimator(
    "kpz_lambda", symbol="λ", curve=SPEED_BY_DIRECTION, fitter=_fit_curvature, window="curvature"
)

SECTION = ReportSection(
    name="radial", heading="Radial growth", table_title="Growth from a point or a disc"
)


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return τ by probe and direction. It is NaN unless every ray of the direction got there."""
    tau = replicate.probe_tau[:: context.directions.stride, context.spread_probes]
    return {"tau": context.directions.means(tau.T)}


def analyse(context: CaseContext, tau: np.ndarray) -> None:
    """Estimate the limiting speed in each direction, and from those the shape's curvature."""
    directions = context.directions
    slownesses = [_slowness(times, context) for times in np.moveaxis(tau, 2, 0)]
    scales = context.scales
    event_size = max(scales.event_width, scales.event_height)
    fitter = speed_fits.with_free_b(context, AXIS_SPEED, speed_fits.RAYS, event_size)
    default = _SETTLING_EVENTS * scales.delay * event_size, math.inf

    def speed_draws(slowness: Curve) -> np.ndarray:
        return AXIS_SPEED.fit(slowness, context.window(AXIS_SPEED, default), fitter).estimate.draws

    context.record(AXIS_SLOWNESS, slownesses[0])
    context.fit(AXIS_SPEED, lambda _: default, fitter=fitter, too_short=scales.why_no_scaling())
    try:
        speeds = Curve(directions.least_angles, np.column_stack([*map(speed_draws, slownesses)]))
    except NotEstimable as error:
        reason = Reason(f"in some direction, {error.reason.cause}")
        context.result.omit(
            [DIAGONAL_RATIO, LAMBDA], context.result.omitted.get(AXIS_SPEED, reason)
        )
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
    distances = context.example.x[context.spread_probes][reached] - context.front.start_radius
    return Curve(distances, context.resampler.mean(tau[:, reached] / distances))


def _estimate_anisotropy(speeds: Curve, context: CaseContext) -> None:
    """Estimate (speed at 45°) / (speed at 0°), and λ, from the speeds by direction."""
    result = context.result
    diagonal = Estimate(speeds.draws[:, np.argmin(np.abs(speeds.x - 45))])
    result.estimates[DIAGONAL_RATIO] = combine(np.divide, diagonal, result[AXIS_SPEED])
    aspect = 1 if context.directions.y_equals_x else speeds.value[-1] / speeds.value[0]
    widest = np.degrees(np.arctan(_CURVED_SHARE * aspect))
    context.fit(LAMBDA, lambda _: (0.0, widest), optional=True)
    # It is 1 / λ that is fitted, and noise may take that near 0. An ellipse's λ sets the scale, as
    # judging by the estimate would keep just those that noise has made small.
    of_an_ellipse = aspect**2 * speeds.value[0]
    if Estimate(of_an_ellipse / result[LAMBDA].draws).error > _GREATEST_NOISE:
        more = more_replicates(4 * result.replicates)
        result.omit([LAMBDA], Reason("the curvature is lost in noise", more, needs_advice=False))


TOPIC = Topic(
    front_shape="radial",
    dimensions=(2, 3),
    extract=extract,
    analyse=analyse,
    quantities=(AXIS_SPEED, DIAGONAL_RATIO, LAMBDA),
    section=SECTION,
    tables={"limit_shape": TABLE.build},
)
