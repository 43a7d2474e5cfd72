"""The genealogy of the front: how its lineages merge and wander, back in time."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from slfvrun.analysis.genetics import fit_or_advise, longer_run, slope_table
from slfvrun.analysis.output.frames import curve_table
from slfvrun.analysis.quantities import Estimator, Quantity
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.fits import Window
from slfvrun.analysis.stats.resampling import Band, Curve, Estimate
from slfvrun.analysis.topic import Results, Section, Topic
from slfvrun.analysis.trees import common_ancestor_ages, lineage_counts, median_times
from slfvrun.analysis.workbench import Setup, Workbench
from slfvrun.model.genealogy import ROOT
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation

FOUNDERS = Quantity(name="founders")
LINEAGES_DECAY = Estimator(
    name="lineages_decay",
    curve="lineages",
    fitter=fits.power,
    transform=np.negative,
    window="lineages",
    window_table=True,
)
WANDERING = Estimator(
    name="lineage_wandering_exponent",
    symbol="lineage wandering",
    curve="wander_rms",
    fitter=fits.power,
    window="wander",
    window_table=True,
)
PAIR_TIME = Estimator(
    name="pair_time_exponent",
    curve="median_time",
    fitter=fits.power,
    window="pairs",
    window_table=True,
)

SECTION = Section(
    name="ancestry",
    heading="Ancestry",
    table_title="Ancestry: the samples' founders, and the exponents of their lineages",
)

# Default windows keep clear of single events, and of the start.
_EARLIEST = 5  # mean times between events at a point
_LATEST = 1 / 5  # of the run
_THINNED_BY = 3  # before that, the count of lineages tells more of the sampling than of the process

_IN_A_DECADE = 10  # of the distances, and of the times, at which pairs are counted
_MOST_PAIRS = 2000  # at one distance, in one replicate


@dataclass(frozen=True)
class Kept:
    lineages: np.ndarray  # these two are by time back
    wander: np.ndarray
    met: np.ndarray  # the share of pairs with a common ancestor no older than a time, by distance
    unrelated: np.ndarray  # the share with none at all, by distance
    founders: np.ndarray  # these two are one number
    radius: np.ndarray  # the samples' mean distance from the origin


@dataclass(frozen=True)
class Ancestry:
    lineages: Band
    lineages_slopes: Band
    wander_rms: Band
    wander_slopes: Band
    median_time: Band
    median_slopes: Band
    unrelated: Band


def applies(setup: Setup) -> bool:
    return setup.case.simulation.record.ancestry_samples > 0


def keep(replicate: Replicate, setup: Setup) -> Kept:
    simulation = setup.case.simulation
    samples = simulation.record.ancestry_samples
    parents = replicate.tree_parent
    times = _pair_times(simulation, replicate.end_time)
    lags = _lags(simulation)
    met = np.empty((len(times), len(lags)), np.float32)
    unrelated = np.empty(len(lags))
    for column, lag in enumerate(lags):
        pairs = samples if _samples_wrap(simulation) else samples - lag
        first = np.arange(0, pairs, math.ceil(pairs / _MOST_PAIRS))
        ages = common_ancestor_ages(parents, replicate.tree_time, first, (first + lag) % samples)
        met[:, column] = np.searchsorted(np.sort(ages), times, side="right") / len(ages)
        unrelated[column] = np.mean(np.isinf(ages))
    return Kept(
        lineages=lineage_counts(parents, replicate.tree_time, replicate.lineage_t),
        wander=replicate.lineage_wander,
        met=met,
        unrelated=unrelated,
        founders=np.array([np.count_nonzero(parents == ROOT)]),
        radius=np.array([np.hypot(replicate.tree_x, replicate.tree_y)[:samples].mean()]),
    )


def _samples_wrap(simulation: Simulation) -> bool:
    """Whether the first sample comes one spacing after the last."""
    model = simulation.model
    span = simulation.record.ancestry_samples * simulation.record.ancestry_lines.spacing
    return span == 360 if model.radial else model.domain.periodic and span == model.box.height


def _lags(simulation: Simulation) -> np.ndarray:
    """How many samples apart pairs are: log-spaced, up to half the samples."""
    most = simulation.record.ancestry_samples // 2
    if not most:
        return np.empty(0, int)
    powers = np.arange(math.floor(_IN_A_DECADE * math.log10(most)) + 1)
    return np.unique(np.round(10 ** (powers / _IN_A_DECADE)).astype(int))


def _pair_times(simulation: Simulation, end: float) -> np.ndarray:
    """Log-spaced, from well below the time between events at a point. They share a beginning."""
    first = 0.1 / simulation.model.cover_rate
    count = math.floor(_IN_A_DECADE * math.log10(max(end / first, 1))) + 1
    times = first * 10 ** (np.arange(count) / _IN_A_DECADE)
    return times[times <= end]


def analyse(kept: Kept, work: Workbench) -> Ancestry:
    case = work.setup.case
    simulation = case.simulation
    samples = simulation.record.ancestry_samples
    earliest = _EARLIEST / simulation.model.cover_rate
    latest = _LATEST * work.setup.free_until
    more_samples = f"{longer_run(case)}, or record.ancestry.samples"
    if work.setup.free_until < simulation.stop_time < math.inf and not simulation.model.radial:
        work.result.remarks.append(
            "the front met the barrier before the stop, so its genealogy is not that of a free "
            "expansion; raise domain.width"
        )
    work.result.estimates[FOUNDERS] = Estimate(work.resampler.mean(kept.founders)[:, 0])

    times = work.example.lineage_t[: kept.wander.shape[1]].copy()
    lineages = work.mean_curve(times, kept.lineages)
    thinned = times[lineages.draws[0] <= samples / _THINNED_BY].min(initial=np.inf)
    window = (max(earliest, thinned), latest)
    fit_or_advise(work, LINEAGES_DECAY, lineages, lambda _: window, more_samples)

    wander_rms = Curve(times, np.sqrt(work.resampler.mean(kept.wander)))
    fit_or_advise(work, WANDERING, wander_rms, lambda _: (earliest, latest), longer_run(case))

    distances = _lags(simulation) * float(simulation.record.ancestry_lines.spacing)
    if simulation.model.radial:
        distances = np.radians(distances) * kept.radius.mean()
    pair_times = _pair_times(simulation, work.example.end_time)[: kept.met.shape[1]]
    median_time = Curve(distances, median_times(pair_times, work.resampler.mean(kept.met)))
    window_of_pairs = partial(_where_between, low=earliest, high=latest)
    fit_or_advise(work, PAIR_TIME, median_time, window_of_pairs, more_samples)
    return Ancestry(
        lineages=lineages.band(),
        lineages_slopes=fits.local_slopes(lineages),
        wander_rms=wander_rms.band(),
        wander_slopes=fits.local_slopes(wander_rms),
        median_time=median_time.band(),
        median_slopes=fits.local_slopes(median_time),
        unrelated=work.mean_curve(distances, kept.unrelated).band(),
    )


def _where_between(curve: Curve, low: float, high: float) -> Window:
    inside = curve.x[(curve.draws[0] >= low) & (curve.draws[0] <= high)]
    return inside.min(initial=np.inf), inside.max(initial=0)


def tables(results: Results) -> dict[str, pd.DataFrame]:
    return {
        "lineages": curve_table(
            results,
            Ancestry,
            abscissa="time_back",
            columns={
                "lineages": lambda found: found.lineages,
                "wander_rms": lambda found: found.wander_rms,
            },
        ),
        "pairs": curve_table(
            results,
            Ancestry,
            abscissa="distance",
            columns={
                "median_time": lambda found: found.median_time,
                "unrelated": lambda found: found.unrelated,
            },
        ),
        "ancestry_slopes": slope_table(
            results,
            Ancestry,
            curves={
                "lineages": lambda found: found.lineages_slopes,
                "wander_rms": lambda found: found.wander_slopes,
                "median_time": lambda found: found.median_slopes,
            },
        ),
    }


TOPIC = Topic(
    applies=applies,
    keep=keep,
    analyse=analyse,
    quantities=(FOUNDERS, LINEAGES_DECAY, WANDERING, PAIR_TIME),
    section=SECTION,
    tables=tables,
)
