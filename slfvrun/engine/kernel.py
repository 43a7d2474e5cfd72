"""The event loop.

Time passes in windows. Within one, the clock ticks at a fixed rate: that of the active tiles and
of a few spare ones, whose ticks are void until a fill claims them. If the spares run out, the
window ends at that tick. A Poisson process has no memory, so all of this is exact in law.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.active import ActiveSet, rebuild, wake, words_needed
from slfvrun.engine.clock import open_window, time_of
from slfvrun.engine.draws import fill_with_bits, pick_shape
from slfvrun.engine.grid import Grid, fill, prefetch, touches
from slfvrun.engine.jit import entry_point, inlined, outlined
from slfvrun.engine.holes import Holes
from slfvrun.engine.recorder import (
    Recorder,
    reached_stop,
    record_milestones,
    record_probe_rows,
    record_sample,
)
from slfvrun.engine.stencils import Stencils

PAUSED, NEEDS_ROOM, STOPPED = range(3)
LONGEST_WINDOW = 1024  # mean ticks
BATCH = 2048  # ticks drawn at a time
LOOKAHEAD = 4
VOID = -1  # the shape of a traced tick that filled nothing

TICK = np.dtype([("x", np.int32), ("y", np.int32), ("shape", np.int32), ("time", np.float64)])
EVENT = np.dtype([("left", np.int32), ("y", np.int32), ("shape", np.int32), ("tick", np.int32)], align=True)
COUNTS = np.dtype([("ticks", np.int64), ("rebuild_at", np.int64), ("traced", np.int64)])


class State(NamedTuple):
    grid: Grid
    active: ActiveSet
    holes: Holes
    recorder: Recorder
    clock: np.ndarray  # one record
    counts: np.ndarray  # one record
    bit_state: np.ndarray
    bits: np.ndarray  # scratch: a batch's positions, then its shapes
    events: np.ndarray
    watched: np.ndarray  # by band: its events may meet a probe row or the periodic seam
    trace: np.ndarray  # every tick, with its time where one was drawn; empty if not wanted
    site_rate: float


@inlined
def _place(active: ActiveSet, slots: int, bits: int) -> tuple[int, int, int]:
    """A uniform slot, from the high bits, and a uniform column and row in it, from the low."""
    # In two halves, because the product has 96 bits.
    high, low = bits >> uint64(32), bits & uint64(0xFFFFFFFF)
    slot = int64((high * uint64(slots) + (low * uint64(slots) >> uint64(32))) >> uint64(32))
    tile = active.tiles[uint64(slot)]
    column = int64(low) & ((1 << active.width_shift) - 1)
    row = (int64(low) >> active.width_shift) & ((1 << active.height_shift) - 1)
    return slot, tile["left"] + column, tile["bottom"] + row


@inlined
def _occupy(state: State, stencils: Stencils, shape: np.void, left: int, y: int) -> bool:
    """Fill an event, and return whether that woke any tiles."""
    right, half_height = left + 2 * shape["half_width"], shape["half_height"]
    fill(state.grid, stencils, shape, left, y)
    return wake(state.active, state.grid, right, y - half_height, y + half_height)


@outlined
def _follow_up(
    state: State,
    stencils: Stencils,
    shape: np.void,
    left: int,
    y: int,
    rng: np.random.Generator,
    tick: int,
) -> None:
    """The rare work after a fill: its images across the periodic seam, and all recording."""
    grid, clock, x = state.grid, state.clock[0], left + shape["half_width"]
    reach = shape["half_height"] + state.active.half_height
    first = -1 if grid.periodic and y + reach >= grid.rows else 0
    last = 1 if grid.periodic and y - reach < 0 else 0
    for turn in range(first, last + 1):
        image = y + turn * grid.rows
        if turn:
            _occupy(state, stencils, shape, left, image)
        record_probe_rows(state.recorder, grid, stencils, shape, x, image, clock, rng, tick)
    record_milestones(state.recorder, grid, x + shape["half_width"], clock, rng, tick)



import os
PREFETCH = int(os.environ.get("PF", 0))
REBUILD = float(os.environ.get("RB", 0.7))
LOOKAHEAD = int(os.environ.get("LA", 4))
UNPLACED = -1

@inlined
def _draw_events(state: State, stencils: Stencils, slots: int, ticks: int) -> int:
    """Draw a window's events, and keep, without branching, those that may matter."""
    grid, active, bits = state.grid, state.active, state.bits
    several_shapes = len(stencils.shapes) > 1
    fill_with_bits(state.bit_state, bits, ticks)
    if several_shapes:
        fill_with_bits(state.bit_state, bits[BATCH:], ticks)
    count, tiles = 0, active.totals[0]["tiles"]
    for tick in range(ticks):
        slot, left, y = _place(active, slots, bits[uint64(tick)])
        kind = pick_shape(stencils.alias, bits[uint64(BATCH + tick)]) if several_shapes else 0
        half_width = stencils.shapes[uint64(kind)]["half_width"]
        spare = slot >= tiles
        event = state.events[uint64(count)]
        event["left"], event["y"], event["shape"] = left, UNPLACED if spare else y, kind
        event["tick"] = tick
        late = left + 2 * half_width < active.rear[uint64(y >> active.height_shift)]
        count += spare | (_inside(grid, left + half_width, y) & ~late)
    return count

@inlined
def _inside(grid, x, y):
    return (y < grid.rows) & (uint64(x) < uint64(grid.columns))

@inlined
def _fits(state, slots):
    return state.active.totals[0]["tiles"] <= slots and words_needed(state.active) <= len(state.grid.words)

@outlined
def _run_window(state: State, stencils: Stencils, rng: np.random.Generator, slots: int) -> int:
    """Run the clock's ticks, or as many as come before a reason to stop; return that number."""
    grid, active, events, clock = state.grid, state.active, state.events, state.clock[0]
    count = _draw_events(state, stencils, slots, clock["ticks"])
    attached = math.isnan(state.recorder.marks[0]["detach_time"])
    for index in range(count):
        if PREFETCH:
            soon = events[uint64(index + LOOKAHEAD)]
            prefetch(grid, stencils.shapes[uint64(soon["shape"])], soon["left"], soon["y"])
        event = events[uint64(index)]
        left, y, shape = int64(event["left"]), int64(event["y"]), stencils.shapes[uint64(event["shape"])]
        if y == UNPLACED:
            slot, left, y = _place(active, slots, state.bits[event["tick"]])
            if slot >= active.totals[0]["tiles"] or not _inside(grid, left + shape["half_width"], y):
                continue
        if not touches(grid, stencils, shape, left, y):
            continue
        woke = _occupy(state, stencils, shape, left, y)
        watched = state.watched[uint64(y >> active.height_shift)]
        if watched | attached | (left + 2 * shape["half_width"] >= grid.columns - 1):
            _follow_up(state, stencils, shape, left, y, rng, event["tick"] + 1)
        elif not woke:
            continue
        if not _fits(state, slots) or reached_stop(state.recorder):
            time_of(clock, rng, event["tick"] + 1)
            return event["tick"] + 1
    clock["now"] = clock["end"]
    return clock["ticks"]


@entry_point
def advance(
    state: State, stencils: Stencils, rng: np.random.Generator, samples: int, budget: int
) -> int:
    """Run whole windows until `samples` samples are taken or about `budget` ticks have passed."""
    active, recorder = state.active, state.recorder
    clock, counts, totals = state.clock[0], state.counts[0], active.totals[0]
    counts["traced"] = 0
    while budget > 0 and recorder.marks[0]["samples"] < samples:
        if counts["ticks"] >= counts["rebuild_at"]:
            rebuild(active, state.grid, state.holes, recorder)
            counts["rebuild_at"] = counts["ticks"] + int(REBUILD * totals["tiles"])
        slots = totals["tiles"] + min(totals["tiles"] // 32 + 8, 256)
        if slots > len(active.tiles) or not _fits(state, slots):
            counts["rebuild_at"] = 0
            return NEEDS_ROOM
        rate = state.site_rate * (slots << active.width_shift << active.height_shift)
        sample_time = recorder.times[recorder.marks[0]["samples"]]
        length = min(slots // 8 + 32, LONGEST_WINDOW) / rate
        open_window(clock, rng, rate, min(clock["now"] + length, sample_time))
        ticks = _run_window(state, stencils, rng, slots)
        counts["ticks"] += ticks
        budget -= ticks + 1
        if reached_stop(recorder):
            return STOPPED
        if clock["now"] >= sample_time:
            record_sample(recorder, state.grid, totals["end"] - totals["rear"] + 1)
    return PAUSED
