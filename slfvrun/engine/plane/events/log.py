"""An optional log of the events that fire and the tiles that retire, during one step.

Pictures, watchers, ancestry and the replay tests read it.
"""

from typing import NamedTuple

import numpy as np
from numba import uint64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import inlined
from slfvrun.engine.plane.events.event import TIMED_EVENT, Event, write_event
from slfvrun.engine.plane.events.random_numbers import TICKS

_RETIREMENT = np.dtype([("time", float), ("column", np.int64), ("row", np.int64)])
_COUNTS = np.dtype(
    [(name, np.int64) for name in ("events", "retirements", "read_events", "read_retirements")]
)


@by_reference
class EventLog(NamedTuple):
    """Two arrays that the event loop fills. If `events` has length 0, nothing is logged."""

    events: np.ndarray
    retirements: np.ndarray
    counts: np.ndarray  # one record: how much of each array is filled, and how much has been read


def empty_log(events: int = 0, retirements: int = 0) -> EventLog:
    """Return a log with room for the given numbers of events and retirements."""
    counts = np.zeros(1, _COUNTS)
    return EventLog(np.empty(events, TIMED_EVENT), np.empty(retirements, _RETIREMENT), counts)


@inlined
def has_room(log: EventLog, active_tiles: int) -> bool:
    """Return whether the log can take all that the next batch, of `TICKS` proposals, may add."""
    counts = log.counts[0]
    return len(log.events) == 0 or (
        counts["events"] + TICKS <= len(log.events)
        and counts["retirements"] + active_tiles <= len(log.retirements)
    )


@inlined
def log_event(log: EventLog, event: Event, time: float) -> None:
    if len(log.events):
        entry = log.events[uint64(log.counts[0]["events"])]
        entry["time"] = time
        write_event(entry, event)
        log.counts[0]["events"] += 1


@inlined
def log_retirement(log: EventLog, column: int, row: int, time: float) -> None:
    if len(log.events):
        entry = log.retirements[uint64(log.counts[0]["retirements"])]
        entry["time"], entry["column"], entry["row"] = time, column, row
        log.counts[0]["retirements"] += 1
