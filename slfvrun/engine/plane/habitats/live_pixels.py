"""Whether the kernel's pixels are sure wherever an event can be centred."""

from typing import Any

from numba import int64

from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.plane.grid import tiles
from slfvrun.engine.plane.grid.pixels import read_row
from slfvrun.engine.plane.grid.tiles import TILE_SHIFT
from slfvrun.engine.plane.inputs.coordinates import TILE, Bounds, Span
from slfvrun.engine.plane.terrain.lookups import may_be_live


@inlined
def influence_of(state: Any, column: int, row: int) -> Span:
    """Return the pixels at which an event may be centred that fires because of a tile's events."""
    grid, influence = state.grid, state.rules.influence
    across = int64(influence.half_width * grid.layout.pixels_per_x) + 1
    up = int64(influence.half_height * grid.layout.pixels_per_y) + 1
    left, bottom = column << TILE_SHIFT, row << TILE_SHIFT
    return Span(left - across, left + TILE - 1 + across, bottom - up, bottom + TILE - 1 + up)


@compiled_apart
def is_sure_wherever_live(state: Any, pixels: Span) -> bool:
    """Return whether every live pixel of a span is sure. A retired tile's all are."""
    grid = state.grid
    span = tiles.tiles_of(grid, pixels)
    for other_column in range(span.right, span.left - 1, -1):  # the front is likeliest on the right
        for unwrapped in range(span.bottom, span.top + 1):
            other_row = tiles.wrap_row(grid, unwrapped)
            other = tiles.tile_at(grid, other_column, other_row)
            left, bottom = other_column << TILE_SHIFT, unwrapped << TILE_SHIFT
            part = Span(
                max(pixels.left - left, 0),
                min(pixels.right - left, TILE - 1),
                max(pixels.bottom - bottom, 0),
                min(pixels.top - bottom, TILE - 1),
            )
            if grid.states[other] == tiles.UNTOUCHED:
                if may_be_live(state.terrain, _box_of(state, other_column, other_row, part)):
                    return False
            elif grid.states[other] == tiles.ACTIVE:
                lowest = max(part.bottom, int64(state.rules.records[other]["settled_rows"]))
                part = Span(part.left, part.right, lowest, part.top)
                if first_open_row(state, other_column, other_row, other, part) <= part.top:
                    return False
    return True


@compiled_apart
def first_open_row(state: Any, column: int, row: int, tile: int, part: Span) -> int:
    """Return the lowest row in part of a tile with a pixel that is live but not sure, or TILE."""
    wanted = (2 << part.right) - (1 << part.left)
    for pixel_row in range(part.bottom, part.top + 1):
        unsure = wanted & ~read_row(state.grid, tile, pixel_row)[0]
        last = 0
        while unsure >> last:  # go through the runs of unsure pixels
            first = last
            while not unsure >> first & 1:
                first += 1
            last = first
            while unsure >> last & 1:
                last += 1
            run = Span(first, last - 1, pixel_row, pixel_row)
            if may_be_live(state.terrain, _box_of(state, column, row, run)):
                return pixel_row
    return TILE


@inlined
def _box_of(state: Any, column: int, row: int, part: Span) -> Bounds:
    """Return the box of some pixels of a tile."""
    layout = state.grid.layout
    left, bottom = layout.x + column * layout.tile_width, layout.y + row * layout.tile_height
    width, height = layout.tile_width / TILE, layout.tile_height / TILE
    return Bounds(
        left + part.left * width,
        left + (part.right + 1) * width,
        bottom + part.bottom * height,
        bottom + (part.top + 1) * height,
    )
