"""Adding a fired event's paint to the pixels, and the event to its tiles' lists of edges."""

from typing import Any

import numpy as np

from slfvrun.engine.compile.jit import inlined, opaque
from slfvrun.engine.compile.vectors.lanes import any_lane
from slfvrun.engine.compile.vectors.memory import store
from slfvrun.engine.compile.vectors.vector import Vector, Vectors
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.grid import tiles
from slfvrun.engine.plane.grid.edges import LINKS, EdgeLists, link_if, stage_event, start_list
from slfvrun.engine.plane.grid.pixels import tile_pixels, unsure_among
from slfvrun.engine.plane.grid.tiles import Grid
from slfvrun.engine.plane.inputs.coordinates import Span


@inlined
def _paint_tile(
    grid: Grid, edges: EdgeLists, tile: int, masks: Vector, number: int, link: int
) -> Vector:
    """Add the paint of a staged event to a tile, and return where it lies on pixels not yet sure.

    If there are any, the event is listed in the tile by the given link.
    """
    pixels = tile_pixels(grid, tile) | masks
    store(grid.pixels, tile << tiles.MASKS_SHIFT, pixels)
    edge = unsure_among(masks, pixels)
    link_if(any_lane(edge != 0), edges, tile, number, link)
    return edge


@inlined
def woken_tile(grid: Grid, edges: EdgeLists, column: int, row: int) -> int:
    """Return the number of the tile in a column and a wrapped row, made active if untouched."""
    tile = tiles.tile_at(grid, column, row)
    if grid.states[tile] == tiles.UNTOUCHED:
        tile = tiles.wake(grid, column, row)
        start_list(edges, tile)
    return tile


@inlined
def paint(
    grid: Grid, edges: EdgeLists, painter: Any, event: Event, size: np.void, box: Span
) -> None:
    """Paint an event of any size, and make the untouched tiles under its paint active.

    `size` is the event's entry in the table of sizes, and `box` is the pixels that hold its paint.
    """
    span = tiles.tiles_of(grid, box)
    row = span.bottom
    while opaque(row) <= span.top:
        prepared = painter.prepare_row(grid, event, size, box, row)
        wrapped_row, column = tiles.wrap_row(grid, row), span.left
        while opaque(column) <= span.right:
            tile = woken_tile(grid, edges, column, wrapped_row)
            masks = painter.tile_paint(grid, event, box, prepared, column)
            number = stage_event(edges, event)
            edge = _paint_tile(grid, edges, tile, masks, number, number & (LINKS - 1))
            edges.status[0]["stored"] = number + any_lane(edge != 0)
            column += 1
        row += 1


@inlined
def paint_small(
    grid: Grid, edges: EdgeLists, event: Event, four_tiles: tuple[int, ...], masks: Vectors
) -> None:
    """Paint four tiles that have been painted before, without a loop or a branch."""
    number = stage_event(edges, event)
    edge = _paint_tile(grid, edges, four_tiles[0], masks[0], number, 0)
    edge = edge | _paint_tile(grid, edges, four_tiles[1], masks[1], number, 1)
    edge = edge | _paint_tile(grid, edges, four_tiles[2], masks[2], number, 2)
    edge = edge | _paint_tile(grid, edges, four_tiles[3], masks[3], number, 3)
    edges.status[0]["stored"] = number + any_lane(edge != 0)
