"""Laying out the grid for the start, and giving it more room as the front moves on."""

import math

import numpy as np

from slfvrun.engine.kernel.grid import (
    ACTIVE,
    NO_LIMIT,
    PAGE_TILES,
    RETIRED,
    RETIRED_PAGE,
    TOTALS,
    UNTOUCHED_PAGE,
    Frame,
    Grid,
    Span,
)
from slfvrun.engine.kernel.scene import Scene
from slfvrun.engine.kernel.sizes import slack
from slfvrun.engine.kernel.tiling import PAGE, TILE, Tiling
from slfvrun.engine.tuples import lengthened
from slfvrun.engine.vectors.memory import aligned_zeros
from slfvrun.errors import SlfvError

_MOST_PAGES = 2**31 // PAGE_TILES  # the list of active tiles holds their numbers in 32 bits
_FARTHEST_PAGE = 2**31 // PAGE - 1  # and their columns and rows
_SHARED_PAGES = 2  # the untouched one and the retired one
_OFF_THE_SITES = math.pi / 10_000
_TILES_AT_ONCE = 2**14  # of the start, to spare memory
_PAGES_AHEAD = 32  # at least, when the directory is laid


def largest_paint(scene: Scene, tiling: Tiling) -> tuple[int, int]:
    """More columns and rows of tiles than any event paints, or any retirement looks at."""
    widest, tallest = scene.classes["a"].max(), scene.classes["b"].max()
    edge = 2 if scene.on_lattice else 0
    columns = 2 * (widest + scene.core[0] + edge) / tiling.width
    rows = 2 * (tallest + scene.core[1] + edge) / tiling.height
    return int(columns) + 3, int(rows) + 3


def _reach(scene: Scene, tiling: Tiling) -> tuple[int, int]:
    """How many pages from the tile that proposed it an event can paint."""
    columns, rows = largest_paint(scene, tiling)
    return columns // PAGE + 2, rows // PAGE + 2


def first_grid(scene: Scene, tiling: Tiling) -> Grid:
    """Every tile that the start paints is active, but for whole pages deep inside it."""
    frame, limits, listed = _layout(scene, tiling)
    page_columns, page_rows = np.meshgrid(
        np.arange(listed.left, listed.right + 1),
        np.arange(listed.bottom, listed.top + 1),
        indexing="ij",
    )
    deep, touched = _pages_of_start(scene, frame, page_columns, page_rows)
    opened = touched & ~deep
    count = np.count_nonzero(opened)
    directory = np.where(deep, RETIRED_PAGE, UNTOUCHED_PAGE).astype(np.int32)
    directory[opened] = _SHARED_PAGES + np.arange(count)

    within = np.arange(PAGE_TILES)
    columns = (page_columns[opened][:, None] * PAGE + within // PAGE).ravel()
    rows = (page_rows[opened][:, None] * PAGE + within % PAGE).ravel()
    exists = (columns <= limits.right) & (
        rows <= (frame.period - 1 if frame.period else limits.top)
    )
    painted = np.empty((len(rows), TILE), np.uint32)
    for first in range(0, len(rows), _TILES_AT_ONCE):
        some = slice(first, first + _TILES_AT_ONCE)
        painted[some] = _paint_of_start(scene, frame, columns[some], rows[some])
    is_active = exists & painted.any(axis=1)

    shared = _SHARED_PAGES * PAGE_TILES
    pixels = np.concatenate([np.zeros((shared, TILE), np.uint32), painted])
    states = np.concatenate([np.zeros(shared), is_active * ACTIVE]).astype(np.uint8)
    pixels[PAGE_TILES:shared], states[PAGE_TILES:shared] = 0xFFFFFFFF, RETIRED
    active = np.column_stack([columns, rows, shared + np.arange(len(rows)), 0 * rows])[is_active]
    reach = _reach(scene, tiling)
    grid = Grid(
        frame=frame,
        limits=limits,
        directory=directory,
        first_page_column=listed.left,
        first_page_row=listed.bottom,
        roomy=Span(0, -1, 0, -1),
        pixels=pixels.ravel(),
        states=states,
        unretired=np.append([0, 0], exists.reshape(count, PAGE_TILES).sum(axis=1)),
        free_pages=np.empty(0, np.int32),
        spare_pages=reach[0] * (reach[1] + 1),  # the page at a seam may be a short one
        active=active.astype(np.int32),
        totals=np.array([(len(active), 0, True)], TOTALS),
    )
    return with_room(grid, scene, tiling)


def _layout(scene: Scene, tiling: Tiling) -> tuple[Frame, Span, Span]:
    """The frame, the limits, and some pages that hold the edge of the start."""
    core_a, core_b = scene.core
    page_width, page_height = PAGE * tiling.width, PAGE * tiling.height
    if scene.start_radius is None:
        # Tiles end at the box's right side. The first column of pages lies deep in the start.
        columns = math.ceil((scene.box.right + core_a + 2 * slack(scene)) / tiling.width) + PAGE + 1
        rows = round(scene.height / tiling.height)
        x, y = scene.box.right - columns * tiling.width, scene.box.bottom
        if scene.on_lattice:  # rounding must not decide which pixel a site is in
            y -= _OFF_THE_SITES
        period = rows if scene.periodic else 0
        limits = Span(0, columns - 1, 0, rows - 1)
        if scene.periodic:
            limits = limits._replace(bottom=-NO_LIMIT, top=NO_LIMIT)
        last = min(math.floor((core_a + slack(scene) - x) / page_width), limits.right // PAGE)
        listed = Span(0, last, 0, (rows - 1) // PAGE)
    else:
        x, y, period = 0.0, 0.0, 0
        limits = Span(-NO_LIMIT, NO_LIMIT, -NO_LIMIT, NO_LIMIT)
        across = math.floor((scene.start_radius + core_a) / page_width) + 1
        up = math.floor((scene.start_radius + core_b) / page_height) + 1
        listed = Span(-across, across, -up, up)
    frame = Frame(
        x=x,
        y=y,
        pixels_per_x=TILE / tiling.width,
        pixels_per_y=TILE / tiling.height,
        tile_width=tiling.width,
        tile_height=tiling.height,
        period=period,
    )
    return frame, limits, listed


def _pages_of_start(
    scene: Scene, frame: Frame, columns: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Which pages are finished from the start, and which it may paint."""
    (core_a, core_b), half = scene.core, PAGE / 2
    x = frame.x + (columns * PAGE + half) * frame.tile_width
    y = frame.y + (rows * PAGE + half) * frame.tile_height
    a, b = (half + 0.5) * frame.tile_width, (half + 0.5) * frame.tile_height  # with some to spare
    if scene.start_radius is None:
        return x + a + core_a + 2 * slack(scene) < 0, np.ones(x.shape, bool)
    farthest = np.hypot(np.abs(x) + a + 2 * core_a, np.abs(y) + b + 2 * core_b)
    gap_x, gap_y = np.maximum(np.abs(x) - a - core_a, 0), np.maximum(np.abs(y) - b - core_b, 0)
    return farthest < scene.start_radius, np.hypot(gap_x, gap_y) <= scene.start_radius


def _paint_of_start(
    scene: Scene, frame: Frame, columns: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """The words of some tiles."""
    bottoms = frame.y + (rows[:, None] * TILE + np.arange(TILE)) / frame.pixels_per_y
    if scene.start_radius is None:
        edge = np.full(bottoms.shape, scene.core[0] + slack(scene))
        outer = inner = (np.full(bottoms.shape, -np.inf), edge)
    else:
        tops = bottoms + 1 / frame.pixels_per_y
        nearest = np.maximum(np.maximum(bottoms, -tops) - scene.core[1], 0)
        left, right = _chords(scene.start_radius, nearest)
        outer = left - scene.core[0], right + scene.core[0]
        inner = _chords(scene.start_radius, np.maximum(-bottoms, tops))

    def bits_from(x: np.ndarray, skipped: int) -> np.ndarray:
        pixel = np.floor((x - frame.x) * frame.pixels_per_x) - columns[:, None] * TILE + skipped
        return -1 << np.clip(pixel, 0, TILE).astype(np.int32)

    maybe = bits_from(outer[0], 0) & ~bits_from(outer[1], 1)
    sure = bits_from(inner[0], 1) & ~bits_from(inner[1], 0)
    return maybe.astype(np.uint32) << TILE | sure.astype(np.uint32)


def _chords(radius: float, rises: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    half = np.where(rises <= radius, np.sqrt(np.maximum(radius**2 - rises**2, 0)), -np.inf)
    return -half, half


def with_room(grid: Grid, scene: Scene, tiling: Tiling) -> Grid:
    if not grid.totals["cramped"][0]:
        return grid
    assert grid.totals["free_pages"][0] >= 0
    grid.totals["cramped"] = False
    if grid.totals["free_pages"][0] < grid.spare_pages:
        grid = _with_more_pages(grid)
    columns, rows = np.nonzero(grid.directory >= _SHARED_PAGES)
    if not len(columns):
        return grid
    columns, rows = columns + grid.first_page_column, rows + grid.first_page_row
    in_use = Span(int(columns.min()), int(columns.max()), int(rows.min()), int(rows.max()))
    roomy = grid.roomy
    fits_in_x = roomy.left <= in_use.left and in_use.right <= roomy.right
    if fits_in_x and roomy.bottom <= in_use.bottom and in_use.top <= roomy.top:
        return grid
    return _with_directory_around(grid, in_use, _reach(scene, tiling), scene.start_radius is None)


def _with_more_pages(grid: Grid) -> Grid:
    before, free = len(grid.unretired), int(grid.totals["free_pages"][0])
    after = min(2 * before + 2 * grid.spare_pages, _MOST_PAGES)
    if after - before + free < grid.spare_pages:
        raise SlfvError(
            f"the front needs more than the kernel's {_MOST_PAGES * PAGE_TILES:,} tiles; "
            "lower domain.height or domain.radius"
        )
    pixels = aligned_zeros(after * PAGE_TILES * TILE, np.uint32)
    pixels[: len(grid.pixels)] = grid.pixels
    free_pages = np.concatenate([np.arange(before, after)[::-1], grid.free_pages[:free]])
    grid.totals["free_pages"] = len(free_pages)
    return grid._replace(
        pixels=pixels,
        states=lengthened(grid.states, after * PAGE_TILES),
        unretired=lengthened(grid.unretired, after),
        free_pages=lengthened(free_pages.astype(np.int32), after),
        active=lengthened(grid.active, after * PAGE_TILES),
    )


def _with_directory_around(grid: Grid, in_use: Span, reach: tuple[int, int], flat: bool) -> Grid:
    old_columns, old_rows = grid.directory.shape
    if flat:
        # Behind a flat front, one retired column of pages stands for all the rest.
        first = max(in_use.left - 1, grid.first_page_column)
        roomy = Span(first, in_use.right + _PAGES_AHEAD, 0, old_rows - 1)
        listed = roomy._replace(right=roomy.right + reach[0])
        grid = grid._replace(limits=grid.limits._replace(left=first * PAGE))
    else:
        across = max(-in_use.left, in_use.right) * 9 // 8 + _PAGES_AHEAD
        up = max(-in_use.bottom, in_use.top) * 9 // 8 + _PAGES_AHEAD
        across, up = max(across, grid.roomy.right), max(up, grid.roomy.top)
        roomy = Span(-across, across, -up, up)
        listed = Span(-across - reach[0], across + reach[0], -up - reach[1], up + reach[1])
    if max(map(abs, listed)) > _FARTHEST_PAGE:
        raise SlfvError(
            f"the front has gone as far as the kernel can count, {_FARTHEST_PAGE * PAGE:,} tiles; "
            "shrink the domain, or stop sooner"
        )
    directory = np.zeros((listed.right - listed.left + 1, listed.top - listed.bottom + 1), np.int32)
    dropped = max(listed.left - grid.first_page_column, 0)
    kept = grid.directory[dropped:old_columns][: len(directory)]
    left = grid.first_page_column + dropped - listed.left
    bottom = grid.first_page_row - listed.bottom
    directory[left : left + len(kept), bottom : bottom + old_rows] = kept
    return grid._replace(
        directory=directory,
        first_page_column=listed.left,
        first_page_row=listed.bottom,
        roomy=roomy,
    )
