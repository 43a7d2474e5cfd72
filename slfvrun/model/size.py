"""How large a replicate is, counted from its geometry. Nothing here runs an engine or a clock.

The counts give orders of magnitude: enough to refuse an absurd config at once, and to scale up what
a pilot has measured. Their unit is an *event*: as much space as an event takes on average.
"""

import functools
import math
from typing import NamedTuple

from slfvrun.model.process import Model
from slfvrun.model.simulation import Simulation

# The speed of unit intervals, squares and cubes at intensity 1, by dimension.
_UNIT_SPEED = {1: 0.5, 2: 1.6, 3: 4.1}
_UNIT_BALL = {1: 2, 2: math.pi, 3: 4 * math.pi / 3}  # its volume, by dimension


class Stage(NamedTuple):
    """A moment in a replicate."""

    time: float
    distance: float  # that a flat front has gone on average, or a radial one on its longest ray


class Size(NamedTuple):
    """What a replicate comes to by some stage."""

    events: float  # that the front has swept or waited for, and again for each probe line crossed
    front: float  # the events in a layer of the front that is one event deep
    samples: float  # the times at which the front is sampled
    values: float  # the numbers that are recorded
    blanks: float  # the times that are kept for probes beyond the front, or within the start


def _sides(model: Model) -> tuple[float, ...]:
    """Return the mean sides of the events that cover a point. The speeds are in proportion."""
    width, height = model.event_size
    depth = model.law.moment(1, 1, 2) / model.volume_moment()
    return (width, height, depth)[: model.dimension]


def _leading_side(model: Model) -> float:
    """Return the side of an event in the direction in which a stage's distance is measured."""
    return _sides(model)[0] if model.domain.is_bounded else max(_sides(model)[:2])


def rough_speed(model: Model) -> float:
    """Return the speed that the front would have if all events were boxes of a typical size."""
    rate = _UNIT_SPEED[model.dimension] * model.growth_rate
    return rate * _leading_side(model) * model.contact_scale


def crossing_time(model: Model) -> float:
    """Return roughly when the front meets the barrier."""
    travel = float(model.domain.barrier - model.start.radius) / rough_speed(model)
    return model.initial_wait + 1 / model.growth_rate + travel


def last_stage(simulation: Simulation, seen: Stage | None = None, speed: float = 0) -> Stage:
    """Return roughly where a replicate ends, given any stage and speed that it was seen to have."""
    model = simulation.model
    if seen is None or not speed:  # growth is yet to begin
        seen = Stage(model.initial_wait + 1 / model.growth_rate, 0)
        speed = rough_speed(model)
    to_barrier = float(model.domain.barrier - model.start.radius)
    time = simulation.stop_time
    if simulation.stop == "barrier":
        time = seen.time + max(to_barrier - seen.distance, 0) / speed
    elif simulation.stop == "bulk":
        time = seen.time + _time_to_bulk(simulation, seen.distance, speed)
    distance = max(seen.distance + speed * (time - seen.time), 0)
    return Stage(time, min(distance, to_barrier) if model.domain.is_bounded else distance)


def _time_to_bulk(simulation: Simulation, distance: float, speed: float) -> float:
    """Return the time left until the slowest line of probes has passed its end, and has no hole.

    Meanwhile the front goes on, and with rare long events it goes many times as far.
    """
    model = simulation.model
    slowest = _sides(model)[0] if model.domain.is_bounded else min(_sides(model)[:2])
    length = float(model.domain.length - model.start.radius) * _leading_side(model) / slowest
    # Holes close at the rate at which a point is covered, so the last of n takes about log n.
    holes = simulation.record.probe_lines.count * speed / model.cover_rate / _leading_side(model)
    closing = (1 + math.log1p(holes)) / model.cover_rate
    return max((length - distance) / speed + closing, 1 / model.cover_rate)


@functools.lru_cache(maxsize=2048)
def rough_size(simulation: Simulation) -> Size:
    """Return the size of a whole replicate, without having seen one."""
    return size_at(simulation, last_stage(simulation))


def size_at(simulation: Simulation, stage: Stage) -> Size:
    """Return the size of a replicate that has come to a stage."""
    model, record = simulation.model, simulation.record
    depth = stage.distance / _leading_side(model)  # in events
    swept = _occupied(model, depth) - _occupied(model, 0)
    front = _occupied(model, depth + 1) - _occupied(model, depth)
    # Each event that falls on a front which stands still is drawn and dropped, which is less work.
    waited = stage.time * model.cover_rate / 4

    samples = max(stage.time / record.first_sample, 1)
    decades = math.log10(samples)
    if record.samples_per_decade:
        samples = record.samples_per_decade * decades + 1
    profiles = samples if record.profiles == "all" else 0
    if isinstance(record.profiles, int):
        profiles = min(record.profiles * decades + 1, samples)
    heights = profiles * math.prod(simulation.profile_shape) * (1 + record.types)
    times = 2 * record.probe_lines.count * simulation.probe_count
    reached = min(stage.distance / model.domain.barrier, 1)
    return Size(
        events=swept + front + waited + record.probe_lines.count * depth,
        front=front,
        samples=samples,
        values=3 * samples + heights + times * reached + 8 * record.ancestry_samples,
        blanks=times * (1 - reached) + simulation.probe_count,  # with the probes' positions
    )


def _occupied(model: Model, depth: float) -> float:
    """Return how many events the start holds once it has grown by `depth` events, up to a constant.

    A colony is taken to be an ellipsoid.
    """
    sides = _sides(model)
    if model.domain.is_bounded:
        volume = depth * sides[0] * float(math.prod(model.box.full_sides[1:]))
    else:
        radius = float(model.start.radius)
        volume = _UNIT_BALL[model.dimension] * math.prod(radius + depth * side for side in sides)
    return volume / model.volume_moment()
