"""The front's position and width in time, and the paper's two stages of growth."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from slfvrun.analysis.output.frames import curve_table
from slfvrun.analysis.quantities import Estimator, Quantity
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.resampling import Band, Curve, Estimate
from slfvrun.analysis.stats.windows import DefaultWindow
from slfvrun.analysis.topic import MAIN, Results, Topic, always
from slfvrun.analysis.workbench import Setup, Workbench
from slfvrun.model.replicate import Replicate

DETACH_TIME = Quantity(name="detach_time", listed=False)
BETA1 = Estimator(
    name="beta1",
    symbol="β₁",
    curve="width_mean",
    fitter=fits.power,
    window="beta1",
    drift_remedy="narrow analysis.windows.beta1",
    window_table=True,
)
BETA2 = Estimator(
    name="beta2",
    symbol="β₂",
    curve="width_mean",
    fitter=fits.power,
    window="beta2",
    window_table=True,
)

_SETTLING_COVERS = 8  # how often events cover a point before a radial front counts as formed


@dataclass(frozen=True)
class Kept:
    position: np.ndarray  # by sample time
    width: np.ndarray
    detach_time: np.ndarray  # one number
    profiles: np.ndarray  # by profile time and ray, in place of the first two if directions differ


@dataclass(frozen=True)
class Curves:
    """For later topics. They end where the first replicate met a wall. Of rays, they concern +x."""

    position_mean: Curve
    width_squared: Curve
    height_var: Curve


@dataclass(frozen=True)
class Width:
    position_mean: Band
    width_mean: Band
    width_slopes: Band
    width_squared: Band
    height_var: Band


@dataclass(frozen=True)
class _Samples:
    t: np.ndarray
    position: np.ndarray  # by replicate and time
    spread: np.ndarray  # the variance about that position, of the lines that it is the mean of
    width: np.ndarray


def _directions_differ(setup: Setup) -> bool:
    """If so, the recorded position and width mix them, and mostly measure the limit shape."""
    return setup.radial and not setup.directions.isotropic


def keep(replicate: Replicate, setup: Setup) -> Kept:
    samples = setup.case.analysis.samples
    profiles = np.empty(0)
    if _directions_differ(setup):
        samples = slice(0)
        profiles = replicate.profiles[setup.profile_indices, :: setup.directions.stride]
    return Kept(
        position=replicate.front_position[samples],
        width=replicate.front_width[samples],
        detach_time=np.array([replicate.detach_time]),
        profiles=profiles,
    )


def _recorded_samples(kept: Kept, work: Workbench) -> _Samples:
    t = work.example.t[work.setup.case.analysis.samples][: kept.position.shape[1]].copy()
    return _Samples(t=t, position=kept.position, spread=kept.width**2, width=kept.width)


def _samples_by_direction(kept: Kept, work: Workbench) -> _Samples:
    """The position is along +x, and the width is about each direction's own mean."""
    directions = work.setup.directions
    if not len(work.setup.profile_t):
        work.result.remarks.append(
            "the front's position and width need profiles where directions differ; "
            "set record.profiles"
        )
    along_x = kept.profiles[:, :, directions.of_ray == 0]
    return _Samples(
        t=work.setup.profile_t,
        position=along_x.mean(axis=2),
        spread=along_x.var(axis=2),
        width=directions.deviations(kept.profiles).std(axis=2),
    )


def analyse(kept: Kept, work: Workbench) -> Width:
    from_profiles = _directions_differ(work.setup)
    samples = _samples_by_direction(kept, work) if from_profiles else _recorded_samples(kept, work)
    t = samples.t
    position_mean = work.mean_curve(t, samples.position)
    width_mean = work.mean_curve(t, samples.width)
    width_squared = work.mean_curve(t, samples.width**2)
    height_var = Curve(t, work.resampler.variance(samples.position, samples.spread))
    free = slice(None) if work.setup.radial else _before_the_barrier(t, work)
    work.shared.add(
        Curves(
            position_mean=position_mean[free],
            width_squared=width_squared[free],
            height_var=height_var[free],
        )
    )

    detached = work.resampler.mean(kept.detach_time)[:, 0]
    if math.isnan(detached[0]):
        reason = "some replicate ended before its front detached; run longer"
        work.result.leave_out([DETACH_TIME], reason)
    else:
        work.result.estimates[DETACH_TIME] = Estimate(detached)
    # Each resample has its own edge between the stages.
    just_after = np.nextafter(detached, np.inf)
    evenly_timed = not (from_profiles or work.setup.case.simulation.record.samples_per_decade)
    if work.setup.radial and not work.setup.start_radius:
        work.result.pass_over([BETA1], "a point detaches at its first event")
    else:
        work.fit(BETA1, width_mean[free], lambda _: (0.0, detached), coarser=evenly_timed)
    work.fit(BETA2, width_mean[free], lambda curve: (just_after, curve.x[-1]), coarser=evenly_timed)
    return Width(
        position_mean=position_mean.band(),
        width_mean=width_mean.band(),
        width_slopes=fits.local_slopes(width_mean[free]),
        width_squared=width_squared.band(),
        height_var=height_var.band(),
    )


def _before_the_barrier(t: np.ndarray, work: Workbench) -> slice:
    free_until = work.setup.free_until
    count = np.count_nonzero(t <= free_until)
    if count < len(t):
        # A run that stops for the bulk at W would only go further in a wider box.
        key = "margin" if work.setup.case.simulation.stop == "bulk" else "width"
        work.result.remarks.append(
            f"the front met the barrier at t = {free_until:.4g}, so later samples are left out of "
            f"the fits; raise domain.{key} to use them"
        )
    return slice(count)


def mean_speed(front: Curves) -> Curve:
    """Return the front's mean position over the time."""
    return Curve(front.position_mean.x, front.position_mean.draws / front.position_mean.x)


def formed_time(work: Workbench, covers: float | None = None) -> float:
    """Return when the front has detached, and events have covered a point `covers` times.

    It is NaN if some replicate's front never detached.
    """
    if covers is None:  # one event detaches a point, long before there is a front
        covers = _SETTLING_COVERS if work.setup.radial else 0
    cover_rate = work.setup.case.simulation.model.cover_rate
    return float(np.maximum(work.result[DETACH_TIME].value, covers / cover_rate))


def late_times(work: Workbench, factor: float, covers: float | None = None) -> DefaultWindow:
    """Return the window of the times within a factor of the last, and after `formed_time`."""
    formed = formed_time(work, covers)
    return lambda curve: (np.maximum(formed, curve.x[-1] / factor), curve.x[-1])


def tables(results: Results) -> dict[str, pd.DataFrame]:
    table = curve_table(
        results,
        Width,
        abscissa="t",
        columns={
            "position_mean": lambda found: found.position_mean,
            "width_mean": lambda found: found.width_mean,
            "height_var": lambda found: found.height_var,
        },
    )
    return {"front": table}


TOPIC = Topic(
    applies=always,
    keep=keep,
    analyse=analyse,
    quantities=(DETACH_TIME, BETA1, BETA2),
    section=MAIN,
    always_in_summary=True,
    tables=tables,
)
