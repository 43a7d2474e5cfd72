"""The reference engine for one and three dimensions: the definition, literally.

It checks the tuned engine, so its geometry is worked out apart from that engine's. Points are
arrays with one number for each axis of space.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from slfvrun.model.lines import ONE_LINE, Lines
from slfvrun.model.observers.probes import DIRECTIONS
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation
from tests.reference.readings import Readings
from tests.reference.starts import times_at_start

LineArrays = tuple[np.ndarray, np.ndarray]  # by line and axis: each line's origin, and direction


@dataclass(frozen=True, eq=False)
class Body:
    """A closed box or ellipsoid whose axes are those of space."""

    centre: np.ndarray
    half: np.ndarray
    is_round: bool

    def contains(self, point: np.ndarray) -> bool:
        scaled = np.abs(point - self.centre) / self.half
        return bool((scaled @ scaled if self.is_round else scaled.max()) <= 1)

    def meets(self, other: "Body") -> bool:
        """Return whether two bodies share a point."""
        for box, body in ((self, other), (other, self)):
            if not box.is_round:  # then its nearest point decides
                nearest = np.clip(body.centre, box.centre - box.half, box.centre + box.half)
                return body.contains(nearest)
        # They meet if both hold the point that divides their centres in the ratio of their sizes.
        if self.contains(self.centre + (other.centre - self.centre) / (1 + other.half / self.half)):
            return True
        # Stretch the axes until this one is the unit ball. The other must then come within 1 of 0.
        centre, half = (other.centre - self.centre) / self.half, other.half / self.half
        return _extreme_distance(centre, half, 0, math.hypot(*centre * half)) <= 1

    def max_distance(self) -> float:
        """Return the distance from the origin to its farthest point."""
        if not self.is_round:
            return float(np.linalg.norm(np.abs(self.centre) + self.half))
        longest = np.argmax(self.half)
        pole = -(self.half[longest] ** 2)
        far = pole - np.linalg.norm(self.centre * self.half)
        near = pole - abs(self.centre[longest] * self.half[longest])
        return _extreme_distance(self.centre, self.half, far * (1 + 1e-9), near * (1 - 1e-13))

    def chords(self, origins: np.ndarray, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the distances at which lines enter and leave the body, or NaN if they miss it."""
        points, steps = (origins - self.centre) / self.half, directions / self.half
        with np.errstate(all="ignore"):
            if self.is_round:
                square, cross = (steps**2).sum(axis=1), (points * steps).sum(axis=1)
                root = np.sqrt(cross**2 - square * ((points**2).sum(axis=1) - 1))
                return (-cross - root) / square, (-cross + root) / square
            enters, leaves = np.sort([(-1 - points) / steps, (1 - points) / steps], axis=0)
        start, end = enters.max(axis=1), leaves.min(axis=1)
        return np.where(start <= end, start, np.nan), np.where(start <= end, end, np.nan)


def _extreme_distance(centre: np.ndarray, half: np.ndarray, low: float, high: float) -> float:
    """Return the distance from 0 to the nearest or the farthest point of an ellipsoid's surface.

    That point is m × centre / (m + half²), whose Lagrange multiplier m is between `low` and `high`.
    """
    multiplier = brentq(
        lambda m: np.sum((centre * half / (m + half**2)) ** 2) - 1, low, high, xtol=1e-300
    )
    return float(np.linalg.norm(multiplier * centre / (multiplier + half**2)))


class HalfSpaceRules:
    """The rules for growth from x ≤ 0, across a box. `HalfPlaneRules` documents the members."""

    def __init__(self, simulation: Simulation) -> None:
        box = simulation.model.box
        self.wall = float(box.barrier)
        self._sides = np.array(box.full_sides, float)
        self.front_lines = _lines_along_x(
            simulation.front.lines, simulation.front.layers, box.dimension
        )
        self.probe_lines = _lines_along_x(simulation.probes.lines, ONE_LINE, box.dimension)

    def bounds_of_centres(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the highest corner and the sides of a box outside which no event can fire."""
        return np.append(self.wall, self._sides[1:] / 2), self._sides

    def start_contains(self, point: np.ndarray) -> bool:
        return point[0] <= 0

    def meets_start(self, body: Body) -> bool:
        return body.centre[0] - body.half[0] <= 0

    def meets_barrier(self, body: Body) -> bool:
        return body.centre[0] + body.half[0] >= self.wall

    def record(self, time: float, body: Body) -> None:
        pass

    def extra_arrays(self) -> dict[str, np.ndarray]:
        return {}


def _lines_along_x(rows: Lines, layers: Lines, dimension: int) -> LineArrays:
    origins = np.array(list(product([0], rows.coordinates, layers.coordinates)))[:, :dimension]
    return origins, np.tile(np.eye(dimension)[0], (len(origins), 1))


class BallRules:
    """The rules for growth from a point or a ball, in all of space."""

    wall = math.inf

    def __init__(self, simulation: Simulation) -> None:
        model, rays = simulation.model, simulation.front.lines
        self._radius, self._barrier = float(model.start.radius), float(model.space.barrier)
        self._event_reach = np.array(model.largest_sides, float) / 2
        self._extent = np.full(model.dimension, self._radius)  # half-sides of a box around it all
        angles = np.radians(rays.coordinates)
        directions = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(rays.count)])
        directions = directions[:, : model.dimension]
        self.front_lines = self.probe_lines = np.zeros_like(directions), directions
        self._probes = simulation.probes.x
        self._crossing_times = times_at_start(simulation, len(DIRECTIONS))
        self._crossing_offsets = self._crossing_times.copy()

    def bounds_of_centres(self) -> tuple[np.ndarray, np.ndarray]:
        corner = self._extent + self._event_reach
        return corner, 2 * corner

    def start_contains(self, point: np.ndarray) -> bool:
        return math.hypot(*point) <= self._radius

    def meets_start(self, body: Body) -> bool:
        origin = np.zeros_like(body.centre)
        if not self._radius:
            return body.contains(origin)
        return body.meets(Body(origin, origin + self._radius, is_round=True))

    def meets_barrier(self, body: Body) -> bool:
        may_reach = replace(body, is_round=False).max_distance() >= self._barrier  # to save time
        return may_reach and body.max_distance() >= self._barrier

    def record(self, time: float, body: Body) -> None:
        (x, y), (half_x, half_y) = np.append(body.centre, 0)[:2], np.append(body.half, 0)[:2]
        # By direction (+x, +y, −x, −y): the body's reach, and its centre's offset to the left.
        reaches = x + half_x, y + half_y, half_x - x, half_y - y
        for direction, offset in enumerate((y, -x, -y, x)):
            new = (self._probes <= reaches[direction]) & np.isnan(self._crossing_times[direction])
            self._crossing_times[direction, new] = time
            self._crossing_offsets[direction, new] = offset
        self._extent = np.maximum(self._extent, np.abs(body.centre) + body.half)

    def extra_arrays(self) -> dict[str, np.ndarray]:
        return {"crossing_times": self._crossing_times, "crossing_offsets": self._crossing_offsets}


class SpaceEvent(NamedTuple):
    """A body that falls at some time."""

    time: float
    body: Body


def simulate(simulation: Simulation, stream: np.random.SeedSequence) -> Replicate:
    """Run one replicate."""
    process = SpaceProcess(simulation, np.random.default_rng(stream))
    return process.run(process.poisson_events())


class SpaceProcess:
    """The occupied set, which is the start and every event that has fired."""

    def __init__(self, simulation: Simulation, rng: np.random.Generator) -> None:
        self.simulation, self.model, self.rng = simulation, simulation.model, rng
        self.is_round = self.model.law.outline.is_round and self.model.dimension > 1
        self.rules = (HalfSpaceRules if self.model.space.volume else BallRules)(simulation)
        self.readings = Readings(simulation, self.rules)
        self.bodies: list[Body] = []  # of the fired events, and their periodic images
        self._boxes = np.empty((2, self.model.dimension, 0))  # their lowest and highest corners

    def run(self, events: Iterable[SpaceEvent]) -> Replicate:
        """Apply events in turn until the run stops, and return its record."""
        end = self.simulation.stop.time
        for event in events:
            if event.time > end:
                break
            if self.apply(event) and self.readings.has_stopped():
                end = event.time
                break
        return self.readings.replicate(end)

    def poisson_events(self) -> Iterator[SpaceEvent]:
        """Yield the events of the Poisson process, in a box that holds all that could fire."""
        dimension, intensity, time = self.model.dimension, float(self.model.intensity), 0.0
        while True:
            for half in np.transpose(self.model.law.sample(256, self.rng)[:dimension]) / 2:
                corner, sides = self.rules.bounds_of_centres()
                time += self.rng.exponential() / (intensity * math.prod(sides))
                centre = corner - sides * self.rng.random(dimension)
                yield SpaceEvent(time, Body(centre, half, self.is_round))

    def fires(self, event: SpaceEvent) -> bool:
        """Return whether an event meets the occupied set, or is centred in it, as the rule asks."""
        body, (lowest, highest) = event.body, self._boxes
        low, high = (body.centre - body.half)[:, None], (body.centre + body.half)[:, None]
        near = np.flatnonzero(((lowest <= high) & (low <= highest)).all(axis=0))
        # The order only saves time: the nearest body is the likeliest to settle the question.
        gaps = (lowest[:, near] + highest[:, near] - low - high) / (high - low)
        others = (self.bodies[index] for index in near[np.argsort((gaps**2).sum(axis=0))])
        if self.model.rule.name == "centre":
            in_start = self.rules.start_contains(body.centre)
            return in_start or any(other.contains(body.centre) for other in others)
        return any(map(body.meets, others)) or self.rules.meets_start(body)

    def apply(self, event: SpaceEvent) -> bool:
        """Add an event to the occupied set if it fires, and return whether it did."""
        if not self.fires(event):
            return False
        images = self._images(event.body)
        self.bodies += images
        corners = [(image.centre - image.half, image.centre + image.half) for image in images]
        self._boxes = np.concatenate([self._boxes, np.transpose(corners, (1, 2, 0))], axis=2)
        self.readings.record(event.time, images, node=0)
        return True

    def _images(self, body: Body) -> list[Body]:
        """Return a body, followed by its periodic images that are near enough to meet an event."""
        if not self.model.space.periodic:
            return [body]
        periods = np.array(self.model.box.full_sides, float)
        centres = body.centre + np.array(list(product([0], [0, -1, 1], [0, -1, 1]))) * periods
        reach = periods / 2 + np.array(self.model.largest_sides, float)
        is_near = (np.abs(centres) <= reach)[:, 1:].all(axis=1)
        return [replace(body, centre=centre) for centre in centres[is_near]]
