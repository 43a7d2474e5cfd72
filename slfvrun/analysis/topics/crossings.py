"""When a radial front first crosses a straight line, and how far from the axis it does so.

This module only records the curves. growth.py and geodesics.py fit them.

The lines are perpendicular to an axis, at the recorded distances from the origin, which are called
*probes*.
"""

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.stats.resampling import Curve
from slfvrun.analysis.tabulation import CurveTable
from slfvrun.analysis.topic import SCALING_SECTION, Arrays, Topic
from slfvrun.analysis.topics.hitting_times import moments_over_lines, record_times
from slfvrun.model.replicate import Replicate

TABLE = CurveTable("x")
CROSSING_MEAN = TABLE.add_curve("crossing_mean")
CROSSING_VAR = TABLE.add_curve("crossing_var", is_variance=True)
OFFSET_RMS = TABLE.add_curve("offset_rms", has_slopes=True)
OFFSET_MEDIAN = TABLE.add_curve("offset_median")


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return values by probe, for the crossings toward +x and those equal to it by symmetry."""
    stride = 1 if context.directions.y_equals_x else 2  # the order is +x, +y, −x, −y
    chosen = slice(None, None, stride), context.probes
    # These are the mean and the variance over the directions, at the probes that they all reached.
    time, time_spread = moments_over_lines(replicate.crossing_times[chosen])
    offsets = replicate.crossing_offsets[chosen][:, : len(time)]
    return {"time": time, "time_spread": time_spread, "offsets": np.abs(offsets).T}


def analyse(
    context: CaseContext, time: np.ndarray, time_spread: np.ndarray, offsets: np.ndarray
) -> None:
    """Record the mean and the variance of the crossing times, and the size of the offsets."""
    x = record_times(context, CROSSING_MEAN, CROSSING_VAR, time, time_spread).x
    rms = np.sqrt(context.resampler.mean((offsets**2).mean(axis=2)))
    for curve, draws in ((OFFSET_RMS, rms), (OFFSET_MEDIAN, context.resampler.median(offsets))):
        context.record(curve, Curve(x, draws, origin=context.front.start_radius))


TOPIC = Topic(front_shape="radial", extract=extract, analyse=analyse, section=SCALING_SECTION)
