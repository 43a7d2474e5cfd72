"""The event loop: Gillespie's algorithm on the proposals of the active tiles.

The clock ticks for a few spare slots too. Their ticks are void until a tile wakes into them, so
the rate stays the same, and a batch of ticks can be proposed at once. If the spares run out, the
batch ends there, and the unused draws go to the next.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.jit import entry_point, inlined
from slfvrun.engine.kernel.draws import TICKS, Draws, refill
from slfvrun.engine.kernel.edges import Edges, is_nearly_full, meets_an_edge
from slfvrun.engine.kernel.front import has_stopped, take_sample
from slfvrun.engine.kernel.grid import TILE_SHIFT, Grid, is_first_active, tiles_of
from slfvrun.engine.kernel.painting import paint, paint_small
from slfvrun.engine.kernel.pixels import look_at_box, look_at_pixel
from slfvrun.engine.kernel.proposals import (
    LARGE,
    NOT_LOWEST,
    RARE,
    SWEPT,
    UNPLACED,
    VOID,
    event_at,
    paint_at,
    painted_tiles,
    propose,
    sweep_at,
)
from slfvrun.engine.kernel.retirement import retire_finished_tiles
from slfvrun.engine.kernel.scene import Box
from slfvrun.engine.kernel.sizes import Sizes
from slfvrun.engine.kernel.trace import Trace, has_room, note_event
from slfvrun.engine.vectors.memory import prefetch

PAUSED, NEEDS_ROOM, STOPPED = range(3)
_MOST_SPARE_SLOTS = 16

_LONGEST_BATCH = 128  # ticks
_TICKS_FOR_EACH_TILE = 3  # between two rounds of retirement
_TILES_IN_CACHE = 1500
_TICKS_AHEAD = 4

CLOCK = np.dtype(
    [
        ("now", np.float64),  # the time of the last tick
        ("tick", np.int64),  # the next one among the draws
        ("batch_end", np.int64),
        ("slots", np.int64),
        ("ticks", np.int64),  # in all
        ("retire_at", np.int64),  # a number of ticks
    ]
)


class State(NamedTuple):
    box: Box  # of centres
    sizes: Sizes
    outline: Any  # Rectangles, Ellipses or LatticeEllipses
    recorder: Any  # Flat or Radial
    grid: Grid
    edges: Edges
    draws: Draws
    batch: np.ndarray  # one record
    trace: Trace
    clock: np.ndarray  # one record


@inlined
def _is_taken(state: State, tick: int, needs: int) -> bool:
    if needs & (VOID | UNPLACED):
        return False
    batch = state.batch[0]
    tiles = tiles_of(state.grid, sweep_at(batch, tick))
    return is_first_active(state.grid, tiles, batch["column"][tick], batch["row"][tick])


@inlined
def _fires(state: State, tick: int, needs: int) -> bool:
    """Whether a proposal is taken, and meets the occupied set."""
    grid, outline, box, batch = state.grid, state.outline, state.box, state.batch[0]
    if needs & (VOID | UNPLACED | NOT_LOWEST) and not _is_taken(state, tick, needs):
        return False
    sure, maybe = look_at_pixel(grid, batch["word"][tick], batch["bit"][tick])
    if needs & SWEPT:
        if not sure:
            sure, maybe = look_at_box(grid, sweep_at(batch, tick))
        event = event_at(batch, state.draws.numbers[0], tick)
        a, b = event.a - state.sizes.core_a, event.b - state.sizes.core_b
        sure = sure and outline.sweep_meets_sure(grid, event, a, b)
    if sure or not maybe:
        return sure
    event = event_at(batch, state.draws.numbers[0], tick)
    if state.recorder.meets_start(outline, event):
        return True
    period = box.top - box.bottom if grid.frame.period else np.inf
    return meets_an_edge(grid, state.edges, outline, event, sweep_at(batch, tick), period)


@inlined
def _occupy(state: State, tick: int, needs: int, time: float) -> bool:
    """Paint and record an event that fires. Returns whether that is a reason to pause."""
    grid, edges, outline, batch = state.grid, state.edges, state.outline, state.batch[0]
    event, box = event_at(batch, state.draws.numbers[0], tick), paint_at(batch, tick)
    size, pause = state.sizes.classes[uint64(event.kind)], False
    tiles, states = painted_tiles(batch, tick), grid.states
    painted_before = states[tiles[0]] & states[tiles[1]] & states[tiles[2]] & states[tiles[3]]
    if painted_before and not needs & LARGE:
        paint_small(grid, edges, event, tiles, outline.small_paint(grid, event, size, box))
    else:
        paint(grid, edges, outline, event, size, box)
        pause = _is_cramped(state) | (grid.totals[0]["active"] > state.clock[0]["slots"])
    note_event(state.trace, event, time)
    first, end = batch["first_line"][tick], batch["end_line"][tick]
    return state.recorder.note(outline, event, time, first, end, needs & RARE != 0) | pause


@inlined
def _is_cramped(state: State) -> bool:
    return (state.grid.totals[0]["cramped"] != 0) | is_nearly_full(state.edges)


@inlined
def _fetch_ahead(state: State, tick: int) -> None:
    tiles = painted_tiles(state.batch[0], tick + uint64(_TICKS_AHEAD))
    for corner in range(4):
        prefetch(state.grid.pixels, tiles[corner] << TILE_SHIFT)
    prefetch(state.edges.heads, tiles[0])
    prefetch(state.edges.heads, tiles[1])


@inlined
def _run_batch(state: State, until: float) -> bool:
    """Run the rest of the batch, or up to a reason to pause.

    Returns whether the reason is that the next tick comes after the time `until`.
    """
    clock, batch, waits = state.clock[0], state.batch[0], state.draws.numbers[0]["wait"]
    now, tick, end = clock["now"], uint64(clock["tick"]), uint64(clock["batch_end"])
    per_slot, is_due = 1 / clock["slots"], False
    is_long = clock["slots"] > _TILES_IN_CACHE
    while tick < end:
        time, needs = now + waits[tick] * per_slot, batch["needs"][tick]
        if time > until:
            is_due = True
            break
        if is_long:
            _fetch_ahead(state, tick)
        if needs & UNPLACED and batch["slot"][tick] < state.grid.totals[0]["active"]:
            break
        pause = _fires(state, tick, needs) and _occupy(state, tick, needs, time)
        now, tick = time, tick + uint64(1)
        if pause:
            break
    clock["ticks"] += int64(tick) - clock["tick"]
    clock["now"], clock["tick"] = now, tick
    return is_due


@inlined
def _start_batch(state: State) -> None:
    clock, grid = state.clock[0], state.grid
    if clock["tick"] == TICKS:
        refill(state.draws, state.sizes, clock["ticks"] == 0)
        clock["tick"] = 0
    if clock["ticks"] >= clock["retire_at"]:
        retire_finished_tiles(
            grid, state.edges, state.sizes, state.recorder, state.trace, clock["now"]
        )
        clock["retire_at"] = clock["ticks"] + _TICKS_FOR_EACH_TILE * grid.totals[0]["active"]
    active = grid.totals[0]["active"]
    clock["slots"] = active + min(active // 64 + 2, _MOST_SPARE_SLOTS)
    clock["batch_end"] = min(clock["tick"] + min(active + 8, _LONGEST_BATCH), TICKS)


@entry_point
def advance(state: State, samples: int, budget: int) -> int:
    """Run until there are `samples` samples, or for about `budget` ticks.

    Where it pauses has no effect on the replicate.
    """
    clock, front, probes = state.clock[0], state.recorder.front, state.recorder.probes
    pause_at, placed_until = clock["ticks"] + budget, 0
    while clock["ticks"] < pause_at and front.marks[0]["samples"] < samples:
        if (
            _is_cramped(state)
            or probes.marks[0]["cramped"]
            or not has_room(state.trace, state.grid)
        ):
            return NEEDS_ROOM
        if clock["tick"] == clock["batch_end"] or state.grid.totals[0]["active"] > clock["slots"]:
            _start_batch(state)
            placed_until = 0
        tick = clock["tick"]
        if tick >= placed_until or state.batch[0]["needs"][tick] & UNPLACED:
            end = tick + 1 if tick < placed_until else clock["batch_end"]
            propose(
                state.batch[0],
                state.draws,
                state.grid,
                state.box,
                state.sizes,
                state.recorder,
                state.outline.on_lattice,
                tick,
                end,
                clock["slots"],
            )
            placed_until = clock["batch_end"]
        if _run_batch(state, front.times[front.marks[0]["samples"]]):
            take_sample(front)
        elif has_stopped(front, probes):
            return STOPPED
    return PAUSED
