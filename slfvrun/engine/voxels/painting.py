"""Deciding whether an event fires, and painting the voxels of one that does.

Each function takes the loop's `VoxelState`.
"""

from typing import Any

import numpy as np
from numba import int64

from slfvrun.engine.compile.jit import inlined
from slfvrun.engine.compile.vectors.lanes import any_lane
from slfvrun.engine.voxels import blocks
from slfvrun.engine.voxels.blocks import FULL, UNTOUCHED
from slfvrun.engine.voxels.boxes import VOXELS
from slfvrun.engine.voxels.cells import (
    block_of,
    corner_cell,
    in_voxels,
    list_unfilled_cells,
    listed_cell,
    place_of,
    seen_from,
    wake,
)
from slfvrun.engine.voxels.solids import NO_SIZE, Solid, grown, is_point, shrunk


@inlined
def fires(state: Any, event: Solid) -> bool:
    """Return whether an event fires. The voxel at its centre usually decides that."""
    if state.by_centre:
        event = Solid(event.centre, NO_SIZE)
    erosion = in_voxels(state.cells, shrunk(event, state.core))
    block = block_of(state.cells, corner_cell(state.cells, erosion, 0.0))
    x, y, z = erosion.centre
    sure, maybe = blocks.read_voxel(state.blocks, block, _voxel(x), _voxel(y), _voxel(z))
    if sure:
        return True
    if not is_point(erosion):
        return _meets_paint(state, event, erosion)
    if not maybe:
        return False
    if state.recorder.meets_start(state.geometry, event):
        return True
    return blocks.meets_listed_event(state.blocks, block, state.geometry, event, state.periods)


@inlined
def _voxel(coordinate: float) -> int:
    """Return which voxel of its cell holds a coordinate that is given in voxels."""
    return int64(np.floor(coordinate)) & (VOXELS - 1)


@inlined
def _meets_paint(state: Any, event: Solid, erosion: Solid) -> bool:
    """Return whether an event fires by contact, given its erosion in voxels."""
    cells, geometry = state.cells, state.geometry
    low, high = corner_cell(cells, erosion, -1.0), corner_cell(cells, erosion, 1.0)
    for i in range(low[0], high[0] + 1):
        for j in range(low[1], high[1] + 1):
            for k in range(low[2], high[2] + 1):
                block = block_of(cells, (i, j, k))
                if block == UNTOUCHED:
                    continue
                sure, maybe = blocks.read_masks(state.blocks, block)
                centre = seen_from((i, j, k), erosion.centre)
                if geometry.meets_voxels(centre, erosion.half, sure):
                    return True
                is_in_doubt = any_lane(geometry.voxel_masks(centre, erosion.half)[0] & maybe != 0)
                if is_in_doubt and blocks.meets_listed_event(
                    state.blocks, block, geometry, event, state.periods
                ):
                    return True
    return state.recorder.meets_start(geometry, event)


@inlined
def paint(state: Any, event: Solid) -> None:
    """Paint a fired event, waking the untouched cells that it reaches."""
    cells, memory = state.cells, state.blocks
    solid = in_voxels(cells, grown(event, state.paint_margin))
    count = list_unfilled_cells(cells, solid)
    if not count:
        return
    number = blocks.store_event(memory, event)
    for entry in range(count):
        cell = listed_cell(cells.unfilled, entry)
        place = place_of(cells, cell)
        block = int64(cells.directory[place])
        centre = seen_from(cell, solid.centre)
        touched, covered = state.geometry.voxel_masks(centre, solid.half)
        sure, maybe = blocks.read_masks(memory, block)
        if not any_lane(touched & (sure ^ -1) != 0):
            continue
        if block == UNTOUCHED:
            block = cells.directory[place] = blocks.new_block(memory)
            wake(cells, cell)
        sure = sure | covered
        blocks.write_masks(memory, block, sure, maybe | touched)
        blocks.list_event_if(any_lane(touched & (sure ^ -1) != 0), memory, block, number)
        if not any_lane(sure != -1):
            blocks.free_block(memory, block)
            cells.directory[place] = FULL
    blocks.release_event(memory, number)
