"""The cells at time 0, and the window of cells that the directory covers as the front moves on.

This runs in Python, between the steps of the compiled loop.
"""

import numpy as np

from slfvrun.engine.common.tuples import lengthened
from slfvrun.engine.voxels.blocks import FULL, RETIRED, SHARED_BLOCKS, UNTOUCHED
from slfvrun.engine.voxels.boxes import VOXELS
from slfvrun.engine.voxels.cells import STATUS, Cells
from slfvrun.engine.voxels.retirement import surroundings_of
from slfvrun.engine.voxels.solids import as_tuple
from slfvrun.engine.voxels.spec import VoxelSpec
from slfvrun.errors import SlfvError
from slfvrun.model.starts.disc import Disc
from slfvrun.model.starts.half_plane import HalfPlane

_FAR_AWAY = 2**31 - 1  # cells; the list of active cells counts them in 32 bits
_LEAST_ROOM = 8  # the cells by which the front can move before the window must
_CHEAP_CELLS = 4096  # so few cells cost less to keep than moving the window does


def initial_cells(spec: VoxelSpec) -> tuple[Cells, int]:
    """Return the cells at time 0, and how many of them the start paints but does not fill.

    Those have the first blocks after the shared ones.
    """
    extent = np.minimum(float(spec.model.start.radius) // spec.cell, spec.cell_counts) + spec.reach
    first, last = _window_around(spec, -extent, extent)
    directory = np.full(last - first + 1, UNTOUCHED, np.int32)
    x, y, z = (
        spec.origin[axis] + (np.arange(first[axis], last[axis] + 1) + 0.5) * spec.cell[axis]
        for axis in range(3)
    )
    doubtful = 0
    for slab, slab_y in zip(directory.swapaxes(0, 1), y, strict=True):  # in parts, to spare memory
        middles = x[:, None], slab_y, z
        is_full = _start_holds(spec, middles, spec.cell / 2)
        is_doubtful = _start_holds(spec, middles, -spec.cell / 2 - spec.paint_margin) & ~is_full
        count = int(is_doubtful.sum())
        slab[is_doubtful] = SHARED_BLOCKS + doubtful + np.arange(count)
        doubtful += count
        slab[is_full] = FULL
        slab[_start_holds(spec, middles, spec.cell * (spec.neighbours + 0.5))] = RETIRED
    active = np.argwhere((directory != UNTOUCHED) & (directory != RETIRED)) + first
    cells = Cells(
        origin=as_tuple(spec.origin),
        sides=as_tuple(spec.cell),
        voxels_per_unit=as_tuple(VOXELS / spec.cell),
        surroundings=surroundings_of(spec),
        directory=directory,
        active=np.ascontiguousarray(active, np.int32),
        unfilled=np.zeros((spec.most_painted_cells, 3), np.int32),
        status=np.array([(len(active), False)], STATUS),
        **_window_fields(spec, first, last),
    )
    return with_room(cells, spec), doubtful


def _start_holds(spec: VoxelSpec, points: tuple, shifts: np.ndarray) -> np.ndarray:
    """Return which points the start holds, once they are moved outward by a shift on each axis."""
    x, y, z = points
    if spec.model.start == HalfPlane():
        return np.broadcast_to(x + shifts[0] <= 0, np.broadcast(x, y, z).shape)
    assert isinstance(spec.model.start, Disc)  # the only other start that this kernel knows
    squares = (np.maximum(np.abs(at) + by, 0) ** 2 for at, by in zip(points, shifts, strict=True))
    return np.asarray(sum(squares) <= float(spec.model.start.radius) ** 2)


def with_room(cells: Cells, spec: VoxelSpec) -> Cells:
    """Return the cells with room for one more event, in a new window if they need one."""
    count = int(cells.status["active"][0])
    if count + spec.most_painted_cells > len(cells.active):
        longer = lengthened(cells.active, count * 3 // 2 + 2 * spec.most_painted_cells)
        cells = cells._replace(active=longer)
    if not cells.status["needs_window"][0]:
        return cells
    cells.status["needs_window"] = False
    active = cells.active[:count].astype(int)
    first, last = _window_around(spec, active.min(axis=0), active.max(axis=0))
    # No event has reached the old window's outer cells, so they stand for all that lies beyond.
    directory = cells.directory
    for axis, old_first in enumerate(cells.first):
        wanted = np.arange(first[axis], last[axis] + 1) - old_first
        if not np.array_equal(wanted, np.arange(directory.shape[axis])):
            directory = directory.take(wanted, axis, mode="clip")
    return cells._replace(directory=directory, **_window_fields(spec, first, last))


def _domain_ends(spec: VoxelSpec) -> tuple[np.ndarray, np.ndarray]:
    """Return the first and the last cell that exist along each axis, which may be infinite."""
    first = np.where(np.isfinite(spec.cell_counts), 0, -np.inf)
    first[0] = -np.inf  # a flat start has no end
    return first, spec.cell_counts - 1


def _window_around(spec: VoxelSpec, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the first and the last cell of a window with room around the given cells."""
    room = spec.reach + 1 + np.maximum((high - low) // 16, _LEAST_ROOM)
    room[0] += _CHEAP_CELLS // spec.cell_counts[1:].prod()  # a narrow front moves quickly
    least, most = _domain_ends(spec)
    first, last = np.maximum(low - room, least), np.minimum(high + room, most)
    has_sides = np.isfinite(least)  # a box is covered from side to side
    first, last = np.where(has_sides, least, first), np.where(has_sides, most, last)
    if max(-first.min(), last.max()) >= _FAR_AWAY:
        raise SlfvError("the front has gone as far as the engine can count; stop sooner")
    return first.astype(int), last.astype(int)


def _window_fields(spec: VoxelSpec, first: np.ndarray, last: np.ndarray) -> dict:
    """Return the fields of `Cells` that describe a window."""
    least, most = _domain_ends(spec)
    return {
        "first": as_tuple(first),
        "lowest": as_tuple(np.where(spec.is_periodic, -_FAR_AWAY, first)),
        "highest": as_tuple(np.where(spec.is_periodic, _FAR_AWAY, last)),
        "safe_lowest": as_tuple(np.where(first == least, first, first + spec.reach + 1)),
        "safe_highest": as_tuple(np.where(last == most, last, last - spec.reach - 1)),
    }
