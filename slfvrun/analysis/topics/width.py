"""The front's position and width in time, and the paper's two stages of growth.

The first stage lasts until detachment. A radial front's position is that along +x.
"""

import math
from dataclasses import replace

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import EXPONENT_ERROR, CurveSpec, Estimator, Quantity
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.reasons import NO_EXTENT, Reason
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.tabulation import CurveTable
from slfvrun.analysis.topic import WINDOW_SECTION, Arrays, Topic
from slfvrun.model.replicate import Replicate

TABLE = CurveTable("t")
POSITION_MEAN = TABLE.add_curve("position_mean")
WIDTH_MEAN = TABLE.add_curve("width_mean", has_slopes=True)
HEIGHT_VAR = TABLE.add_curve("height_var", is_variance=True)
WIDTH_SQUARED = CurveSpec("width_squared", x_label="t")

DETACH_TIME = Quantity("detach_time", in_printed_tables=False)
BETA1 = Estimator(
    "beta1",
    symbol="β₁ slope",
    curve=WIDTH_MEAN,
    fitter=fits.power,
    window="beta1",
    over_window=True,
    window_table=True,
    tolerable_error=EXPONENT_ERROR,
)
BETA2 = replace(BETA1, name="beta2", symbol="β₂ slope", window="beta2")


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return the detachment time, with the position and the width by time, or else the profiles.

    If the front grows faster in some directions, the recorded position and width mostly measure the
    limit shape. They are then worked out again from the profiles.
    """
    arrays = {"detach_time": np.array([replicate.detach_time])}
    if context.front.directions_differ:
        profiles = replicate.profiles[context.profile_indices, :: context.directions.stride]
        return arrays | {"profiles": profiles}
    samples = context.case.analysis.samples
    return arrays | {
        "position": replicate.front_position[samples],
        "width": replicate.front_width[samples],
    }


def analyse(context: CaseContext, detach_time: np.ndarray, **arrays: np.ndarray) -> None:
    """Estimate the detachment time, and the width's exponent before and after it."""
    from_profiles = context.front.directions_differ
    (_record_from_profiles if from_profiles else _record_from_samples)(context, **arrays)

    # The mean detachment time of the data, and then that of each bootstrap resample.
    detach_draws = context.resampler.mean(detach_time)[:, 0]
    if math.isnan(detach_draws[0]):
        reason = Reason("some replicate ended before its front detached")
        context.result.omit([DETACH_TIME], reason)
    else:
        context.result.estimates[DETACH_TIME] = Estimate(detach_draws)
    # Each resample's fit windows are set by its own detachment time.
    just_after = np.nextafter(detach_draws, np.inf)
    evenly_timed = not (from_profiles or context.simulation.front.samples_per_decade)
    if not context.theory.has_extent:
        context.result.omit([BETA1, BETA2], NO_EXTENT)
        return
    if not context.model.start.volume(context.model.dimension):
        reason = Reason("a point detaches at its first event", needs_advice=False)
        context.result.omit([BETA1], reason)
    else:
        context.fit(BETA1, lambda _: (0.0, detach_draws), coarser_steps=evenly_timed)
    context.fit(BETA2, lambda curve: (just_after, curve.x[-1]), coarser_steps=evenly_timed)


def _record_from_samples(context: CaseContext, position: np.ndarray, width: np.ndarray) -> None:
    t = context.example.t[context.case.analysis.samples][: position.shape[1]].copy()
    _record_curves(context, t, position, spread=width**2, width=width)


def _record_from_profiles(context: CaseContext, profiles: np.ndarray) -> None:
    """Record the position along +x, and the width about each direction's own mean."""
    if context.simulation.front.profiles == "none":
        context.result.remarks.append(
            "the front's position and width need profiles where directions differ; "
            "set record.profiles to {per_decade: 4}"
        )
    along_x = profiles[:, :, context.directions.of_ray == 0]
    width = context.front.deviations(profiles).std(axis=2)
    _record_curves(context, context.profile_t, along_x.mean(axis=2), along_x.var(axis=2), width)


def _record_curves(
    context: CaseContext, t: np.ndarray, position: np.ndarray, spread: np.ndarray, width: np.ndarray
) -> None:
    """Record the curves, from arrays by replicate and time. Fits end at the barrier.

    `position` is a mean over some rows or rays, and `spread` is the variance over the same ones.
    """
    fitted = _times_before_the_barrier(t, context)
    context.note_pace(context.record(POSITION_MEAN, context.mean_curve(t, position), fitted))
    context.record(WIDTH_MEAN, context.mean_curve(t, width), fitted)
    context.record(WIDTH_SQUARED, context.mean_curve(t, width**2), fitted)
    context.record(HEIGHT_VAR, context.variance_curve(t, position, spread), fitted)


def _times_before_the_barrier(t: np.ndarray, context: CaseContext) -> slice:
    count = np.count_nonzero(t <= context.earliest_end)
    is_fitted = context.model.has_one_speed
    if count == len(t) or math.isinf(context.model.space.wall) or not is_fitted:
        return slice(None)
    context.result.remarks.append(
        f"the front met the barrier at t = {context.earliest_end:.4g}, so later samples are left "
        f"out of the fits; raise {context.simulation.stop.room_key} to use them"
    )
    return slice(count)


TOPIC = Topic(
    suits_varying_speed=True,
    extract=extract,
    analyse=analyse,
    quantities=(DETACH_TIME, BETA1, BETA2),
    section=WINDOW_SECTION,
    always_in_summary=True,
    tables={"front": TABLE.build},
)
