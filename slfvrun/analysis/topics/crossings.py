"""When a radial front first crosses a straight line, and how far from the axis it does so.

This module only records the curves. geodesics.py fits them.

The lines are perpendicular to an axis, at the probes' distances from the origin.
"""

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.stats.curves import curve_of_any_length
from slfvrun.analysis.tabulation import CurveTable
from slfvrun.analysis.topic import SCALING_SECTION, Arrays, Topic
from slfvrun.analysis.topics.hitting_times import moments_over_lines, record_times
from slfvrun.model.replicate import Replicate

TABLE = CurveTable("x")
CROSSING_MEAN = TABLE.add_curve("crossing_mean")
CROSSING_VAR = TABLE.add_curve("crossing_var", is_variance=True)
OFFSET_RMS = TABLE.add_curve("offset_rms", has_slopes=True)
OFFSET_MEDIAN = TABLE.add_curve("offset_median")


def equal_to_x(context: CaseContext) -> slice:
    """Return the directions of crossing that symmetry makes equal to +x."""
    return slice(None, None, 1 if context.directions.y_equals_x else 2)  # +x, +y, −x, −y


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return values by probe, for the crossings toward +x and those equal to it by symmetry."""
    chosen = equal_to_x(context), context.probes
    # These are the mean and the variance over the directions, at the probes that they all reached.
    time, time_spread = moments_over_lines(replicate.crossing_times[chosen])
    offsets = replicate.crossing_offsets[chosen][:, : len(time)]
    return {"time": time, "time_spread": time_spread, "offsets": np.abs(offsets).T}


def analyse(
    context: CaseContext, time: np.ndarray, time_spread: np.ndarray, offsets: np.ndarray
) -> None:
    """Record the mean and the variance of the crossing times, and the size of the offsets."""
    x = record_times(context, CROSSING_MEAN, CROSSING_VAR, time, time_spread).x
    squares, resampler = (offsets**2).mean(axis=2), context.resampler
    for spec, draws_at in (
        (OFFSET_RMS, lambda at: np.sqrt(resampler.mean(squares[:, at]))),
        (OFFSET_MEDIAN, lambda at: resampler.median(offsets[:, at])),
    ):
        context.record(spec, curve_of_any_length(x, draws_at, context.front.start_radius))


TOPIC = Topic(front_shape="radial", extract=extract, analyse=analyse, section=SCALING_SECTION)
