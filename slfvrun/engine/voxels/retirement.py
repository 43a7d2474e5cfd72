"""Retiring the cells in which no event can change anything that is recorded, now or later."""

from typing import Any

import numpy as np
from numba import uint64

from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.compile.vectors.lanes import any_lane
from slfvrun.engine.compile.vectors.memory import load
from slfvrun.engine.voxels.blocks import FULL, RETIRED, Blocks, read_masks
from slfvrun.engine.voxels.boxes import MASK_BYTES, VOXELS
from slfvrun.engine.voxels.cells import (
    Cells,
    Index,
    block_of,
    listed_cell,
    middle_of,
    place_of,
    within_window,
    write_cell,
)
from slfvrun.engine.voxels.solids import Solid, Triple
from slfvrun.engine.voxels.spec import VoxelSpec


def surroundings_of(spec: VoxelSpec) -> np.ndarray:
    """Return masks of the voxels that the core may paint from a cell, for it and each neighbour.

    They include a border of one voxel, so that a retired cell never touches an untouched one.
    """
    reach = (spec.core + spec.paint_margin) / spec.cell * VOXELS
    shares = []  # by axis, cell and voxel: the gap from the middle cell, as a share of that reach
    for count, length in zip(spec.neighbours, reach, strict=True):
        voxels = np.arange(-count * VOXELS, (count + 1) * VOXELS).reshape(-1, VOXELS)
        gaps = np.maximum(np.maximum(-1 - voxels, voxels - VOXELS), 0)
        shares.append(gaps / max(length, 0.5))
    # The axes are the neighbour's x, y and z, and then the voxel's y, z and x.
    x = shares[0][:, None, None, None, None, :]
    y = shares[1][None, :, None, :, None, None]
    z = shares[2][None, None, :, None, :, None]
    is_painted = (x <= 1) & (y <= 1) & (z <= 1)
    if spec.is_round and not spec.by_centre:  # under the centre rule, the core is a box
        is_painted &= x**2 + y**2 + z**2 <= 1
    masks = np.packbits(is_painted, axis=-1, bitorder="little").view(np.int8)
    return masks.reshape(*masks.shape[:3], MASK_BYTES)


@inlined
def _surroundings_are_sure(cells: Cells, memory: Blocks, cell: Index) -> bool:
    """Return whether the core would paint only sure voxels from anywhere in a cell."""

    def ends(axis: int) -> tuple[int, int, int]:
        count = cells.surroundings.shape[axis] // 2
        low, high = cell[axis] - count, cell[axis] + count
        return low, within_window(cells, axis, low), within_window(cells, axis, high)

    (first_i, left, right), (first_j, bottom, top), (first_k, back, front) = (
        ends(0),
        ends(1),
        ends(2),
    )
    for i in range(right, left - 1, -1):  # first where a flat front is least likely to be done
        for j in range(bottom, top + 1):
            for k in range(back, front + 1):
                masks = cells.surroundings[uint64(i - first_i), uint64(j - first_j)]
                sure, _ = read_masks(memory, block_of(cells, (i, j, k)))
                if any_lane(load(masks, (k - first_k) * MASK_BYTES) & (sure ^ -1) != 0):
                    return False
    return True


@compiled_apart
def retire_finished_cells(cells: Cells, memory: Blocks, core: Triple, recorder: Any) -> None:
    """Retire each cell from which the core could neither paint nor record anything new."""
    sides, still_active = cells.sides, 0
    covered = sides[0] / 2 + core[0], sides[1] / 2 + core[1], sides[2] / 2 + core[2]
    for slot in range(cells.status[0]["active"]):
        cell = listed_cell(cells.active, slot)
        is_finished = block_of(cells, cell) == FULL and _surroundings_are_sure(cells, memory, cell)
        if is_finished and recorder.has_recorded_all_of(Solid(middle_of(cells, cell), covered)):
            cells.directory[place_of(cells, cell)] = RETIRED
        else:
            write_cell(cells.active, still_active, cell)
            still_active += 1
    cells.status[0]["active"] = still_active
