"""The events that fired near the front, and when each tile retired.

Under hard selection, some of them are not yet settled, and may turn out to be refused.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import uint64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import called_from_python, compiled_apart, inlined, opaque
from slfvrun.engine.plane.ancestry.event_index import (
    EventIndex,
    empty_index,
    list_event,
    prefetch_list,
)
from slfvrun.engine.plane.ancestry.hashing import NO_KEY, index_of, subkey
from slfvrun.engine.plane.events.event import TIMED_EVENT, Event, bounds_of, read_event
from slfvrun.engine.plane.events.log import EventLog
from slfvrun.engine.plane.events.sizes import size_table
from slfvrun.engine.plane.grid import tiles
from slfvrun.engine.plane.grid.tiles import PAGE_SHIFT, TILE_SHIFT, Grid
from slfvrun.engine.plane.inputs.coordinates import Bounds, Span
from slfvrun.engine.plane.inputs.spec import KernelSpec

TILE_ENTRY = np.dtype(
    [("key", np.uint64), ("retired_at", float), ("column", np.int32), ("row", np.int32)]
)
PLACE_AND_TIME = np.dtype(TIMED_EVENT.descr[:3])
_SIZE = np.dtype(TIMED_EVENT.descr[3:])
_COUNTS = np.dtype([("events", np.int64), ("tiles", np.int64)])
_PREFETCH_EVENTS_AHEAD = 12


@by_reference
class History(NamedTuple):
    """The fired events and the retired tiles that have not been forgotten."""

    events: np.ndarray  # of PLACE_AND_TIME, in order of time
    sizes: np.ndarray  # of _SIZE: the same events' sizes, or else the only one that there is
    has_sizes: bool  # whether each event has its own
    lists: EventIndex
    tiles: np.ndarray  # a hash table of TILE_ENTRY, which is never over half full
    counts: np.ndarray  # one record: how many events and tiles there are
    forgot_at: float  # when retired tiles were last forgotten, or 0 if none were
    # The tiles that lie deep in the start retired at time 0, and are never forgotten. Each has an
    # entry only if an event meets it, so that this event is kept.
    deep_pages: np.ndarray  # as the first directory: whether a page is deep
    first_page: tuple[int, int]  # the column and the row at deep_pages[0, 0]
    around_start: Bounds
    # This is set for a picture. Otherwise, hard selection may log an event that changes nothing
    # else, without knowing whether it happened.
    settles_every_event: bool


def empty_history(spec: KernelSpec, grid: Grid, room: int) -> History:
    """Return a history for the grid at time 0, with room for events. Unused room is free."""
    table = size_table(spec)
    events = np.empty(room, PLACE_AND_TIME)
    has_sizes = table.vary or len(table.classes) > 1
    sizes = np.empty(room if has_sizes else 1, _SIZE)
    # A search reads the first in place of no event.
    events[0], sizes[0] = 0, (table.classes[0]["least_x"], table.classes[0]["least_y"], 0)
    return History(
        events=events,
        sizes=sizes,
        has_sizes=has_sizes,
        lists=empty_index(spec, room),
        tiles=np.zeros(2**12, TILE_ENTRY),
        counts=np.zeros(1, _COUNTS),
        forgot_at=0.0,
        deep_pages=grid.directory == tiles.RETIRED_PAGE,
        first_page=(grid.first_page_column, grid.first_page_row),
        around_start=Bounds(*map(float, spec.start.sides)),
        settles_every_event=spec.keep_holes,
    )


def with_events(history: History, is_kept: np.ndarray, room: int) -> History:
    """Return a history with just the masked events, and room for so many. The index is stale."""

    def moved(records: np.ndarray) -> np.ndarray:
        kept = records[: len(is_kept)].compress(is_kept)
        target = records if len(records) >= room else np.empty(room, records.dtype)
        target[: max(len(kept), 1)] = kept if len(kept) else records[0]
        return target

    history.counts["events"] = np.count_nonzero(is_kept)
    sizes = moved(history.sizes) if history.has_sizes else history.sizes
    return history._replace(events=moved(history.events), sizes=sizes)


@inlined
def remembered(history: History, number: int) -> tuple[Event, float]:
    """Return the event with some number, and its time."""
    entry, size = history.events[uint64(number)], history.sizes[uint64(number * history.has_sizes)]
    event = Event(
        entry["x"], entry["y"], size["half_width"], size["half_height"], size["size_class"]
    )
    return event, entry["time"]


@inlined
def tiles_under(grid: Grid, box: Bounds) -> Span:
    """Return the tiles that a box meets.

    A place beyond the domain's top, bottom or right border counts as in the nearest tile.
    """
    layout, limits = grid.layout, grid.limits
    return Span(
        min(tiles.pixel_column(layout, box.left) >> TILE_SHIFT, limits.right),
        min(tiles.pixel_column(layout, box.right) >> TILE_SHIFT, limits.right),
        min(max(tiles.pixel_row(layout, box.bottom) >> TILE_SHIFT, limits.bottom), limits.top),
        min(max(tiles.pixel_row(layout, box.top) >> TILE_SHIFT, limits.bottom), limits.top),
    )


@inlined
def tile_key(column: int, row: int) -> int:
    """Return a tile's key in the hash table. Its top bit is set, so that it is never `NO_KEY`.

    The keys of 4 × 4 tiles are consecutive, so that neighbours are near in memory.
    """
    block = subkey(uint64(column >> 2) << uint64(32), row >> 2)
    return block << uint64(4) | uint64((column & 3) << 2 | row & 3) | uint64(1 << 63)


@inlined
def _is_deep(history: History, column: int, row: int) -> bool:
    deep_pages, (first_column, first_row) = history.deep_pages, history.first_page
    across = min(max((column >> PAGE_SHIFT) - first_column, 0), len(deep_pages) - 1)
    up = min(max((row >> PAGE_SHIFT) - first_row, 0), deep_pages.shape[1] - 1)
    return deep_pages[across, up]


@inlined
def retirement_time(history: History, grid: Grid, column: int, row: int) -> float:
    """Return when a tile retired, which is infinite if it has not, and NaN if it is forgotten."""
    row = tiles.wrap_row(grid, row)
    if not tiles.is_retired(grid, column, row):
        return math.inf
    tile = history.tiles[index_of(history.tiles, tile_key(column, row))]
    if tile["key"] != NO_KEY:
        return tile["retired_at"]
    return 0.0 if _is_deep(history, column, row) else math.nan


@compiled_apart
def retirement_times(history: History, grid: Grid, box: Bounds) -> tuple[float, float, bool]:
    """Return the earliest and latest retirement of a box's tiles, and whether any is forgotten."""
    span = tiles_under(grid, box)
    first, last, any_forgotten = math.inf, 0.0, False
    for column in range(span.left, span.right + 1):
        for row in range(span.bottom, span.top + 1):
            retired_at = retirement_time(history, grid, column, row)
            any_forgotten |= math.isnan(retired_at)
            first = retired_at if retired_at < first else first
            last = retired_at if retired_at > last else last
    return first, last, any_forgotten


@compiled_apart
def _add_tile(history: History, column: int, row: int, retired_at: float) -> bool:
    """Give a tile an entry, or return False if there is no room. Its row must be wrapped."""
    if 2 * history.counts[0]["tiles"] >= len(history.tiles):
        return False
    key = tile_key(column, row)
    tile = history.tiles[index_of(history.tiles, key)]
    history.counts[0]["tiles"] += tile["key"] == NO_KEY
    tile["key"], tile["retired_at"], tile["column"], tile["row"] = key, retired_at, column, row
    return True


@compiled_apart
def _add_deep_tiles(history: History, grid: Grid, box: Bounds) -> bool:
    span = tiles_under(grid, box)
    for column in range(span.left, span.right + 1):
        for unwrapped in range(span.bottom, span.top + 1):
            row = tiles.wrap_row(grid, unwrapped)
            if _is_deep(history, column, row) and not _add_tile(history, column, row, 0.0):
                return False
    return True


@compiled_apart
def take_in(history: History, grid: Grid, log: EventLog) -> bool:
    """Copy the unread part of the kernel's log, and add any new events to the index.

    Return False if that needs more room. A second call then goes on where this one stopped.
    """
    counts, logged, start = history.counts[0], log.counts[0], history.around_start
    first, end, count = logged["read_events"], logged["events"], counts["events"]
    if count + end - first > len(history.events):
        return False
    for place in range(end - first):
        entry = log.events[uint64(first + opaque(place))]  # vectors would gather, which is slower
        copy = history.events[uint64(count + place)]
        copy["time"], copy["x"], copy["y"] = entry["time"], entry["x"], entry["y"]
        if history.has_sizes:
            size = history.sizes[uint64(count + place)]
            size["half_width"], size["half_height"], size["size_class"] = read_event(entry)[2:]
    counts["events"], logged["read_events"] = count + end - first, end
    for place in range(logged["read_retirements"], logged["retirements"]):
        entry = log.retirements[place]
        if not _add_tile(history, entry["column"], entry["row"], entry["time"]):
            return False
        logged["read_retirements"] = place + 1
    for number in range(history.lists.counts[0]["events"], counts["events"]):
        later = min(number + _PREFETCH_EVENTS_AHEAD, counts["events"] - 1)
        prefetch_list(history.lists, history.events[uint64(later)])
        event = remembered(history, number)[0]
        box = bounds_of(event)
        is_near_start = (box.left < start.right) & (start.left < box.right)
        is_near_start &= (box.bottom < start.top) & (start.bottom < box.top)
        if is_near_start and not _add_deep_tiles(history, grid, box):
            return False
        if not list_event(history.lists, event):
            return False
    return True


@called_from_python
def update_history(history: History, grid: Grid, log: EventLog) -> bool:
    return take_in(history, grid, log)
