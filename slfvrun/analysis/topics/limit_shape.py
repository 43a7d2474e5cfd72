"""The shape into which a point or a disc grows: the speed at infinite time, by direction."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from slfvrun.analysis.directions import event_size
from slfvrun.analysis.disc_start import beyond_the_disc
from slfvrun.analysis.output.frames import curve_table
from slfvrun.analysis.quantities import Estimator, Quantity
from slfvrun.analysis.stats import expansions
from slfvrun.analysis.stats.fits import Fit, NotEstimable, Window, select
from slfvrun.analysis.stats.resampling import NO_BAND, Band, Curve, Estimate, combined, log_spaced
from slfvrun.analysis.stats.variations import START_HALVED
from slfvrun.analysis.theory import limits
from slfvrun.analysis.topic import Results, Section, Topic
from slfvrun.analysis.workbench import NOTHING_REACHED, Setup, Workbench
from slfvrun.model.replicate import Replicate

_PROBES = 48  # at most
_SETTLING_EVENTS = 10
_CURVED_SHARE = 0.6  # the default window of λ ends at tan(angle) = this × the shape's aspect


def _curvature(speeds: Curve, window: Window) -> Fit:
    """The radius of curvature at +x, from 1 / x² = 1 / v² + s² / (vλ) + c s⁴, where s = y / x.

    The first two terms are exact for an ellipse, and the fit is the same if x or y is stretched.
    """
    speeds, _ = select(speeds[speeds.x < 90], window, least=3, positive=True)
    angles = np.radians(speeds.x)
    gauge = Curve(np.tan(angles), (speeds.draws * np.cos(angles)) ** -2)
    fit = expansions.polynomial(
        gauge,
        powers=[0, 2, 4],
        weights=1 / gauge.draws[0],
        x=gauge.x,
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


AXIS_SPEED = Estimator(
    name="axis_speed",
    symbol="speed at 0°",
    curve="slowness",
    fitter=limits.limit_of_slowness,
    transform=np.reciprocal,
    window="limit_shape",
    widening=START_HALVED,
)
DIAGONAL_RATIO = Quantity(name="diagonal_ratio", symbol="45° / 0°")
LAMBDA = Estimator(
    name="kpz_lambda", symbol="λ", curve="limit_shape", fitter=_curvature, window="curvature"
)

SECTION = Section(
    name="radial", heading="Radial growth", table_title="Growth from a point or a disc"
)


@dataclass(frozen=True)
class Kept:
    tau: np.ndarray  # by probe and direction; NaN unless every ray of the direction got there


@dataclass(frozen=True)
class LimitShape:
    speed: Band  # by ray


def _probes(setup: Setup) -> np.ndarray:
    """The indices of some recorded positions, log-spaced in their distance from the start."""
    distances = setup.case.simulation.probe_x - setup.start_radius
    beyond = np.flatnonzero(distances > 0)
    return beyond[log_spaced(distances[beyond], _PROBES)]


def keep(replicate: Replicate, setup: Setup) -> Kept:
    directions = setup.directions
    return Kept(tau=directions.means(replicate.probe_tau[:: directions.stride, _probes(setup)].T))


def analyse(kept: Kept, work: Workbench) -> LimitShape:
    setup = work.setup
    directions = setup.directions
    distances = work.example.x[_probes(setup)] - setup.start_radius
    slownesses = [_slowness(distances, tau, work) for tau in np.moveaxis(kept.tau, 2, 0)]
    settled = _SETTLING_EVENTS * max(event_size(setup.case.simulation.model.law))

    def far_enough(curve: Curve) -> Window:
        last = curve.x[-1]
        return max(last / 30, min(settled, last / 4)), last

    default = beyond_the_disc(work, AXIS_SPEED, far_enough)

    def speed(slowness: Curve) -> np.ndarray:
        if not len(slowness.x):
            raise NotEstimable(NOTHING_REACHED)
        window = work.window(AXIS_SPEED, default(slowness))
        return AXIS_SPEED.fit(slowness, window).estimate.draws

    work.fit(AXIS_SPEED, slownesses[0], default)
    try:
        speeds = Curve(directions.distinct, np.column_stack([speed(each) for each in slownesses]))
    except NotEstimable as reason:
        work.result.leave_out([DIAGONAL_RATIO, LAMBDA], f"in some direction, {reason}")
        return LimitShape(speed=NO_BAND)

    if directions.isotropic:
        work.result.estimates[LAMBDA] = work.result[AXIS_SPEED]
    else:
        diagonal = speeds.draws[:, np.argmin(np.abs(speeds.x - 45))]
        work.result.estimates[DIAGONAL_RATIO] = combined(
            np.divide, Estimate(diagonal), work.result[AXIS_SPEED]
        )
        aspect = 1 if directions.swaps else speeds.draws[0, -1] / speeds.draws[0, 0]
        widest = np.degrees(np.arctan(_CURVED_SHARE * aspect))
        work.fit_if_possible(LAMBDA, speeds, lambda _: (0.0, widest))
        curvature = work.result[LAMBDA]
        if curvature.error > curvature.value / 2:  # its inverse is fitted, and that may be near 0
            work.result.pass_over([LAMBDA], "the curvature is lost in noise; raise replicates")
    return LimitShape(speed=replace(speeds.band()[directions.of_ray], x=directions.angles))


def _slowness(distances: np.ndarray, tau: np.ndarray, work: Workbench) -> Curve:
    """The mean of τ / distance in one direction, as far as every replicate got."""
    reached = np.logical_and.accumulate(np.isfinite(tau).all(axis=0))
    return work.mean_curve(distances[reached], tau[:, reached] / distances[reached])


def tables(results: Results) -> dict[str, pd.DataFrame]:
    table = curve_table(results, LimitShape, "angle", {"speed": lambda found: found.speed})
    return {"limit_shape": table}


TOPIC = Topic(
    applies=lambda setup: setup.radial,
    keep=keep,
    analyse=analyse,
    quantities=(AXIS_SPEED, DIAGONAL_RATIO, LAMBDA),
    section=SECTION,
    tables=tables,
)
