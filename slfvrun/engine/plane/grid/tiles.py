"""The plane as pixels, tiles and pages, of which only those near the front take memory.

The *directory* leads from a place to its page. All untouched pages share one page of memory, and so
do all retired ones. The parameters `row` and `column` count tiles.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.compile.vectors.lanes import lane_numbers
from slfvrun.engine.compile.vectors.memory import store
from slfvrun.engine.compile.vectors.vector import Vector, Vectors
from slfvrun.engine.plane.inputs.coordinates import PAGE, TILE, PixelLayout, Span

TILE_SHIFT = TILE.bit_length() - 1
PAGE_SHIFT = PAGE.bit_length() - 1
PAGE_TILES = PAGE * PAGE
BORDERED_PAGE = PAGE + 2  # tiles along a side

UNTOUCHED, ACTIVE, RETIRED = 0, 1, 3  # a tile's states; the low bit says that it has been painted
UNTOUCHED_PAGE, RETIRED_PAGE = range(2)
RETIRED_TILE = RETIRED_PAGE * PAGE_TILES

# A tile's pixels are 16-bit masks: the sure ones of each row, and then the maybe ones of each row.
MASKS_SHIFT = TILE_SHIFT + 1

LOW_HALF = 0xFFFFFFFF  # of a 64-bit integer

# Each active tile has a *slot* of four numbers in a list. The last is scratch space for retirement.
COLUMN, ROW, NUMBER, LISTED = range(4)
SLOT_SHIFT = 2

GRID_STATUS = np.dtype([(name, np.int64) for name in ("active", "free_pages", "needs_room")])


@by_reference
class Grid(NamedTuple):
    """The pixels near the front, and the list of active tiles."""

    layout: PixelLayout
    limits: Span  # the tiles that can still matter
    directory: np.ndarray  # by column and row of pages: the page's number
    first_page_column: int  # the page at directory[0, 0]
    first_page_row: int
    safe_pages: Span  # those from which no event reaches out of the directory
    pixels: np.ndarray  # the masks of each tile; a page's tiles are side by side
    states: np.ndarray  # by tile
    # By page, column and row: the numbers of its tiles and of those that border it. This spares the
    # usual event any look-up in the directory.
    neighbours: np.ndarray
    unretired: np.ndarray  # by page: how many of its tiles within the limits have not retired
    free_pages: np.ndarray  # a stack of the numbers of unused pages
    spare_pages: int  # the most free pages that one event may need
    active: np.ndarray  # by slot: a tile's column, row and number
    status: np.ndarray  # one record: how many tiles are active and pages free, and if room is short


@inlined
def pixel_column(layout: PixelLayout, x: float) -> int:
    return int64(np.floor((x - layout.x) * layout.pixels_per_x))


@inlined
def pixel_row(layout: PixelLayout, y: float) -> int:
    return int64(np.floor((y - layout.y) * layout.pixels_per_y))


@inlined
def tile_centres(layout: PixelLayout, columns: Vector, rows: Vector) -> Vectors:
    """Return the middle of a tile, or of a vector of them, from its column and row as floats."""
    x = (columns + 0.5) * layout.tile_width + layout.x
    return x, (rows + 0.5) * layout.tile_height + layout.y


@inlined
def tiles_of(grid: Grid, pixels: Span) -> Span:
    """Return the tiles that hold a span of pixels, clipped to the grid's limits."""
    return Span(
        max(pixels.left >> TILE_SHIFT, grid.limits.left),
        min(pixels.right >> TILE_SHIFT, grid.limits.right),
        max(pixels.bottom >> TILE_SHIFT, grid.limits.bottom),
        min(pixels.top >> TILE_SHIFT, grid.limits.top),
    )


@inlined
def wrap_row(grid: Grid, row: int) -> int:
    """Bring a row of tiles that lies past the periodic boundary back into the strip."""
    period = grid.layout.period
    if period and uint64(row) >= uint64(period):
        return row % period
    return row


@inlined
def _directory_index(grid: Grid, column: int, row: int) -> tuple[int, int]:
    """Return where the directory lists the page of a tile."""
    page_column = (column >> PAGE_SHIFT) - grid.first_page_column
    return uint64(page_column), uint64((row >> PAGE_SHIFT) - grid.first_page_row)


@inlined
def tile_at(grid: Grid, column: int, row: int) -> int:
    """Return the number of the tile in a column and a wrapped row."""
    page = int64(grid.directory[_directory_index(grid, column, row)])
    return uint64(page * PAGE_TILES + (column & (PAGE - 1)) * PAGE + (row & (PAGE - 1)))


@inlined
def is_retired(grid: Grid, column: int, row: int) -> bool:
    """Return whether a tile has retired, given a wrapped row. It may be outside the directory."""
    page_column, page_row = _directory_index(grid, column, row)
    if page_column < uint64(len(grid.directory)) and page_row < uint64(grid.directory.shape[1]):
        return grid.states[tile_at(grid, column, row)] == RETIRED
    return column < grid.limits.left


@inlined
def place_among_neighbours(tile: Any) -> Any:
    """Return the index of a tile, or of a vector of them, in `Grid.neighbours`.

    The tile above it comes next, and the one to its right comes `BORDERED_PAGE` later.
    """
    page, column, row = tile >> (2 * PAGE_SHIFT), tile >> PAGE_SHIFT & (PAGE - 1), tile & (PAGE - 1)
    return (page * BORDERED_PAGE + column + 1) * BORDERED_PAGE + row + 1


@inlined
def _page_at(grid: Grid, column: int, row: int) -> int:
    """Return the page of any tile, given a wrapped row. Past the limits, nothing is left to do."""
    limits, (page_column, page_row) = grid.limits, _directory_index(grid, column, row)
    if not (limits.left <= column <= limits.right and limits.bottom <= row <= limits.top):
        return RETIRED_PAGE
    if page_column < uint64(len(grid.directory)) and page_row < uint64(grid.directory.shape[1]):
        return int64(grid.directory[page_column, page_row])
    return UNTOUCHED_PAGE


@compiled_apart
def _list_neighbours(grid: Grid, column: int, row: int) -> None:
    """Fill in `Grid.neighbours` for the page of a tile, unless that page is a shared one."""
    page = _page_at(grid, column, row)
    if page in (UNTOUCHED_PAGE, RETIRED_PAGE):
        return
    left, first = column & -PAGE, page * BORDERED_PAGE**2
    inner_columns = min(grid.limits.right + 1 - left, PAGE)
    for up in range(BORDERED_PAGE):
        other_row = wrap_row(grid, (row & -PAGE) + up - 1)
        before, inner, after = (
            _page_at(grid, left - 1, other_row) * PAGE_TILES + (PAGE - 1) * PAGE,
            _page_at(grid, left, other_row) * PAGE_TILES,
            _page_at(grid, left + PAGE, other_row) * PAGE_TILES,
        )
        place, in_column = uint64(first + up), other_row & (PAGE - 1)
        grid.neighbours[place] = before + in_column
        for across in range(PAGE):
            tile = inner + across * PAGE + in_column if across < inner_columns else RETIRED_TILE
            grid.neighbours[place + uint64((across + 1) * BORDERED_PAGE)] = tile
        grid.neighbours[place + uint64((PAGE + 1) * BORDERED_PAGE)] = after + in_column


@inlined
def list_all_neighbours(grid: Grid) -> None:
    """Fill in `Grid.neighbours` for the pages of the start."""
    for across in range(len(grid.directory)):
        for up in range(grid.directory.shape[1]):
            column, row = grid.first_page_column + across, grid.first_page_row + up
            _list_neighbours(grid, column * PAGE, row * PAGE)


@compiled_apart
def _list_neighbours_around(grid: Grid, column: int, row: int) -> None:
    """Bring `Grid.neighbours` up to date, now that the page of a tile has changed."""
    bottom = row & -PAGE
    above = min(bottom + PAGE, grid.layout.period) if grid.layout.period else bottom + PAGE
    for other_column in range((column & -PAGE) - PAGE, column + PAGE + 1, PAGE):
        for other_row in (bottom - 1, bottom, above):
            _list_neighbours(grid, other_column, wrap_row(grid, other_row))


@inlined
def wake(grid: Grid, column: int, row: int) -> int:
    """Make an untouched tile active, and return its number, which changes if its page is new."""
    if grid.directory[_directory_index(grid, column, row)] == UNTOUCHED_PAGE:
        _open_page(grid, column, row)
    tile, status = tile_at(grid, column, row), grid.status[0]
    grid.states[tile] = ACTIVE
    slot = grid.active[uint64(status["active"])]
    slot[COLUMN], slot[ROW], slot[NUMBER] = column, row, tile
    status["active"] += 1
    return tile


@inlined
def _open_page(grid: Grid, column: int, row: int) -> None:
    """Give memory of its own to the untouched page that holds a tile."""
    status, limits, safe = grid.status[0], grid.limits, grid.safe_pages
    status["free_pages"] -= 1
    page = grid.free_pages[status["free_pages"]]
    grid.directory[_directory_index(grid, column, row)] = page
    for tile in range(page * PAGE_TILES, (page + 1) * PAGE_TILES):
        grid.states[uint64(tile)] = UNTOUCHED
        store(grid.pixels, tile << MASKS_SHIFT, lane_numbers(grid.pixels) & 0)
    page_column, page_row = column >> PAGE_SHIFT, row >> PAGE_SHIFT
    last_row = grid.layout.period - 1 if grid.layout.period else limits.top
    columns = min(limits.right + 1 - page_column * PAGE, PAGE)
    grid.unretired[page] = columns * min(last_row + 1 - page_row * PAGE, PAGE)
    _list_neighbours_around(grid, column, row)
    is_safe = (safe.left <= page_column) & (page_column <= safe.right)
    is_safe &= (safe.bottom <= page_row) & (page_row <= safe.top)
    if status["free_pages"] < grid.spare_pages or not is_safe:
        status["needs_room"] = True


@inlined
def retire(grid: Grid, column: int, row: int, tile: int) -> None:
    """Retire a tile, and free its page if it was the last. The caller must empty its slot."""
    page, status = tile >> (2 * PAGE_SHIFT), grid.status[0]
    grid.states[tile] = RETIRED
    grid.unretired[page] -= 1
    if not grid.unretired[page]:
        grid.directory[_directory_index(grid, column, row)] = RETIRED_PAGE
        grid.free_pages[status["free_pages"]] = page
        status["free_pages"] += 1
        _list_neighbours_around(grid, column, row)


@inlined
def is_first_active(grid: Grid, tiles: Span, column: int, row: int) -> bool:
    """Return whether no active tile of a span comes before a given one, by column and then by row.

    The search goes backward, as the neighbours of an active tile are the likeliest to be active.
    """
    while column >= tiles.left:
        while row > tiles.bottom:
            row -= 1
            if grid.states[tile_at(grid, column, wrap_row(grid, row))] == ACTIVE:
                return False
        column, row = column - 1, tiles.top + 1
    return True
