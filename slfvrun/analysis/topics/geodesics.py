"""When growth from a point first crosses a line, and how far from the axis it does so."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from slfvrun.analysis.disc_start import beyond_the_disc
from slfvrun.analysis.output.frames import curve_table
from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.stats import fits, windows
from slfvrun.analysis.stats.resampling import Band, Curve
from slfvrun.analysis.stats.variations import START_QUARTERED
from slfvrun.analysis.topic import Results, Topic
from slfvrun.analysis.topics import hitting_times, limit_shape
from slfvrun.analysis.workbench import Setup, Workbench
from slfvrun.model.replicate import Replicate

WANDERING_EXPONENT = Estimator(
    name="wandering_exponent",
    symbol="wandering",
    curve="offset_rms",
    fitter=fits.power,
    window="wandering",
    window_table=True,
    widening=START_QUARTERED,
)
CROSSING_VAR_EXPONENT = Estimator(
    name="crossing_var_exponent",
    symbol="Var crossing exp.",
    curve="crossing_var",
    of_variance=True,
    fitter=fits.power,
    window="crossing",
    widening=START_QUARTERED,
)


@dataclass(frozen=True)
class Kept:
    """By probe, over those of the four directions that equal +x."""

    time: np.ndarray
    time_spread: np.ndarray
    offset_square: np.ndarray


@dataclass(frozen=True)
class Geodesics:
    crossing_mean: Band
    crossing_var: Band
    offset_rms: Band
    offset_slopes: Band


def keep(replicate: Replicate, setup: Setup) -> Kept:
    equal = setup.directions.crossings
    time, time_spread = hitting_times.over_rows(replicate.crossing_times[equal, setup.probes])
    offsets = replicate.crossing_offsets[equal, setup.probes][:, : len(time)]
    return Kept(time=time, time_spread=time_spread, offset_square=(offsets**2).mean(axis=0))


def analyse(kept: Kept, work: Workbench) -> Geodesics:
    x = work.example.x[work.setup.probes][: kept.time.shape[1]]
    edge = work.setup.start_radius
    crossing_var = Curve(x, work.resampler.variance(kept.time, kept.time_spread), edge)
    offset_rms = Curve(x, np.sqrt(work.resampler.mean(kept.offset_square)), edge)
    for exponent, curve in (WANDERING_EXPONENT, offset_rms), (CROSSING_VAR_EXPONENT, crossing_var):
        work.fit(exponent, curve, beyond_the_disc(work, exponent, windows.upper_half_in_log))
    return Geodesics(
        crossing_mean=work.mean_curve(x, kept.time).band(),
        crossing_var=crossing_var.band(),
        offset_rms=offset_rms.band(),
        offset_slopes=fits.local_slopes(offset_rms),
    )


def tables(results: Results) -> dict[str, pd.DataFrame]:
    return {
        "geodesics": curve_table(
            results,
            Geodesics,
            abscissa="x",
            columns={
                "crossing_mean": lambda found: found.crossing_mean,
                "crossing_var": lambda found: found.crossing_var,
                "offset_rms": lambda found: found.offset_rms,
            },
        ),
        "wandering_slopes": curve_table(
            results, Geodesics, "x", {"local_slope": lambda found: found.offset_slopes}
        ),
    }


TOPIC = Topic(
    applies=lambda setup: setup.radial,
    keep=keep,
    analyse=analyse,
    quantities=(WANDERING_EXPONENT, CROSSING_VAR_EXPONENT),
    section=limit_shape.SECTION,
    tables=tables,
)
