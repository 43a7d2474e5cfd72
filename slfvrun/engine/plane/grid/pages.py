"""The grid's memory: its pages at time 0, and more room as the front moves on.

This runs in Python, between the steps of the compiled loop.
"""

import numpy as np

from slfvrun.engine.common.tuples import lengthened
from slfvrun.engine.plane.events.sizes import size_table
from slfvrun.engine.plane.grid import tiles
from slfvrun.engine.plane.grid.page_plans import page_plan_of, span_about_origin
from slfvrun.engine.plane.grid.tiles import BORDERED_PAGE, PAGE_TILES, Grid
from slfvrun.engine.plane.inputs.coordinates import PAGE, TILE, HalfSides, PixelLayout, Span
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.inputs.tiling import tiling_of
from slfvrun.errors import SlfvError

# The list of active tiles holds their columns, rows and numbers in 32 bits.
_MOST_PAGES = 2**31 // BORDERED_PAGE**2
_FARTHEST_PAGE = 2**31 // PAGE - 1
_SHARED_PAGES = 2  # the untouched one and the retired one
_TILES_AT_ONCE = 2**14  # the start is painted in parts, to spare memory


def largest_paint(spec: KernelSpec) -> tuple[int, int]:
    """Return upper bounds on the columns and rows of tiles that one event paints.

    They also bound the tiles that are looked at to decide whether one tile is finished.
    """
    tiling = tiling_of(spec)
    sizes = size_table(spec).classes
    border = 2 * spec.on_lattice  # in sites, to allow for rounding on a lattice
    half_width = (spec.classes["half_width"] + sizes["outer_margin_x"]).max() + border
    half_height = (spec.classes["half_height"] + sizes["outer_margin_y"]).max() + border
    return int(2 * half_width / tiling.width) + 3, int(2 * half_height / tiling.height) + 3


def _page_reach(spec: KernelSpec) -> Span:
    """Return the pages that an event may paint, counted from the page that proposed it."""
    columns, rows = largest_paint(spec)
    return span_about_origin(columns // PAGE + 2, rows // PAGE + 2)


def initial_grid(spec: KernelSpec) -> Grid:
    """Return the grid at time 0.

    Every tile that the start paints is active, except in whole pages deep inside it.
    """
    plan = page_plan_of(spec)
    layout, limits, pages = plan.lay_out()
    page_columns, page_rows = np.mgrid[pages.left : pages.right + 1, pages.bottom : pages.top + 1]
    padded_half = PAGE / 2 + 0.5  # in tiles
    is_deep, is_touched = plan.classify_pages(
        x=layout.x + (page_columns * PAGE + PAGE / 2) * layout.tile_width,
        y=layout.y + (page_rows * PAGE + PAGE / 2) * layout.tile_height,
        page=HalfSides(padded_half * layout.tile_width, padded_half * layout.tile_height),
    )
    is_open = is_touched & ~is_deep
    directory = np.where(is_deep, tiles.RETIRED_PAGE, tiles.UNTOUCHED_PAGE).astype(np.int32)
    directory[is_open] = _SHARED_PAGES + np.arange(np.count_nonzero(is_open))

    columns = (page_columns[is_open][:, None] * PAGE + np.arange(PAGE_TILES) // PAGE).ravel()
    rows = (page_rows[is_open][:, None] * PAGE + np.arange(PAGE_TILES) % PAGE).ravel()
    last_row = layout.period - 1 if layout.period else limits.top
    exists = (columns <= limits.right) & (rows <= last_row)
    paint = np.empty((len(rows), 2 * TILE), np.uint16)
    for first in range(0, len(rows), _TILES_AT_ONCE):
        part = slice(first, first + _TILES_AT_ONCE)
        paint[part] = _paint_of_start(spec, layout, columns[part], rows[part])
    is_active = exists & paint.any(axis=1)

    shared = _SHARED_PAGES * PAGE_TILES
    pixels = np.concatenate([np.zeros((shared, 2 * TILE), np.uint16), paint])
    states = np.concatenate([np.zeros(shared), is_active * tiles.ACTIVE]).astype(np.uint8)
    retired_page = slice(PAGE_TILES, shared)
    pixels[retired_page] = 0xFFFF  # every pixel is sure
    states[retired_page] = tiles.RETIRED
    numbers, padding = shared + np.arange(len(rows)), np.zeros_like(rows)
    active = np.column_stack([columns, rows, numbers, padding])[is_active]
    reach = _page_reach(spec)
    grid = Grid(
        layout=layout,
        limits=limits,
        directory=directory,
        first_page_column=pages.left,
        first_page_row=pages.bottom,
        safe_pages=Span(0, -1, 0, -1),  # empty, so that `with_room` plans the directory
        pixels=pixels.ravel(),
        states=states,
        neighbours=np.empty(0, np.int32),  # the kernel fills them in
        unretired=np.append([0, 0], exists.reshape(-1, PAGE_TILES).sum(axis=1)),
        free_pages=np.empty(0, np.int32),
        spare_pages=reach.right * (reach.top + 1),  # a strip's top page may have fewer rows
        active=active.astype(np.int32),
        status=np.array([(len(active), 0, True)], tiles.GRID_STATUS),  # no free pages; needs room
    )
    return with_room(grid, spec)


def _paint_of_start(
    spec: KernelSpec, layout: PixelLayout, columns: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """Return the masks of the start's paint in each of the given tiles."""
    bottoms = layout.y + (rows[:, None] * TILE + np.arange(TILE)) / layout.pixels_per_y
    outer, inner = page_plan_of(spec).painted_chords(bottoms, bottoms + 1 / layout.pixels_per_y)

    def bits_from(x: np.ndarray, skipped: int) -> np.ndarray:
        """Return masks of the pixels from x to the right, less the first `skipped` of them."""
        pixel = np.floor((x - layout.x) * layout.pixels_per_x) - columns[:, None] * TILE + skipped
        return -1 << np.clip(pixel, 0, TILE).astype(np.int32)

    maybe = bits_from(outer[0], 0) & ~bits_from(outer[1], 1)
    sure = bits_from(inner[0], 1) & ~bits_from(inner[1], 0)
    return np.hstack([sure, maybe]).astype(np.uint16)


def with_room(grid: Grid, spec: KernelSpec) -> Grid:
    """Return the grid, with more pages and a new directory if it needs them."""
    if not grid.status["needs_room"][0]:
        return grid
    assert grid.status["free_pages"][0] >= 0
    grid.status["needs_room"] = False
    if grid.status["free_pages"][0] < grid.spare_pages:
        grid = _with_more_pages(grid)
    columns, rows = np.nonzero(grid.directory >= _SHARED_PAGES)
    if not len(columns):
        return grid
    columns, rows = columns + grid.first_page_column, rows + grid.first_page_row
    in_use = Span(int(columns.min()), int(columns.max()), int(rows.min()), int(rows.max()))
    safe = grid.safe_pages
    fits_in_x = safe.left <= in_use.left and in_use.right <= safe.right
    if fits_in_x and safe.bottom <= in_use.bottom and in_use.top <= safe.top:
        return grid
    pages, safe, limits = page_plan_of(spec).plan_directory(grid, in_use, _page_reach(spec))
    return _with_directory_of(grid, pages)._replace(safe_pages=safe, limits=limits)


def _with_more_pages(grid: Grid) -> Grid:
    before, free = len(grid.unretired), int(grid.status["free_pages"][0])
    after = min(2 * before + 2 * grid.spare_pages, _MOST_PAGES)
    if after - before + free < grid.spare_pages:
        raise SlfvError(
            f"the front needs more than the kernel's {_MOST_PAGES * PAGE_TILES:,} tiles; "
            "lower domain.height or domain.radius"
        )
    free_pages = np.concatenate([np.arange(before, after)[::-1], grid.free_pages[:free]])
    grid.status["free_pages"] = len(free_pages)
    return grid._replace(
        pixels=lengthened(grid.pixels, after * PAGE_TILES << tiles.MASKS_SHIFT),
        states=lengthened(grid.states, after * PAGE_TILES),
        neighbours=lengthened(grid.neighbours, after * BORDERED_PAGE**2),
        unretired=lengthened(grid.unretired, after),
        free_pages=lengthened(free_pages.astype(np.int32), after),
        active=lengthened(grid.active, after * PAGE_TILES),
    )


def _with_directory_of(grid: Grid, pages: Span) -> Grid:
    """Return the grid with a directory of the given pages. Those to their left are dropped."""
    if max(map(abs, pages)) > _FARTHEST_PAGE:
        raise SlfvError(
            f"the front has gone as far as the kernel can count, {_FARTHEST_PAGE * PAGE:,} tiles; "
            "shrink the domain, or stop sooner"
        )
    directory = np.zeros((pages.right - pages.left + 1, pages.top - pages.bottom + 1), np.int32)
    dropped = max(pages.left - grid.first_page_column, 0)
    old = grid.directory[dropped:][: len(directory)]
    left = grid.first_page_column + dropped - pages.left
    bottom = grid.first_page_row - pages.bottom
    directory[left : left + old.shape[0], bottom : bottom + old.shape[1]] = old
    return grid._replace(
        directory=directory, first_page_column=pages.left, first_page_row=pages.bottom
    )
