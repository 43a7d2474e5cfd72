"""The events that a batch of clock ticks proposes, computed in vectors ahead of the event loop.

Every active tile proposes, at their own rates, all events whose erosion's bounding box meets it. Of
the active tiles that such a box meets, only the first has its proposal taken. So each event that
can matter comes at just its own rate.
"""

from typing import Any

import numpy as np
from numba import uint64

from slfvrun.engine.compile.jit import inlined, shared_helper
from slfvrun.engine.compile.vectors.functions import as_double, floor, floor_as_integer
from slfvrun.engine.compile.vectors.lanes import where
from slfvrun.engine.compile.vectors.memory import load, store
from slfvrun.engine.compile.vectors.operators import larger, signed_shift, smaller
from slfvrun.engine.compile.vectors.vector import DOUBLES, Vector, Vectors
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.events.random_numbers import PADDED_TICKS, arrays_by_tick
from slfvrun.engine.plane.grid.tiles import (
    SLOT_SHIFT,
    TILE_SHIFT,
    tile_centres,
    tiles_at_and_above,
)
from slfvrun.engine.plane.inputs.coordinates import PAGE, TILE, Span

# A proposal's flags say how it differs from the usual one, which tests one pixel and paints little.
VOID = 1  # its centre is outside the domain, or its erosion misses the tile, or it is thinned out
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
def _flag_if_negative(flag: int, values: Vector) -> Vector:
    """Return a flag in the lanes whose integer is negative, and 0 in the rest.

    The `|` of some integers is negative if any of them is, and is quicker than that of conditions.
    """
    return where(values < 0, flag, 0)


@inlined
def _pixel_range(middle: Vector, half: Vector, origin: float, scale: float) -> Vectors:
    """Return the first and the last pixel of some intervals along one axis."""
    first = floor_as_integer((middle - half - origin) * scale)
    return first, floor_as_integer((middle + half - origin) * scale)


@shared_helper
def propose(state: Any, start: int, end: int) -> None:
    """Fill in the batch of a `KernelState`, for the ticks from `start` up to `end`.

    The work is split into short loops, whose turns the processor can overlap.
    """
    start &= -DOUBLES  # a vector holds DOUBLES ticks
    for tick in range(start, end, DOUBLES):
        _choose_tiles(state, tick)
    for tick in range(start, end, DOUBLES):
        _place_events(state, tick)
    for tick in range(start, end, DOUBLES):
        _find_painted_tiles(state, tick)
    for tick in range(start, end, DOUBLES):
        _screen_events(state, tick)
    if state.terrain.has_qualities():
        for tick in range(start, (end + DOUBLES - 1) & -DOUBLES):
            _thin(state, uint64(tick))


@inlined
def _choose_tiles(state: Any, tick: int) -> None:
    """Put each tick in a uniform slot. The first hold the active tiles, and the rest are spare."""
    batch, grid = state.batch[0], state.grid
    slot = floor_as_integer(load(state.random.numbers[0]["slot"], tick) * state.clock[0]["slots"])
    entry = where(slot < state.rules.filled_slots(grid), slot << SLOT_SHIFT, 0)
    store(batch["slot"], tick, slot)
    column_and_row, number = state.rules.tiles_in_slots(grid, entry)
    store(batch["column"], tick, signed_shift(column_and_row << 32, 32))
    store(batch["row"], tick, signed_shift(column_and_row, 32))
    store(batch["mask_index"], tick, number << TILE_SHIFT)


@inlined
def _place_events(state: Any, tick: int) -> None:
    """Find each event's centre, and the pixels of its erosion and of its paint."""
    batch, numbers, grid = state.batch[0], state.random.numbers[0], state.grid
    layout, limits, core = grid.layout, grid.limits, state.sizes.core
    column, row = load(batch["column"], tick), load(batch["row"], tick)
    x, y = tile_centres(layout, as_double(column), as_double(row))
    x, y = x + load(numbers["dx"], tick), y + load(numbers["dy"], tick)
    if state.on_lattice:
        x, y = floor(x + 0.5), floor(y + 0.5)
    store(batch["x"], tick, x)
    store(batch["y"], tick, y)

    half_width = larger(load(numbers["half_width"], tick) - core.half_width, 0)
    half_height = larger(load(numbers["half_height"], tick) - core.half_height, 0)
    left, right = _pixel_range(x, half_width, layout.x, layout.pixels_per_x)
    bottom, top = _pixel_range(y, half_height, layout.y, layout.pixels_per_y)
    _store_four(batch["erosion"], tick, (left, right, bottom, top))
    tile_left, tile_bottom = column << TILE_SHIFT, row << TILE_SHIFT
    left, right = left - tile_left, right - tile_left
    bottom, top = bottom - tile_bottom, top - tile_bottom
    flags = _flag_if_negative(VOID, right | (TILE - 1 - left) | top | (TILE - 1 - bottom))
    flags = flags | _flag_if_negative(NOT_LOWEST, left | bottom)
    flags = flags | where(half_width + half_height > 0, NOT_A_POINT, 0)
    # The pixel of a void proposal is read too, so it must also lie in the tile.
    pixel_row = larger(bottom, 0) & (TILE - 1)
    store(batch["mask_index"], tick, load(batch["mask_index"], tick) | pixel_row)
    store(batch["bit"], tick, larger(left, 0) & (TILE - 1))

    half_width = load(numbers["paint_half_width"], tick)
    half_height = load(numbers["paint_half_height"], tick)
    left, right = _pixel_range(x, half_width, layout.x, layout.pixels_per_x)
    bottom, top = _pixel_range(y, half_height, layout.y, layout.pixels_per_y)
    lowest, highest = (0, layout.period - 1) if layout.period else (limits.bottom, limits.top)
    # `& -TILE` rounds down to a tile's first pixel.
    room = (left & -TILE) + (2 * TILE - 1) - right
    room = room | ((bottom & -TILE) + (2 * TILE - 1) - top)
    room = room | (left - limits.left * TILE) | (limits.right * TILE - 1 - left)
    room = room | (bottom - lowest * TILE) | (highest * TILE - 1 - bottom)
    flags = flags | _flag_if_negative(LARGE, room)
    is_placed = load(batch["slot"], tick) < state.rules.filled_slots(grid)
    store(batch["flags"], tick, where(is_placed, flags, UNPLACED))
    _store_four(batch["paint"], tick, (left, right, bottom, top))


@inlined
def _find_painted_tiles(state: Any, tick: int) -> None:
    batch, grid = state.batch[0], state.grid
    left, bottom = load(batch["paint"], tick), load(batch["paint"], tick + 2 * PADDED_TICKS)
    skipped = load(batch["flags"], tick) & (LARGE | UNPLACED) != 0  # any tiles will do for these
    column = where(skipped, grid.first_page_column * PAGE, signed_shift(left, TILE_SHIFT))
    row = where(skipped, grid.first_page_row * PAGE, signed_shift(bottom, TILE_SHIFT))
    left, right = tiles_at_and_above(grid, column, row), tiles_at_and_above(grid, column + 1, row)
    _store_four(batch["tiles"], tick, (left[0], right[0], left[1], right[1]))


@inlined
def _screen_events(state: Any, tick: int) -> None:
    """Void the events outside the domain, and find what the others may have to record."""
    batch, numbers, centres = state.batch[0], state.random.numbers[0], state.centres
    x, y = load(batch["x"], tick), load(batch["y"], tick)
    if state.grid.layout.period:
        height = centres.top - centres.bottom
        y = y - floor((y - centres.bottom) / height) * height
        store(batch["y"], tick, y)
    inside_x = smaller(x - centres.left, centres.right - x)
    is_void = smaller(inside_x, smaller(y - centres.bottom, centres.top - y)) < 0
    half_width, half_height = load(numbers["half_width"], tick), load(numbers["half_height"], tick)
    first_line, end_line, is_rare = state.recorder.screen(x, y, half_width, half_height)
    flags = load(batch["flags"], tick) | where(is_void, VOID, 0) | where(is_rare, RARE, 0)
    store(batch["flags"], tick, flags)
    store(batch["first_line"], tick, first_line)
    store(batch["end_line"], tick, end_line)


@inlined
def _thin(state: Any, tick: int) -> None:
    """Void an event with the chance by which its quality falls short of its tile's ceiling."""
    batch = state.batch[0]
    if not batch["flags"][tick] & (VOID | UNPLACED):
        # What is left of the number that chose the slot is uniform, and independent of that choice.
        place = state.random.numbers[0]["slot"][tick] * state.clock[0]["slots"]
        tile, uniform = batch["mask_index"][tick] >> TILE_SHIFT, place - batch["slot"][tick]
        kept = state.rules.keeps(state.terrain, tile, batch["x"][tick], batch["y"][tick], uniform)
        batch["flags"][tick] |= 0 if kept else VOID
