"""The distribution of the front's heights: its skewness, its excess kurtosis and its density.

Each direction is standardised by itself before the directions are averaged. Moments are about the
mean of all the replicates, because subtracting each replicate's own mean would remove the
fluctuations of longest wavelength.
"""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import Estimator
from slfvrun.analysis.stats.corrections import Corrections
from slfvrun.analysis.stats.curves import Curve
from slfvrun.analysis.stats.reasons import NotEstimable
from slfvrun.analysis.tabulation import CurveTable
from slfvrun.analysis.topic import SCALING_SECTION, Arrays, Topic
from slfvrun.analysis.topics import saturation
from slfvrun.analysis.topics.support import limits
from slfvrun.analysis.topics.support.late_windows import late_times
from slfvrun.model.replicate import Replicate

TABLE = CurveTable("t")
SKEWNESS_IN_TIME = TABLE.add_curve("skewness")
KURTOSIS_IN_TIME = TABLE.add_curve("kurtosis")
HISTOGRAM_TABLE = CurveTable("standard_height", x_label="standard deviations from the mean")
HISTOGRAM = HISTOGRAM_TABLE.add_curve("histogram")  # pooled over the last decade of time

SKEWNESS = Estimator(
    "skewness",
    curve=SKEWNESS_IN_TIME,
    window="heights",
    window_table=True,
    tolerable_error=0.1,
    least_replicates=100,  # rare, large heights weigh much, and fewer replicates miss them
)
KURTOSIS = replace(
    SKEWNESS, name="kurtosis", curve=KURTOSIS_IN_TIME, window_table=False, tolerable_error=0.15
)

_FLAT_PRIOR = limits.Prior(start=4, widths=(0.25, 0.5, 1, 1), outer_widths=(0.4, 0.4))
_RADIAL_PRIOR = limits.Prior(start=8, widths=(0.25, 1, 2, 4))
_LINE_PRIOR = limits.Prior(start=4, widths=(2, 2, 2, 2))  # these moments fall to 0 from about 1

_BIN_EDGES = np.arange(-5, 5.01, 0.25)  # in standard deviations
_BIN_CENTRES = (_BIN_EDGES[1:] + _BIN_EDGES[:-1]) / 2
_HEIGHTS_WANTED = 200_000  # at each profile time, over all replicates
_LEAST_LINES = 128  # from each replicate
_LINES_PLOTTED = 1000  # of an example profile, roughly


@dataclass(frozen=True)
class ExampleProfiles:
    """The front of one replicate at several times, for a figure."""

    times: np.ndarray
    points: list[tuple[np.ndarray, ...]]  # the x and the y of the front at each time


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return a sample of the heights by profile time and line, in sites if on a lattice."""
    lines_wanted = max(_HEIGHTS_WANTED // context.result.replicates, _LEAST_LINES)
    heights = context.front.thinned(replicate.profiles, lines_wanted)
    return {"heights": heights[context.profile_indices]}


def analyse(context: CaseContext, heights: np.ndarray) -> ExampleProfiles:
    """Estimate the skewness and the kurtosis at late times, and record the density there."""
    t = context.profile_t
    by_time = heights.swapaxes(0, 1)
    moments = [_skewness_and_kurtosis(sample, context) for sample in by_time]
    skewness, kurtosis = np.transpose(moments, (1, 2, 0))
    if context.result.replicates < SKEWNESS.least_replicates:
        skewness[1:] = kurtosis[1:] = np.nan  # the errors are unknown
    context.record(SKEWNESS_IN_TIME, Curve(t, skewness))
    context.record(KURTOSIS_IN_TIME, Curve(t, kurtosis))

    prior = {"flat": _FLAT_PRIOR, "radial": _RADIAL_PRIOR}[context.front.shape]
    if not context.theory.has_extent:
        prior = _LINE_PRIOR
    for moment in (SKEWNESS, KURTOSIS):
        limits.fit_fluctuations(context, moment, Corrections.level, context.scales.times(), prior)
    with contextlib.suppress(NotEstimable):
        _record_histogram(context, by_time)
    return _example_profiles(context)


def _record_histogram(context: CaseContext, by_time: np.ndarray) -> None:
    """Record the density over the last decade of time, or over the last before saturation."""
    times = context.curves[SKEWNESS_IN_TIME]
    if saturation.has_set_in(context.result):
        times = times[times.x <= context.scales.free_time]
    if len(times.x):
        low, high = context.window(SKEWNESS, late_times(context, end_to_start_ratio=10)(times))
        if len(late := np.flatnonzero((times.x >= low) & (times.x <= high))):
            densities = [_standard_density(by_time[k], context) for k in late]
            context.record_mean(HISTOGRAM, _BIN_CENTRES, np.mean(densities, axis=0))


def _skewness_and_kurtosis(heights: np.ndarray, context: CaseContext) -> tuple[np.ndarray, ...]:
    """Return the draws of the skewness and excess kurtosis, from heights by replicate and line."""
    front = context.front
    deviations = front.deviations(heights)
    squares = deviations * deviations
    powers = (deviations, squares, squares * deviations, squares * squares)
    moments = np.stack([front.direction_means(power) for power in powers], axis=1)
    m1, m2, m3, m4 = context.resampler.mean(moments).swapaxes(0, 1)
    variance = m2 - m1**2
    third = m3 - 3 * m1 * m2 + 2 * m1**3
    fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    shares = front.direction_shares
    return (third / variance**1.5) @ shares, (fourth / variance**2 - 3) @ shares


def _standard_density(heights: np.ndarray, context: CaseContext) -> np.ndarray:
    """Return the density of the standardised heights, by replicate and bin.

    A rounded height is spread evenly over its rounding step, or the bins would fill unevenly.
    """
    front = context.front
    step = front.rounding_step
    deviations = front.deviations(heights)
    variance = front.direction_means(deviations**2).mean(axis=0) + step**2 / 12
    scale = front.spread_over_lines(np.sqrt(variance))

    def share_below(edge: np.ndarray) -> np.ndarray:
        if step == 0:
            return (deviations < edge).mean(axis=1)
        return np.clip(edge + step / 2 - deviations, 0, step).mean(axis=1) / step

    below = np.column_stack([share_below(edge * scale) for edge in _BIN_EDGES])
    return np.diff(below) / np.diff(_BIN_EDGES)


def _example_profiles(context: CaseContext) -> ExampleProfiles:
    front = context.front
    stride = max(front.lines.count // _LINES_PLOTTED, 1)
    profiles = front.in_plane(context.example.profiles)[context.profile_indices, ::stride]
    coordinates = front.lines.coordinates[::stride]
    points = [front.points(front.lengths(profile), coordinates) for profile in profiles]
    return ExampleProfiles(context.profile_t, points)


TOPIC = Topic(
    applies=CaseContext.has_profiles,
    extract=extract,
    analyse=analyse,
    quantities=(SKEWNESS, KURTOSIS),
    section=SCALING_SECTION,
    always_in_summary=True,
    tables={"heights": TABLE.build, "height_histogram": HISTOGRAM_TABLE.build},
)
