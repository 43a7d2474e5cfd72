"""Growth from a point or a ball, recorded on rays in the plane z = 0.

`grid_recorder.py` documents the methods.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.recording.crossings import Crossings, initial_crossings, record_crossings
from slfvrun.engine.recording.front import Front, check_detachment, has_met_barrier, initial_front
from slfvrun.engine.recording.probes import Probes, cover, initial_probes
from slfvrun.engine.voxels.boxes import chord_of_box, farthest_corner
from slfvrun.engine.voxels.solids import Solid
from slfvrun.engine.voxels.spec import VoxelSpec
from slfvrun.model.simulation import Simulation


@by_reference
class RayRecorder(NamedTuple):
    """The front, τ and σ on some rays, and the crossings."""

    front: Front
    probes: Probes
    directions: np.ndarray  # by ray, from −180° on: its cosine and sine
    crossings: Crossings
    barrier: float

    def meets_start(self, geometry: Any, event: Solid) -> bool:
        return geometry.meets_ball(event, self.front.start_ends[0])

    def add_event(self, geometry: Any, event: Solid, time: float) -> None:
        (x, y, z), (a, b, c) = event
        record_crossings(self.crossings, x, y, a, b, time)
        may_be_first = farthest_corner(event) >= self.barrier and not has_met_barrier(self.front)
        if may_be_first and geometry.max_distance(event) >= self.barrier:
            self.front.status[0]["barrier_time"] = time
        if abs(z) <= c:
            _cover_rays(self, geometry, event, time)

    def has_recorded_all_of(self, box: Solid) -> bool:
        # Crossings and the barrier need no check, as this is asked only once fired events have
        # covered all around the box.
        if abs(box.centre[2]) > box.half[2]:
            return True
        for number in range(*_rays_near(self.front.lines, box)):
            ray = number % self.front.lines
            start, end = chord_of_box(box, self.directions[ray, 0], self.directions[ray, 1])
            if start <= end and self.probes.bulk[ray] < end:
                return False
        return True

    def extra_arrays(self) -> dict[str, np.ndarray]:
        return self.crossings.as_arrays()


def ray_recorder(simulation: Simulation, _spec: VoxelSpec) -> RayRecorder:
    """Return the recorder at time 0."""
    return RayRecorder(
        front=initial_front(simulation),
        probes=initial_probes(simulation),
        directions=simulation.front.lines.directions,
        crossings=initial_crossings(simulation),
        barrier=float(simulation.model.space.barrier),
    )


@inlined
def _rays_near(rays: int, box: Solid) -> tuple[int, int]:
    """Return a range of ray numbers, to take modulo their count, with all that cross a box."""
    distance, radius = math.hypot(*box.centre[:2]), math.hypot(*box.half[:2])
    if distance <= radius:
        return 0, rays
    angle, per_radian = math.atan2(box.centre[1], box.centre[0]) + math.pi, rays / (2 * math.pi)
    half_angle = math.asin(radius / distance) + 1e-9  # with room for rounding
    first = int64(np.ceil((angle - half_angle) * per_radian))
    return first, int64(np.floor((angle + half_angle) * per_radian)) + 1


@compiled_apart
def _cover_rays(recorder: RayRecorder, geometry: Any, event: Solid, time: float) -> None:
    """Record what an event that cuts the plane z = 0 covers of the rays."""
    front, probes = recorder.front, recorder.probes
    for number in range(*_rays_near(front.lines, event)):
        ray = number % front.lines
        start, end = geometry.chord(event, recorder.directions[ray, 0], recorder.directions[ray, 1])
        if start <= end and end > probes.bulk[ray]:
            cover(probes, ray, start, end, time)
            front.ends[ray] = max(front.ends[ray], end)
            check_detachment(front, time)
