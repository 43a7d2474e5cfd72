"""Adding a fired event to the pixels, and to the lists of the tiles in which its paint ends."""

from typing import Any

import numpy as np

from slfvrun.engine.hints import opaque
from slfvrun.engine.jit import inlined
from slfvrun.engine.kernel.edges import Edges, link_if, start_list, write_event
from slfvrun.engine.kernel.grid import (
    TILE_SHIFT,
    UNTOUCHED,
    Grid,
    Span,
    tile_at,
    tiles_of,
    wake,
    wrapped,
)
from slfvrun.engine.kernel.pixels import tile_pixels, unsure
from slfvrun.engine.kernel.sizes import Event
from slfvrun.engine.vectors.lanes import any_lane
from slfvrun.engine.vectors.memory import store
from slfvrun.engine.vectors.vector import Vector


@inlined
def _lay_on(grid: Grid, tile: int, paint: Vector) -> bool:
    """Returns whether some of the paint lies on a pixel that is still not sure."""
    pixels = tile_pixels(grid, tile) | paint
    store(grid.pixels, tile << TILE_SHIFT, pixels)
    return any_lane(paint & unsure(pixels) != 0)


@inlined
def paint(grid: Grid, edges: Edges, outline: Any, event: Event, size: np.void, box: Span) -> None:
    """Any event, given the box of its paint. The tiles that it is the first to paint wake."""
    tiles = tiles_of(grid, box)
    row = tiles.bottom
    while opaque(row) <= tiles.top:
        rows = outline.paint_of_rows(grid, event, size, box, row)
        own_row, column = wrapped(grid, row), tiles.left
        while opaque(column) <= tiles.right:
            tile = tile_at(grid, column, own_row)
            if grid.states[tile] == UNTOUCHED:
                tile = wake(grid, column, own_row)
                start_list(edges, tile)
            shows = _lay_on(grid, tile, outline.paint_of_tile(grid, event, box, rows, column))
            number = write_event(edges, event)
            link_if(shows, edges, tile, number, 0)
            edges.marks[0]["kept"] = number + shows
            column += 1
        row += 1


@inlined
def paint_small(
    grid: Grid, edges: Edges, event: Event, tiles: tuple[int, ...], paint: tuple[Vector, ...]
) -> None:
    """The same without a loop or a branch, on four tiles that have been painted before."""
    shows = (
        _lay_on(grid, tiles[0], paint[0]),
        _lay_on(grid, tiles[1], paint[1]),
        _lay_on(grid, tiles[2], paint[2]),
        _lay_on(grid, tiles[3], paint[3]),
    )
    number = write_event(edges, event)
    for link in range(4):
        link_if(shows[link], edges, tiles[link], number, link)
    edges.marks[0]["kept"] = number + (shows[0] | shows[1] | shows[2] | shows[3])
