"""The events that fired and the tiles that retired, for pictures, ancestry and replays."""

from typing import NamedTuple

import numpy as np
from numba import uint64

from slfvrun.engine.jit import inlined
from slfvrun.engine.kernel.draws import TICKS
from slfvrun.engine.kernel.grid import Grid
from slfvrun.engine.kernel.sizes import EVENT_FIELDS, Event

TIMED_EVENT = np.dtype([("time", float), *EVENT_FIELDS])
RETIREMENT = np.dtype([("time", float), ("column", np.int64), ("row", np.int64)])
_COUNTS = np.dtype([("events", np.int64), ("retirements", np.int64)])


class Trace(NamedTuple):
    events: np.ndarray  # empty if no trace is wanted
    retirements: np.ndarray
    counts: np.ndarray  # one record


def empty_trace(events: int, retirements: int) -> Trace:
    """With room for so many."""
    return Trace(
        np.empty(events, TIMED_EVENT), np.empty(retirements, RETIREMENT), np.zeros(1, _COUNTS)
    )


@inlined
def has_room(trace: Trace, grid: Grid) -> bool:
    counts = trace.counts[0]
    return len(trace.events) == 0 or (
        counts["events"] + TICKS <= len(trace.events)
        and counts["retirements"] + grid.totals[0]["active"] <= len(trace.retirements)
    )


@inlined
def note_event(trace: Trace, event: Event, time: float) -> None:
    if len(trace.events):
        entry = trace.events[uint64(trace.counts[0]["events"])]
        entry["time"] = time
        entry["x"], entry["y"], entry["a"], entry["b"], entry["kind"] = event
        trace.counts[0]["events"] += 1


@inlined
def note_retirement(trace: Trace, column: int, row: int, time: float) -> None:
    if len(trace.events):
        entry = trace.retirements[uint64(trace.counts[0]["retirements"])]
        entry["time"], entry["column"], entry["row"] = time, column, row
        trace.counts[0]["retirements"] += 1
