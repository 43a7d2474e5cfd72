"""Fetching the memory that later ticks will need, which the event loop would otherwise wait for.

A tick's slot leads to its cell, and the directory from there to its block. Each of these reads
needs the one before it, so they are made in three stages. A wrong guess costs only time.
"""

from typing import Any

from numba import int64, uint64

from slfvrun.engine.compile.jit import inlined
from slfvrun.engine.compile.vectors.lanes import lane_at, lane_numbers
from slfvrun.engine.compile.vectors.memory import gather, prefetch
from slfvrun.engine.compile.vectors.operators import larger, smaller
from slfvrun.engine.compile.vectors.vector import Vector
from slfvrun.engine.voxels.blocks import prefetch_block
from slfvrun.engine.voxels.cells import listed_cell
from slfvrun.engine.voxels.proposals import TICKS

_TICKS_OF_A_STAGE = 3


@inlined
def prefetch_for_later_ticks(state: Any, tick: int) -> None:
    """Start each stage for one later tick, given the loop's `VoxelState`."""
    cells = state.cells
    prefetch(cells.active, 3 * _slot_of(state, _later(tick, stages=3)))
    places = _places_painted(state, _later(tick, stages=2))
    for corner in range(0, 8, 2):  # neighbours along z share a cache line
        prefetch(cells.directory, lane_at(places, corner))
    blocks = gather(cells.directory, _places_painted(state, _later(tick, stages=1)))
    for corner in range(8):
        prefetch_block(state.blocks, lane_at(blocks, corner))


@inlined
def _later(tick: int, stages: int) -> int:
    return uint64(min(int64(tick) + stages * _TICKS_OF_A_STAGE, TICKS - 1))


@inlined
def _slot_of(state: Any, tick: int) -> int:
    """Return the slot that a tick will have, if the slots stay as they are. It is never a spare."""
    slot = int64(state.proposals.numbers[0]["slot"][tick] * state.clock[0]["slots"])
    return min(slot, state.cells.status[0]["active"] - 1)


@inlined
def _places_painted(state: Any, tick: int) -> Vector:
    """Return where the directory has the 2 × 2 × 2 cells that a small event would paint."""
    cells, offset = state.cells, state.proposals.numbers[0]["offset"]
    (i, j, k), first = listed_cell(cells.active, _slot_of(state, tick)), cells.first
    i, j = i - first[0] - (offset[0, tick] < 0), j - first[1] - (offset[1, tick] < 0)
    k = k - first[2] - (offset[2, tick] < 0)
    _, rows, layers = cells.directory.shape
    corners = lane_numbers(i)
    steps = ((corners >> 2) * rows + (corners >> 1 & 1)) * layers + (corners & 1)
    return smaller(larger(steps + ((i * rows + j) * layers + k), 0), cells.directory.size - 1)
