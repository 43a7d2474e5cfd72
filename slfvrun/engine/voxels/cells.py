"""The cells into which space is cut, and the list of the active ones.

The *directory* gives each cell's block, or one of the states UNTOUCHED, FULL and RETIRED. It covers
only a window of cells, which moves with the front.
"""

from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import inlined, opaque
from slfvrun.engine.voxels.blocks import FULL, RETIRED
from slfvrun.engine.voxels.boxes import VOXELS
from slfvrun.engine.voxels.solids import Solid, Triple

Index = tuple[int, int, int]  # of a cell; along a periodic axis it may count on past the period

STATUS = np.dtype([("active", np.int64), ("needs_window", np.int64)])


@by_reference
class Cells(NamedTuple):
    """The directory, and the active cells."""

    origin: Triple  # the lowest corner of cell (0, 0, 0)
    sides: Triple
    voxels_per_unit: Triple
    surroundings: np.ndarray  # by neighbour: the voxels that must be sure before a cell retires
    directory: np.ndarray
    first: Index  # the cell at directory[0, 0, 0]
    lowest: Index  # with `highest`, the window's ends, which are far away along a periodic axis
    highest: Index
    safe_lowest: Index  # with `safe_highest`, the cells from which no event leaves the window
    safe_highest: Index
    active: np.ndarray  # the index of each active cell
    unfilled: np.ndarray  # scratch space, for the indices of the cells that one event paints
    status: np.ndarray  # one record: how many are active, and whether the window must move


@inlined
def in_voxels(cells: Cells, solid: Solid) -> Solid:
    """Return a solid with its lengths counted in voxels, and its centre from the cells' origin."""
    (x, y, z), (a, b, c) = solid
    (per_x, per_y, per_z), origin = cells.voxels_per_unit, cells.origin
    centre = (x - origin[0]) * per_x, (y - origin[1]) * per_y, (z - origin[2]) * per_z
    return Solid(centre, (a * per_x, b * per_y, c * per_z))


@inlined
def seen_from(cell: Index, point: Triple) -> Triple:
    """Return a point, given in voxels, as counted from a cell's lowest corner."""
    return point[0] - VOXELS * cell[0], point[1] - VOXELS * cell[1], point[2] - VOXELS * cell[2]


@inlined
def within_window(cells: Cells, axis: int, index: int) -> int:
    """Return the window's nearest index to a given one, along one axis."""
    return min(max(index, cells.lowest[axis]), cells.highest[axis])


@inlined
def corner_cell(cells: Cells, solid: Solid, sign: float) -> Index:
    """Return the window's nearest cell to a solid's lowest or highest corner, as `sign` is ∓1.

    The solid is given in voxels.
    """

    def along(axis: int) -> int:
        voxel = int64(np.floor(solid.centre[axis] + sign * solid.half[axis]))
        return within_window(cells, axis, voxel // VOXELS)

    return along(0), along(1), along(2)


@inlined
def _wrapped(index: int, count: int) -> int:
    return index if uint64(index) < uint64(count) else index % count


@inlined
def place_of(cells: Cells, cell: Index) -> Index:
    """Return where the directory has a cell."""
    _, rows, layers = cells.directory.shape
    j, k = _wrapped(cell[1] - cells.first[1], rows), _wrapped(cell[2] - cells.first[2], layers)
    return uint64(cell[0] - cells.first[0]), uint64(j), uint64(k)


@inlined
def block_of(cells: Cells, cell: Index) -> int:
    return int64(cells.directory[place_of(cells, cell)])


@inlined
def listed_cell(indices: np.ndarray, number: int) -> Index:
    """Return an entry of `Cells.active` or of `Cells.unfilled`."""
    entry = indices[uint64(number)]
    return int64(entry[0]), int64(entry[1]), int64(entry[2])


@inlined
def write_cell(indices: np.ndarray, number: int, cell: Index) -> None:
    entry = indices[uint64(number)]
    entry[0], entry[1], entry[2] = cell


@inlined
def is_full(block: int) -> bool:
    """Return whether a cell's entry in the directory says that all its voxels are sure."""
    return (block == FULL) | (block == RETIRED)


@inlined
def list_unfilled_cells(cells: Cells, solid: Solid) -> int:
    """List in `cells.unfilled` those under a solid, in voxels, that are not full, and count them.

    A list is quicker than a branch for each cell, which the CPU could not predict.
    """
    low, high, count = corner_cell(cells, solid, -1.0), corner_cell(cells, solid, 1.0), 0
    for i in range(low[0], high[0] + 1):
        for j in range(low[1], high[1] + 1):
            k = low[2]
            while opaque(k) <= high[2]:
                write_cell(cells.unfilled, count, (i, j, k))
                count += not is_full(block_of(cells, (i, j, k)))
                k += 1
    return count


@inlined
def wake(cells: Cells, cell: Index) -> None:
    """Add a cell to the active ones."""
    status, (i, j, k), first = cells.status[0], place_of(cells, cell), cells.first
    cell = int64(i) + first[0], int64(j) + first[1], int64(k) + first[2]
    write_cell(cells.active, status["active"], cell)
    status["active"] += 1
    for axis in range(3):
        if not cells.safe_lowest[axis] <= cell[axis] <= cells.safe_highest[axis]:
            status["needs_window"] = True


@inlined
def middle_of(cells: Cells, cell: Index) -> Triple:
    """Return the point at the middle of a cell."""

    def along(axis: int) -> float:
        return cells.origin[axis] + (cell[axis] + 0.5) * cells.sides[axis]

    return along(0), along(1), along(2)
