"""How large a replicate is, counted from its geometry. Nothing here runs an engine or a clock.

The counts give orders of magnitude: enough to refuse an absurd config at once, and to scale up what
a pilot has measured. Volumes are in units of an event's mean volume.
"""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from slfvrun.model.process import Model
from slfvrun.model.simulation import Simulation

# The speed of unit intervals, squares and cubes at intensity 1, by dimension.
_UNIT_SPEED = {1: 0.5, 2: 1.6, 3: 4.1}
_DEVIATIONS_STRAYED = 4  # standard deviations, which about one lineage in 4,000 goes beyond


class Stage(NamedTuple):
    """A moment in a replicate."""

    time: float
    distance: float  # that a flat front has gone on average, or a radial one on its longest ray


class ReplicateSize(NamedTuple):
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
    return max(model.space.sides_ahead(_sides(model)))


def rough_speed(model: Model) -> float:
    """Return the speed that the front would have if all events were boxes of a typical size."""
    rate = _UNIT_SPEED[model.dimension] * model.growth_rate * model.habitat.typical_quality
    return rate * _leading_side(model) * model.rule.contact_scale


def crossing_time(model: Model) -> float:
    """Return roughly when the front meets the barrier."""
    travel = float(model.space.barrier - model.start.radius) / rough_speed(model)
    return model.initial_wait + 1 / model.growth_rate + travel


def full_time(model: Model) -> float:
    """Return roughly when the whole space is occupied, which may be never."""
    slowing = model.habitat.typical_quality / model.habitat.poor_quality
    slowing *= float(model.selection.usual_rate_factor) / model.selection.least_rate_factor
    return slowing * crossing_time(model) if model.space.volume else math.inf


def last_stage(simulation: Simulation, seen: Stage | None = None, speed: float = 0) -> Stage:
    """Return roughly where a replicate ends, given any stage and speed that it was seen to have."""
    model = simulation.model
    if seen is None or not speed:  # growth is yet to begin
        seen = Stage(model.initial_wait + 1 / model.growth_rate, 0)
        speed = rough_speed(model)
    to_barrier = float(model.space.barrier - model.start.radius)
    if simulation.stop.waits_for_arrivals and not model.space.bounds and model.habitat.map:
        to_barrier = max(
            to_barrier, *map(abs, map(float, (*model.habitat.map.x, *model.habitat.map.y)))
        )
    time = simulation.stop.end_time(
        at_barrier=seen.time + max(to_barrier - seen.distance, 0) / speed,
        at_bulk=seen.time + _time_to_bulk(simulation, seen.distance, speed),
    )
    distance = max(seen.distance + speed * (time - seen.time), 0)
    return Stage(time, min(distance, model.space.wall, model.habitat.farthest))


def _time_to_bulk(simulation: Simulation, distance: float, speed: float) -> float:
    """Return the time left until the slowest line of probes has passed its end, and has no hole.

    Meanwhile the front goes on, and with rare long events it goes many times as far.
    """
    model = simulation.model
    slowest = min(model.space.sides_ahead(_sides(model)))
    length = float(model.space.length - model.start.radius) * _leading_side(model) / slowest
    # Holes close at the rate at which a point is covered, so the last of n takes about log n.
    holes = simulation.probes.lines.count * speed / model.cover_rate / _leading_side(model)
    closing = (1 + math.log1p(holes)) / model.cover_rate
    return max((length - distance) / speed + closing, 1 / model.cover_rate)


@functools.lru_cache(maxsize=2048)
def rough_size(simulation: Simulation) -> ReplicateSize:
    """Return the size of a whole replicate, without having seen one."""
    return size_at(simulation, last_stage(simulation))


def size_at(simulation: Simulation, stage: Stage) -> ReplicateSize:
    """Return the size of a replicate that has come to a stage."""
    model, probes = simulation.model, simulation.probes
    depth = stage.distance / _leading_side(model)  # in events
    swept = _occupied(model, depth) - _occupied(model, 0)
    front = _occupied(model, depth + 1) - _occupied(model, depth)
    # Each event that falls on a front which stands still is drawn and dropped, which is less work.
    waited = stage.time * model.cover_rate * model.habitat.typical_quality / 4

    samples, profiles = simulation.front.counts_until(stage.time)
    heights = profiles * math.prod(simulation.front.profile_shape)
    heights *= 1 + simulation.heredity.has_types
    times = 2 * probes.lines.count * probes.count
    reached = min(stage.distance / model.space.barrier, 1)
    others = sum(observer.values(model, simulation.stop) for observer in simulation.observers)
    others += len(model.selection.alleles) * max(profiles, min(samples, 100))
    return ReplicateSize(
        events=swept + front + waited + probes.lines.count * depth,
        front=front,
        samples=samples,
        values=3 * samples + heights + times * reached + others,
        blanks=times * (1 - reached) + probes.count,  # with the probes' positions
    )


def straying(model: Model, duration: Any) -> tuple[Any, Any]:
    """Return distances along x and y that a lineage behind the front seldom strays in a time.

    Each is 4σ√t + √(2bσ²) t + two sides, if σ² is its variance and b its branching, per unit time.
    """
    selection = model.selection
    rate = model.cover_rate * model.habitat.peak_quality / float(selection.usual_rate_factor)
    rate *= selection.greatest_rate_factor if selection.is_hard else selection.fitness_ratio
    # Each event over a lineage moves it from one uniform point of the event to another.
    sides = model.volume_moment(2, 0), model.volume_moment(0, 2)
    variances = (rate * square / model.volume_moment() / 6 for square in sides)
    # Under selection an allele depends on the parents that were refused too. Their lineages branch
    # off at this rate, and so spread no faster than Fisher's wave.
    branching = rate * (1 - 1 / selection.fitness_ratio)
    x, y = (
        _DEVIATIONS_STRAYED * (variance * duration) ** 0.5
        + (2 * branching * variance) ** 0.5 * duration
        + 2 * float(side)
        for variance, side in zip(variances, model.largest_sides, strict=True)
    )
    return x, y


def events_around_sites(simulation: Simulation) -> float:
    """Return roughly how many events lie where the lineages of the sampling sites may go."""
    model, end = simulation.model, last_stage(simulation) if simulation.sites else Stage(0, 0)
    far = float(model.start.radius) + end.distance
    occupied = np.array(model.space.bounds or [(-far, far)] * 2, float)
    area = 0.0
    for site in simulation.sites:
        margins = np.outer(straying(model, min(site.time, end.time)), [-1, 1])
        pinned = np.reshape(site.region.sides_in(model.space), (2, 2)) + margins
        area += np.diff(pinned.clip(occupied[:, :1], occupied[:, 1:])).prod()
    return area / model.volume_moment()


def _occupied(model: Model, depth: float) -> float:
    """Return how many events the start holds once it has grown by `depth`, up to a constant."""
    advances = [depth * side for side in _sides(model)]
    return model.space.swept_volume(float(model.start.radius), advances) / model.volume_moment()
