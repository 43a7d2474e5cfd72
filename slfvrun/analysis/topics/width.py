"""The front's position and width in time, and the paper's two stages of growth."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from slfvrun.analysis import fits
from slfvrun.analysis.frames import curve_table
from slfvrun.analysis.quantities import Estimator, Quantity
from slfvrun.analysis.resampling import Band, Curve, Estimate
from slfvrun.analysis.topic import MAIN, Results, Topic, always
from slfvrun.analysis.windows import DefaultWindow
from slfvrun.analysis.workbench import Setup, Workbench
from slfvrun.model.replicate import Replicate

DETACH_TIME = Quantity(name="detach_time", listed=False)
BETA1 = Estimator(
    name="beta1",
    symbol="β₁",
    curve="width_mean",
    fitter=fits.power,
    window="beta1",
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


@dataclass(frozen=True)
class Kept:
    position: np.ndarray  # by sample time
    width: np.ndarray
    detach_time: np.ndarray  # one number


@dataclass(frozen=True)
class Curves:
    """For later topics. They end where the first replicate met the barrier."""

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


def keep(replicate: Replicate, setup: Setup) -> Kept:
    samples = setup.case.analysis.samples
    return Kept(
        position=replicate.front_position[samples],
        width=replicate.front_width[samples],
        detach_time=np.array([replicate.detach_time]),
    )


def analyse(kept: Kept, work: Workbench) -> Width:
    case = work.setup.case
    t = work.example.t[case.analysis.samples][: kept.position.shape[1]].copy()
    position_mean = work.mean_curve(t, kept.position)
    width_mean = work.mean_curve(t, kept.width)
    width_squared = work.mean_curve(t, kept.width**2)
    height_var = Curve(t, work.resampler.variance(kept.position) + width_squared.draws)
    free = _before_the_barrier(t, work)
    work.shared.add(
        Curves(
            position_mean=position_mean[free],
            width_squared=width_squared[free],
            height_var=height_var[free],
        )
    )

    detached = work.resampler.mean(kept.detach_time)[:, 0]
    if math.isnan(detached[0]):
        work.result.leave_out([DETACH_TIME], "some replicate ended before its front detached")
    else:
        work.result.estimates[DETACH_TIME] = Estimate(detached)
    # Each resample has its own edge between the stages.
    just_after = np.nextafter(detached, np.inf)
    evenly_timed = not case.simulation.record.samples_per_decade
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
        work.result.remarks.append(
            f"the front met the barrier at t = {free_until:.4g}, so later samples are left out of "
            "the fits; raise domain.width to use them"
        )
    return slice(count)


def late_times(work: Workbench, factor: float) -> DefaultWindow:
    """The times within a factor of the last, and after detachment."""
    detached = work.result[DETACH_TIME].value
    return lambda curve: (np.maximum(detached, curve.x[-1] / factor), curve.x[-1])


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
