"""A window's random events, drawn in one batch ahead of the event loop."""

from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.jit import inlined
from slfvrun.engine.lattice.active import ActiveSet
from slfvrun.engine.lattice.draws import bit_state, fill_with_bits, pick_shape
from slfvrun.engine.lattice.grid import Grid
from slfvrun.engine.lattice.simd import high_product
from slfvrun.engine.lattice.stencils import Stencils

LONGEST_WINDOW = 1024  # in mean ticks
_ROOM = 2 * LONGEST_WINDOW  # a Poisson count passes this with probability below 1e-160
UNPLACED = -1  # the row of an event in a spare slot, which may hold a tile by its turn

_EVENT = np.dtype([(name, np.int32) for name in ("left", "y", "shape", "tick")], align=True)


class Batch(NamedTuple):
    events: np.ndarray
    position_bits: np.ndarray  # by tick
    shape_bits: np.ndarray
    bit_state: np.ndarray


def empty_batch(stream: np.random.SeedSequence) -> Batch:
    bits = np.zeros((2, _ROOM), np.uint64)
    return Batch(np.zeros(_ROOM, _EVENT), bits[0], bits[1], bit_state(stream))


@inlined
def place(active: ActiveSet, slots: int, bits: int) -> tuple[int, int, int]:
    """A uniform slot, from the high bits, and a uniform left edge and row in it, from the low."""
    slot = int64(high_product(bits, uint64(slots)))
    tile = active.tiles[uint64(slot)]
    column = int64(bits) & ((1 << active.width_shift) - 1)
    row = (int64(bits) >> active.width_shift) & ((1 << active.height_shift) - 1)
    return slot, tile["left"] + column, tile["bottom"] + row


@inlined
def is_site(grid: Grid, x: int, y: int) -> bool:
    """Tiles overhang the grid, but events are centred only on its sites."""
    return (y < grid.rows) & (uint64(x) < uint64(grid.columns))


@inlined
def draw(
    batch: Batch, active: ActiveSet, grid: Grid, stencils: Stencils, slots: int, ticks: int
) -> int:
    """Draw an event for each tick, keep those that may matter, and return their number."""
    several_shapes = len(stencils.shapes) > 1
    fill_with_bits(batch.bit_state, batch.position_bits, ticks)
    if several_shapes:
        fill_with_bits(batch.bit_state, batch.shape_bits, ticks)
    count, tiles = 0, active.totals[0]["tiles"]
    for tick in range(ticks):
        slot, left, y = place(active, slots, batch.position_bits[uint64(tick)])
        shape = pick_shape(stencils.alias, batch.shape_bits[uint64(tick)]) if several_shapes else 0
        half_width = stencils.shapes[uint64(shape)]["half_width"]
        spare = slot >= tiles
        event = batch.events[uint64(count)]
        event["left"], event["y"] = left, UNPLACED if spare else y
        event["shape"], event["tick"] = shape, tick
        kept = is_site(grid, left + half_width, y)
        if several_shapes:  # tiles reach back far enough for the widest
            kept &= left + 2 * half_width >= active.rear[uint64(y >> active.height_shift)]
        count += spare | kept  # without a branch
    return count
