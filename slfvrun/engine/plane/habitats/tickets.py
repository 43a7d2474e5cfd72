"""Tiles that tick at rates of their own, and the thinning of what they propose.

Every ticket ticks at the clock's `slot_rate`, which is a quality. So a tile proposes events as if
the quality were its *ceiling*, and each is kept with the chance (quality at its centre) / ceiling.
"""

import math
from typing import Any

import numpy as np
from numba import int64, uint64

from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.plane.grid.tiles import COLUMN, NUMBER, ROW, tile_centres
from slfvrun.engine.plane.habitats.records import TO_BE_DEALT
from slfvrun.engine.plane.inputs.coordinates import Bounds, HalfSides
from slfvrun.engine.plane.terrain.lookups import quality_range

TICKETS_FOR_EACH_TILE = 4  # the room for them; a deal takes at most 3
LEAST_SHARE_OF_PEAK = 1e-3  # a lesser quality is waited for only as long as this share would be


@inlined
def around_tile(state: Any, column: int, row: int, margin: HalfSides) -> Bounds:
    """Return a tile's box, with a margin."""
    layout = state.grid.layout
    x, y = tile_centres(layout, float(column), float(row))
    dx, dy = layout.tile_width / 2 + margin.half_width, layout.tile_height / 2 + margin.half_height
    return Bounds(x - dx, x + dx, y - dy, y + dy)


@compiled_apart
def admit(state: Any) -> None:
    """Survey the tiles that have woken, and give them tickets if those are not yet to be dealt."""
    rules, active, status = state.rules, state.grid.active, state.rules.status[0]
    for index in range(status["admitted"], state.grid.status[0]["active"]):
        column, row = int64(active[index, COLUMN]), int64(active[index, ROW])
        record = rules.records[uint64(active[index, NUMBER])]
        box = around_tile(state, column, row, rules.surroundings)
        least, peak, has_zero = quality_range(state.terrain, box, True)
        record["is_near_obstacle"], record["best_nearby"] = has_zero, peak
        if has_zero or least < peak:
            box = around_tile(state, column, row, rules.erosion)
            least, peak, has_zero = quality_range(state.terrain, box, True)
        record["floor"], record["peak"] = 0.0 if has_zero else least, peak
        record["slowest"] = max(least, LEAST_SHARE_OF_PEAK * peak)
        record["since"], record["next_round"], record["waits"] = math.nan, 0, 0
        record["settled_rows"], record["is_surrounded"], record["is_settled"] = 0, False, False
        _give_tickets(state, index)
    status["admitted"] = state.grid.status[0]["active"]


@inlined
def _give_tickets(state: Any, index: int) -> None:
    """Add the tickets of the active tile in a place. If they do not fit, all are dealt anew."""
    rules, active, status = state.rules, state.grid.active, state.rules.status[0]
    record, rate = rules.records[uint64(active[index, NUMBER])], state.clock[0]["slot_rate"]
    count = np.ceil(record["peak"] / rate * (1 - 1e-15))
    if status["tickets"] + count > len(rules.tickets):
        status["tickets"] = TO_BE_DEALT
        return
    record["ceiling"] = count * rate
    for ticket in range(status["tickets"], status["tickets"] + int64(count)):
        for field in (COLUMN, ROW, NUMBER):
            rules.tickets[uint64(ticket), field] = active[index, field]
    status["tickets"] += int64(count)


@compiled_apart
def deal_tickets(state: Any) -> None:
    """Choose the rate of a ticket, and give every active tile its tickets.

    The best tiles need a whole number, and a tile of the mean quality about two.
    """
    rules, active, count = state.rules, state.grid.active, state.grid.status[0]["active"]
    total, best, ticking = 0.0, 0.0, 0
    for index in range(count):
        peak = rules.records[uint64(active[index, NUMBER])]["peak"]
        total, best, ticking = total + peak, max(best, peak), ticking + (peak > 0)
    rate = best / np.ceil(2 * best * ticking / total - 1.2) if ticking else rules.idle_rate
    state.clock[0]["slot_rate"], rules.status[0]["tickets"] = rate, 0
    for index in range(count):
        _give_tickets(state, index)
