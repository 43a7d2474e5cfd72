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
from slfvrun.analysis.declarations import EXPONENT_ERROR, Estimator, Quantity
from slfvrun.analysis.result import Results
from slfvrun.analysis.stats.corrections import Corrections
from slfvrun.analysis.stats.curves import NO_BAND, Curve
from slfvrun.analysis.stats.reasons import Raise, Reason, rounded_up
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.tabulation import CurveTable, name_cells, table_of
from slfvrun.analysis.topic import Arrays, ReportSection, Topic
from slfvrun.analysis.topics.support import limits, trees
from slfvrun.model.genealogy import ROOT
from slfvrun.model.lines import Lines
from slfvrun.model.observers.ancestry import Ancestry
from slfvrun.model.process import Model
from slfvrun.model.replicate import Replicate

LINEAGES_TABLE = CurveTable("time_back", x_label="time back")
LINEAGES = LINEAGES_TABLE.add_curve("lineages", has_slopes=True)
WANDER_RMS = LINEAGES_TABLE.add_curve("wander_rms", has_slopes=True)
PAIRS_TABLE = CurveTable("distance", x_label="distance along the front")
MEDIAN_TIME = PAIRS_TABLE.add_curve("median_time", has_slopes=True)
UNRELATED = PAIRS_TABLE.add_curve("unrelated")

FOUNDERS = Quantity("founders")
_exponent = partial(
    Estimator, window_table=True, tolerable_error=EXPONENT_ERROR, assumes_neutrality=True
)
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

_LINEAGE_PRIOR = limits.Prior(start=4, widths=(0.7, 1, 1, 1), outer_widths=(0.25, 0.5, 0.5))
_PAIR_PRIOR = limits.Prior(start=3, widths=(1, 1, 1))
# The count of lineages depends on the sampling until they have strayed over this many spacings.
_SPACINGS_TO_FORGET = 1.5

_PER_DECADE = 10  # the number of distances, and of times, at which pairs are counted
_MOST_PAIRS = 2000  # at one distance, in one replicate


def _sample_lines(context: CaseContext) -> Lines:
    ancestry = context.simulation.observer(Ancestry)
    assert ancestry
    return ancestry.lines_among(context.simulation.front.lines)


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return what one replicate's tree says of its lineages, and of pairs of its samples."""
    lines = _sample_lines(context)
    samples = lines.count
    wraps = lines.make_a_full_turn(context.model.space.front_period)
    parents, ages = trees.tree_of_first(samples, replicate.tree_parent, replicate.tree_time)
    times = _pair_times(context.model, replicate.end_time)
    lags = _pair_lags(samples)
    met = np.empty((len(times), len(lags)), np.float32)
    unrelated = np.empty(len(lags))
    for column, lag in enumerate(lags):
        pairs = samples if wraps else samples - lag
        first = np.arange(0, pairs, math.ceil(pairs / _MOST_PAIRS))
        second = (first + lag) % samples
        common = trees.common_ancestor_ages(parents, ages, first, second)
        met[:, column] = np.searchsorted(np.sort(common), times, side="right") / len(common)
        unrelated[column] = np.mean(np.isinf(common))
    return {
        "lineages": trees.lineage_counts(parents, ages, replicate.lineage_t),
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
    lines = _sample_lines(context)
    if context.earliest_end < context.simulation.stop.time < math.inf:
        context.result.remarks.append(
            "the front met the barrier before the stop, so its genealogy is not that of a free "
            "expansion; raise domain.width"
        )
    context.result.estimates[FOUNDERS] = Estimate(mean(arrays["founders"])[:, 0])

    times = context.example.lineage_t[: arrays["wander"].shape[1]].copy()
    context.record_mean(LINEAGES, times, arrays["lineages"])
    context.record(WANDER_RMS, Curve(times, np.sqrt(mean(arrays["wander"]))))
    spacing = context.model.space.distances_along_front(
        np.array(float(lines.spacing)), position=arrays["radius"].mean()
    )
    distances = _pair_lags(lines.count) * spacing
    context.record_mean(UNRELATED, distances, arrays["unrelated"])
    pair_times = _pair_times(context.model, context.example.end_time)[: arrays["met"].shape[1]]
    medians = trees.median_times(pair_times, mean(arrays["met"]))
    context.record(MEDIAN_TIME, Curve(distances, medians))
    _fit_exponents(context, float(spacing))


def _fit_exponents(context: CaseContext, spacing: float) -> None:
    """Fit the three exponents, for samples that are `spacing` apart along the front."""
    scales = context.scales
    fit = partial(limits.fit_limit, context, form=Corrections.exponent)
    fit(WANDERING, axis=scales.times_back(), prior=_LINEAGE_PRIOR)
    too_few = None
    if WANDERING in context.result.estimates and spacing > scales.event_height:
        samples = _sample_lines(context).count
        more = samples * rounded_up(spacing / scales.event_height)
        too_few = Reason("the samples are too far apart", Raise({"record.ancestry.samples": more}))
    times = scales.times_back(resolution=_SPACINGS_TO_FORGET * spacing)
    fit(LINEAGES_DECAY, axis=times, prior=_LINEAGE_PRIOR, too_short=too_few)
    fit(PAIR_TIME, axis=scales.separations(scales.duration), prior=_PAIR_PRIOR, too_short=too_few)


def _slopes_table(results: Results) -> pd.DataFrame:
    columns = ["curve", "at", "slope", "slope_se"]
    rows = []
    for result, curve in product(results, (LINEAGES, WANDER_RMS, MEDIAN_TIME)):
        slopes = result.slopes.get(curve, NO_BAND)
        for point in zip(slopes.x, slopes.value, slopes.error, strict=True):
            rows.append(name_cells(result) | dict(zip(columns, (curve.name, *point), strict=True)))
    return table_of(rows, columns)


TOPIC = Topic(
    suits_varying_speed=True,
    applies=lambda context: bool((context.simulation.observer(Ancestry) or Ancestry(0)).samples),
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
