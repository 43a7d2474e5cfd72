"""Boxes of pixels as masks over a tile, and what the grid holds in a box."""

import numpy as np
from numba import int64, uint64

from slfvrun.engine.hints import opaque
from slfvrun.engine.jit import inlined
from slfvrun.engine.kernel.grid import SURE, TILE_SHIFT, Grid, Span, tile_at, tiles_of, wrapped
from slfvrun.engine.kernel.tiling import TILE
from slfvrun.engine.vectors.lanes import any_lane
from slfvrun.engine.vectors.memory import load
from slfvrun.engine.vectors.vector import Vector

# Tables are by the place of a box's side in a tile, from −1 (before it) to 16 (after it). The
# pixels that the side runs through are maybe, and those within are sure as well.
_SIDES = np.arange(-1, TILE + 1)[:, None]
_PIXELS = np.arange(TILE)


def _row_masks(maybe: np.ndarray, sure: np.ndarray) -> np.ndarray:
    return (maybe * (SURE << TILE) + sure * SURE).astype(np.uint32)


def _words(maybe: np.ndarray, sure: np.ndarray) -> np.ndarray:
    return (maybe @ 2 ** (_PIXELS + TILE) + sure @ 2**_PIXELS).astype(np.uint32)


_FROM_LEFT = _words(_PIXELS >= _SIDES, _PIXELS > _SIDES)
_UP_TO_RIGHT = _words(_PIXELS <= _SIDES, _PIXELS < _SIDES)
_FROM_BOTTOM = _row_masks(_PIXELS >= _SIDES, _PIXELS > _SIDES)
_UP_TO_TOP = _row_masks(_PIXELS <= _SIDES, _PIXELS < _SIDES)
# The last two again for a pair of tiles, by the place of the side in the pair.
_PAIRS = np.clip(np.arange(2 * TILE)[:, None] - np.array([0, TILE]), -1, TILE).astype(int) + 1
_PAIR_TO_RIGHT, _PAIR_TO_TOP = _UP_TO_RIGHT[_PAIRS], _UP_TO_TOP[_PAIRS]


@inlined
def _side(pixel: int, tile: int) -> int:
    return uint64(min(max(pixel - (tile << TILE_SHIFT), -1), TILE) + 1)


@inlined
def box_columns(box: Span, column: int) -> int:
    """The word of any row of a box, in a column of tiles."""
    return _FROM_LEFT[_side(box.left, column)] & _UP_TO_RIGHT[_side(box.right, column)]


@inlined
def box_rows(box: Span, row: int) -> Vector:
    """Which halves of their words the rows of a box have, in a row of tiles."""
    from_bottom = load(_FROM_BOTTOM, _side(box.bottom, row) << TILE_SHIFT)
    return from_bottom & load(_UP_TO_TOP, _side(box.top, row) << TILE_SHIFT)


@inlined
def small_box(box: Span) -> tuple[Vector, Vector, Vector, Vector]:
    """The masks of a box within 2 × 2 tiles, from the lower left to the upper right."""
    last_column = uint64(box.right - (box.left & -TILE))
    last_row = uint64(box.top - (box.bottom & -TILE))
    left = _FROM_LEFT[uint64(box.left & (TILE - 1)) + uint64(1)] & _PAIR_TO_RIGHT[last_column, 0]
    right = _PAIR_TO_RIGHT[last_column, 1]
    lower = load(_FROM_BOTTOM, ((box.bottom & (TILE - 1)) + 1) << TILE_SHIFT)
    lower = lower & load(_PAIR_TO_TOP, int64(last_row) * 2 * TILE)
    upper = load(_PAIR_TO_TOP, int64(last_row) * 2 * TILE + TILE)
    return lower & left, lower & right, upper & left, upper & right


@inlined
def tile_pixels(grid: Grid, tile: int) -> Vector:
    return load(grid.pixels, tile << TILE_SHIFT)


@inlined
def unsure(pixels: Vector) -> Vector:
    """The pixels that are not sure, in the place of the maybe bits."""
    return (pixels ^ SURE) << TILE


@inlined
def look_at_pixel(grid: Grid, word: int, bit: int) -> tuple[bool, bool]:
    """Whether it is sure, and whether it is maybe."""
    bits = grid.pixels[uint64(word)] >> bit
    return bits & 1 != 0, bits & (1 << TILE) != 0


@inlined
def look_at_box(grid: Grid, box: Span) -> tuple[bool, bool]:
    """Whether any pixel in it is sure, and whether any is maybe."""
    tiles = tiles_of(grid, box)
    found = tile_pixels(grid, 0) & 0
    row = tiles.bottom
    while opaque(row) <= tiles.top:
        rows, own_row, column = box_rows(box, row), wrapped(grid, row), tiles.left
        while opaque(column) <= tiles.right:
            met = (rows & box_columns(box, column)) >> TILE
            found = found | tile_pixels(grid, tile_at(grid, column, own_row)) & (met | met << TILE)
            column += 1
        row += 1
    return any_lane(found & SURE != 0), any_lane(found != 0)


@inlined
def is_all_sure(grid: Grid, box: Span) -> bool:
    tiles = tiles_of(grid, box)
    column = tiles.right  # where a flat front is least likely to be done
    while opaque(column) >= tiles.left:
        word, row = box_columns(box, column), tiles.bottom
        missing = tile_pixels(grid, 0) & 0
        while opaque(row) <= tiles.top:
            pixels = tile_pixels(grid, tile_at(grid, column, wrapped(grid, row)))
            missing = missing | box_rows(box, row) & word & unsure(pixels)
            row += 1
        if any_lane(missing != 0):
            return False
        column -= 1
    return True
