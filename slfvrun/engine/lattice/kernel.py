"""The event loop.

Time passes in windows. Within one, the clock ticks at a fixed rate: that of the active tiles and
of a few spare slots, whose ticks are void until a fill puts tiles in them. If the spares run out,
the window ends at that tick. A Poisson process has no memory, so all of this is exact in law.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.jit import entry_point, inlined, outlined
from slfvrun.engine.lattice.active import USUAL_TILES, ActiveSet, rebuild, wake, words_needed
from slfvrun.engine.lattice.clock import close_window, open_window, time_of
from slfvrun.engine.lattice.events import LONGEST_WINDOW, UNPLACED, Batch, draw, is_site, place
from slfvrun.engine.lattice.grid import Grid, fill, prefetch, touches
from slfvrun.engine.lattice.holes import Holes
from slfvrun.engine.lattice.recorder import (
    Recorder,
    reached_stop,
    record_milestones,
    record_probe_rows,
    record_sample,
)
from slfvrun.engine.lattice.stencils import WORD, Stencils, record_type
from slfvrun.engine.lattice.trace import Trace, note_event, note_window_end

PAUSED, NEEDS_ROOM, STOPPED = range(3)
COUNTS = record_type("ticks", "rebuild_at")
MOST_SPARE_SLOTS = 256
_TICKS_PER_BAND = 5  # between rebuilds
_LOOKAHEAD = 4  # events


class State(NamedTuple):
    grid: Grid
    active: ActiveSet
    holes: Holes
    recorder: Recorder
    batch: Batch
    trace: Trace
    clock: np.ndarray  # one record
    counts: np.ndarray  # one record
    watched: np.ndarray  # by band: its events may meet a probe row or the periodic seam
    site_rate: float


@inlined
def _occupy(state: State, stencils: Stencils, shape: np.void, left: int, y: int) -> bool:
    """Fill an event, and return whether that may have added tiles."""
    right, half_height = left + 2 * shape["half_width"], shape["half_height"]
    fill(state.grid, stencils, shape, left, y)
    return wake(state.active, state.grid, right, y - half_height, y + half_height)


@outlined
def _follow_up(
    state: State,
    stencils: Stencils,
    kind: int,
    left: int,
    y: int,
    tick: int,
    rng: np.random.Generator,
) -> None:
    """The rare work after a fill: its images across the periodic seam, and all recording."""
    grid, clock, shape = state.grid, state.clock[0], stencils.shapes[kind]
    x, reach = left + shape["half_width"], shape["half_height"] + state.active.half_height
    first = -1 if grid.periodic and y + reach >= grid.rows else 0
    last = 1 if grid.periodic and y - reach < 0 else 0
    for turn in range(first, last + 1):
        image = y + turn * grid.rows
        if turn:
            _occupy(state, stencils, shape, left, image)
        record_probe_rows(state.recorder, grid, stencils, shape, x, image, clock, rng, tick)
    record_milestones(state.recorder, grid, x + shape["half_width"], clock, rng, tick)
    if len(state.trace.entries):
        note_event(state.trace, x, y, kind, tick, clock)


@inlined
def _fits(state: State, slots: int) -> bool:
    active = state.active
    return active.totals[0]["tiles"] <= slots and words_needed(active) <= len(state.grid.words)


@outlined
def _run_window(state: State, stencils: Stencils, slots: int, rng: np.random.Generator) -> None:
    """Run the clock's ticks, or as many as come before a reason to stop."""
    grid, active, batch, clock = state.grid, state.active, state.batch, state.clock[0]
    watch_all = math.isnan(state.recorder.marks[0]["detach_time"]) or len(state.trace.entries) > 0
    for index in range(draw(batch, active, grid, stencils, slots, clock["ticks"])):
        soon = batch.events[uint64(index + _LOOKAHEAD)]
        shape = stencils.shapes[uint64(soon["shape"])]
        prefetch(grid, soon["left"], shape["words"], soon["y"], shape["half_height"])

        event = batch.events[uint64(index)]
        shape = stencils.shapes[uint64(event["shape"])]
        left, y = int64(event["left"]), int64(event["y"])
        if y == UNPLACED:
            slot, left, y = place(active, slots, batch.position_bits[event["tick"]])
            x = left + shape["half_width"]
            if slot >= active.totals[0]["tiles"] or not is_site(grid, x, y):
                continue
        if not touches(grid, stencils, shape, left, y):
            continue
        woke = _occupy(state, stencils, shape, left, y)
        at_barrier = left + 2 * shape["half_width"] >= grid.columns - 1
        if watch_all | at_barrier | state.watched[uint64(y >> active.height_shift)]:
            _follow_up(state, stencils, event["shape"], left, y, event["tick"] + 1, rng)
        elif not woke:
            continue
        if not _fits(state, slots) or reached_stop(state.recorder):
            time_of(clock, rng, event["tick"] + 1)
            return
    close_window(clock)


@entry_point
def advance(
    state: State, stencils: Stencils, rng: np.random.Generator, samples: int, budget: int
) -> int:
    """Run whole windows until there are `samples` samples, or for about `budget` ticks.

    Where it pauses has no effect on the random stream.
    """
    active, recorder = state.active, state.recorder
    clock, counts, totals = state.clock[0], state.counts[0], active.totals[0]
    pause_at, room = counts["ticks"] + budget, len(active.tiles) - USUAL_TILES
    while counts["ticks"] < pause_at and recorder.marks[0]["samples"] < samples:
        if counts["ticks"] >= counts["rebuild_at"] and _fits(state, room):
            rebuild(active, state.grid, state.holes, recorder)
            counts["rebuild_at"] = counts["ticks"] + _TICKS_PER_BAND * len(active.rear)
        slots = totals["tiles"] + min(totals["tiles"] // 32 + 8, MOST_SPARE_SLOTS)
        if slots > room or not _fits(state, slots):
            return NEEDS_ROOM
        rate = state.site_rate * (slots << active.width_shift << active.height_shift)
        sample_time = recorder.times[recorder.marks[0]["samples"]]
        length = min(slots // 8 + 32, LONGEST_WINDOW) / rate
        open_window(clock, rng, rate, min(clock["now"] + length, sample_time))
        _run_window(state, stencils, slots, rng)
        note_window_end(state.trace, clock)
        counts["ticks"] += clock["known"]
        if reached_stop(recorder):
            return STOPPED
        if clock["now"] >= sample_time:
            record_sample(recorder, state.grid, words_needed(active) * WORD)
    return PAUSED
