"""Bit masks for boxes of pixels, and tests of whether the pixels in a region are sure or maybe.

A tile, and any paint in it, is one vector of masks. Its lower half has the sure pixels of each row,
and its upper half has the maybe ones. The parameters `row` and `column` count tiles.
"""

import numpy as np
from numba import int64, uint64

from slfvrun.engine.compile.jit import inlined, opaque
from slfvrun.engine.compile.vectors.lanes import any_lane, lower_half, upper_half
from slfvrun.engine.compile.vectors.memory import load
from slfvrun.engine.compile.vectors.vector import Vector
from slfvrun.engine.plane.grid import tiles
from slfvrun.engine.plane.grid.tiles import MASKS_SHIFT, TILE_SHIFT, Grid, tile_at, wrap_row
from slfvrun.engine.plane.inputs.coordinates import TILE, Span

_PIXELS = np.arange(TILE)


def masks_between(first: np.ndarray, last: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a tile's masks for strips between two columns of pixels, and between two rows.

    The pixels that a strip's sides run through are maybe, and those within are sure as well.
    """
    offsets = np.array([[1], [0]])  # for sure, and for maybe
    first, last = np.asarray(first)[..., None, None], np.asarray(last)[..., None, None]
    is_within = (first + offsets <= _PIXELS) & (last - offsets >= _PIXELS)
    columns = np.broadcast_to((is_within @ 2**_PIXELS)[..., None], is_within.shape)
    return columns.astype(np.uint16).ravel(), (is_within * 0xFFFF).astype(np.uint16).ravel()


# These are indexed by the place of a box's side in a tile, from −1 (before it) to 16 (after it).
_FROM_LEFT, _FROM_BOTTOM = masks_between(np.arange(-1, TILE + 1), np.array(TILE))
_UP_TO_RIGHT, _UP_TO_TOP = masks_between(np.array(-1), np.arange(-1, TILE + 1))


@inlined
def _masks_of_side(table: np.ndarray, pixel: int, tile: int) -> Vector:
    """Return a table's entry for a side at some pixel, seen from some tile."""
    return load(table, (min(max(pixel - (tile << TILE_SHIFT), -1), TILE) + 1) << MASKS_SHIFT)


@inlined
def column_masks(box: Span, column: int) -> Vector:
    """Return a box's masks in a column of tiles, ignoring the box's bottom and top."""
    from_left = _masks_of_side(_FROM_LEFT, box.left, column)
    return from_left & _masks_of_side(_UP_TO_RIGHT, box.right, column)


@inlined
def row_masks(box: Span, row: int) -> Vector:
    """Return a box's masks in a row of tiles, ignoring the box's left and right sides."""
    return _masks_of_side(_FROM_BOTTOM, box.bottom, row) & _masks_of_side(_UP_TO_TOP, box.top, row)


@inlined
def tile_pixels(grid: Grid, tile: int) -> Vector:
    """Return the masks of the tile with a given number."""
    return load(grid.pixels, tile << MASKS_SHIFT)


@inlined
def no_pixels(grid: Grid) -> Vector:
    """Return an empty mask for each of a tile's rows."""
    return lower_half(tile_pixels(grid, 0)) & 0


@inlined
def is_all_sure(grid: Grid, tile: int) -> bool:
    """Return whether every pixel of the tile with a given number is sure."""
    return not any_lane(lower_half(tile_pixels(grid, tile)) != -1)


@inlined
def unsure_among(masks: Vector, pixels: Vector) -> Vector:
    """Return, by row, which of the pixels that some masks touch are not sure."""
    return upper_half(masks) & (lower_half(pixels) ^ -1)


@inlined
def read_row(grid: Grid, tile: int, pixel_row: int) -> tuple[int, int]:
    """Return the masks of the sure pixels and of the maybe ones, in one row of a tile."""
    place = (uint64(tile) << uint64(MASKS_SHIFT)) + uint64(pixel_row)
    return int64(grid.pixels[place]), int64(grid.pixels[place + uint64(TILE)])


@inlined
def read_pixel(grid: Grid, tile: int, pixel_row: int, pixel_column: int) -> tuple[bool, bool]:
    """Return whether a pixel of a tile is sure, and whether it is maybe."""
    sure, maybe = read_row(grid, tile, pixel_row)
    return sure >> pixel_column & 1 != 0, maybe >> pixel_column & 1 != 0


@inlined
def read_box(grid: Grid, box: Span) -> tuple[bool, bool]:
    """Return whether any pixel in a box is sure, and whether any is maybe."""
    span, sure, maybe = tiles.tiles_of(grid, box), no_pixels(grid), no_pixels(grid)
    row = span.bottom
    while opaque(row) <= span.top:
        rows = row_masks(box, row)
        wrapped_row = wrap_row(grid, row)
        column = span.left
        while opaque(column) <= span.right:
            touched = upper_half(rows & column_masks(box, column))
            pixels = tile_pixels(grid, tile_at(grid, column, wrapped_row))
            sure, maybe = sure | touched & lower_half(pixels), maybe | touched & upper_half(pixels)
            column += 1
        row += 1
    return any_lane(sure != 0), any_lane(maybe != 0)


@inlined
def is_box_sure(grid: Grid, box: Span) -> bool:
    """Return whether every pixel in a box is sure."""
    span, unsure = tiles.tiles_of(grid, box), no_pixels(grid)
    for row in range(span.bottom, span.top + 1):
        for column in range(span.left, span.right + 1):
            pixels = tile_pixels(grid, tile_at(grid, column, wrap_row(grid, row)))
            unsure = unsure | unsure_among(row_masks(box, row) & column_masks(box, column), pixels)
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
