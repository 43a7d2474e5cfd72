"""The scales of a front: from when on it has its scaling form, and until when its box is unfelt.

All come from the model, and from how long and how far the front went. A window that noisy data
chose would favour the runs in which the noise happens to look right, and so bias its fit.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from slfvrun.analysis.stats.reasons import Raise, Reason, rounded_up
from slfvrun.analysis.theory.universality import universality_class
from slfvrun.model.process import Model
from slfvrun.model.simulation import Simulation

# The usual speed over that of one line alone, by dimension. Some laws of shapes are much faster.
_SPEED_GAIN = (1, 3.6, 9)
_CORRECTION_SIZES = (1, 1, 2)  # by dimension; a front in space is rougher on the scale of events
# Heights are correlated over this many event heights × (events crossed)^(1/z). That far from an
# open border, or when twice that fits in a period, the mean height is off by under 0.02 of its
# standard deviation.
_REACH = 1.6
_ORDINARY_TAIL = 2  # the ratio of sizes, in `_tail`, up to which rare events delay nothing
_NOTABLE_DELAY = 2  # a lesser one is not given as a reason
# These are in units of `Scales.time_unit`: when scaling sets in, and the least run to advise.
_SET_IN = 4
_LEAST_RUN = 50


@dataclass(frozen=True)
class Axis:
    """The abscissa of a curve. Corrections to scaling are powers of (unit / x)^power."""

    unit: float  # the x of single events
    power: float
    size: float = 1  # a factor on all of them
    end: float = math.inf  # the greatest x at which the scaling form holds
    # If a greater length distorts the curve too: the share of it that each x spans.
    outer_share: Callable[[np.ndarray], np.ndarray] | None = None


class Scales:
    """The scales of one case, whose replicates all last until `duration`, at a rough `pace`."""

    def __init__(self, simulation: Simulation, duration: float, pace: float = 0) -> None:
        self.simulation = simulation
        self.duration = duration
        model = self.model = simulation.model
        self.theory = universality_class(model)
        self.t0 = 1 / model.growth_rate
        contact_scale = model.rule.contact_scale
        self.event_width, self.event_height = (contact_scale * side for side in model.event_size)
        self.rare_size, tail_ratio = _tail(model)
        # Fluctuations must outgrow the rare events, and they grow only as the cube root of time.
        self.delay = max(tail_ratio / _ORDINARY_TAIL, 1) ** 3
        self.time_unit = self.delay * self.t0
        self.delay_of_mean = math.sqrt(self.delay)  # the mean position feels rare events less
        usual_events = _SPEED_GAIN[model.dimension - 1] * model.form.mean_advance  # crossed in t₀
        self.speed = max(usual_events * self.event_width / self.t0, pace)
        self.correction_size = _CORRECTION_SIZES[model.dimension - 1]

        self.has_sides = bool(model.space.sides_across)
        self.is_open = self.has_sides and not model.space.periodic
        # The box's sides across the front, by config key, each as a length in y of equal effect.
        self._sides = {key: float(side) for key, side in model.space.sides_across.items()}
        if "depth" in self._sides:
            self._sides["depth"] /= self._depth_to_height()
        self.span = min(self._sides.values(), default=math.inf)
        self.free_time = self._time_to_correlate(self.span / 2) if self.has_sides else math.inf

    def _depth_to_height(self) -> float:
        return self.model.law.moment(1, 1, 2) / self.model.law.moment(1, 2, 1)

    def correlation_length(self, t: np.ndarray | float) -> np.ndarray:
        """Return the distance in y over which heights are correlated at time t."""
        events = self.speed * np.asarray(t) / self.event_width
        return _REACH * self.event_height * events ** float(1 / self.theory.z)

    def _time_to_correlate(self, length: float) -> float:
        events = (length / (_REACH * self.event_height)) ** float(self.theory.z)
        return events * self.event_width / self.speed

    def room_to_border(self) -> np.ndarray:
        """Return how far each line of a profile is from an open border, as a length in y."""
        front = self.simulation.front
        in_y = self._sides["height"] / 2 - np.abs(front.profile_lines.coordinates)
        if "depth" not in self._sides:
            return in_y
        z = front.layers.coordinates / self._depth_to_height()
        return np.minimum.outer(in_y, self._sides["depth"] / 2 - np.abs(z))

    def times(self, resolution: float = 0) -> Axis:
        """Return the axis of time, up to when the box is felt.

        If a curve misses what is finer than some distance along the front, give that `resolution`.
        """
        unit = max(self.time_unit, self._time_to_correlate(resolution) if resolution else 0)
        share = self._share_of(self.span) if self.is_open else None
        return Axis(unit, float(self.theory.beta), self.correction_size, self.free_time, share)

    def distances(self) -> Axis:
        """Return the axis of the distance that the front has gone, up to where the box is felt."""
        times = self.times()
        share = times.outer_share
        return replace(
            times,
            unit=self.delay * self.event_width,
            end=self.speed * times.end,
            outer_share=share and (lambda x: share(x / self.speed)),
        )

    def separations(self, t: float) -> Axis:
        """Return the axis of distances along the front at time t, up to half its longest waves."""
        longest = self._longest_waves(t)
        unit = self.event_height * self.delay ** float(1 / self.theory.z)
        power = float(self.theory.alpha)
        return Axis(unit, power, self.correction_size, longest / 2, lambda x: x / longest)

    def times_back(self, resolution: float = 0) -> Axis:
        """Return the axis of the time before the end, until lineages feel the start or the box."""
        longest = self._longest_waves(self.duration)
        end = self._time_to_correlate(longest / 2)
        return replace(self.times(resolution), end=end, outer_share=self._share_of(longest))

    def _longest_waves(self, t: float) -> float:
        return min(float(self.correlation_length(t)), self.span)

    def _share_of(self, length: float) -> Callable[[np.ndarray], np.ndarray]:
        return lambda t: self.correlation_length(t) / length

    @property
    def outgrows_rare_events(self) -> bool:
        """Whether the unconfined part of the run lasts long enough for any scaling to set in."""
        return self.delay == 1 or min(self.duration, self.free_time) >= _SET_IN * self.time_unit

    def why_no_scaling(self) -> Reason:
        """Return why a run has too little of the scaling form to fit a limit to."""
        if self.delay > _NOTABLE_DELAY and not self.outgrows_rare_events:
            cause = (
                f"rare events of about size {self.rare_size:.2g} rule the fluctuations throughout "
                "this run, so the scaling that its fit presumes does not hold"
            )
            remedy = self.larger_run(alternative="use shapes with a lighter tail")
            return Reason(cause, remedy, is_failed_premise=True)
        if self.free_time < self.duration:
            cause = "the front feels the sides of the box too soon"
            return Reason(cause, self.larger_run(), is_failed_premise=True)
        return Reason("the run is too short, or is recorded too coarsely", self.larger_run())

    def larger_run(self, factor: float = 4, least: float = 0, alternative: str = "") -> Raise:
        """Return the changes that make the unconfined part of the run `factor` times as long.

        It then lasts at least until the time `least`.
        """
        unconfined = min(self.duration, self.free_time)
        t = max(factor * unconfined, _LEAST_RUN * self.time_unit, least)
        space, stop_time = self.model.space, self.simulation.stop.time
        length = float(space.length)
        start = float(self.model.start.radius)
        factors = {}  # whole numbers, so that the sides still fit a lattice
        if t > self.duration:
            key = space.length_key
            factors[key] = length, (start + 1.2 * self.speed * t) / length
            if self.duration < stop_time:
                factors[key] = length, max(factors[key][1], 2)
        if t > stop_time:
            factors["stop.time"] = stop_time, t / stop_time
        for key, side in self._sides.items():
            given = float(getattr(space, key))
            full = float(space.sides_across[key])
            needed = full * 2 * float(self.correlation_length(t)) / side
            factors[f"domain.{key}"] = given, (needed - (full - given)) / given
        values = {key: now * rounded_up(by) for key, (now, by) in factors.items() if by > 1}
        return Raise(values, alternative)


@functools.lru_cache(maxsize=16)  # the moments of a long list of sizes are slow
def _tail(model: Model) -> tuple[float, float]:
    """Return the side of the events that matter most to the fluctuations, and its ratio.

    A rare event of side s lifts the front by s, and that lead spreads sideways. The variance that
    such events add ranks them by s⁶ times their probability. The ratio is to the usual event size.
    """
    moment = model.law.moment
    sides = [moment(7, 0) / moment(6, 0), moment(0, 7) / moment(0, 6)][: model.dimension]
    ratios = [side / usual for side, usual in zip(sides, model.event_size, strict=False)]
    return max(zip(sides, ratios, strict=True), key=lambda pair: pair[1])
