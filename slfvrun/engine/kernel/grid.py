"""The plane as pixels, tiles and pages, of which only those near the front take memory.

A pixel has two bits. It is *sure* if the core fires anywhere in it, and *maybe* unless the core
fires nowhere in it. A tile is untouched until it is first painted, then active, and then retired.
The directory leads from a place to its page. All pages that are untouched are one and the same,
and so are all that are retired.
"""

from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.jit import inlined
from slfvrun.engine.kernel.tiling import PAGE, TILE
from slfvrun.engine.vectors.lanes import lane_numbers
from slfvrun.engine.vectors.memory import gather, store
from slfvrun.engine.vectors.vector import Vector

TILE_SHIFT = TILE.bit_length() - 1
PAGE_SHIFT = PAGE.bit_length() - 1
PAGE_TILES = PAGE * PAGE

UNTOUCHED, ACTIVE, RETIRED = 0, 1, 3  # the low bit says that a tile has been painted
UNTOUCHED_PAGE, RETIRED_PAGE = range(2)
NO_LIMIT = 2**40

# A tile's row of pixels is one word: the sure bits are its low half, and the maybe bits its high.
SURE = 0xFFFF

COLUMN, ROW, NUMBER = range(3)  # of an active tile
SLOT_SHIFT = 2  # a slot has room for four such numbers
TOTALS = np.dtype([(name, np.int64) for name in ("active", "free_pages", "cramped")])


class Span(NamedTuple):
    """Pixels, tiles or pages, from the first to the last."""

    left: int
    right: int
    bottom: int
    top: int


class Frame(NamedTuple):
    """Where the pixels lie."""

    x: float  # of the corner of pixel (0, 0)
    y: float
    pixels_per_x: float
    pixels_per_y: float
    tile_width: float
    tile_height: float
    period: int  # in tiles; 0 unless y wraps


class Grid(NamedTuple):
    frame: Frame
    limits: Span  # the tiles that can still matter
    directory: np.ndarray  # by column and row of pages
    first_page_column: int
    first_page_row: int
    roomy: Span  # pages from which no event reaches out of the directory
    pixels: np.ndarray  # by tile and row of pixels; a page's tiles are side by side
    states: np.ndarray  # by tile
    unretired: np.ndarray  # by page: how many of its tiles within the limits are
    free_pages: np.ndarray
    spare_pages: int  # as many as the largest event may need
    active: np.ndarray  # by slot: a tile's column, row and number
    totals: np.ndarray  # one record


@inlined
def pixel_column(frame: Frame, x: float) -> int:
    return int64(np.floor((x - frame.x) * frame.pixels_per_x))


@inlined
def pixel_row(frame: Frame, y: float) -> int:
    return int64(np.floor((y - frame.y) * frame.pixels_per_y))


@inlined
def tiles_of(grid: Grid, pixels: Span) -> Span:
    """Those within the limits."""
    return Span(
        max(pixels.left >> TILE_SHIFT, grid.limits.left),
        min(pixels.right >> TILE_SHIFT, grid.limits.right),
        max(pixels.bottom >> TILE_SHIFT, grid.limits.bottom),
        min(pixels.top >> TILE_SHIFT, grid.limits.top),
    )


@inlined
def wrapped(grid: Grid, row: int) -> int:
    """Where y wraps, rows of tiles count on past the seam, and this brings them back."""
    period = grid.frame.period
    if period and uint64(row) >= uint64(period):
        return row % period
    return row


@inlined
def _entry(grid: Grid, column: int, row: int) -> tuple[int, int]:
    """Where the directory lists the page of a tile."""
    page_column = (column >> PAGE_SHIFT) - grid.first_page_column
    return uint64(page_column), uint64((row >> PAGE_SHIFT) - grid.first_page_row)


@inlined
def tile_at(grid: Grid, column: int, row: int) -> int:
    """The number of a tile, given a wrapped row."""
    page = int64(grid.directory[_entry(grid, column, row)])
    return uint64(page * PAGE_TILES + (column & (PAGE - 1)) * PAGE + (row & (PAGE - 1)))


@inlined
def is_retired(grid: Grid, column: int, row: int) -> bool:
    """Of any tile, in the directory or not, given a wrapped row."""
    page_column, page_row = _entry(grid, column, row)
    if page_column < uint64(len(grid.directory)) and page_row < uint64(grid.directory.shape[1]):
        return grid.states[tile_at(grid, column, row)] == RETIRED
    return column < grid.limits.left


@inlined
def _low(number: Vector) -> Vector:
    """Vectors multiply much faster if they are known to fit 32 bits."""
    return number & 0xFFFFFFFF


@inlined
def tiles_at(grid: Grid, columns: Vector, rows: Vector) -> Vector:
    """The same for vectors."""
    page_columns = (columns - grid.first_page_column * PAGE) >> PAGE_SHIFT
    page_rows = (rows - grid.first_page_row * PAGE) >> PAGE_SHIFT
    pages = gather(grid.directory, _low(page_columns) * _low(grid.directory.shape[1]) + page_rows)
    return pages << (2 * PAGE_SHIFT) | (columns & (PAGE - 1)) << PAGE_SHIFT | rows & (PAGE - 1)


@inlined
def wake(grid: Grid, column: int, row: int) -> int:
    """Make an untouched tile active, and return its number, which changes if its page is new."""
    if grid.directory[_entry(grid, column, row)] == UNTOUCHED_PAGE:
        _open_page(grid, column, row)
    tile, totals = tile_at(grid, column, row), grid.totals[0]
    grid.states[tile] = ACTIVE
    listed = grid.active[uint64(totals["active"])]
    listed[COLUMN], listed[ROW], listed[NUMBER] = column, row, tile
    totals["active"] += 1
    return tile


@inlined
def _open_page(grid: Grid, column: int, row: int) -> None:
    totals, limits, roomy = grid.totals[0], grid.limits, grid.roomy
    totals["free_pages"] -= 1
    page = grid.free_pages[totals["free_pages"]]
    grid.directory[_entry(grid, column, row)] = page
    for tile in range(page * PAGE_TILES, (page + 1) * PAGE_TILES):
        grid.states[uint64(tile)] = UNTOUCHED
        store(grid.pixels, tile * TILE, lane_numbers(grid.pixels) & 0)
    page_column, page_row = column >> PAGE_SHIFT, row >> PAGE_SHIFT
    last_row = grid.frame.period - 1 if grid.frame.period else limits.top
    columns = min(limits.right + 1 - page_column * PAGE, PAGE)
    grid.unretired[page] = columns * min(last_row + 1 - page_row * PAGE, PAGE)
    inside = (roomy.left <= page_column) & (page_column <= roomy.right)
    inside &= (roomy.bottom <= page_row) & (page_row <= roomy.top)
    if totals["free_pages"] < grid.spare_pages or not inside:
        totals["cramped"] = True


@inlined
def retire(grid: Grid, column: int, row: int, tile: int) -> None:
    """The caller takes it off the list."""
    page, totals = tile >> (2 * PAGE_SHIFT), grid.totals[0]
    grid.states[tile] = RETIRED
    grid.unretired[page] -= 1
    if not grid.unretired[page]:
        grid.directory[_entry(grid, column, row)] = RETIRED_PAGE
        grid.free_pages[totals["free_pages"]] = page
        totals["free_pages"] += 1


@inlined
def is_first_active(grid: Grid, tiles: Span, column: int, row: int) -> bool:
    """Whether no active tile of a span comes before a given one, by column and then by row.

    The search goes backward, as the neighbours of an active tile are the likeliest to be active.
    """
    while column >= tiles.left:
        while row > tiles.bottom:
            row -= 1
            if grid.states[tile_at(grid, column, wrapped(grid, row))] == ACTIVE:
                return False
        column, row = column - 1, tiles.top + 1
    return True
