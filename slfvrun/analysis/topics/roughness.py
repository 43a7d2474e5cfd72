"""The roughness of a flat front: how the difference of two heights grows with their distance.

In three dimensions, the differences are taken along y, in every layer of z.
"""

import functools
import math

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import EXPONENT_ERROR, Estimator, halve
from slfvrun.analysis.fronts.geometry import FrontGeometry
from slfvrun.analysis.stats.corrections import Corrections
from slfvrun.analysis.tabulation import CurveTable
from slfvrun.analysis.topic import SCALING_SECTION, Arrays, Topic
from slfvrun.analysis.topics.support import limits
from slfvrun.model.replicate import Replicate

TABLE = CurveTable("distance", x_label="distance in y")
HEIGHT_DIFFERENCE = TABLE.add_curve("height_difference", has_slopes=True)  # the mean square

ALPHA = Estimator(
    "alpha",
    symbol="α",
    curve=HEIGHT_DIFFERENCE,
    transform=halve,
    window="roughness",
    window_table=True,
    tolerable_error=EXPONENT_ERROR,
    predicted=lambda theory: theory.alpha,
)

DIFFERENCE_PRIOR = limits.Prior(start=3, widths=(0.6, 0.6, 0.6))


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return the mean squared differences in the last profile, by distance."""
    last = replicate.profiles[context.profile_indices[-1]]
    return {"differences": profile_differences(last, context.front)}


def profile_differences(profile: np.ndarray, front: FrontGeometry) -> np.ndarray:
    """Return the mean squared difference of a profile's heights, at the `difference_distances`."""
    stride = _row_stride(front)
    thinned = profile[::stride]
    wraps = front.wraps and len(profile) % stride == 0
    return squared_differences(thinned, log_lags(len(thinned) // 2), wraps) * float(front.unit) ** 2


def difference_distances(front: FrontGeometry) -> np.ndarray:
    """Return the distances at which heights are compared, up to half the front's length."""
    stride = _row_stride(front)
    rows = math.ceil(front.lines.count / stride)
    return front.coordinate_gaps(log_lags(rows // 2) * stride)


def _row_stride(front: FrontGeometry) -> int:
    """Return a stride that skips rows much closer than an event's size, as they add nothing."""
    return max(int(front.lines_in_an_event() / 8), 1)


@functools.cache
def log_lags(greatest: int) -> np.ndarray:
    """Return whole numbers from 1 up to `greatest`, about eight to a decade."""
    lags = np.unique(np.round(10 ** np.arange(0, 8, 1 / 8)).astype(int))
    return lags[lags <= greatest]


def squared_differences(profile: np.ndarray, lags: np.ndarray, periodic: bool) -> np.ndarray:
    """Return the mean of (h(y + ℓ) − h(y))² for each lag ℓ."""
    heights = profile.astype(float)
    twice = np.concatenate([heights, heights]) if periodic else heights
    means = []
    for lag in lags.tolist():
        later = heights if periodic else heights[lag:]
        steps = twice[-lag - len(later) : -lag] - later
        means.append(steps.ravel() @ steps.ravel() / steps.size)
    return np.array(means)


def analyse(context: CaseContext, differences: np.ndarray) -> None:
    """Estimate α, from a distance of a few events to half that of the front's longest waves."""
    context.record_mean(HEIGHT_DIFFERENCE, difference_distances(context.front), differences)
    separations = context.scales.separations(context.profile_t[-1])
    limits.fit_limit(context, ALPHA, Corrections.exponent, separations, DIFFERENCE_PRIOR)


TOPIC = Topic(
    front_shape="flat",
    dimensions=(2, 3),
    applies=CaseContext.has_profiles,
    extract=extract,
    analyse=analyse,
    quantities=(ALPHA,),
    section=SCALING_SECTION,
    always_in_summary=True,
    tables={"roughness": TABLE.build},
)
