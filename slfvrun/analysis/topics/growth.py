"""KPZ growth at late times: the limiting speed, and exponents that allow for a constant term."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from slfvrun.analysis.disc_start import beyond_the_disc
from slfvrun.analysis.quantities import Estimator, half
from slfvrun.analysis.stats import fits, windows
from slfvrun.analysis.stats.fits import NotEstimable, Window
from slfvrun.analysis.stats.resampling import Band, Curve
from slfvrun.analysis.stats.variations import START_HALVED, START_QUARTERED
from slfvrun.analysis.theory import limits
from slfvrun.analysis.theory.tracy_widom import FLAT
from slfvrun.analysis.topic import KPZ, Topic, always
from slfvrun.analysis.topics import hitting_times, saturation, width
from slfvrun.analysis.workbench import NOTHING_REACHED, Setup, Workbench
from slfvrun.model.replicate import Replicate

SPEED_LIMIT = Estimator(
    name="speed_limit",
    symbol="speed, t → ∞",
    curve="mean_speed",
    fitter=partial(limits.speed_from_positions, law=FLAT),
    window="growth",
    widening=START_HALVED,
)
BETA = Estimator(
    name="beta",
    symbol="β",
    curve="height_var",
    of_variance=True,
    fitter=fits.power,
    transform=half,
    window="growth",
    widening=START_HALVED,
)
BETA_CORRECTED = Estimator(
    name="beta_corrected",
    symbol="β + const.",
    curve="height_var",
    of_variance=True,
    fitter=fits.power_plus_constant,
    transform=half,
    window="growth",
    window_table=True,
    widening=START_HALVED,
)
VAR_TAU_CORRECTED = Estimator(
    name="var_tau_exponent_corrected",
    symbol="Var τ + const.",
    curve="tau_var",
    of_variance=True,
    fitter=fits.power_plus_constant,
    window="hitting",
    window_table=True,
    widening=START_HALVED,
)
VAR_SIGMA_CORRECTED = Estimator(
    name="var_sigma_exponent_corrected",
    symbol="Var σ + const.",
    curve="sigma_var",
    of_variance=True,
    fitter=fits.power_plus_constant,
    window="hitting",
    widening=START_HALVED,
)
LAG_EXPONENT = Estimator(
    name="lag_exponent",
    symbol="σ − τ exp.",
    curve="lag",
    fitter=fits.power,
    window="lag",
    widening=START_QUARTERED,
)


@dataclass(frozen=True)
class Kept:
    crossing_time: np.ndarray  # by probe, over the directions that equal +x; empty if flat


@dataclass(frozen=True)
class Growth:
    mean_speed: Band  # distance / time, against time


def keep(replicate: Replicate, setup: Setup) -> Kept:
    if not setup.radial:
        return Kept(crossing_time=np.empty(0))
    times = replicate.crossing_times[setup.directions.crossings, setup.probes]
    return Kept(crossing_time=hitting_times.over_rows(times)[0])


def _crossing_speeds(kept: Kept, work: Workbench) -> Curve:
    """Return each probe's distance from the start over its mean crossing time, against that time.

    Crossings settle sooner than the radius does, and are recorded finely in every run.
    """
    times = work.resampler.mean(kept.crossing_time)
    distances = work.example.x[work.setup.probes][: times.shape[1]] - work.setup.start_radius
    return Curve(times[0], distances / times)


def _fit_speed_limit(mean_speed: Curve, work: Workbench) -> None:
    if work.setup.radial:
        late = width.late_times(work, factor=100, covers=limits.CROSSING_COVERS)
        late = beyond_the_disc(work, SPEED_LIMIT, late, in_time=True)
        work.fit(SPEED_LIMIT, mean_speed, late, fitter=limits.speed_from_times)
    else:
        late = width.late_times(work, factor=100, covers=limits.FLAT_POSITION_COVERS)
        work.fit(SPEED_LIMIT, mean_speed, late)


def analyse(kept: Kept, work: Workbench) -> Growth:
    front = work.shared[width.Curves]
    hitting = work.shared[hitting_times.Curves]
    position = front.position_mean
    mean_speed = _crossing_speeds(kept, work) if work.setup.radial else width.mean_speed(front)
    late_times = beyond_the_disc(work, BETA, width.late_times(work, factor=100), in_time=True)

    def late_positions(curve: Curve) -> Window:
        """Return the last two decades of x, beyond where the front first counted as formed."""
        if not len(position.x):
            raise NotEstimable(NOTHING_REACHED)
        formed = np.interp(width.formed_time(work), position.x, position.draws[0])
        return np.maximum(formed, curve.origin + curve.distance[-1] / 100), curve.x[-1]

    if saturation.is_roughening(work.result):
        _fit_speed_limit(mean_speed, work)
        work.fit(BETA, front.height_var, late_times)
        work.fit(BETA_CORRECTED, front.height_var, late_times)
        work.fit(VAR_TAU_CORRECTED, hitting.tau_var, late_positions)
        work.fit(VAR_SIGMA_CORRECTED, hitting.sigma_var, late_positions)
        work.fit(LAG_EXPONENT, hitting.lag, windows.upper_half_in_log)
    else:
        saturation.leave_out_growth(work.result, TOPIC.quantities)
    return Growth(mean_speed=mean_speed.band())


TOPIC: Topic[Kept] = Topic(
    applies=always,
    keep=keep,
    analyse=analyse,
    quantities=(
        SPEED_LIMIT,
        BETA,
        BETA_CORRECTED,
        VAR_TAU_CORRECTED,
        VAR_SIGMA_CORRECTED,
        LAG_EXPONENT,
    ),
    section=KPZ,
    always_in_summary=True,
)
