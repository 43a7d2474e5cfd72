"""Whole profiles: how height differences grow with distance, and the law of the heights."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from slfvrun.analysis.directions import event_size
from slfvrun.analysis.geometry import Geometry
from slfvrun.analysis.height_law import histogram, shape_of_law
from slfvrun.analysis.output.frames import curve_table
from slfvrun.analysis.quantities import Estimator, half
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.fits import Window
from slfvrun.analysis.stats.resampling import NO_BAND, Band, Curve
from slfvrun.analysis.stats.variations import END_DOUBLED, START_QUARTERED
from slfvrun.analysis.topic import KPZ, Results, Topic
from slfvrun.analysis.topics import saturation, width
from slfvrun.analysis.workbench import Setup, Workbench
from slfvrun.model.replicate import Replicate

ALPHA = Estimator(
    name="alpha",
    symbol="α",
    curve="height_difference",
    fitter=fits.power,
    transform=half,
    window="roughness",
    window_table=True,
    widening=END_DOUBLED,
)
SKEWNESS = Estimator(
    name="skewness",
    curve="skewness",
    fitter=fits.level,
    window="heights",
    window_table=True,
    tolerable_error=0.1,
    widening=START_QUARTERED,
)
KURTOSIS = Estimator(
    name="kurtosis",
    curve="kurtosis",
    fitter=fits.level,
    window="heights",
    tolerable_error=0.15,
    widening=START_QUARTERED,
)

_HEIGHTS_KEPT = 200_000  # for each profile time, over all replicates
_LEAST_KEPT = 128  # from each replicate


@dataclass(frozen=True)
class Kept:
    heights: np.ndarray  # by profile time and row, in the profiles' own unit
    differences: np.ndarray  # mean squares in the last profile, by distance


@dataclass(frozen=True)
class Profile:
    time: float
    x: np.ndarray
    y: np.ndarray


@dataclass(frozen=True)
class Heights:
    difference: Band
    difference_slopes: Band
    skewness: Band
    kurtosis: Band
    histogram: Band  # empty unless the skewness is estimated
    examples: list[Profile]  # of one replicate


def applies(setup: Setup) -> bool:
    return setup.has_profiles()


def keep(replicate: Replicate, setup: Setup) -> Kept:
    geometry = setup.geometry
    if setup.radial:
        heights = replicate.profiles[setup.profile_indices, :: setup.directions.stride]
        return Kept(heights=heights, differences=np.empty(0))
    rows = len(geometry.y)
    wanted = max(_HEIGHTS_KEPT // setup.replicates, _LEAST_KEPT)
    return Kept(
        heights=replicate.profiles[setup.profile_indices, :: max(rows // wanted, 1)],
        differences=profile_differences(replicate.profiles[setup.profile_indices[-1]], geometry),
    )


def profile_differences(profile: np.ndarray, geometry: Geometry) -> np.ndarray:
    """The mean squared difference of a flat front's heights, at each of `difference_distances`."""
    thinning = _thinning(geometry)
    thinned = profile[::thinning]
    wraps = geometry.wraps and len(profile) % thinning == 0
    return squared_differences(thinned, log_lags(len(thinned)), wraps) * float(geometry.unit) ** 2


def difference_distances(geometry: Geometry) -> np.ndarray:
    thinning = _thinning(geometry)
    return geometry.distances(log_lags(len(geometry.y[::thinning])) * thinning)


def _thinning(geometry: Geometry) -> int:
    """Rows much closer than an event's height say the same thing."""
    return max(int(geometry.event_rows / 8), 1)


@functools.cache
def log_lags(rows: int) -> np.ndarray:
    """Distances up to half the rows, eight to a decade."""
    lags = np.unique(np.round(10 ** np.arange(0, 8, 1 / 8)).astype(int))
    return lags[lags <= rows // 2]


def squared_differences(profile: np.ndarray, lags: np.ndarray, periodic: bool) -> np.ndarray:
    """The mean of (h(y + ℓ) − h(y))² for each lag."""
    heights = profile.astype(float)
    means = []
    for lag in lags:
        steps = np.roll(heights, lag) - heights if periodic else heights[lag:] - heights[:-lag]
        means.append(steps @ steps / len(steps))
    return np.array(means)


def analyse(kept: Kept, work: Workbench) -> Heights:
    setup = work.setup
    distances = np.empty(0) if setup.radial else difference_distances(setup.geometry)
    difference = work.mean_curve(distances, kept.differences)
    shapes = [shape_of_law(each, work) for each in kept.heights.swapaxes(0, 1)]
    skewness_draws, kurtosis_draws = np.transpose(shapes, (1, 2, 0))
    skewness = Curve(setup.profile_t, skewness_draws)
    kurtosis = Curve(setup.profile_t, kurtosis_draws)

    if saturation.is_roughening(work.result):
        if not setup.radial:
            work.fit(ALPHA, difference, lambda curve: _inside_correlation_length(curve, setup))
        work.fit(SKEWNESS, skewness, width.late_times(work, factor=10))
        work.fit(KURTOSIS, kurtosis, width.late_times(work, factor=10))
    else:
        saturation.leave_out_growth(work.result, TOPIC.quantities)
    return Heights(
        difference=difference.band(),
        difference_slopes=fits.local_slopes(difference),
        skewness=skewness.band(),
        kurtosis=kurtosis.band(),
        histogram=_histogram(kept.heights, work),
        examples=_examples(work.example, setup),
    )


def _inside_correlation_length(curve: Curve, setup: Setup) -> Window:
    """From a few events' heights to where the curve is a quarter of the way to its plateau."""
    _, event_height = event_size(setup.case.simulation.model.law)
    beyond = curve.x[curve.draws[0] > curve.draws[0].max() / 4]
    return 4 * event_height, beyond[0] if len(beyond) else 0.0


def _histogram(heights: np.ndarray, work: Workbench) -> Band:
    """Of standardised heights, pooled over the window of the skewness."""
    fit = work.result.fits.get(SKEWNESS)
    if fit is None:
        return NO_BAND
    t = work.setup.profile_t
    inside = np.flatnonzero((t >= fit.low) & (t <= fit.high))
    return histogram([heights[:, k] for k in inside], work)


def _examples(replicate: Replicate, setup: Setup) -> list[Profile]:
    geometry = setup.geometry
    drawn = slice(None, None, max(len(geometry.y) // 1000, 1))
    fronts = geometry.lengths(replicate.profiles[setup.profile_indices, drawn])
    places = geometry.y[drawn]
    examples = []
    for time, front in zip(setup.profile_t.tolist(), fronts, strict=True):
        if setup.radial:
            points = front * np.exp(1j * np.radians(places))
            closed = np.append(points, points[0])
            examples.append(Profile(time=time, x=closed.real, y=closed.imag))
        else:
            examples.append(Profile(time=time, x=front, y=places))
    return examples


def tables(results: Results) -> dict[str, pd.DataFrame]:
    return {
        "roughness": curve_table(
            results, Heights, "distance", {"height_difference": lambda found: found.difference}
        ),
        "heights": curve_table(
            results,
            Heights,
            "t",
            {"skewness": lambda found: found.skewness, "kurtosis": lambda found: found.kurtosis},
        ),
        "height_histogram": curve_table(
            results, Heights, "standard_height", {"histogram": lambda found: found.histogram}
        ),
    }


TOPIC: Topic[Kept] = Topic(
    applies=applies,
    keep=keep,
    analyse=analyse,
    quantities=(ALPHA, SKEWNESS, KURTOSIS),
    section=KPZ,
    always_in_summary=True,
    tables=tables,
)
