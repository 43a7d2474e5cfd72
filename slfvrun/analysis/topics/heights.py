"""The law of the front's heights: its skewness, its excess kurtosis and its density."""

from dataclasses import dataclass, replace

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import Estimator
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.resampling import Curve
from slfvrun.analysis.stats.variations import START_QUARTERED
from slfvrun.analysis.tabulation import CurveTable
from slfvrun.analysis.topic import KPZ_SECTION, Arrays, Topic
from slfvrun.analysis.topics import saturation
from slfvrun.analysis.topics.support import height_law
from slfvrun.analysis.topics.support.late_windows import late_times
from slfvrun.model.replicate import Replicate

TABLE = CurveTable("t")
SKEWNESS_IN_TIME = TABLE.add_curve("skewness")
KURTOSIS_IN_TIME = TABLE.add_curve("kurtosis")
HISTOGRAM_TABLE = CurveTable("standard_height", x_label="standard deviations from the mean")
HISTOGRAM = HISTOGRAM_TABLE.add_curve("histogram")  # pooled over the window of the skewness

SKEWNESS = Estimator(
    "skewness",
    curve=SKEWNESS_IN_TIME,
    fitter=fits.mean_value,
    window="heights",
    window_table=True,
    tolerable_error=0.1,
    widening=START_QUARTERED,
)
KURTOSIS = replace(
    SKEWNESS, name="kurtosis", curve=KURTOSIS_IN_TIME, window_table=False, tolerable_error=0.15
)

_HEIGHTS_WANTED = 200_000  # at each profile time, over all replicates
_LEAST_LINES = 128  # from each replicate
_LINES_DRAWN = 1000  # of an example profile, roughly


@dataclass(frozen=True)
class ExampleProfiles:
    """The front of one replicate at several times, for a figure."""

    times: np.ndarray
    points: list[tuple[np.ndarray, ...]]  # the x and the y of the front at each time


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return a sample of the heights by profile time and line, in the profiles' own unit."""
    lines_wanted = max(_HEIGHTS_WANTED // context.result.replicates, _LEAST_LINES)
    stride = context.front.line_stride(lines_wanted)
    return {"heights": replicate.profiles[context.profile_indices, ::stride]}


def analyse(context: CaseContext, heights: np.ndarray) -> ExampleProfiles:
    """Estimate the skewness and the kurtosis at late times, and record the density there."""
    t = context.profile_t
    by_time = heights.swapaxes(0, 1)
    moments = [height_law.skewness_and_kurtosis(sample, context) for sample in by_time]
    skewness, kurtosis = np.transpose(moments, (1, 2, 0))
    context.record(SKEWNESS_IN_TIME, Curve(t, skewness))
    context.record(KURTOSIS_IN_TIME, Curve(t, kurtosis))

    if saturation.check_roughening(context.result, [SKEWNESS, KURTOSIS]):
        context.fit(SKEWNESS, late_times(context, factor=10))
        context.fit(KURTOSIS, late_times(context, factor=10))
    if fit := context.result.fits.get(SKEWNESS):
        inside = np.flatnonzero((t >= fit.low) & (t <= fit.high))
        densities = [height_law.standard_density(by_time[k], context.front) for k in inside]
        context.record_mean(HISTOGRAM, height_law.BIN_CENTRES, np.mean(densities, axis=0))
    return _example_profiles(context)


def _example_profiles(context: CaseContext) -> ExampleProfiles:
    front = context.front
    stride = max(front.lines.count // _LINES_DRAWN, 1)
    profiles = front.lengths(context.example.profiles[context.profile_indices, ::stride])
    coordinates = front.lines.coordinates[::stride]
    points = [front.points(profile, coordinates) for profile in profiles]
    return ExampleProfiles(context.profile_t, points)


TOPIC = Topic(
    applies=CaseContext.has_profiles,
    extract=extract,
    analyse=analyse,
    quantities=(SKEWNESS, KURTOSIS),
    section=KPZ_SECTION,
    always_in_summary=True,
    tables={"heights": TABLE.build, "height_histogram": HISTOGRAM_TABLE.build},
)
