"""A list of the events that fired, for genetic types, pictures and replays."""

from typing import NamedTuple

import numpy as np

from slfvrun.engine.jit import inlined
from slfvrun.engine.lattice.stencils import record_type

_WINDOW_END = -1  # in place of a shape
_ENTRY = np.dtype(
    [("x", np.int32), ("y", np.int32), ("shape", np.int32), ("tick", np.int32), ("time", float)],
    align=True,
)


class Trace(NamedTuple):
    entries: np.ndarray  # empty if no trace is wanted; times are NaN where none was drawn
    counts: np.ndarray  # one record


def empty_trace(room: int) -> Trace:
    return Trace(np.zeros(room, _ENTRY), np.zeros(1, record_type("entries", "earlier_ticks")))


@inlined
def note_event(trace: Trace, x: int, y: int, shape: int, tick: int, clock: np.void) -> None:
    counts = trace.counts[0]
    entry = trace.entries[counts["entries"]]
    entry["x"], entry["y"], entry["shape"] = x, y, shape
    entry["tick"] = counts["earlier_ticks"] + tick
    entry["time"] = clock["now"] if clock["known"] == tick else np.nan
    counts["entries"] += 1


@inlined
def note_window_end(trace: Trace, clock: np.void) -> None:
    if len(trace.entries):
        note_event(trace, 0, 0, _WINDOW_END, clock["known"], clock)
        trace.counts[0]["earlier_ticks"] += clock["known"]


def untimed_events(trace: Trace) -> np.ndarray:
    entries = trace.entries[: trace.counts["entries"][0]]
    return entries[entries["shape"] != _WINDOW_END]


def timed_events(trace: Trace, start: float, rng: np.random.Generator) -> np.ndarray:
    """The events since the time `start`, with the missing times drawn given the known ones.

    Ticks between two known times are uniform, so their gaps are Gamma variates, scaled to fit.
    """
    entries = trace.entries[: trace.counts["entries"][0]].copy()
    progress = np.cumsum(rng.standard_gamma(np.diff(entries["tick"], prepend=0)))
    known = ~np.isnan(entries["time"])
    anchors = np.append(0, progress[known]), np.append(start, entries["time"][known])
    entries["time"][~known] = np.interp(progress[~known], *anchors)
    return entries[entries["shape"] != _WINDOW_END]
