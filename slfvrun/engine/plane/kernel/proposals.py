"""The events that a batch of clock ticks proposes, computed in vectors ahead of the event loop.

Every active tile proposes, at their own rates, all events whose erosion's bounding box meets it. Of
the active tiles that such a box meets, only the first has its proposal taken. So each event that
can matter comes at just its own rate.
"""

from typing import Any

import numpy as np
from numba import float64, int32, int64, uint32, uint64

from slfvrun.engine.compile.jit import inlined, shared_helper, unpredictable
from slfvrun.engine.compile.vectors.functions import converted, floor
from slfvrun.engine.compile.vectors.lanes import where
from slfvrun.engine.compile.vectors.memory import load, load_few, store
from slfvrun.engine.compile.vectors.operators import larger, signed_shift, smaller
from slfvrun.engine.compile.vectors.vector import DOUBLES, Vector, Vectors
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.events.random_numbers import PADDED_TICKS, arrays_by_tick
from slfvrun.engine.plane.grid.tiles import (
    BORDERED_PAGE,
    TILE_SHIFT,
    Grid,
    place_among_neighbours,
    tile_centres,
)
from slfvrun.engine.plane.inputs.coordinates import PARTS, TILE, Span

# A proposal's flags say how it differs from the usual one, which tests one pixel and paints little.
VOID = 1  # its centre is outside the domain, or its erosion misses the tile, or it is thinned out
UNPLACED = 2  # its slot had no tile; it must be placed again if the slot has got one since
NOT_LOWEST = 4  # its erosion meets tiles that come before its own, which may be active
NOT_A_POINT = 8  # its erosion is more than a point
LARGE = 16  # its paint needs more than 2 × 2 tiles
RECORDS_MORE = 32  # it may have more to record than an advance of the front

# Spans are counted from the corner of the tile that proposes the event, and so are never wrapped.
BATCH = arrays_by_tick(
    x=np.float64,
    y=np.float64,
    first_line=np.int64,  # with `end_line`, the range of the front's lines that it may cross
    end_line=np.int64,
    flags=np.int32,
    slot=np.int32,
    column=np.int32,  # of the tile that proposes it
    row=np.int32,
    tile=np.int32,  # that tile's number
    pixel_column=np.int32,  # with `pixel_row`, its erosion's first pixel in that tile
    pixel_row=np.int32,
    erosion=(np.int32, 4),  # a span of pixels
    paint=(np.int32, 4),  # a span of parts of pixels
    first_tile=np.int32,  # the place in `Grid.neighbours` of its paint's lower left tile
    paint_keys=(np.int32, 2),  # the arguments of the painter's `small_paint`
    doubtful_tick=np.int32,  # with `level`, scratch space for `_thin`
    level=np.float64,
)


@inlined
def event_at(batch: np.void, numbers: np.void, tick: int) -> Event:
    """Return the event that a tick proposes, given the batch and its random numbers."""
    half_width, half_height = numbers["half_width"][tick], numbers["half_height"][tick]
    size_class = numbers["size_class"][tick]
    return Event(batch["x"][tick], batch["y"][tick], half_width, half_height, size_class)


@inlined
def pixels_at(batch: np.void, spans: np.ndarray, tick: int, shift: int) -> Span:
    """Return a tick's `erosion` or `paint` in the plane's pixels, of 2 ** `shift` parts each."""
    left, right = int64(spans[0, tick]), int64(spans[1, tick])
    bottom, top = int64(spans[2, tick]), int64(spans[3, tick])
    x, y = int64(batch["column"][tick]) << TILE_SHIFT, int64(batch["row"][tick]) << TILE_SHIFT
    return Span(
        x + (left >> shift), x + (right >> shift), y + (bottom >> shift), y + (top >> shift)
    )


@inlined
def painted_tiles(grid: Grid, batch: np.void, tick: int) -> tuple[int, int, int, int]:
    """Return the numbers of the 2 × 2 tiles of a small paint, from lower left to upper right."""
    left, tiles, up = uint64(uint32(batch["first_tile"][tick])), grid.neighbours, uint64(1)
    right = left + uint64(BORDERED_PAGE)
    lower = uint64(tiles[left]), uint64(tiles[right])
    return lower[0], lower[1], uint64(tiles[left + up]), uint64(tiles[right + up])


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
    return signed_shift(values, 31) & flag


@inlined
def _range_about(middle: Vector, half: Vector) -> Vectors:
    """Return the first and the last of the unit intervals that some intervals meet."""
    return converted(floor(middle - half), int32), converted(floor(middle + half), int32)


@shared_helper
def propose(state: Any, start: int, end: int) -> None:
    """Fill in the batch of a `KernelState`, for the ticks from `start` up to `end`.

    The work is split into short loops, whose turns the processor can overlap.
    """
    start &= -DOUBLES  # a vector holds DOUBLES ticks
    end = (end + DOUBLES - 1) & -DOUBLES
    for tick in range(start, end, DOUBLES):
        slots = load(state.random.numbers[0]["slot"], tick) * state.clock[0]["slots"]
        store(state.batch[0]["slot"], tick, converted(slots, int32))
    _find_tiles(state, start, end)
    for tick in range(start, end, DOUBLES):
        _place_events(state, tick)
    for tick in range(start, end, DOUBLES):
        _screen_events(state, tick)
    if state.terrain.has_qualities():
        _thin(state, start, end)


@inlined
def _find_tiles(state: Any, start: int, end: int) -> None:
    """Copy the tiles from the ticks' slots. Any tile will do for a spare one."""
    batch, last = state.batch[0], max(state.rules.filled_slots(state.grid) - 1, 0)
    for tick in range(uint64(start), uint64(end)):
        slot = uint64(min(batch["slot"][tick], last))
        column, row, tile = state.rules.tile_in_slot(state.grid, slot)
        batch["column"][tick], batch["row"][tick], batch["tile"][tick] = column, row, tile


@inlined
def _place_events(state: Any, tick: int) -> None:
    """Find each event's centre, and the pixels of its erosion and of its paint."""
    batch, numbers, core = state.batch[0], state.random.numbers[0], state.sizes.core
    layout = state.grid.layout
    column = converted(load_few(batch["column"], tick), float64)
    row = converted(load_few(batch["row"], tick), float64)
    x, y = tile_centres(layout, column, row)
    x, y = x + load(numbers["dx"], tick), y + load(numbers["dy"], tick)
    if state.on_lattice:
        x, y = floor(x + 0.5), floor(y + 0.5)
    store(batch["x"], tick, x)
    store(batch["y"], tick, y)
    x = (x - layout.x) * layout.pixels_per_x - column * TILE  # in pixels, from here on
    y = (y - layout.y) * layout.pixels_per_y - row * TILE

    half_width = larger(load(numbers["half_width"], tick) - core.half_width, 0)
    half_height = larger(load(numbers["half_height"], tick) - core.half_height, 0)
    left, right = _range_about(x, half_width * layout.pixels_per_x)
    bottom, top = _range_about(y, half_height * layout.pixels_per_y)
    _store_four(batch["erosion"], tick, (left, right, bottom, top))
    flags = _flag_if_negative(VOID, right | (TILE - 1 - left) | top | (TILE - 1 - bottom))
    flags = flags | _flag_if_negative(NOT_LOWEST, left | bottom)
    flags = where(half_width + half_height > 0, flags | NOT_A_POINT, flags)
    # The pixel of a void proposal is read too, so it must also lie in the tile.
    store(batch["pixel_column"], tick, larger(left, 0) & (TILE - 1))
    store(batch["pixel_row"], tick, larger(bottom, 0) & (TILE - 1))

    half_width = load(numbers["paint_half_width"], tick) * (PARTS * layout.pixels_per_x)
    half_height = load(numbers["paint_half_height"], tick) * (PARTS * layout.pixels_per_y)
    left, right = _range_about(x * PARTS, half_width)
    bottom, top = _range_about(y * PARTS, half_height)
    _store_four(batch["paint"], tick, (left, right, bottom, top))
    size_class = load(numbers["size_class"], tick)
    keys = state.geometry.painter.small_paint_keys(size_class, (left, right, bottom, top))
    store(batch["paint_keys"], tick, keys[0])
    store(batch["paint_keys"], tick + PADDED_TICKS, keys[1])
    # A small paint that meets its tile begins there, or else in the tile before it.
    dx, dy = signed_shift(left, 31), signed_shift(bottom, 31)
    first_tile = place_among_neighbours(load_few(batch["tile"], tick))
    store(batch["first_tile"], tick, first_tile + dx * BORDERED_PAGE + dy)
    side = PARTS * TILE
    room = ((dx + 2) * side - 1 - right) | ((dy + 2) * side - 1 - top)
    room = room | (left + side) | (bottom + side)
    flags = flags | _flag_if_negative(LARGE, room)
    is_placed = load_few(batch["slot"], tick) < state.rules.filled_slots(state.grid)
    store(batch["flags"], tick, where(is_placed, flags, UNPLACED))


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
    first_line, end_line, records_more = state.recorder.screen(x, y, half_width, half_height)
    flags = load_few(batch["flags"], tick)
    flags = where(is_void, flags | VOID, flags)
    store(batch["flags"], tick, where(records_more, flags | RECORDS_MORE, flags))
    store(batch["first_line"], tick, first_line)
    store(batch["end_line"], tick, end_line)


@inlined
def _thin(state: Any, start: int, end: int) -> None:
    """Void each event with the chance by which its quality falls short of its tile's ceiling.

    No outcome here can be predicted. So the events that need the habitat's quality are listed
    first, without a branch, and their reads of the map then overlap.
    """
    batch, count = state.batch[0], uint64(0)
    for tick in range(uint64(start), uint64(end)):
        least, ceiling = state.rules.qualities_of(batch["tile"][tick])
        # What is left of the number that chose the slot is uniform, and independent of that choice.
        place = state.random.numbers[0]["slot"][tick] * state.clock[0]["slots"]
        level = (place - batch["slot"][tick]) * ceiling
        batch["doubtful_tick"][count], batch["level"][count] = tick, level
        count += uint64((batch["flags"][tick] & (VOID | UNPLACED) == 0) & (level >= least))
    for doubt in range(count):
        tick = uint64(batch["doubtful_tick"][doubt])
        state.terrain.prefetch(batch["x"][tick], batch["y"][tick])
    for doubt in range(count):
        tick = uint64(batch["doubtful_tick"][doubt])
        quality = state.terrain.quality_at(batch["x"][tick], batch["y"][tick])
        batch["flags"][tick] |= unpredictable(batch["level"][doubt] < quality, 0, VOID)
