"""The speed at infinite time in the whole space, from every start and in every box.

It is fitted only where the front has not felt the sides of its box, so a longer run never gives
less. support/speed_fits.py has the fitted forms.
"""

import math
from dataclasses import replace

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import CurveSpec, Estimator, Quantity, speed_of
from slfvrun.analysis.stats.curves import Curve, log_spaced
from slfvrun.analysis.stats.fits import Fit, Fitter, Window
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.topic import SPEED_SECTION, Arrays, Topic
from slfvrun.analysis.topics import crossings, width
from slfvrun.analysis.topics.support import speed_fits
from slfvrun.analysis.topics.support.limits import LEAST_SPAN
from slfvrun.model.replicate import Replicate

MEAN_SPEED = CurveSpec("mean_speed", x_label="t")  # distance / time

SPEED_LIMIT = Estimator("speed_limit", symbol="speed, t → ∞", curve=MEAN_SPEED, window="growth")
RATIO_TO_DETERMINISTIC = Quantity("speed_limit_ratio", symbol="speed / γ_determ")
RATIO_TO_STOCHASTIC = Quantity("speed_limit_ratio_sto", symbol="speed / γ_lb,sto")

_START = 3  # of the default window, in t₀
_MOST_TIMES = 200  # of the sample times
_BANDS = 32  # the lines of an open box are grouped in so many, by their distance from a border
_LEAST_POSITIONS = 3  # in the window; with fewer, τ on the axis is fitted


def extract(replicate: Replicate, context: CaseContext) -> Arrays:
    """Return the times to go each distance and, in an open box, the middle of each profile.

    From a point or a disc they are the crossing times, which reach their limiting form sooner than
    the radius does. In a box they are τ on the axis.
    """
    if replicate.crossing_times.size:
        times = replicate.crossing_times[crossings.equal_to_x(context), context.spread_probes]
        return {"times": times.mean(axis=0)}
    times = replicate.tau[context.spread_probes]
    if not context.scales.is_open:
        return {"times": times}
    bands = _band_at(context, context.room_to_border.ravel()).clip(max=_BANDS - 1)
    sums = [
        np.bincount(bands, replicate.profiles[index].ravel(), _BANDS)
        for index in context.profile_indices
    ]
    # These are the mean heights by time, over each band and all those that are further in.
    lines = np.bincount(bands, minlength=_BANDS)[::-1].cumsum()
    middles = (np.reshape(sums, (-1, _BANDS))[:, ::-1].cumsum(axis=1) / lines)[:, ::-1]
    return {"times": times, "middles": middles}


def _band_at(context: CaseContext, room: np.ndarray) -> np.ndarray:
    """Return the band that lies at each distance from a border. The outermost is band 0."""
    return (room.clip(min=0) / (context.scales.span / 2) * _BANDS).astype(int)


def default_window(context: CaseContext) -> Window:
    """Return the window of a fit to a mean speed, which is in time."""
    scales = context.scales
    return _START * scales.delay_of_mean * scales.t0 + context.model.initial_wait, math.inf


def speeds_from_positions(position: Curve, start: float = 0) -> Curve:
    """Return (mean position − start) / t against t."""
    position = position[log_spaced(position.x, _MOST_TIMES)]
    return Curve(position.x, (position.draws - start) / position.x)


def _untouched_position(context: CaseContext, middles: np.ndarray | None) -> Curve | None:
    """Return a flat front's mean position where its box is unfelt, if enough of it is recorded."""
    if not context.front.keeps_its_length:
        return None
    position = context.curves[width.POSITION_MEAN]
    if middles is not None:
        bands = 1 + _band_at(context, context.scales.correlation_length(context.profile_t))
        times = np.flatnonzero(bands < _BANDS)
        positions = context.front.lengths(middles[:, times, bands[times]])
        position = context.mean_curve(context.profile_t[times], positions)
    low, high = context.window(SPEED_LIMIT, default_window(context))
    inside = (position.x >= low) & (position.x <= np.minimum(high, context.scales.free_time))
    usable = np.count_nonzero(inside & np.isfinite(position.value))
    return position if usable >= _LEAST_POSITIONS else None


def _speeds_from_times(context: CaseContext, times: np.ndarray) -> Curve:
    """Return distance / (mean time) against that time, as far as every replicate got."""
    reached = np.logical_and.accumulate(np.isfinite(times).all(axis=0))
    x = context.example.x[context.spread_probes][reached]
    mean = context.resampler.mean(times[:, reached])
    rising = np.diff(np.maximum.accumulate(mean[0]), prepend=0) > 0
    return Curve(mean[0], (x - context.front.start_radius) / mean)[rising]


def _fitter_of_times(context: CaseContext) -> Fitter:
    """Return the fitter of y = distance / (mean time) against x, which is that mean time."""
    unit = context.scales.speed * context.scales.t0
    fit_slowness = speed_fits.with_prior_on_b(context, SPEED_LIMIT, speed_fits.CROSSING_TIMES, unit)

    def fit_speeds(speeds: Curve, window: Window) -> Fit:
        inside = speeds[(speeds.x >= window[0]) & (speeds.x <= window[1])]
        distances = inside.x * inside.value
        fit = fit_slowness(Curve(distances, 1 / inside.draws), (0.0, math.inf))
        times = np.interp(fit.band.x, distances, inside.x)
        fitted = 1 / fit.band.value
        return replace(
            fit,
            estimate=Estimate(speed_of(fit.estimate.draws)),
            form=fit.form.replace("y =", "1 / y =").replace(" x^", " (xy)^"),
            low=times[0],
            high=times[-1],
            band=replace(fit.band, x=times, value=fitted, error=fit.band.error * fitted**2),
        )

    return fit_speeds


def analyse(context: CaseContext, times: np.ndarray, middles: np.ndarray | None = None) -> None:
    """Estimate the speed at infinite time, and divide it by each of its lower bounds."""
    scales, result = context.scales, context.result
    if not scales.outgrows_rare_events:
        result.omit([SPEED_LIMIT], scales.why_no_scaling())
        return
    position = _untouched_position(context, middles)
    if position is not None:
        speeds, prior = speeds_from_positions(position), speed_fits.FLAT_POSITIONS
        fitter = speed_fits.with_prior_on_b(context, SPEED_LIMIT, prior, scales.t0)
    else:
        speeds, fitter = _speeds_from_times(context, times), _fitter_of_times(context)
    context.record(MEAN_SPEED, speeds[speeds.x <= scales.free_time])
    start, end = default_window(context)
    window = start, end if scales.free_time >= LEAST_SPAN * start else start
    context.fit(SPEED_LIMIT, lambda _: window, fitter=fitter, too_short=scales.why_no_scaling())
    if SPEED_LIMIT in result.estimates and result.model.has_lower_bounds:
        for ratio, bound in (
            (RATIO_TO_DETERMINISTIC, result.model.gamma_determ),
            (RATIO_TO_STOCHASTIC, result.model.gamma_lb_sto),
        ):
            result.estimates[ratio] = result[SPEED_LIMIT].scaled_by(1 / bound)


TOPIC = Topic(
    extract=extract,
    analyse=analyse,
    quantities=(SPEED_LIMIT, RATIO_TO_DETERMINISTIC, RATIO_TO_STOCHASTIC),
    section=SPEED_SECTION,
    always_in_summary=True,
)
