"""Growth from a point or a disc, recorded along rays. See flat.py for the methods."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.jit import inlined, outlined, with_methods
from slfvrun.engine.kernel.front import Front, check_detachment, has_met_barrier, has_stopped
from slfvrun.engine.kernel.probes import Probes, cover
from slfvrun.engine.kernel.scene import Box
from slfvrun.engine.kernel.sizes import Event
from slfvrun.engine.vectors.functions import absolute, floor_as_integer
from slfvrun.engine.vectors.lanes import first_lane, lane_numbers, where
from slfvrun.engine.vectors.operators import larger, smaller
from slfvrun.engine.vectors.vector import Vector
from slfvrun.model.replicate import DIRECTIONS

_ANGLE_ERROR = 2e-5  # of `_rough_angle`, at most


@with_methods
class Radial(NamedTuple):
    front: Front
    probes: Probes
    directions: np.ndarray  # by ray, from −180° on: its cosine and sine
    crossing_times: np.ndarray  # by direction and probe
    crossing_offsets: np.ndarray
    crossed: np.ndarray  # by direction: how many probes are
    barrier: float

    def meets_start(self, outline: Any, event: Event) -> bool:
        return outline.meets_disc(event, self.front.start)

    def foresee(self, x: Vector, y: Vector, a: Vector, b: Vector) -> tuple[Vector, Vector, Vector]:
        spacing, crossed = self.probes.spacing, self.crossed
        is_rare = (crossed[0] * spacing <= x + a) | (crossed[1] * spacing <= y + b)
        is_rare = is_rare | (crossed[2] * spacing <= a - x) | (crossed[3] * spacing <= b - y)
        if not has_met_barrier(self.front):
            across, up = absolute(x) + a, absolute(y) + b
            is_rare = is_rare | (self.barrier**2 <= across * across + up * up)
        first, end = _rays_near(self, x, y, a, b)
        return first, end, is_rare

    def note(
        self, outline: Any, event: Event, time: float, first: int, end: int, is_rare: bool
    ) -> bool:
        if not (is_rare | (first < end)):
            return False
        if is_rare:
            _note_milestones(self, outline, event, time)
        for number in range(first, end):
            ray = _wrapped(self, number)
            start, stop = outline.chord(event, self.directions[ray, 0], self.directions[ray, 1])
            if (start <= stop) & (stop > self.probes.bulk[ray]):
                cover(self.probes, ray, start, stop, time)
                self.front.ends[ray] = max(self.front.ends[ray], stop)
                check_detachment(self.front, time)
        return has_stopped(self.front, self.probes) | (self.probes.marks[0]["cramped"] != 0)

    def is_done_with(self, box: Box) -> bool:
        """Crossings and the barrier need no check: the sure pixels around a box lie beyond it."""
        x, a = (box.right + box.left) / 2, (box.right - box.left) / 2
        y, b = (box.top + box.bottom) / 2, (box.top - box.bottom) / 2
        lanes = lane_numbers(x) * 0
        first, end = _rays_near(self, lanes + x, lanes + y, lanes + a, lanes + b)
        for number in range(first_lane(first), first_lane(end)):
            ray = _wrapped(self, number)
            cosine, sine = self.directions[ray, 0], self.directions[ray, 1]
            farthest = x * cosine + a * abs(cosine) + y * sine + b * abs(sine)
            if self.probes.bulk[ray] < farthest:
                return False
        return True


def ray_directions(degrees: np.ndarray) -> np.ndarray:
    """Those along the axes are exact."""
    directions = np.column_stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    return np.where(np.abs(directions) < 1e-15, 0, directions)


@inlined
def _wrapped(radial: Radial, number: int) -> int:
    rays = radial.front.lines
    return uint64(number if uint64(number) < uint64(rays) else number % rays)


@inlined
def _rough_angle(x: Vector, y: Vector) -> Vector:
    """atan2, by formula 4.4.47 of Abramowitz and Stegun."""
    across, up = absolute(x), absolute(y)
    ratio = smaller(across, up) / larger(across, up)
    square = ratio * ratio
    series = (0.0208351 * square - 0.0851330) * square + 0.1801410
    angle = ratio * ((series * square - 0.3302995) * square + 0.9998660)
    angle = where(across < up, math.pi / 2 - angle, angle)
    angle = where(x < 0, math.pi - angle, angle)
    return where(y < 0, 0 - angle, angle)


@inlined
def _rays_near(radial: Radial, x: Vector, y: Vector, a: Vector, b: Vector) -> tuple[Vector, Vector]:
    """For each of some boxes, a range of rays, not yet wrapped, that holds all that cross it."""
    rays = radial.front.lines
    # Seen from the origin, a box's corners are at most this far aside, and at least this far
    # ahead, both times the distance to its centre.
    aside = a * absolute(y) + b * absolute(x)
    ahead = x * x + y * y - a * absolute(x) - b * absolute(y)
    half_angle, per_radian = aside / ahead + _ANGLE_ERROR, rays / (2 * math.pi)
    angle = _rough_angle(x, y) + math.pi
    first = 0 - floor_as_integer((half_angle - angle) * per_radian)
    end = floor_as_integer((angle + half_angle) * per_radian) + 1
    return where(aside < ahead, first, 0), where(aside < ahead, end, rays)


@outlined
def _note_milestones(radial: Radial, outline: Any, event: Event, time: float) -> None:
    ahead, aside, reach, other_reach = event.x, event.y, event.a, event.b
    for direction in range(DIRECTIONS):
        reached = int64(np.floor((ahead + reach) / radial.probes.spacing)) + 1
        for probe in range(radial.crossed[direction], min(reached, radial.probes.tau.shape[1])):
            radial.crossing_times[direction, probe] = time
            radial.crossing_offsets[direction, probe] = aside
        radial.crossed[direction] = max(radial.crossed[direction], reached)
        ahead, aside, reach, other_reach = aside, -ahead, other_reach, reach  # a quarter turn
    corner_squared = (abs(event.x) + event.a) ** 2 + (abs(event.y) + event.b) ** 2
    may_be_first = corner_squared >= radial.barrier**2 and not has_met_barrier(radial.front)
    if may_be_first and outline.farthest(event) >= radial.barrier:
        radial.front.marks[0]["barrier_time"] = time
