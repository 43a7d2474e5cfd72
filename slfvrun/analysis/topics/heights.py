"""Whole profiles: how height differences grow with distance, and the law of the heights."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from slfvrun.analysis import fits
from slfvrun.analysis.fits import Window
from slfvrun.analysis.frames import curve_table
from slfvrun.analysis.geometry import Geometry
from slfvrun.analysis.quantities import Estimator, half
from slfvrun.analysis.resampling import NO_BAND, Band, Curve, Resampler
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
)
SKEWNESS = Estimator(
    name="skewness", curve="skewness", fitter=fits.level, window="heights", window_table=True
)
KURTOSIS = Estimator(name="kurtosis", curve="kurtosis", fitter=fits.level, window="heights")

_HEIGHTS_KEPT = 200_000  # for each profile time, over all replicates
_LEAST_KEPT = 128  # from each replicate
_BIN_EDGES = np.arange(-5, 5.01, 0.25)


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
    setup.require_profiles()
    return True


def keep(replicate: Replicate, setup: Setup) -> Kept:
    geometry = setup.geometry
    rows = len(geometry.y)
    wanted = max(_HEIGHTS_KEPT // setup.replicates, _LEAST_KEPT)
    thinning = _thinning(geometry)
    last = replicate.profiles[setup.profile_indices[-1], ::thinning]
    wraps = geometry.wraps and rows % thinning == 0
    squares = squared_differences(last, _log_lags(len(last)), wraps)
    return Kept(
        heights=replicate.profiles[setup.profile_indices, :: max(rows // wanted, 1)],
        differences=squares * float(geometry.unit) ** 2,
    )


def _thinning(geometry: Geometry) -> int:
    """Rows much closer than an event's height say the same thing."""
    return max(int(geometry.event_rows / 8), 1)


@functools.cache
def _log_lags(rows: int) -> np.ndarray:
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
    thinning = _thinning(setup.geometry)
    lags = _log_lags(len(setup.geometry.y[::thinning]))
    difference = work.mean_curve(setup.geometry.distances(lags * thinning), kept.differences)
    shapes = [_shape_of_law(each, work.resampler) for each in kept.heights.swapaxes(0, 1)]
    skewness_draws, kurtosis_draws = np.transpose(shapes, (1, 2, 0))
    skewness = Curve(setup.profile_t, skewness_draws)
    kurtosis = Curve(setup.profile_t, kurtosis_draws)

    if saturation.is_roughening(work.result):
        work.fit(ALPHA, difference, lambda curve: _inside_correlation_length(curve, setup))
        work.fit(SKEWNESS, skewness, width.late_times(work, factor=10))
        work.fit(KURTOSIS, kurtosis, width.late_times(work, factor=10))
    else:
        work.result.leave_out(TOPIC.quantities, saturation.NOT_ROUGHENING)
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
    law = setup.case.simulation.model.law
    event_height = law.moment(1, 2) / law.moment(1, 1)  # of those that cover a point
    beyond = curve.x[curve.draws[0] > curve.draws[0].max() / 4]
    return 4 * event_height, beyond[0] if len(beyond) else 0.0


def _shape_of_law(heights: np.ndarray, resampler: Resampler) -> tuple[np.ndarray, np.ndarray]:
    """Draws of the skewness and excess kurtosis of heights given by replicate and row.

    Moments are about the mean of all replicates: each one's own mean would hide the longest waves.
    """
    first = heights - heights.mean()
    second = first * first
    powers = (first, second, second * first, second * second)
    m1, m2, m3, m4 = resampler.mean(np.column_stack([each.mean(axis=1) for each in powers])).T
    variance = m2 - m1**2
    third = m3 - 3 * m1 * m2 + 2 * m1**3
    fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    return third / variance**1.5, fourth / variance**2 - 3


def _histogram(heights: np.ndarray, work: Workbench) -> Band:
    """Of standardised heights, pooled over the window of the skewness."""
    fit = work.result.fits.get(SKEWNESS)
    if fit is None:
        return NO_BAND
    t = work.setup.profile_t
    inside = np.flatnonzero((t >= fit.low) & (t <= fit.high))
    densities = [_standard_density(heights[:, k], work.setup.geometry.grain) for k in inside]
    centres = (_BIN_EDGES[1:] + _BIN_EDGES[:-1]) / 2
    return work.mean_curve(centres, np.mean(densities, axis=0)).band()


def _standard_density(heights: np.ndarray, grain: float) -> np.ndarray:
    """Each replicate's density of standardised heights, by bin.

    A rounded height is spread evenly over its grain, so that it does not beat against the bins.
    """

    def share_below(edge: float) -> np.ndarray:
        if grain == 0:
            return (heights < edge).mean(axis=1)
        return np.clip(edge + grain / 2 - heights, 0, grain).mean(axis=1) / grain

    edges = heights.mean() + _BIN_EDGES * np.sqrt(heights.var() + grain**2 / 12)
    below = np.column_stack([share_below(edge) for edge in edges])
    return np.diff(below) / np.diff(_BIN_EDGES)


def _examples(replicate: Replicate, setup: Setup) -> list[Profile]:
    geometry = setup.geometry
    drawn = slice(None, None, max(len(geometry.y) // 1000, 1))
    fronts = geometry.lengths(replicate.profiles[setup.profile_indices, drawn])
    return [
        Profile(time=time, x=x, y=geometry.y[drawn])
        for time, x in zip(setup.profile_t.tolist(), fronts, strict=True)
    ]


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
