"""Retiring the tiles in which no event can change anything that is recorded, now or later."""

import math
from typing import Any

from numba import int64, uint64

from slfvrun.engine.compile.jit import compiled_apart, inlined, unpredictable
from slfvrun.engine.compile.vectors.functions import as_double
from slfvrun.engine.compile.vectors.lanes import any_lane, lane_at, lane_numbers
from slfvrun.engine.compile.vectors.memory import gather
from slfvrun.engine.compile.vectors.operators import smaller
from slfvrun.engine.compile.vectors.vector import DOUBLES
from slfvrun.engine.plane.events.log import log_retirement
from slfvrun.engine.plane.events.sizes import SizeTable
from slfvrun.engine.plane.grid import tiles
from slfvrun.engine.plane.grid.edges import EdgeLists
from slfvrun.engine.plane.grid.pixels import (
    column_masks,
    is_all_sure,
    no_pixels,
    row_masks,
    tile_pixels,
    unsure_among,
)
from slfvrun.engine.plane.grid.tiles import COLUMN, LISTED, NUMBER, ROW, SLOT_SHIFT, Grid
from slfvrun.engine.plane.inputs.coordinates import TILE, Bounds, Span


@compiled_apart
def retire_finished_tiles(state: Any) -> None:
    """Retire every finished tile of a `KernelState` whose habitat is uniform.

    A tile is finished if a core centred anywhere in it would paint only sure pixels, and would
    cover nothing that is still to be recorded.
    """
    _retire_if_recorded(state, list_surrounded(state.grid, state.edges, state.sizes))
    drop_retired(state.grid)


@inlined
def list_surrounded(grid: Grid, edges: EdgeLists, sizes: SizeTable) -> int:
    """List the slots of the tiles from which a core would paint only sure pixels, and count them.

    This also finds the oldest event that the edge lists still need. Each of its two tests has a
    loop of its own, which shortens the list without a branch, as its outcomes cannot be predicted.
    """
    return _keep_surrounded(grid, sizes, _list_all_sure(grid, edges))


@inlined
def drop_retired(grid: Grid) -> None:
    """Take the tiles that have retired off the list of active ones."""
    active = grid.active
    kept = uint64(0)
    for index in range(grid.status[0]["active"]):
        column, row, tile = active[index, COLUMN], active[index, ROW], active[index, NUMBER]
        active[kept, COLUMN], active[kept, ROW], active[kept, NUMBER] = column, row, tile
        kept += uint64(grid.states[uint64(tile)] == tiles.ACTIVE)
    grid.status[0]["active"] = kept


@inlined
def _list_all_sure(grid: Grid, edges: EdgeLists) -> int:
    """List the slots of the tiles whose pixels are all sure, and return how many there are.

    Only the other tiles still need their edge lists.
    """
    count, oldest = uint64(0), edges.status[0]["stored"]
    for index in range(grid.status[0]["active"]):
        tile = uint64(grid.active[index, NUMBER])
        is_unsure = not is_all_sure(grid, tile)
        oldest = unpredictable(is_unsure, min(oldest, edges.stored_at_waking[tile]), oldest)
        grid.active[count, LISTED] = index
        count += uint64(not is_unsure)
    edges.status[0]["oldest"] = oldest
    return int64(count)


@inlined
def _keep_surrounded(grid: Grid, sizes: SizeTable, count: int) -> int:
    """Keep the listed tiles from which a core would paint only sure pixels, and count them."""
    layout, active, margin = grid.layout, grid.active, sizes.paint_margin
    # A border of one pixel at least keeps retired tiles from touching untouched ones, so that no
    # erosion meets both kinds without meeting an active one. The border is at most a tile wide,
    # except in a strip that is one row of tiles high.
    across = int64((sizes.core.half_width + margin.half_width) * layout.pixels_per_x) + 1
    up = int64((sizes.core.half_height + margin.half_height) * layout.pixels_per_y) + 1
    painted = Span(-across, TILE - 1 + across, -up, TILE - 1 + up)  # from the tile at (0, 0)
    kept = uint64(0)
    for place in range(count):
        index = uint64(active[place, LISTED])
        middle = tiles.place_among_neighbours(int64(active[index, NUMBER]))
        missing = no_pixels(grid)
        for dy in range(-1, 2):
            for dx in range(-1, 2):
                other = uint64(grid.neighbours[uint64(middle + dx * tiles.BORDERED_PAGE + dy)])
                masks = row_masks(painted, dy) & column_masks(painted, dx)
                missing = missing | unsure_among(masks, tile_pixels(grid, other))
        active[kept, LISTED] = index
        kept += uint64(not any_lane(missing != 0))
    return int64(kept)


@inlined
def _retire_if_recorded(state: Any, count: int) -> None:
    """Retire the listed tiles from which a core could change nothing that is recorded."""
    grid, sizes, recorder = state.grid, state.sizes, state.recorder
    layout, active = grid.layout, grid.active
    half_width = layout.tile_width / 2 + sizes.core.half_width
    half_height = layout.tile_height / 2 + sizes.core.half_height
    for start in range(0, count, DOUBLES):
        places = smaller(lane_numbers(start) + start, count - 1)
        slots = gather(active, (places << SLOT_SHIFT) + LISTED) << SLOT_SHIFT
        columns, rows = gather(active, slots + COLUMN), gather(active, slots + ROW)
        xs, ys = tiles.tile_centres(layout, as_double(columns), as_double(rows))
        firsts, ends, _ = recorder.screen(xs, ys, xs * 0 + half_width, ys * 0 + half_height)
        for lane in range(min(DOUBLES, count - start)):
            slot = active[uint64(active[start + lane, LISTED])]
            column, row = int64(slot[COLUMN]), int64(slot[ROW])
            x, y = tiles.tile_centres(layout, float(column), float(row))
            box = Bounds(x - half_width, x + half_width, y - half_height, y + half_height)
            is_done = recorder.is_done_with(box, lane_at(firsts, lane), lane_at(ends, lane))
            if is_done and math.isinf(state.arrivals.least_awaited(state.terrain, box, 1.0)):
                tiles.retire(grid, column, row, uint64(slot[NUMBER]))
                log_retirement(state.log, column, row, state.clock[0]["now"])
