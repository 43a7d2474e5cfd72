"""The events that some ticks propose, placed in vectors ahead of the event loop.

Every active tile proposes, at one fixed rate, all events whose sweep's box meets it. Of the active
tiles that such a box meets, only the first has its proposal taken. So each event that can matter
comes at just its own rate.
"""

from typing import Any

import numpy as np
from numba import uint64

from slfvrun.engine.jit import inlined
from slfvrun.engine.kernel.draws import Draws, by_tick
from slfvrun.engine.kernel.grid import (
    COLUMN,
    NUMBER,
    ROW,
    SLOT_SHIFT,
    TILE_SHIFT,
    Grid,
    Span,
    tiles_at,
)
from slfvrun.engine.kernel.scene import Box
from slfvrun.engine.kernel.sizes import Event, Sizes
from slfvrun.engine.kernel.tiling import PAGE, TILE
from slfvrun.engine.vectors.functions import as_double, floor, floor_as_integer
from slfvrun.engine.vectors.lanes import where
from slfvrun.engine.vectors.memory import gather, load, store
from slfvrun.engine.vectors.operators import larger, signed_shift
from slfvrun.engine.vectors.vector import DOUBLES, Vector

# What a proposal needs besides the usual test and paint, as bits.
VOID = 1  # nothing: its centre is outside the box, or its sweep misses the tile
UNPLACED = 2  # to be placed again, if its slot has got a tile since
NOT_LOWEST = 4  # a look at the other tiles of its sweep, which come before its own
SWEPT = 8  # a test of more than one pixel
LARGE = 16  # more than 2 × 2 tiles of paint, or some at a border or the seam
RARE = 32  # more recording than that of the front

BATCH = by_tick(
    needs=np.int64,
    slot=np.int64,
    column=np.int64,  # of its tile
    row=np.int64,
    word=np.int64,  # the first pixel of its sweep in that tile
    bit=np.int64,
    x=np.float64,
    y=np.float64,
    sweep_left=np.int64,  # pixels, in rows that count on past the seam
    sweep_right=np.int64,
    sweep_bottom=np.int64,
    sweep_top=np.int64,
    paint_left=np.int64,
    paint_right=np.int64,
    paint_bottom=np.int64,
    paint_top=np.int64,
    lower_left=np.int64,  # the 2 × 2 tiles of its paint, unless it is large
    lower_right=np.int64,
    upper_left=np.int64,
    upper_right=np.int64,
    first_line=np.int64,  # see the recorder's `foresee`
    end_line=np.int64,
)


@inlined
def event_at(batch: np.void, numbers: np.void, tick: int) -> Event:
    x, y = batch["x"][tick], batch["y"][tick]
    return Event(x, y, numbers["a"][tick], numbers["b"][tick], numbers["kind"][tick])


@inlined
def sweep_at(batch: np.void, tick: int) -> Span:
    left, right = batch["sweep_left"][tick], batch["sweep_right"][tick]
    return Span(left, right, batch["sweep_bottom"][tick], batch["sweep_top"][tick])


@inlined
def paint_at(batch: np.void, tick: int) -> Span:
    left, right = batch["paint_left"][tick], batch["paint_right"][tick]
    return Span(left, right, batch["paint_bottom"][tick], batch["paint_top"][tick])


@inlined
def painted_tiles(batch: np.void, tick: int) -> tuple[int, int, int, int]:
    """Those whose page has opened since they were looked up still seem untouched."""
    return (
        uint64(batch["lower_left"][tick]),
        uint64(batch["lower_right"][tick]),
        uint64(batch["upper_left"][tick]),
        uint64(batch["upper_right"][tick]),
    )


@inlined
def _pixels(middle: Vector, half: Vector, origin: float, scale: float) -> tuple[Vector, Vector]:
    """The first and the last, along one axis."""
    first = floor_as_integer((middle - half - origin) * scale)
    return first, floor_as_integer((middle + half - origin) * scale)


@inlined
def propose(
    batch: np.void,
    draws: Draws,
    grid: Grid,
    box: Box,
    sizes: Sizes,
    recorder: Any,
    on_lattice: bool,
    start: int,
    end: int,
    slots: int,
) -> None:
    """Each tick falls in one of some slots, of which the first hold the active tiles."""
    numbers, frame, limits = draws.numbers[0], grid.frame, grid.limits
    active = grid.totals[0]["active"]
    lowest, highest = (0, frame.period - 1) if frame.period else (limits.bottom, limits.top)
    for tick in range(start & -DOUBLES, end, DOUBLES):
        slot = floor_as_integer(load(numbers["slot"], tick) * slots)
        listed = where(slot < active, slot << SLOT_SHIFT, 0)
        column, row = gather(grid.active, listed + COLUMN), gather(grid.active, listed + ROW)
        x = (as_double(column) + 0.5) * frame.tile_width + frame.x + load(numbers["across"], tick)
        y = (as_double(row) + 0.5) * frame.tile_height + frame.y + load(numbers["up"], tick)
        if on_lattice:
            x, y = floor(x + 0.5), floor(y + 0.5)
        a, b = load(numbers["a"], tick), load(numbers["b"], tick)

        sweep_a, sweep_b = larger(a - sizes.core_a, 0), larger(b - sizes.core_b, 0)
        left, right = _pixels(x, sweep_a, frame.x, frame.pixels_per_x)
        bottom, top = _pixels(y, sweep_b, frame.y, frame.pixels_per_y)
        own_left, own_bottom = column << TILE_SHIFT, row << TILE_SHIFT
        is_void = (right < own_left) | (own_left + TILE <= left)
        is_void = is_void | (top < own_bottom) | (own_bottom + TILE <= bottom)
        needs = where((left < own_left) | (bottom < own_bottom), NOT_LOWEST, 0)
        needs = needs | where(sweep_a + sweep_b > 0, SWEPT, 0)
        word = gather(grid.active, listed + NUMBER) << TILE_SHIFT | larger(bottom - own_bottom, 0)
        store(batch["word"], tick, word)
        store(batch["bit"], tick, larger(left - own_left, 0))
        store(batch["slot"], tick, slot)
        store(batch["column"], tick, column)
        store(batch["row"], tick, row)
        store(batch["sweep_left"], tick, left)
        store(batch["sweep_right"], tick, right)
        store(batch["sweep_bottom"], tick, bottom)
        store(batch["sweep_top"], tick, top)

        left, right = _pixels(x, load(numbers["reach_a"], tick), frame.x, frame.pixels_per_x)
        bottom, top = _pixels(y, load(numbers["reach_b"], tick), frame.y, frame.pixels_per_y)
        is_large = (right - (left & -TILE) >= 2 * TILE) | (top - (bottom & -TILE) >= 2 * TILE)
        is_large = is_large | (left < limits.left * TILE) | (limits.right * TILE <= left)
        is_large = is_large | (bottom < lowest * TILE) | (highest * TILE <= bottom)
        skipped = is_large | (active <= slot)  # any tiles that exist will do for these
        left_column = where(skipped, grid.first_page_column * PAGE, signed_shift(left, TILE_SHIFT))
        lower_row = where(skipped, grid.first_page_row * PAGE, signed_shift(bottom, TILE_SHIFT))
        store(batch["lower_left"], tick, tiles_at(grid, left_column, lower_row))
        store(batch["lower_right"], tick, tiles_at(grid, left_column + 1, lower_row))
        store(batch["upper_left"], tick, tiles_at(grid, left_column, lower_row + 1))
        store(batch["upper_right"], tick, tiles_at(grid, left_column + 1, lower_row + 1))
        store(batch["paint_left"], tick, left)
        store(batch["paint_right"], tick, right)
        store(batch["paint_bottom"], tick, bottom)
        store(batch["paint_top"], tick, top)

        if frame.period:
            height = box.top - box.bottom
            y = y - floor((y - box.bottom) / height) * height
        is_void = is_void | (x < box.left) | (box.right < x) | (y < box.bottom) | (box.top < y)
        first_line, end_line, is_rare = recorder.foresee(x, y, a, b)
        needs = (
            needs | where(is_void, VOID, 0) | where(is_large, LARGE, 0) | where(is_rare, RARE, 0)
        )
        store(batch["needs"], tick, where(slot < active, needs, UNPLACED))
        store(batch["x"], tick, x)
        store(batch["y"], tick, y)
        store(batch["first_line"], tick, first_line)
        store(batch["end_line"], tick, end_line)
