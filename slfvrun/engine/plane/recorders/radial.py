"""Growth from a point or a disc, recorded along rays. `flat.py` documents the methods."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.compile.vectors.functions import absolute, floor_as_integer
from slfvrun.engine.compile.vectors.lanes import where
from slfvrun.engine.compile.vectors.operators import larger, smaller
from slfvrun.engine.compile.vectors.vector import Vector, Vectors
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.recorders.gaps import has_only_final_gaps, may_cover_stretch
from slfvrun.engine.plane.shapes.rectangles import chord_of_box
from slfvrun.engine.plane.terrain.lookups import Terrain, may_be_covered
from slfvrun.engine.recording.crossings import Crossings, initial_crossings, record_crossings
from slfvrun.engine.recording.front import (
    Front,
    check_detachment,
    has_met_barrier,
    initial_front,
    must_pause,
)
from slfvrun.engine.recording.probes import Probes, cover, initial_probes
from slfvrun.model.simulation import Simulation

_ANGLE_ERROR = 2e-5  # the most by which `_rough_angle` is wrong


@by_reference
class RadialRecorder(NamedTuple):
    """The front, τ and σ on some rays, and the crossings."""

    front: Front
    probes: Probes
    directions: np.ndarray  # by ray, from −180° on: its cosine and sine
    crossings: Crossings
    barrier: float

    def screen(self, x: Vector, y: Vector, half_width: Vector, half_height: Vector) -> Vectors:
        spacing, crossed = self.probes.spacing, self.crossings.crossed
        in_x = (crossed[0] * spacing <= x + half_width) | (crossed[2] * spacing <= half_width - x)
        in_y = (crossed[1] * spacing <= y + half_height) | (crossed[3] * spacing <= half_height - y)
        records_more = in_x | in_y
        if not has_met_barrier(self.front):
            far_x, far_y = absolute(x) + half_width, absolute(y) + half_height
            records_more = records_more | (self.barrier**2 <= far_x * far_x + far_y * far_y)
        first, end = _rays_near(self.front.lines, x, y, half_width, half_height)
        return first, end, records_more

    def record(
        self, geometry: Any, event: Event, time: float, first: int, end: int, records_more: bool
    ) -> bool:
        if not (records_more | (first < end)):
            return False
        if records_more:
            _record_crossings_and_barrier(self, geometry, event, time)
        for number in range(first, end):
            ray = _wrap_ray(self.front.lines, number)
            start, stop = geometry.chord(event, self.directions[ray, 0], self.directions[ray, 1])
            if (start <= stop) & (stop > self.probes.bulk[ray]):
                cover(self.probes, ray, start, stop, time)
                self.front.ends[ray] = max(self.front.ends[ray], stop)
                check_detachment(self.front, time)
        return must_pause(self.front, self.probes)

    def is_done_with(self, box: Bounds, first: int, end: int) -> bool:
        # Crossings and the barrier need no check, as this is asked only once fired events have
        # covered all around the box.
        x, half_width = (box.right + box.left) / 2, (box.right - box.left) / 2
        y, half_height = (box.top + box.bottom) / 2, (box.top - box.bottom) / 2
        for number in range(first, end):
            ray = _wrap_ray(self.front.lines, number)
            cosine, sine = self.directions[ray, 0], self.directions[ray, 1]
            farthest = x * cosine + half_width * abs(cosine) + y * sine + half_height * abs(sine)
            if self.probes.bulk[ray] < farthest:
                return False
        return True

    def may_meet_barrier(self, terrain: Terrain, box: Bounds) -> bool:
        far_x, far_y = max(-box.left, box.right), max(-box.bottom, box.top)
        return far_x**2 + far_y**2 >= self.barrier**2 and not has_met_barrier(self.front)

    def may_move_front(self, terrain: Terrain, box: Bounds, first: int, end: int) -> bool:
        for number in range(first, end):
            ray, start, stop = _ray_through(self, box, number)
            ahead = max(start, self.front.ends[ray])
            if ahead < stop and may_cover_stretch(self, terrain, ray, ahead, stop):
                return True
        return _may_make_a_crossing(self.crossings, terrain, box)

    def has_gap(self, terrain: Terrain, box: Bounds, first: int, end: int, least_kind: int) -> bool:
        for number in range(first, end):
            ray, start, stop = _ray_through(self, box, number)
            if not has_only_final_gaps(self, terrain, ray, start, stop, least_kind):
                return True
        return False

    def point_on(self, line: int, distance: float) -> tuple[float, float]:
        return distance * self.directions[line, 0], distance * self.directions[line, 1]

    def extra_arrays(self) -> dict[str, np.ndarray]:
        return self.crossings.as_arrays()


@inlined
def _ray_through(recorder: RadialRecorder, box: Bounds, number: int) -> tuple[int, float, float]:
    """Return the ray of a number that may wrap, and where it enters and leaves a box."""
    x, y = (box.right + box.left) / 2, (box.top + box.bottom) / 2
    ray = _wrap_ray(recorder.front.lines, number)
    shape, directions = Event(x, y, box.right - x, box.top - y, 0), recorder.directions
    start, stop = chord_of_box(shape, directions[ray, 0], directions[ray, 1])
    return ray, start, stop


def radial_recorder(simulation: Simulation, spec: KernelSpec) -> RadialRecorder:
    """Return the recorder at time 0."""
    return RadialRecorder(
        front=initial_front(simulation),
        probes=initial_probes(simulation),
        directions=simulation.front.lines.directions,
        crossings=initial_crossings(simulation),
        barrier=spec.barrier,
    )


@inlined
def _wrap_ray(rays: int, number: int) -> int:
    """Return the index of a ray whose number may count on past a full turn."""
    return uint64(number if uint64(number) < uint64(rays) else number % rays)


@inlined
def _may_make_a_crossing(crossings: Crossings, terrain: Terrain, box: Bounds) -> bool:
    """Return False only if no coverable point of a box is as far as the next crossing."""
    for direction in range(4):
        crossed = crossings.crossed[direction]
        distance = crossed * crossings.spacing
        beyond = Bounds(
            max(box.left, distance) if direction == 0 else box.left,
            min(box.right, -distance) if direction == 2 else box.right,
            max(box.bottom, distance) if direction == 1 else box.bottom,
            min(box.top, -distance) if direction == 3 else box.top,
        )
        is_in_box = beyond.left <= beyond.right and beyond.bottom <= beyond.top
        if is_in_box and crossed < crossings.times.shape[1] and may_be_covered(terrain, beyond):
            return True
    return False


@inlined
def _rough_angle(x: Vector, y: Vector) -> Vector:
    """Return about atan2(y, x), by formula 4.4.47 of Abramowitz and Stegun."""
    size_x, size_y = absolute(x), absolute(y)
    ratio = smaller(size_x, size_y) / larger(size_x, size_y)
    square = ratio * ratio
    series = (0.0208351 * square - 0.0851330) * square + 0.1801410
    angle = ratio * ((series * square - 0.3302995) * square + 0.9998660)
    angle = where(size_x < size_y, math.pi / 2 - angle, angle)
    angle = where(x < 0, math.pi - angle, angle)
    return where(y < 0, 0 - angle, angle)


@inlined
def _rays_near(rays: int, x: Vector, y: Vector, half_width: Vector, half_height: Vector) -> Vectors:
    """Return, for each box, a range of ray numbers that holds all the rays that cross it.

    The numbers may be negative, or count on past a full turn.
    """
    # Let r be the distance to a box's centre. Seen from the origin, its corners are at most
    # aside / r to the side of that centre, and at least ahead / r in front. So aside / ahead bounds
    # the tangent of their angle from the centre, and hence that angle. A near box gets every ray.
    aside = half_width * absolute(y) + half_height * absolute(x)
    ahead = x * x + y * y - half_width * absolute(x) - half_height * absolute(y)
    half_angle, per_radian = aside / ahead + _ANGLE_ERROR, rays / (2 * math.pi)
    angle = _rough_angle(x, y) + math.pi
    first = 0 - floor_as_integer((half_angle - angle) * per_radian)
    end = floor_as_integer((angle + half_angle) * per_radian) + 1
    return where(aside < ahead, first, 0), where(aside < ahead, end, rays)


@compiled_apart
def _record_crossings_and_barrier(
    recorder: RadialRecorder, geometry: Any, event: Event, time: float
) -> None:
    barrier = recorder.barrier
    record_crossings(
        recorder.crossings, event.x, event.y, event.half_width, event.half_height, time
    )
    far_x, far_y = abs(event.x) + event.half_width, abs(event.y) + event.half_height
    may_be_first = far_x**2 + far_y**2 >= barrier**2 and not has_met_barrier(recorder.front)
    if may_be_first and geometry.max_distance(event) >= barrier:
        recorder.front.status[0]["barrier_time"] = time
