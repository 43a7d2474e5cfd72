"""The event loop: Gillespie's algorithm on the proposals of the active cells. Start at `advance`.

Each active cell has a *slot*, and at each tick a uniformly chosen slot proposes an event. A cell
proposes all the events whose erosion has a bounding box that meets it. There are a few spare slots,
whose ticks do nothing. They keep the number of slots fixed for a while, so that the cells of later
ticks are known, and can be fetched.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import called_from_python, inlined
from slfvrun.engine.recording.front import has_stopped, take_sample
from slfvrun.engine.recording.stepping import NEEDS_ROOM, PAUSED, STOPPED
from slfvrun.engine.voxels import blocks
from slfvrun.engine.voxels.blocks import RETIRED, UNTOUCHED, Blocks
from slfvrun.engine.voxels.cells import (
    Cells,
    Index,
    block_of,
    corner_cell,
    in_voxels,
    listed_cell,
    middle_of,
)
from slfvrun.engine.voxels.painting import fires, paint
from slfvrun.engine.voxels.prefetching import prefetch_for_later_ticks
from slfvrun.engine.voxels.proposals import TICKS, Proposals, proposed_event, refill
from slfvrun.engine.voxels.retirement import retire_finished_cells
from slfvrun.engine.voxels.solids import Solid, Triple, is_point, shrunk, write_solid

_TICKS_FOR_EACH_CELL = 2  # between two rounds of retirement
_CELLS_IN_CACHE = 2000  # with more active cells than this, the loop prefetches

CLOCK = np.dtype(
    [
        ("now", np.float64),  # the time of the last tick
        ("tick", np.int64),  # the index of the next tick among the random numbers
        ("slots", np.int64),  # the active cells and the spares
        ("ticks_to_retirement", np.int64),
        ("logged", np.int64),  # how many events are in the log
    ]
)
LOGGED_EVENT = np.dtype([("time", float), ("solid", float, 6), ("fired", bool)], align=True)


@by_reference
class VoxelState(NamedTuple):
    """All that the event loop reads and writes. It is compiled for each geometry and recorder."""

    lowest_centre: Triple
    highest_centre: Triple
    periods: Triple  # infinite along an axis that is not periodic
    core: Triple
    paint_margin: Triple
    by_centre: bool
    geometry: Any  # `Boxes` or `Ellipsoids`
    recorder: Any  # `GridRecorder` or `RayRecorder`
    cells: Cells
    blocks: Blocks
    proposals: Proposals
    log: np.ndarray  # of LOGGED_EVENT: the events of this step, unless its length is 0
    clock: np.ndarray  # one record of CLOCK


@called_from_python
def advance(state: VoxelState, samples: int, ticks: int) -> int:
    """Run until the front has been sampled `samples` times, or for a number of ticks.

    It returns sooner if the run stops, or if an array needs more room. Where it pauses has no
    effect on the replicate. A log must have room for an event in every tick.
    """
    clock, cells, front = state.clock[0], state.cells, state.recorder.front
    numbers = state.proposals.numbers[0]
    clock["logged"] = 0
    for _ in range(ticks):
        _prepare_tick(state)
        tick = uint64(clock["tick"])
        time = clock["now"] + numbers["wait"][tick] / clock["slots"]
        while time > front.times[uint64(front.status[0]["samples"])]:
            take_sample(front)
            if front.status[0]["samples"] == samples:
                return PAUSED
        clock["now"] = time
        clock["tick"] += 1
        clock["ticks_to_retirement"] -= 1
        if cells.status[0]["active"] > _CELLS_IN_CACHE:
            prefetch_for_later_ticks(state, tick)
        slot = int64(numbers["slot"][tick] * clock["slots"])
        if slot < cells.status[0]["active"] and _propose(
            state, listed_cell(cells.active, slot), tick
        ):
            if has_stopped(front, state.recorder.probes):
                return STOPPED
            if _needs_room(state):
                return NEEDS_ROOM
    return PAUSED


@inlined
def _prepare_tick(state: VoxelState) -> None:
    """Draw more random numbers, retire cells and fix the number of slots, if any is due."""
    clock, status = state.clock[0], state.cells.status[0]
    if clock["tick"] == TICKS:
        refill(state.proposals)
        clock["tick"] = 0
    if not clock["ticks_to_retirement"]:
        retire_finished_cells(state.cells, state.blocks, state.core, state.recorder)
        clock["ticks_to_retirement"] = _TICKS_FOR_EACH_CELL * (status["active"] + 1)
        clock["slots"] = 0
    if clock["slots"] < max(status["active"], 1):
        clock["slots"] = status["active"] + status["active"] // 128 + 1


@inlined
def _propose(state: VoxelState, cell: Index, tick: int) -> bool:
    """Let a cell propose a tick's event, and apply it. Return whether it was taken and fired."""
    event = proposed_event(state.proposals, tick, middle_of(state.cells, cell))
    erosion = shrunk(event, state.core)
    if not is_point(erosion):
        if not _is_first_active(state.cells, in_voxels(state.cells, erosion), cell):
            return False
        event = Solid(_within_periods(event.centre, state.periods), event.half)
    for axis in range(3):
        if not state.lowest_centre[axis] <= event.centre[axis] <= state.highest_centre[axis]:
            return False
    has_fired, clock = fires(state, event), state.clock[0]
    if len(state.log):
        entry = state.log[clock["logged"]]
        entry["time"], entry["fired"] = clock["now"], has_fired
        write_solid(entry["solid"], event)
        clock["logged"] += 1
    if has_fired:
        paint(state, event)
        state.recorder.add_event(state.geometry, event, clock["now"])
    return has_fired


@inlined
def _is_first_active(cells: Cells, erosion: Solid, cell: Index) -> bool:
    """Return whether an erosion's box meets a cell, and no active cell that comes before it.

    Only then is the cell's proposal taken, so that each event comes at just its own rate. The
    erosion is given in voxels. The search goes backward, to try the cell's neighbours first.
    """
    low, high = corner_cell(cells, erosion, -1.0), corner_cell(cells, erosion, 1.0)
    for axis in range(3):
        if not low[axis] <= cell[axis] <= high[axis]:
            return False
    i, j, k = cell
    while i >= low[0]:
        while j >= low[1]:
            while k > low[2]:
                k -= 1
                if block_of(cells, (i, j, k)) not in (UNTOUCHED, RETIRED):
                    return False
            j, k = j - 1, high[2] + 1
        i, j = i - 1, high[1]
    return True


@inlined
def _within_periods(point: Triple, periods: Triple) -> Triple:
    """Return a point, moved back into a periodic box if it lies less than a period outside."""

    def along(axis: int) -> float:
        at, period = point[axis], periods[axis]
        return at - np.copysign(period, at) if abs(at) > period / 2 else at

    return point[0], along(1), along(2)


@inlined
def _needs_room(state: VoxelState) -> bool:
    """Return whether some array must grow, or the window move, before the next event."""
    status, spare = state.cells.status[0], state.blocks.spare
    for_cells = (status["active"] + spare > len(state.cells.active)) | (status["needs_window"] != 0)
    for_probes = state.recorder.probes.status[0]["needs_room"] != 0
    return for_cells | for_probes | blocks.is_short_of_room(state.blocks)
