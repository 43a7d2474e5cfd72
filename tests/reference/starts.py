"""The rules of the reference engine that depend on the start. `HalfPlaneRules` documents them."""

import math

import numpy as np

from slfvrun.model.observers.probes import DIRECTIONS
from slfvrun.model.simulation import Simulation
from tests.reference.shapes import Ellipse, Rectangle, Shape


class HalfPlaneRules:
    """The rules for growth from the half-plane x ≤ 0, across a box."""

    def __init__(self, simulation: Simulation) -> None:
        box = simulation.model.box
        self.wall = float(box.barrier)  # the front is not recorded beyond this
        self._bounds = -float(box.margin), self.wall, float(box.full_height) / 2
        # A line is given by the y at which it leaves x = 0, and its angle in radians.
        self.front_lines, self.probe_lines = (
            (lines.coordinates, np.zeros(lines.count))
            for lines in (simulation.front.lines, simulation.probes.lines)
        )

    def bounds_of_centres(self) -> tuple[float, float, float]:
        """Return the left, right and top of a box about y = 0, outside which no event can fire."""
        return self._bounds

    def meets_start(self, shape: Shape) -> bool:
        """Return whether a shape meets the set that is occupied at time 0."""
        return shape.x - shape.half_width <= 0

    def start_near(self, shape: Shape) -> Shape:
        """Return a bounded part of the start that holds all that the start shares with a shape."""
        half_width = abs(shape.x) + shape.half_width
        return Rectangle(-half_width, shape.y, half_width, shape.half_height)

    def meets_barrier(self, shape: Shape) -> bool:
        """Return whether a shape reaches the distance at which `stop: barrier` ends a run."""
        return shape.x + shape.half_width >= self.wall

    def record(self, time: float, shape: Shape) -> None:
        """Record what only this kind of start records of an event that has fired."""

    def extra_arrays(self) -> dict[str, np.ndarray]:
        """Return the fields of a `Replicate` that only this kind of start has."""
        return {}


class DiscRules:
    """The rules for growth from a point or a disc, in the whole plane."""

    wall = math.inf

    def __init__(self, simulation: Simulation) -> None:
        self._radius = float(simulation.model.start.radius)
        self._barrier = float(simulation.model.space.barrier)
        self._event_reach = float(max(simulation.model.largest_sides)) / 2
        self._extent = self._radius  # the half-side of a square that holds all that is occupied
        self._probes = simulation.probes.x
        self._crossing_times = times_at_start(simulation, len(DIRECTIONS))
        self._crossing_offsets = self._crossing_times.copy()
        rays = simulation.front.lines
        self.front_lines = self.probe_lines = np.zeros(rays.count), np.radians(rays.coordinates)

    def bounds_of_centres(self) -> tuple[float, float, float]:
        half_side = self._extent + self._event_reach
        return -half_side, half_side, half_side

    def meets_start(self, shape: Shape) -> bool:
        return shape.meets(self.start_near(shape)) if self._radius else shape.contains(0, 0)

    def start_near(self, shape: Shape) -> Shape:
        return Ellipse(0, 0, self._radius, self._radius)

    def meets_barrier(self, shape: Shape) -> bool:
        may_reach = shape.bounding_box().max_distance() >= self._barrier  # this only saves time
        return may_reach and shape.max_distance() >= self._barrier

    def record(self, time: float, shape: Shape) -> None:
        x, y, half_width, half_height = shape.x, shape.y, shape.half_width, shape.half_height
        # By direction (+x, +y, −x, −y): the shape's reach, and its centre's offset to the left.
        reaches = x + half_width, y + half_height, half_width - x, half_height - y
        for direction, offset in enumerate((y, -x, -y, x)):
            new = (self._probes <= reaches[direction]) & np.isnan(self._crossing_times[direction])
            self._crossing_times[direction, new] = time
            self._crossing_offsets[direction, new] = offset
        self._extent = max(self._extent, *reaches)

    def extra_arrays(self) -> dict[str, np.ndarray]:
        return {"crossing_times": self._crossing_times, "crossing_offsets": self._crossing_offsets}


def rules_of_start(simulation: Simulation) -> HalfPlaneRules | DiscRules:
    """Return the rules for a simulation's start."""
    classes: dict[str, type] = {"flat": HalfPlaneRules, "radial": DiscRules}
    return classes[simulation.model.space.front_shape](simulation)


def times_at_start(simulation: Simulation, lines: int) -> np.ndarray:
    """Return, by line and probe, 0 within the start (to rounding error) and NaN beyond it."""
    is_inside = simulation.probes.x <= float(simulation.model.start.radius) * (1 + 1e-15)
    return np.tile(np.where(is_inside, 0, np.nan), (lines, 1))
