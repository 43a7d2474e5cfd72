"""Bit masks for boxes of pixels, and tests of whether the pixels in a region are sure or maybe.

A tile is held as a vector of 16 masks, one for each row of pixels, with the 16 sure bits below the
16 maybe bits. The parameters `row` and `column` count tiles.
"""

import numpy as np
from numba import uint64

from slfvrun.engine.compile.jit import inlined, opaque
from slfvrun.engine.compile.vectors.lanes import any_lane
from slfvrun.engine.compile.vectors.memory import aligned_zeros, load
from slfvrun.engine.compile.vectors.vector import Vector
from slfvrun.engine.plane.grid import tiles
from slfvrun.engine.plane.grid.tiles import SURE, TILE_SHIFT, Grid, tile_at, wrap_row
from slfvrun.engine.plane.inputs.coordinates import TILE, Span

# The tables of masks are indexed by the place of a box's side in a tile, from −1 (before it) to 16
# (after it). The pixels that the side runs through are maybe, and those within are sure as well.
_SIDES = np.arange(-1, TILE + 1)[:, None]
_PIXELS = np.arange(TILE)


def _row_table(maybe: np.ndarray, sure: np.ndarray) -> np.ndarray:
    return (maybe * (SURE << TILE) + sure * SURE).astype(np.uint32)


def _column_table(maybe: np.ndarray, sure: np.ndarray) -> np.ndarray:
    return (maybe @ 2 ** (_PIXELS + TILE) + sure @ 2**_PIXELS).astype(np.uint32)


_FROM_LEFT = _column_table(_PIXELS >= _SIDES, _PIXELS > _SIDES)
_UP_TO_RIGHT = _column_table(_PIXELS <= _SIDES, _PIXELS < _SIDES)
_FROM_BOTTOM = _row_table(_PIXELS >= _SIDES, _PIXELS > _SIDES)
_UP_TO_TOP = _row_table(_PIXELS <= _SIDES, _PIXELS < _SIDES)


def small_box_tables() -> np.ndarray:
    """Return one record with the tables for `small_box_masks`, each aligned in memory.

    The right side and the top are looked up by their place in a pair of tiles.
    """
    pairs = np.clip(np.arange(2 * TILE)[:, None] - np.array([0, TILE]), -1, TILE) + 1
    tables = {
        "from_bottom": _FROM_BOTTOM[1:-1],
        "up_to_top": _UP_TO_TOP[pairs],
        "from_left": _FROM_LEFT[1:-1],
        "up_to_right": _UP_TO_RIGHT[pairs],
    }
    record = aligned_zeros(1, [(name, np.uint32, table.shape) for name, table in tables.items()])
    record[0] = tuple(tables.values())
    return record


@inlined
def _table_index(pixel: int, tile: int) -> int:
    """Return the index in a table of masks for a side at some pixel, seen from some tile."""
    return uint64(min(max(pixel - (tile << TILE_SHIFT), -1), TILE) + 1)


@inlined
def column_mask(box: Span, column: int) -> int:
    """Return the mask of a row of pixels through the middle of a box, within a column of tiles."""
    from_left = _FROM_LEFT[_table_index(box.left, column)]
    return from_left & _UP_TO_RIGHT[_table_index(box.right, column)]


@inlined
def row_masks(box: Span, row: int) -> Vector:
    """Return a box's 16 masks in a row of tiles, ignoring the box's left and right sides."""
    from_bottom = load(_FROM_BOTTOM, _table_index(box.bottom, row) << TILE_SHIFT)
    return from_bottom & load(_UP_TO_TOP, _table_index(box.top, row) << TILE_SHIFT)


@inlined
def small_box_masks(tables: np.void, box: Span) -> tuple[Vector, Vector, Vector, Vector]:
    """Return the masks of a box within 2 × 2 tiles, by tile from lower left to upper right."""
    last_column, last_row = uint64(box.right - (box.left & -TILE)), box.top - (box.bottom & -TILE)
    left = tables["from_left"][box.left & (TILE - 1)] & tables["up_to_right"][last_column, 0]
    right = tables["up_to_right"][last_column, 1]
    lower = load(tables["from_bottom"], (box.bottom & (TILE - 1)) * TILE)
    lower = lower & load(tables["up_to_top"], last_row * 2 * TILE)
    upper = load(tables["up_to_top"], last_row * 2 * TILE + TILE)
    return lower & left, lower & right, upper & left, upper & right


@inlined
def tile_pixels(grid: Grid, tile: int) -> Vector:
    """Return the 16 masks of the tile with a given number."""
    return load(grid.pixels, tile << TILE_SHIFT)


@inlined
def is_all_sure(grid: Grid, tile: int) -> bool:
    """Return whether every pixel of the tile with a given number is sure."""
    return not any_lane(tile_pixels(grid, tile) & SURE != SURE)


@inlined
def unsure_among(masks: Vector, pixels: Vector) -> Vector:
    """Return which of the pixels that some masks touch are not sure, in place of the sure bits."""
    return masks >> TILE & (pixels ^ -1)


@inlined
def read_pixel(grid: Grid, tile: int, pixel_row: int, pixel_column: int) -> tuple[bool, bool]:
    """Return whether a pixel of a tile is sure, and whether it is maybe."""
    bits = grid.pixels[uint64(tile) * uint64(TILE) + uint64(pixel_row)] >> pixel_column
    return bits & 1 != 0, bits & (1 << TILE) != 0


@inlined
def read_box(grid: Grid, box: Span) -> tuple[bool, bool]:
    """Return whether any pixel in a box is sure, and whether any is maybe."""
    span = tiles.tiles_of(grid, box)
    bits = tile_pixels(grid, 0) & 0
    row = span.bottom
    while opaque(row) <= span.top:
        rows = row_masks(box, row)
        wrapped_row = wrap_row(grid, row)
        column = span.left
        while opaque(column) <= span.right:
            met = (rows & column_mask(box, column)) >> TILE  # the box's maybe bits: all it touches
            pixels = tile_pixels(grid, tile_at(grid, column, wrapped_row))
            bits = bits | pixels & (met | met << TILE)
            column += 1
        row += 1
    return any_lane(bits & SURE != 0), any_lane(bits != 0)


@inlined
def is_box_sure(grid: Grid, box: Span) -> bool:
    """Return whether every pixel in a box is sure."""
    span, unsure = tiles.tiles_of(grid, box), tile_pixels(grid, 0) & 0
    for row in range(span.bottom, span.top + 1):
        for column in range(span.left, span.right + 1):
            pixels = tile_pixels(grid, tile_at(grid, column, wrap_row(grid, row)))
            unsure = unsure | unsure_among(row_masks(box, row) & column_mask(box, column), pixels)
    return not any_lane(unsure != 0)


@inlined
def pixel_at(grid: Grid, x: float, y: float) -> Span:
    """Return the pixel at a point. Far behind a flat front, one retired pixel stands for all."""
    column = max(tiles.pixel_column(grid.layout, x), grid.limits.left << TILE_SHIFT)
    row = tiles.pixel_row(grid.layout, y)
    return Span(column, column, row, row)


@inlined
def chord_meets_sure_pixel(grid: Grid, x: float, half_width: float, pixel_row: int) -> bool:
    """Return whether a row of pixels has a sure one within `half_width` of x."""
    left = tiles.pixel_column(grid.layout, x - half_width)
    right = tiles.pixel_column(grid.layout, x + half_width)
    return read_box(grid, Span(left, right, pixel_row, pixel_row))[0]
