"""Growth from a half-space, recorded on a grid of lines parallel to x.

τ and σ are recorded on a few lines in the plane z = 0. `RayRecorder` has the same methods.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.recording.axis import Axis, axis_of_lines, indices_between
from slfvrun.engine.recording.front import Front, check_detachment, has_met_barrier, initial_front
from slfvrun.engine.recording.probes import Probes, cover, initial_probes
from slfvrun.engine.voxels.solids import Solid, Triple, as_tuple
from slfvrun.engine.voxels.spec import VoxelSpec
from slfvrun.model.simulation import Simulation


@by_reference
class Grid(NamedTuple):
    """Lines parallel to x. The line in row j and layer k has the number j × layers + k."""

    rows: Axis
    layers: Axis
    periods: Triple  # infinite along an axis that is not periodic


@by_reference
class GridRecorder(NamedTuple):
    """The front on a grid of lines, and τ and σ on some lines in the plane z = 0."""

    front: Front
    probes: Probes
    grid: Grid
    probe_rows: Axis
    barrier: float

    def meets_start(self, geometry: Any, event: Solid) -> bool:
        """Return whether an event meets the set that was occupied at time 0."""
        return event.centre[0] <= event.half[0]

    def add_event(self, geometry: Any, event: Solid, time: float) -> None:
        """Record an event that has fired."""
        advance_front(self.grid, self.front.ends, geometry, event, self.barrier)
        if abs(event.centre[2]) <= event.half[2]:
            _cover_probes(self.probes, self.probe_rows, self.grid.periods[1], geometry, event, time)
        if event.centre[0] + event.half[0] >= self.barrier and not has_met_barrier(self.front):
            self.front.status[0]["barrier_time"] = time
        check_detachment(self.front, time)

    def has_recorded_all_of(self, box: Solid) -> bool:
        """Return whether nothing that is recorded would change if all of a box were occupied."""
        (x, y, z), (a, b, c) = box
        if x + a >= self.barrier and not has_met_barrier(self.front):
            return False
        grid, right = self.grid, min(x + a, self.barrier)
        for turn_y in range(*turns_of(y, b, grid.periods[1])):
            at_y = image_of(y, turn_y, grid.periods[1])
            for turn_z in range(*turns_of(z, c, grid.periods[2])):
                at_z = image_of(z, turn_z, grid.periods[2])
                for row in range(*indices_between(grid.rows, at_y - b, at_y + b)):
                    for layer in range(*indices_between(grid.layers, at_z - c, at_z + c)):
                        if self.front.ends[uint64(row * grid.layers.points + layer)] < right:
                            return False
                if abs(at_z) <= c:
                    for row in range(*indices_between(self.probe_rows, at_y - b, at_y + b)):
                        if self.probes.bulk[row] < right:
                            return False
        return True

    def extra_arrays(self) -> dict[str, np.ndarray]:
        """Return the fields of a `Replicate` that only this shape of front has (not compiled)."""
        return {}


def grid_recorder(simulation: Simulation, spec: VoxelSpec) -> GridRecorder:
    """Return the recorder at time 0."""
    rows, layers = axis_of_lines(simulation.front.lines), axis_of_lines(simulation.front.layers)
    return GridRecorder(
        front=initial_front(simulation),
        probes=initial_probes(simulation),
        grid=Grid(rows, layers, as_tuple(spec.periods)),
        probe_rows=axis_of_lines(simulation.probes.lines),
        barrier=float(simulation.model.space.barrier),
    )


@inlined
def turns_of(centre: float, half: float, period: float) -> tuple[int, int]:
    """Return the range of the whole periods by which an interval, moved, meets a periodic box."""
    return -1 if centre + half >= period / 2 else 0, 2 if centre - half <= -period / 2 else 1


@inlined
def image_of(centre: float, turn: int, period: float) -> float:
    """Return a coordinate, moved by whole periods. It is not moved if the period is infinite."""
    return centre + turn * period if turn else centre


@inlined
def advance_front(grid: Grid, ends: np.ndarray, geometry: Any, event: Solid, wall: float) -> None:
    """Move the end of each line of a grid up to an event, but no farther than a wall."""
    (x, y, z), (_, b, c) = event
    rows, layers, periods = grid.rows, grid.layers, grid.periods
    for turn_y in range(*turns_of(y, b, periods[1])):
        for turn_z in range(*turns_of(z, c, periods[2])):
            at_y, at_z = image_of(y, turn_y, periods[1]), image_of(z, turn_z, periods[2])
            for row in range(*indices_between(rows, at_y - b, at_y + b)):
                dy = rows.first + row * rows.spacing - at_y
                for layer in range(*indices_between(layers, at_z - c, at_z + c)):
                    dz = layers.first + layer * layers.spacing - at_z
                    line = uint64(row * layers.points + layer)
                    ends[line] = max(ends[line], min(x + geometry.half_chord(event, dy, dz), wall))


@compiled_apart
def _cover_probes(
    probes: Probes, rows: Axis, period: float, geometry: Any, event: Solid, time: float
) -> None:
    """Record what an event that cuts the plane z = 0 covers of the probe lines."""
    (x, y, z), b = event.centre, event.half[1]
    for turn in range(*turns_of(y, b, period)):
        at_y = image_of(y, turn, period)
        for row in range(*indices_between(rows, at_y - b, at_y + b)):
            half = geometry.half_chord(event, rows.first + row * rows.spacing - at_y, z)
            if x + half > probes.bulk[row]:
                cover(probes, row, x - half, x + half, time)
