"""Retiring the tiles in which no event can change anything that is recorded, now or later.

A *tile* is a block of pixels, which proposes events until it *retires*. The *core* is a fixed shape
that fits inside every event. An event's *erosion* is the event shrunk by the core, and its *paint*
is the event grown by the core. A new event fires if its erosion meets the paint of an earlier one.
A pixel is *sure* if one event's paint covers all of it. A tile's *edge list* holds the events whose
paint has an edge in it.
"""

from typing import Any

from numba import int64, uint64

from slfvrun.engine.jit import compiled_apart
from slfvrun.engine.kernel.event_log import EventLog, log_retirement
from slfvrun.engine.kernel.grid.edges import EdgeLists
from slfvrun.engine.kernel.grid.pixels import is_all_sure, tile_pixels, unsure_bits
from slfvrun.engine.kernel.grid.tiles import COLUMN, NUMBER, ROW, Grid, retire
from slfvrun.engine.kernel.inputs.coordinates import TILE, Bounds, Span
from slfvrun.engine.kernel.shapes.sizes import SizeTable
from slfvrun.engine.vectors.lanes import any_lane


@compiled_apart
def retire_finished_tiles(
    grid: Grid, edges: EdgeLists, sizes: SizeTable, recorder: Any, log: EventLog, now: float
) -> None:
    """Retire every finished tile, and find the oldest event that the edge lists still need.

    A tile is finished if a core centred anywhere in it would paint only sure pixels, and would
    cover nothing that the recorder still waits for. A tile whose own pixels are all sure no
    longer needs its edge list.
    """
    layout, status, active = grid.layout, grid.status[0], grid.active
    reach_x, reach_y = sizes.core
    # A border of one pixel at least keeps retired tiles from touching untouched ones, so that no
    # erosion meets both kinds without meeting an active one.
    columns = int64((reach_x + sizes.paint_margin.half_width) * layout.pixels_per_x) + 1
    rows = int64((reach_y + sizes.paint_margin.half_height) * layout.pixels_per_y) + 1
    still_active, oldest = 0, edges.status[0]["stored"]
    for index in range(status["active"]):
        slot = active[uint64(index)]
        column, row, tile = int64(slot[COLUMN]), int64(slot[ROW]), uint64(slot[NUMBER])
        if any_lane(unsure_bits(tile_pixels(grid, tile)) != 0):
            oldest = min(oldest, edges.stored_at_waking[tile])
        else:
            x, y = layout.x + column * layout.tile_width, layout.y + row * layout.tile_height
            right, top = x + layout.tile_width, y + layout.tile_height
            covered = Bounds(x - reach_x, right + reach_x, y - reach_y, top + reach_y)
            left, bottom = column * TILE, row * TILE
            painted = Span(
                left - columns, left + TILE - 1 + columns, bottom - rows, bottom + TILE - 1 + rows
            )
            if is_all_sure(grid, painted) and recorder.is_done_with(covered):
                retire(grid, column, row, tile)
                log_retirement(log, column, row, now)
                continue
        new_slot = active[uint64(still_active)]
        new_slot[COLUMN], new_slot[ROW], new_slot[NUMBER] = column, row, tile
        still_active += 1
    status["active"], edges.status[0]["oldest"] = still_active, oldest
