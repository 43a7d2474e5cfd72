"""The events that a batch of clock ticks proposes, computed in vectors ahead of the event loop.

The *core* is a fixed shape that fits inside every event. An event's *erosion* is the event shrunk
by the core, and its *paint* is the event grown by the core. A new event fires if its erosion meets
the paint of an earlier one.

Every *active* tile, a block of pixels near the front, proposes at one fixed rate all events whose
erosion's bounding box meets it. Of the active tiles that such a box meets, only the first has its
proposal taken. So each event that can matter comes at just its own rate.
"""

from typing import Any

import numpy as np
from numba import uint64

from slfvrun.engine.jit import inlined
from slfvrun.engine.kernel.grid.tiles import COLUMN, NUMBER, ROW, SLOT_SHIFT, TILE_SHIFT, tiles_at
from slfvrun.engine.kernel.inputs.coordinates import PAGE, TILE, Span
from slfvrun.engine.kernel.random_numbers import PADDED_TICKS, arrays_by_tick
from slfvrun.engine.kernel.shapes.events import Event
from slfvrun.engine.vectors.functions import as_double, floor, floor_as_integer
from slfvrun.engine.vectors.lanes import where
from slfvrun.engine.vectors.memory import gather, load, store
from slfvrun.engine.vectors.operators import larger, signed_shift
from slfvrun.engine.vectors.vector import DOUBLES, Vector, Vectors

# A proposal's flags say how it differs from the usual one, which tests one pixel and paints little.
VOID = 1  # its centre is outside the domain, or its erosion misses the tile
UNPLACED = 2  # its slot had no tile; it must be placed again if the slot has got one since
NOT_LOWEST = 4  # its erosion meets tiles that come before its own, which may be active
NOT_A_POINT = 8  # its erosion is more than a point
LARGE = 16  # its paint needs more than 2 × 2 tiles, or is at an open or a periodic boundary
RARE = 32  # it may have more to record than an advance of the front

BATCH = arrays_by_tick(
    flags=np.int64,
    slot=np.int64,
    column=np.int64,  # of the tile that proposes it
    row=np.int64,
    mask_index=np.int64,  # into `Grid.pixels`; with `bit`, its erosion's first pixel in that tile
    bit=np.int64,
    x=np.float64,
    y=np.float64,
    erosion=(np.int64, 4),  # a span of pixels, not wrapped at the periodic boundary
    paint=(np.int64, 4),  # a span of pixels, not wrapped either
    tiles=(np.int64, 4),  # the numbers of the 2 × 2 tiles of its paint, unless it is large
    first_line=np.int64,  # with `end_line`, the range of the front's lines that it may cross
    end_line=np.int64,
)


@inlined
def event_at(batch: np.void, numbers: np.void, tick: int) -> Event:
    """Return the event that a tick proposes, given the batch and its random numbers."""
    half_width, half_height = numbers["half_width"][tick], numbers["half_height"][tick]
    size_class = numbers["size_class"][tick]
    return Event(batch["x"][tick], batch["y"][tick], half_width, half_height, size_class)


@inlined
def span_at(spans: np.ndarray, tick: int) -> Span:
    """Return a tick's entry in the batch's `erosion` or `paint`."""
    return Span(spans[0, tick], spans[1, tick], spans[2, tick], spans[3, tick])


@inlined
def painted_tiles(batch: np.void, tick: int) -> tuple[int, int, int, int]:
    """Return the numbers of the 2 × 2 tiles of a tick's paint, from lower left to upper right.

    They date from the proposal, so a tile that has got memory since still shows as untouched.
    """
    first, second, third, fourth = span_at(batch["tiles"], tick)
    return uint64(first), uint64(second), uint64(third), uint64(fourth)


@inlined
def _store_four(arrays: np.ndarray, tick: int, vectors: Vectors) -> None:
    store(arrays, tick, vectors[0])
    store(arrays, tick + PADDED_TICKS, vectors[1])
    store(arrays, tick + 2 * PADDED_TICKS, vectors[2])
    store(arrays, tick + 3 * PADDED_TICKS, vectors[3])


@inlined
def _pixel_range(middle: Vector, half: Vector, origin: float, scale: float) -> Vectors:
    """Return the first and the last pixel of some intervals along one axis."""
    first = floor_as_integer((middle - half - origin) * scale)
    return first, floor_as_integer((middle + half - origin) * scale)


@inlined
def propose(state: Any, start: int, end: int) -> None:
    """Fill in the batch of a `KernelState`, for the ticks from `start` up to `end`.

    Each tick falls in a uniform slot. The first slots hold the active tiles; the rest are spare.
    """
    batch, numbers, grid = state.batch[0], state.random.numbers[0], state.grid
    layout, limits, centres, core = grid.layout, grid.limits, state.centres, state.sizes.core
    active, slots = grid.status[0]["active"], state.clock[0]["slots"]
    lowest, highest = (0, layout.period - 1) if layout.period else (limits.bottom, limits.top)
    for tick in range(start & -DOUBLES, end, DOUBLES):  # a vector holds DOUBLES ticks
        # The event.
        slot = floor_as_integer(load(numbers["slot"], tick) * slots)
        entry = where(slot < active, slot << SLOT_SHIFT, 0)
        column, row = gather(grid.active, entry + COLUMN), gather(grid.active, entry + ROW)
        x = (as_double(column) + 0.5) * layout.tile_width + layout.x + load(numbers["dx"], tick)
        y = (as_double(row) + 0.5) * layout.tile_height + layout.y + load(numbers["dy"], tick)
        if state.on_lattice:
            x, y = floor(x + 0.5), floor(y + 0.5)
        half_width = load(numbers["half_width"], tick)
        half_height = load(numbers["half_height"], tick)

        # The pixels of its erosion.
        erosion_half_width = larger(half_width - core.half_width, 0)
        erosion_half_height = larger(half_height - core.half_height, 0)
        left, right = _pixel_range(x, erosion_half_width, layout.x, layout.pixels_per_x)
        bottom, top = _pixel_range(y, erosion_half_height, layout.y, layout.pixels_per_y)
        tile_left, tile_bottom = column << TILE_SHIFT, row << TILE_SHIFT
        is_void = (right < tile_left) | (tile_left + TILE <= left)
        is_void = is_void | (top < tile_bottom) | (tile_bottom + TILE <= bottom)
        flags = where((left < tile_left) | (bottom < tile_bottom), NOT_LOWEST, 0)
        flags = flags | where(erosion_half_width + erosion_half_height > 0, NOT_A_POINT, 0)
        first_mask = gather(grid.active, entry + NUMBER) << TILE_SHIFT
        store(batch["mask_index"], tick, first_mask | larger(bottom - tile_bottom, 0))
        store(batch["bit"], tick, larger(left - tile_left, 0))
        store(batch["slot"], tick, slot)
        store(batch["column"], tick, column)
        store(batch["row"], tick, row)
        _store_four(batch["erosion"], tick, (left, right, bottom, top))

        # The pixels and the tiles of its paint. `& -TILE` rounds down to a tile's first pixel.
        paint_half_width = load(numbers["paint_half_width"], tick)
        paint_half_height = load(numbers["paint_half_height"], tick)
        left, right = _pixel_range(x, paint_half_width, layout.x, layout.pixels_per_x)
        bottom, top = _pixel_range(y, paint_half_height, layout.y, layout.pixels_per_y)
        is_large = (right - (left & -TILE) >= 2 * TILE) | (top - (bottom & -TILE) >= 2 * TILE)
        is_large = is_large | (left < limits.left * TILE) | (limits.right * TILE <= left)
        is_large = is_large | (bottom < lowest * TILE) | (highest * TILE <= bottom)
        flags = flags | where(is_large, LARGE, 0)
        skipped = is_large | (active <= slot)  # any tiles that exist will do for these
        column = where(skipped, grid.first_page_column * PAGE, signed_shift(left, TILE_SHIFT))
        row = where(skipped, grid.first_page_row * PAGE, signed_shift(bottom, TILE_SHIFT))
        lower = tiles_at(grid, column, row), tiles_at(grid, column + 1, row)
        upper = tiles_at(grid, column, row + 1), tiles_at(grid, column + 1, row + 1)
        _store_four(batch["tiles"], tick, lower + upper)
        _store_four(batch["paint"], tick, (left, right, bottom, top))

        # What it may have to record.
        if layout.period:
            height = centres.top - centres.bottom
            y = y - floor((y - centres.bottom) / height) * height
        is_void = is_void | (x < centres.left) | (centres.right < x)
        is_void = is_void | (y < centres.bottom) | (centres.top < y)
        first_line, end_line, is_rare = state.recorder.screen(x, y, half_width, half_height)
        flags = flags | where(is_void, VOID, 0) | where(is_rare, RARE, 0)
        store(batch["flags"], tick, where(slot < active, flags, UNPLACED))
        store(batch["x"], tick, x)
        store(batch["y"], tick, y)
        store(batch["first_line"], tick, first_line)
        store(batch["end_line"], tick, end_line)
