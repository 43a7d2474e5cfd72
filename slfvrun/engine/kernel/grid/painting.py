"""Adding a fired event's paint to the pixels, and the event to the lists of `edges.py`.

An event's *paint* is the event grown by the core, as `kernel/__init__.py` explains.
"""

from typing import Any

import numpy as np

from slfvrun.engine.jit import inlined, opaque
from slfvrun.engine.kernel.grid import tiles
from slfvrun.engine.kernel.grid.edges import EdgeLists, link_if, stage_event, start_list
from slfvrun.engine.kernel.grid.pixels import tile_pixels, unsure_bits
from slfvrun.engine.kernel.grid.tiles import Grid
from slfvrun.engine.kernel.inputs.coordinates import Span
from slfvrun.engine.kernel.shapes.events import Event
from slfvrun.engine.vectors.lanes import any_lane
from slfvrun.engine.vectors.memory import store
from slfvrun.engine.vectors.vector import Vector, Vectors


@inlined
def _paint_tile(grid: Grid, tile: int, words: Vector) -> bool:
    """Add paint to a tile, and return whether some of it lies on a pixel that is still not sure."""
    pixels = tile_pixels(grid, tile) | words
    store(grid.pixels, tile << tiles.TILE_SHIFT, pixels)
    return any_lane(words & unsure_bits(pixels) != 0)


@inlined
def paint(
    grid: Grid, edges: EdgeLists, painter: Any, event: Event, size: np.void, box: Span
) -> None:
    """Paint any event, given the pixels that hold its paint, and wake the untouched tiles there."""
    span = tiles.tiles_of(grid, box)
    row = span.bottom
    while opaque(row) <= span.top:
        rows = painter.paint_of_rows(grid, event, size, box, row)
        wrapped_row, column = tiles.wrap_row(grid, row), span.left
        while opaque(column) <= span.right:
            tile = tiles.tile_at(grid, column, wrapped_row)
            if grid.states[tile] == tiles.UNTOUCHED:
                tile = tiles.wake(grid, column, wrapped_row)
                start_list(edges, tile)
            words = painter.paint_of_tile(grid, event, box, rows, column)
            has_edge = _paint_tile(grid, tile, words)
            number = stage_event(edges, event)
            link_if(has_edge, edges, tile, number, 0)
            edges.status[0]["stored"] = number + has_edge
            column += 1
        row += 1


@inlined
def paint_small(
    grid: Grid, edges: EdgeLists, event: Event, numbers: tuple[int, ...], words: Vectors
) -> None:
    """Paint four tiles that have been painted before, without a loop or a branch."""
    has_edge = (
        _paint_tile(grid, numbers[0], words[0]),
        _paint_tile(grid, numbers[1], words[1]),
        _paint_tile(grid, numbers[2], words[2]),
        _paint_tile(grid, numbers[3], words[3]),
    )
    staged = stage_event(edges, event)
    for link in range(4):
        link_if(has_edge[link], edges, numbers[link], staged, link)
    edges.status[0]["stored"] = staged + (has_edge[0] | has_edge[1] | has_edge[2] | has_edge[3])
