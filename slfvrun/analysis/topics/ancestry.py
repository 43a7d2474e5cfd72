"""The genealogy of the front: how the lineages of its samples merge and wander, back in time.

A *sample* is a point of the final front whose ancestry is recorded, and a *founder* is an ancestor
in the starting set. Two samples *meet* at their common ancestor.
"""

import math
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import Estimator, Quantity
from slfvrun.analysis.fronts.geometry import advice_to_run_longer
from slfvrun.analysis.result import Results
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.resampling import NO_BAND, Curve, Estimate
from slfvrun.analysis.tabulation import CurveTable, name_cells, table_of
from slfvrun.analysis.topic import Arrays, ReportSection, Topic
from slfvrun.analysis.topics.support import trees
from slfvrun.model.genealogy import ROOT
from slfvrun.model.process import Model
from slfvrun.model.replicate import Replicate

LINEAGES_TABLE = CurveTable("time_back", x_label="time back")
LINEAGES = LINEAGES_TABLE.add_curve("lineages", has_slopes=True)
WANDER_RMS = LINEAGES_TABLE.add_curve("wander_rms", has_slopes=True)
PAIRS_TABLE = CurveTable("distance", x_label="distance along the front")
MEDIAN_TIME = PAIRS_TABLE.add_curve("median_time", has_slopes=True)
UNRELATED = PAIRS_TABLE.add_curve("unrelated")

FOUNDERS = Quantity("founders")
_exponent = partial(Estimator, fitter=fits.power, window_table=True)
LINEAGES_DECAY = _exponent(
    "lineages_decay",
    curve=LINEAGES,
    transform=np.negative,
    window="lineages",
    predicted=lambda theory: theory.decay_exponent,
)
WANDERING = _exponent(
    "lineage_wandering_exponent",
    symbol="lineage wandering",
    curve=WANDER_RMS,
    window="wander",
    predicted=lambda theory: theory.wandering_exponent,
)
PAIR_TIME = _exponent(
    "pair_time_exponent", curve=MEDIAN_TIME, window="pairs", predicted=lambda theory: theory.z
)

SECTION = ReportSection(
    name="ancestry",
    heading="Ancestry",
    table_title="Ancestry: the samples' founders, and the exponents of their lineages",
)

# Default windows keep clear of single events, and of the start.
_EARLIEST = 5  # in mean times between events at a point
_LATEST = 1 / 5  # as a share of the run
# The count of lineages depends on the sampling until it has fallen to samples / _THINNED_BY.
_THINNED_BY = 3

_PER_DECADE = 10  # the number of distances, and of times, at which pairs are counted
_MOST_PAIRS = 2000  # at one distance, in one replicate


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return what one replicate's tree says of its lineages, and of pairs of its samples."""
    record = context.simulation.record
    samples = record.ancestry_samples
    wraps = record.ancestry_lines.make_a_full_turn(context.model.domain.front_period)
    parents = replicate.tree_parent
    times = _pair_times(context.model, replicate.end_time)
    lags = _pair_lags(samples)
    met = np.empty((len(times), len(lags)), np.float32)
    unrelated = np.empty(len(lags))
    for column, lag in enumerate(lags):
        pairs = samples if wraps else samples - lag
        first = np.arange(0, pairs, math.ceil(pairs / _MOST_PAIRS))
        second = (first + lag) % samples
        ages = trees.common_ancestor_ages(parents, replicate.tree_time, first, second)
        met[:, column] = np.searchsorted(np.sort(ages), times, side="right") / len(ages)
        unrelated[column] = np.mean(np.isinf(ages))
    return {
        "lineages": trees.lineage_counts(parents, replicate.tree_time, replicate.lineage_t),
        "wander": replicate.lineage_wander,  # the mean squared offset, by time back
        "met": met,  # the share of pairs that have met, by time back and distance
        "unrelated": unrelated,  # the share of pairs that never meet, by distance
        "founders": np.array([np.count_nonzero(parents == ROOT)]),
        "radius": np.array([np.hypot(replicate.tree_x, replicate.tree_y)[:samples].mean()]),
    }


def _pair_lags(samples: int) -> np.ndarray:
    """Return how many samples apart the pairs are: log-spaced, up to half the samples."""
    greatest = samples // 2
    if not greatest:
        return np.empty(0, int)
    powers = np.arange(math.floor(_PER_DECADE * math.log10(greatest)) + 1)
    return np.unique(np.round(10 ** (powers / _PER_DECADE)).astype(int))


def _pair_times(model: Model, end: float) -> np.ndarray:
    """Return log-spaced times back up to `end`, on a grid that all replicates share."""
    first = 0.1 / model.growth_rate  # well below the time between events at a point
    count = math.floor(_PER_DECADE * math.log10(max(end / first, 1))) + 1
    times = first * 10 ** (np.arange(count) / _PER_DECADE)
    return times[times <= end]


def analyse(context: CaseContext, **arrays: np.ndarray) -> None:
    """Estimate the number of founders, and the exponents of the lineages and of the pairs."""
    mean = context.resampler.mean
    record = context.simulation.record
    earliest = _EARLIEST / context.model.growth_rate
    latest = _LATEST * context.earliest_end
    run_longer = advice_to_run_longer(context.simulation)
    sample_more = f"{run_longer}, or raise record.ancestry.samples"
    if context.earliest_end < context.simulation.stop_time < math.inf:
        context.result.remarks.append(
            "the front met the barrier before the stop, so its genealogy is not that of a free "
            "expansion; raise domain.width"
        )
    context.result.estimates[FOUNDERS] = Estimate(mean(arrays["founders"])[:, 0])

    times = context.example.lineage_t[: arrays["wander"].shape[1]].copy()
    counts = context.record_mean(LINEAGES, times, arrays["lineages"]).value
    thinned = times[counts <= record.ancestry_samples / _THINNED_BY].min(initial=np.inf)
    context.fit(LINEAGES_DECAY, lambda _: (max(earliest, thinned), latest), remedy=sample_more)

    context.record(WANDER_RMS, Curve(times, np.sqrt(mean(arrays["wander"]))))
    context.fit(WANDERING, lambda _: (earliest, latest), remedy=run_longer)

    gaps = _pair_lags(record.ancestry_samples) * float(record.ancestry_lines.spacing)
    distances = context.model.start.distances_along_front(gaps, position=arrays["radius"].mean())
    context.record_mean(UNRELATED, distances, arrays["unrelated"])
    pair_times = _pair_times(context.model, context.example.end_time)[: arrays["met"].shape[1]]
    medians = trees.median_times(pair_times, mean(arrays["met"]))
    context.record(MEDIAN_TIME, Curve(distances, medians))
    observed = medians[0]  # the other rows are bootstrap resamples
    inside = distances[(observed >= earliest) & (observed <= latest)]
    window = inside.min(initial=np.inf), inside.max(initial=0)
    context.fit(PAIR_TIME, lambda _: window, remedy=sample_more)


def _slopes_table(results: Results) -> pd.DataFrame:
    columns = ["curve", "at", "slope", "slope_se"]
    rows = []
    for result, curve in product(results, (LINEAGES, WANDER_RMS, MEDIAN_TIME)):
        slopes = result.slopes.get(curve, NO_BAND)
        for point in zip(slopes.x, slopes.value, slopes.error, strict=True):
            rows.append(name_cells(result) | dict(zip(columns, (curve.name, *point), strict=True)))
    return table_of(rows, columns)


TOPIC = Topic(
    applies=lambda context: context.simulation.record.ancestry_samples > 0,
    extract=extract,
    analyse=analyse,
    quantities=(FOUNDERS, LINEAGES_DECAY, WANDERING, PAIR_TIME),
    section=SECTION,
    tables={
        "lineages": LINEAGES_TABLE.build,
        "pairs": PAIRS_TABLE.build,
        "ancestry_slopes": _slopes_table,
    },
)
