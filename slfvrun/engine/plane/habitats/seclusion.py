"""Retiring tiles in a habitat, where the pixels of an obstacle never become sure."""

import math
from typing import Any

from numba import int64, uint64

from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.compile.vectors.lanes import lane_at, lane_numbers
from slfvrun.engine.plane.events.log import log_retirement
from slfvrun.engine.plane.grid import tiles
from slfvrun.engine.plane.grid.edges import NOT_NEEDED
from slfvrun.engine.plane.grid.painting import woken_tile
from slfvrun.engine.plane.grid.retirement import drop_retired, list_surrounded
from slfvrun.engine.plane.grid.tiles import COLUMN, LISTED, NUMBER, ROW, TILE_SHIFT
from slfvrun.engine.plane.habitats.live_pixels import (
    first_open_row,
    influence_of,
    is_sure_wherever_live,
)
from slfvrun.engine.plane.habitats.records import TO_BE_DEALT
from slfvrun.engine.plane.habitats.tickets import LEAST_SHARE_OF_PEAK, admit, around_tile
from slfvrun.engine.plane.inputs.coordinates import TILE, Bounds, Span
from slfvrun.engine.plane.terrain.lookups import LIVE, ON_A_RIM

_NEVER = 2**62  # as a round


@compiled_apart
def retire_settled_tiles(state: Any) -> None:
    """Retire every settled tile that can change no record, and end the run if it has stalled."""
    grid, rules, now = state.grid, state.rules, state.clock[0]["now"]
    active, status = grid.active, rules.status[0]
    status["tickets"] = TO_BE_DEALT
    status["round"] += 1
    if status["has_gained"]:
        status["has_gained"], status["gained_at"] = False, now
    admit(state)
    for place in range(list_surrounded(grid, state.edges, state.sizes)):
        record = rules.records[uint64(active[uint64(active[place, LISTED]), NUMBER])]
        if not record["is_settled"]:
            record["since"], record["next_round"], record["waits"] = now, 0, 0
        record["is_surrounded"] = record["is_settled"] = True
    give_up_at = rules.patience.shortest_run
    for index in range(grid.status[0]["active"]):
        tile = uint64(active[index, NUMBER])
        record = rules.records[tile]
        is_plain = not (record["is_settled"] | record["is_near_obstacle"]) and record["peak"] > 0
        if math.isnan(record["since"]) or not (is_plain or status["round"] < record["next_round"]):
            _examine(state, int64(active[index, COLUMN]), int64(active[index, ROW]), tile)
        if grid.states[tile] == tiles.ACTIVE:
            give_up_at = max(give_up_at, record["give_up_at"])
    drop_retired(grid)
    status["admitted"] = grid.status[0]["active"]
    if now > give_up_at and rules.patience.may_stall:
        status["has_stalled"] = state.recorder.front.status[0]["is_over"] = True


@compiled_apart
def _examine(state: Any, column: int, row: int, tile: int) -> None:
    """See whether a tile has settled and may retire, and set how long it is waited for."""
    rules, record, now = state.rules, state.rules.records[tile], state.clock[0]["now"]
    box, patience = around_tile(state, column, row, state.sizes.core), rules.patience
    scene = patience.scene
    is_in_scene = scene.left < box.right and box.left < scene.right
    is_in_scene &= scene.bottom < box.top and box.bottom < scene.top
    if math.isnan(record["since"]):
        record["since"] = now
        record["give_up_at"] = (now + patience.when_unsettled / record["slowest"]) * is_in_scene
    if not record["peak"]:  # it proposes nothing, and no event is ever tested against it
        state.edges.stored_at_waking[tile], record["give_up_at"] = NOT_NEEDED, 0.0
        record["next_round"] = _NEVER
        if not rules.keeps_rims:
            _retire(state, column, row, tile)
        return
    if not record["is_settled"]:
        if not record["is_near_obstacle"]:
            return
        own = Span(0, TILE - 1, int64(record["settled_rows"]), TILE - 1)
        record["settled_rows"] = first_open_row(state, column, row, tile, own)
        if record["settled_rows"] < TILE:
            return
    # One that waits for long, as on a coast where a line's front ends, is examined ever less often.
    pause = record["waits"] // 8 + 1
    record["next_round"] = rules.status[0]["round"] + pause
    record["waits"] = min(record["waits"] + pause, 2**20)
    if not record["is_settled"]:
        if not is_sure_wherever_live(state, influence_of(state, column, row)):
            return
        record["is_settled"], record["since"] = True, now
        state.edges.stored_at_waking[tile] = NOT_NEEDED
    is_recorded, quality = _what_is_awaited(state, box, tile)
    record["give_up_at"] = (record["since"] + patience.when_settled / quality) * is_in_scene
    may_retire = record["is_surrounded"] or not (
        rules.keeps_rims or state.grid.status[0]["needs_room"]
    )
    if may_retire and is_recorded:
        if not record["is_surrounded"] and rules.erosion.half_width + rules.erosion.half_height:
            _wake_neighbours(state, column, row)
        _retire(state, column, row, tile)


@inlined
def _retire(state: Any, column: int, row: int, tile: int) -> None:
    tiles.retire(state.grid, column, row, tile)
    log_retirement(state.log, column, row, state.clock[0]["now"])


@inlined
def _what_is_awaited(state: Any, box: Bounds, tile: int) -> tuple[bool, float]:
    """Return whether a settled tile can change no record, and the quality that times its wait.

    A habitat that fades out has ever poorer edges. So their pace is waited for only where the stop
    needs it, and otherwise that of the best quality nearby.
    """
    recorder, terrain, record = state.recorder, state.terrain, state.rules.records[tile]
    zeros = lane_numbers(box.left) * 0
    x, y = (box.right + box.left) / 2, (box.top + box.bottom) / 2
    half_width, half_height = zeros + (box.right - x), zeros + (box.top - y)
    firsts, ends, _ = recorder.screen(zeros + x, zeros + y, half_width, half_height)
    first, end = lane_at(firsts, 0), lane_at(ends, 0)

    awaited = state.arrivals.least_awaited(terrain, box, record["best_nearby"])
    is_at_barrier = recorder.may_meet_barrier(terrain, box)
    has_gap = recorder.has_gap(terrain, box, first, end, ON_A_RIM)
    quality = record["best_nearby"]
    if state.arrivals.stop_when_covered:
        quality = max(awaited, LEAST_SHARE_OF_PEAK * record["peak"])
    elif recorder.front.stop_at_bulk:
        if has_gap and recorder.has_gap(terrain, box, first, end, LIVE):
            quality = record["slowest"]
    elif is_at_barrier:
        quality = record["slowest"]
    is_open = is_at_barrier or has_gap or not math.isinf(awaited)
    return not (is_open or recorder.may_move_front(terrain, box, first, end)), quality


@inlined
def _wake_neighbours(state: Any, column: int, row: int) -> None:
    """Wake the untouched neighbours that an erosion can meet, as none may touch a retired tile."""
    grid = state.grid
    left, bottom = column << TILE_SHIFT, row << TILE_SHIFT
    span = tiles.tiles_of(grid, Span(left - 1, left + TILE, bottom - 1, bottom + TILE))
    for other_column in range(span.left, span.right + 1):
        for unwrapped in range(span.bottom, span.top + 1):
            other_row = tiles.wrap_row(grid, unwrapped)
            if grid.states[tiles.tile_at(grid, other_column, other_row)] == tiles.UNTOUCHED:
                centres = around_tile(state, other_column, other_row, state.rules.erosion)
                if state.terrain.peak_over(centres):
                    woken_tile(grid, state.edges, other_column, other_row)
    admit(state)
