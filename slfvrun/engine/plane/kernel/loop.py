"""The event loop: Gillespie's algorithm on the proposals of the active tiles. Start at `advance`.

Each active tile has a *slot*, or several in a habitat, and at each tick a uniformly chosen slot
proposes an event. There are a few spare slots too, whose ticks do nothing until a newly active tile
takes the slot. So the total rate stays the same, and a batch of ticks can be proposed at once. If
the spares run out, the batch ends there, and the unused random numbers go to the next.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint32, uint64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import called_from_python, compiled_apart, inlined, shared_helper
from slfvrun.engine.compile.vectors.memory import prefetch
from slfvrun.engine.plane.events.event import Event, erosion_of
from slfvrun.engine.plane.events.log import EventLog, has_room, log_event
from slfvrun.engine.plane.events.random_numbers import TICKS, RandomNumbers, refill
from slfvrun.engine.plane.events.sizes import SizeTable
from slfvrun.engine.plane.grid.edges import LINKS, EdgeLists, is_nearly_full, meets_listed_event
from slfvrun.engine.plane.grid.painting import paint, paint_small, woken_tile
from slfvrun.engine.plane.grid.pixels import pixel_at, read_box, read_pixel
from slfvrun.engine.plane.grid.tiles import (
    MASKS_SHIFT,
    Grid,
    is_first_active,
    list_all_neighbours,
    tiles_of,
    wrap_row,
)
from slfvrun.engine.plane.inputs.coordinates import PARTS_SHIFT, Bounds, Span
from slfvrun.engine.plane.kernel import proposals
from slfvrun.engine.plane.kernel.proposals import (
    UNPLACED,
    VOID,
    event_at,
    painted_tiles,
    pixels_at,
    propose,
)
from slfvrun.engine.recording.front import has_stopped, take_sample
from slfvrun.engine.recording.stepping import NEEDS_ROOM, PAUSED, STOPPED

_MOST_SPARE_SLOTS = 16
_TICKS_FOR_EACH_TILE = 4  # between two rounds of retirement
_TILES_IN_CACHE = 1500  # with more active tiles than this, the loop prefetches all that it paints
_PREFETCH_TICKS_AHEAD = 2
_NOT_SIMPLE = VOID | UNPLACED | proposals.NOT_LOWEST | proposals.NOT_A_POINT

CLOCK = np.dtype(
    [
        ("now", np.float64),  # the time of the last tick or pause
        ("pause_time", np.float64),  # at which the loop returns, for an event from elsewhere
        ("tick", np.int64),  # the index of the next tick among the random numbers
        ("batch_end", np.int64),  # the index at which the batch ends
        ("slots", np.int64),  # the active tiles and the spares
        ("slot_rate", np.float64),  # the quality at which each slot ticks
        ("total_ticks", np.int64),
        ("retire_at", np.int64),  # the total of ticks at which tiles are next retired
    ]
)


@by_reference
class NoReferee(NamedTuple):
    """Every event that meets the occupied set happens. Hard selection needs a `Referee`."""

    is_lenient: bool = True  # never read, but a tuple that is passed to kernels needs a field

    def lets_happen(self, state: Any, tick: int, time: float) -> bool:
        """Return whether a tick's event, which meets the occupied set, is to be painted."""
        return True

    def is_undecided(self) -> bool:
        """Return whether the last answer was no answer, so that Python must step in."""
        return False


@by_reference
class KernelState(NamedTuple):
    """All that the event loop reads and writes. It is compiled for each set of classes."""

    centres: Bounds  # events are centred within these bounds
    on_lattice: bool
    sizes: SizeTable
    geometry: Any  # a class of `shapes/`, such as `Rectangles`
    start: Any  # a class of `starts/`, such as `DiscRegion`
    recorder: Any  # a class of `recorders/`, such as `FlatRecorder`
    arrivals: Any  # `Arrivals` or `NoArrivals`
    terrain: Any  # `Terrain` or `UniformTerrain`
    rules: Any  # `HabitatRules` or `UniformRules`
    referee: Any  # `Referee` or `NoReferee`
    grid: Grid
    edges: EdgeLists
    random: RandomNumbers
    batch: np.ndarray  # one record of `proposals.BATCH`
    log: EventLog
    clock: np.ndarray  # one record of `CLOCK`


@called_from_python
def advance(state: KernelState, samples: int, budget: int) -> int:
    """Run until the front has been sampled `samples` times, or for about `budget` ticks.

    Neither of these changes the replicate. It returns sooner if the run stops, if an array needs
    more room, if the referee is undecided, or at the clock's `pause_time`.
    """
    clock, front, probes = state.clock[0], state.recorder.front, state.recorder.probes
    pause_at = clock["total_ticks"] + budget
    proposed_until = 0
    while clock["total_ticks"] < pause_at and front.status[0]["samples"] < samples:
        active = state.grid.status[0]["active"]
        if _needs_room(state) or probes.status[0]["needs_room"] or not has_room(state.log, active):
            return NEEDS_ROOM
        if clock["tick"] == clock["batch_end"] or _lacks_slots(state):
            _start_batch(state)
            proposed_until = 0
            if state.terrain.has_qualities():  # retiring may then end the run, or wake tiles
                if has_stopped(front, probes):
                    return STOPPED
                continue
        tick = clock["tick"]
        # Propose the rest of a new batch, or just one tick whose spare slot has since got a tile.
        if tick >= proposed_until or state.batch[0]["flags"][tick] & UNPLACED:
            end = tick + 1 if tick < proposed_until else clock["batch_end"]
            propose(state, tick, end)
            proposed_until = clock["batch_end"]
        sample_time = front.times[front.status[0]["samples"]]
        if _run_batch(state, min(sample_time, clock["pause_time"])):
            if clock["pause_time"] < sample_time:  # the wait has no memory, so it begins afresh
                clock["now"], clock["tick"] = clock["pause_time"], clock["tick"] + 1
                return PAUSED
            _take_sample(state)
        elif has_stopped(front, probes):
            return STOPPED
        elif state.referee.is_undecided():
            return PAUSED
    return PAUSED


@shared_helper
def _start_batch(state: KernelState) -> None:
    """Draw more random numbers and retire tiles if either is due, and fix the number of slots."""
    clock, grid = state.clock[0], state.grid
    if clock["tick"] == TICKS:
        is_first = clock["slots"] == 0
        refill(state.random, state.sizes, is_first)
        clock["tick"] = 0
        if is_first:
            list_all_neighbours(grid)
    if clock["total_ticks"] >= clock["retire_at"]:
        state.rules.retire_tiles(state)
        clock["retire_at"] = clock["total_ticks"] + _TICKS_FOR_EACH_TILE * grid.status[0]["active"]
    state.rules.fill_slots(state)
    filled = state.rules.filled_slots(grid)
    clock["slots"] = filled + min(filled // 64 + 2, _MOST_SPARE_SLOTS)
    clock["batch_end"] = min(clock["tick"] + filled + 8, TICKS)


@shared_helper
def _take_sample(state: KernelState) -> None:
    take_sample(state.recorder.front)


@shared_helper
def _run_batch(state: KernelState, until: float) -> bool:
    """Run the rest of the batch, or up to a reason to pause.

    Return whether the reason is that the next tick comes after the time `until`. What the
    usual tick does not need is compiled apart, to leave the processor's registers to the rest.
    """
    clock, batch, waits = state.clock[0], state.batch[0], state.random.numbers[0]["wait"]
    now, tick, end = clock["now"], uint64(clock["tick"]), uint64(clock["batch_end"])
    per_slot = 1 / (clock["slots"] * clock["slot_rate"])
    is_due = False
    exceeds_cache = clock["slots"] > _TILES_IN_CACHE
    while tick < end:
        time, flags = now + waits[tick] * per_slot, batch["flags"][tick]
        if time > until:
            is_due = True
            break
        later = tick + uint64(_PREFETCH_TICKS_AHEAD)
        prefetch(state.grid.pixels, uint64(uint32(batch["tile"][later])) << uint64(MASKS_SHIFT))
        if exceeds_cache:
            _prefetch_tiles(state, later)
        tile, pixel_row = uint32(batch["tile"][tick]), uint32(batch["pixel_row"][tick])
        sure, maybe = read_pixel(state.grid, tile, pixel_row, batch["pixel_column"][tick])
        if flags & _NOT_SIMPLE:
            if flags & UNPLACED and batch["slot"][tick] < state.rules.filled_slots(state.grid):
                break  # its spare slot has since got a tile, so `advance` must propose it again
            fires = not flags & (VOID | UNPLACED) and _fires(state, tick, flags, sure, maybe)
        else:
            fires = sure or (maybe and _meets_occupied_set(state, tick))
        fires = fires and state.referee.lets_happen(state, tick, time)
        if state.referee.is_undecided():
            break
        pause = fires and _occupy(state, tick, flags, time)
        now, tick = time, tick + uint64(1)
        if pause:
            break
    clock["total_ticks"] += int64(tick) - clock["tick"]
    clock["now"], clock["tick"] = now, tick
    return is_due


@compiled_apart
def _fires(state: KernelState, tick: int, flags: int, sure: bool, maybe: bool) -> bool:
    """Return whether a proposal is taken and fires, given the first pixel of its erosion."""
    grid, batch, by_centre = state.grid, state.batch[0], state.sizes.by_centre
    if flags & proposals.NOT_LOWEST:
        tiles = tiles_of(grid, pixels_at(batch, batch["erosion"], tick, 0))
        if not is_first_active(
            grid, tiles, int64(batch["column"][tick]), int64(batch["row"][tick])
        ):
            return False
    if flags & proposals.NOT_A_POINT:
        event, pixels = _tested_part(state, tick)
        if not sure or by_centre:
            sure, maybe = read_box(grid, pixels)
        eroded = erosion_of(event, state.sizes.core)
        sure = sure and (by_centre or state.geometry.erosion_meets_sure_pixel(grid, eroded))
    return sure or (maybe and _meets_occupied_set(state, tick))


@compiled_apart
def _meets_occupied_set(state: KernelState, tick: int) -> bool:
    """Decide by exact geometry whether an event fires, if the pixels leave that in doubt."""
    grid, geometry = state.grid, state.geometry
    event, pixels = _tested_part(state, tick)
    start, by_centre = state.start, state.sizes.by_centre
    if start.holds(event.x, event.y) if by_centre else start.is_met_by(geometry, event):
        return True
    period = state.centres.top - state.centres.bottom if grid.layout.period else np.inf
    return meets_listed_event(grid, state.edges, geometry, event, pixels, period)


@inlined
def _tested_part(state: KernelState, tick: int) -> tuple[Event, Span]:
    """Return the part of a tick's event that must meet the occupied set, and the pixels to test."""
    event = event_at(state.batch[0], state.random.numbers[0], tick)
    if state.sizes.by_centre:
        centre = Event(event.x, event.y, 0.0, 0.0, event.size_class)
        return centre, pixel_at(state.grid, event.x, event.y)
    return event, pixels_at(state.batch[0], state.batch[0]["erosion"], tick, 0)


@inlined
def _occupy(state: KernelState, tick: int, flags: int, time: float) -> bool:
    """Paint and record an event that fires, and return whether the batch must then pause."""
    grid, painter, batch = state.grid, state.geometry.painter, state.batch[0]
    if flags & proposals.LARGE:
        pause = _paint_large(state, tick)
    else:
        tiles, states, pause = painted_tiles(grid, batch, tick), grid.states, False
        if not states[tiles[0]] & states[tiles[1]] & states[tiles[2]] & states[tiles[3]]:
            pause, tiles = _wake_painted_tiles(state, tick), painted_tiles(grid, batch, tick)
        event, keys = event_at(batch, state.random.numbers[0], tick), batch["paint_keys"]
        masks = painter.small_paint(int64(keys[0, tick]), int64(keys[1, tick]))
        paint_small(grid, state.edges, event, tiles, masks)
    event = event_at(batch, state.random.numbers[0], tick)
    log_event(state.log, event, time)
    first, end = batch["first_line"][tick], batch["end_line"][tick]
    records_more = flags & proposals.RECORDS_MORE != 0
    pause |= state.recorder.record(state.geometry, event, time, first, end, records_more)
    pause |= state.arrivals.note_arrivals(state.geometry, event, time, state.recorder.front)
    return state.rules.ends_run(state) | pause


@compiled_apart
def _paint_large(state: KernelState, tick: int) -> bool:
    """Paint an event that is flagged as large, and return whether the batch must then pause."""
    batch = state.batch[0]
    event = event_at(batch, state.random.numbers[0], tick)
    box = pixels_at(batch, batch["paint"], tick, PARTS_SHIFT)
    size = state.sizes.classes[uint64(event.size_class)]
    paint(state.grid, state.edges, state.geometry.painter, event, size, box)
    return _has_outgrown_batch(state)


@compiled_apart
def _wake_painted_tiles(state: KernelState, tick: int) -> bool:
    """Wake the tiles of a small paint, and return whether the batch must pause."""
    grid, batch = state.grid, state.batch[0]
    span = tiles_of(grid, pixels_at(batch, batch["paint"], tick, PARTS_SHIFT))
    for corner in range(4):
        column, row = span.left + (corner & 1), span.bottom + (corner >> 1)
        if (column <= span.right) & (row <= span.top):
            woken_tile(grid, state.edges, column, wrap_row(grid, row))
    return _has_outgrown_batch(state)


@inlined
def _has_outgrown_batch(state: KernelState) -> bool:
    """Take in any newly active tiles, and return whether they need more room or more slots."""
    state.rules.admit_woken(state)
    return _needs_room(state) | _lacks_slots(state)


@inlined
def _lacks_slots(state: KernelState) -> bool:
    return state.rules.filled_slots(state.grid) > state.clock[0]["slots"]


@inlined
def _needs_room(state: KernelState) -> bool:
    """Return whether the grid or the edge lists must grow before more is painted."""
    return (state.grid.status[0]["needs_room"] != 0) | is_nearly_full(state.edges)


@inlined
def _prefetch_tiles(state: KernelState, tick: int) -> None:
    """Start to bring the tiles that a later tick may paint into the cache."""
    tiles = painted_tiles(state.grid, state.batch[0], tick)
    for corner in range(4):
        prefetch(state.grid.pixels, tiles[corner] << MASKS_SHIFT)
        prefetch(state.edges.heads, tiles[corner] * LINKS)
