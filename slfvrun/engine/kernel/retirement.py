"""Retiring the tiles in which no event can change anything that is recorded, now or later."""

from typing import Any

from numba import int64, uint64

from slfvrun.engine.jit import outlined
from slfvrun.engine.kernel.edges import Edges
from slfvrun.engine.kernel.grid import COLUMN, NUMBER, ROW, Grid, Span, retire
from slfvrun.engine.kernel.pixels import is_all_sure, tile_pixels, unsure
from slfvrun.engine.kernel.scene import Box
from slfvrun.engine.kernel.sizes import Sizes
from slfvrun.engine.kernel.tiling import TILE
from slfvrun.engine.kernel.trace import Trace, note_retirement
from slfvrun.engine.vectors.lanes import any_lane


@outlined
def retire_finished_tiles(
    grid: Grid, edges: Edges, sizes: Sizes, recorder: Any, trace: Trace, now: float
) -> None:
    """A tile is finished if a core centred anywhere in it would paint only sure pixels, and would
    cover nothing that the recorder still waits for.
    """
    frame, totals, active = grid.frame, grid.totals[0], grid.active
    core_a, core_b = sizes.core_a, sizes.core_b
    # One pixel at least keeps retired tiles from touching untouched ones, so that no sweep meets
    # both kinds without meeting an active one.
    columns = int64(2 * core_a * frame.pixels_per_x) + 1
    rows = int64(2 * core_b * frame.pixels_per_y) + 1
    kept, oldest = 0, edges.marks[0]["kept"]
    for index in range(totals["active"]):
        listed = active[uint64(index)]
        column, row, tile = int64(listed[COLUMN]), int64(listed[ROW]), uint64(listed[NUMBER])
        if any_lane(unsure(tile_pixels(grid, tile)) != 0):
            oldest = min(oldest, edges.births[tile])
        else:
            x, y = frame.x + column * frame.tile_width, frame.y + row * frame.tile_height
            right, top = x + frame.tile_width, y + frame.tile_height
            covered = Box(x - core_a, right + core_a, y - core_b, top + core_b)
            left, bottom = column * TILE, row * TILE
            painted = Span(
                left - columns, left + TILE - 1 + columns, bottom - rows, bottom + TILE - 1 + rows
            )
            if is_all_sure(grid, painted) and recorder.is_done_with(covered):
                retire(grid, column, row, tile)
                note_retirement(trace, column, row, now)
                continue
        moved = active[uint64(kept)]
        moved[COLUMN], moved[ROW], moved[NUMBER] = column, row, tile
        kept += 1
    totals["active"], edges.marks[0]["oldest"] = kept, oldest
