"""The events that the kernel drew and fired, listed by tile, and when each tile retired."""

import math
from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import called_from_python, compiled_apart, inlined
from slfvrun.engine.compile.vectors.memory import aligned_zeros
from slfvrun.engine.plane.ancestry.hashing import NO_KEY, index_of, subkey
from slfvrun.engine.plane.events.event import TIMED_EVENT, bounds_of, read_event
from slfvrun.engine.plane.events.log import EventLog
from slfvrun.engine.plane.grid import tiles
from slfvrun.engine.plane.grid.tiles import PAGE_SHIFT, TILE_SHIFT, Grid
from slfvrun.engine.plane.inputs.coordinates import Bounds, Span

END_OF_LIST = -1

_INDICES = [(name, np.int32) for name in ("column", "row", "head")]
_TILE_ENTRY = np.dtype([("key", np.uint64), ("retired_at", float), *_INDICES], align=True)
# A link of a tile's list fills a cache line with the numbers of its events, in order of time.
_EVENTS_OF_A_LINK = 14
_LINK = np.dtype([("events", np.int32, _EVENTS_OF_A_LINK), ("count", np.int32), ("next", np.int32)])
_COUNTS = np.dtype([(name, np.int64) for name in ("events", "listed", "links", "tiles")])


@by_reference
class History(NamedTuple):
    """The fired events and the tiles that have not been forgotten."""

    events: np.ndarray  # of TIMED_EVENT, in order of time
    tiles: np.ndarray  # a hash table of _TILE_ENTRY, each with the head of a list of its events
    links: np.ndarray  # of _LINK; a tile's list runs from its latest link back
    counts: np.ndarray  # one record: how full each array is, and how many events are in lists
    forgot_at: float  # when retired tiles were last forgotten, or 0 if none were
    deep_pages: np.ndarray  # as the first directory: whether a page lies deep in the start
    first_page: tuple[int, int]  # the column and the row at deep_pages[0, 0]


def empty_history(grid: Grid, room: int) -> History:
    """Return a history for the grid at time 0, with room for events. Unused room is free."""
    return History(
        events=np.empty(room, TIMED_EVENT),
        tiles=np.zeros(2**12, _TILE_ENTRY),
        links=aligned_zeros(room // 4, _LINK),
        counts=np.zeros(1, _COUNTS),
        forgot_at=0.0,
        deep_pages=grid.directory == tiles.RETIRED_PAGE,
        first_page=(grid.first_page_column, grid.first_page_row),
    )


def events_in(history: History, entries: np.ndarray) -> np.ndarray:
    """Return a mask of the events that are listed in the tiles with these entries."""
    is_listed, links = np.zeros(history.counts["events"][0], bool), entries["head"]
    while len(links := links[links != END_OF_LIST]):
        listed, counts = history.links["events"][links], history.links["count"][links]
        is_listed[listed[np.arange(listed.shape[1]) < counts[:, None]]] = True
        links = history.links["next"][links]
    return is_listed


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
def _tile_key(column: int, row: int) -> int:
    """Return a tile's key in the hash table. Its top bit is set, so that it is never `NO_KEY`.

    The keys of 4 × 4 tiles are consecutive, so that neighbours are near in memory.
    """
    block = subkey(uint64(column >> 2) << uint64(32), row >> 2)
    return block << uint64(4) | uint64((column & 3) << 2 | row & 3) | uint64(1 << 63)


@compiled_apart
def look_up_tile(history: History, grid: Grid, column: int, row: int) -> tuple[float, int]:
    """Return when a tile retired, and the head of its list of events.

    The time is infinite if the tile has not retired, and NaN if it has been forgotten.
    """
    row = tiles.wrap_row(grid, row)
    tile = history.tiles[index_of(history.tiles, _tile_key(column, row))]
    if tile["key"] != NO_KEY:
        return tile["retired_at"], int64(tile["head"])
    if not tiles.is_retired(grid, column, row):
        return math.inf, END_OF_LIST
    # Deep in the start, a tile has no entry until it lists an event, and is never forgotten.
    deep_pages, (first_column, first_row) = history.deep_pages, history.first_page
    across = min(max((column >> PAGE_SHIFT) - first_column, 0), len(deep_pages) - 1)
    up = min(max((row >> PAGE_SHIFT) - first_row, 0), deep_pages.shape[1] - 1)
    return 0.0 if deep_pages[across, up] else math.nan, END_OF_LIST


@inlined
def retirement_times(history: History, grid: Grid, box: Bounds) -> tuple[float, float, bool]:
    """Return the earliest and latest retirement of a box's tiles, and whether any is forgotten."""
    span = tiles_under(grid, box)
    first, last, any_forgotten = math.inf, 0.0, False
    for column in range(span.left, span.right + 1):
        for row in range(span.bottom, span.top + 1):
            retired_at = look_up_tile(history, grid, column, row)[0]
            any_forgotten |= math.isnan(retired_at)
            first = retired_at if retired_at < first else first
            last = retired_at if retired_at > last else last
    return first, last, any_forgotten


@inlined
def _find_or_add_tile(history: History, grid: Grid, column: int, row: int) -> np.void:
    """Return the entry of a tile, whose row must not lie past the periodic boundary."""
    key = _tile_key(column, row)
    tile = history.tiles[index_of(history.tiles, key)]
    if tile["key"] == NO_KEY:
        tile["retired_at"], tile["head"] = look_up_tile(history, grid, column, row)
        tile["key"], tile["column"], tile["row"] = key, column, row
        history.counts[0]["tiles"] += 1
    return tile


@inlined
def _add_to_list(history: History, tile: np.void, event: int) -> None:
    links, counts, head = history.links, history.counts[0], tile["head"]
    if head == END_OF_LIST or links[head]["count"] == _EVENTS_OF_A_LINK:
        tile["head"] = counts["links"]
        counts["links"] += 1
        links[tile["head"]]["count"], links[tile["head"]]["next"] = 0, head
    link = links[tile["head"]]
    link["events"][link["count"]] = event
    link["count"] += 1


@inlined
def _has_room(history: History, more: int) -> bool:
    """Return whether there is room to add `more` tiles and `more` links."""
    counts = history.counts[0]
    fits_table = 2 * (counts["tiles"] + more) <= len(history.tiles)
    return fits_table and counts["links"] + more <= len(history.links)


@compiled_apart
def take_in(history: History, grid: Grid, log: EventLog) -> bool:
    """Copy the unread part of the kernel's log, and add the events to the lists of their tiles.

    Return False if that needs more room. A second call then goes on where this one stopped.
    """
    counts, logged = history.counts[0], log.counts[0]
    if counts["events"] + logged["events"] - logged["read_events"] > len(history.events):
        return False
    for index in range(logged["read_events"], logged["events"]):
        history.events[uint64(counts["events"])] = log.events[uint64(index)]
        counts["events"] += 1
    logged["read_events"] = logged["events"]
    for index in range(logged["read_retirements"], logged["retirements"]):
        if not _has_room(history, 1):
            return False
        entry = log.retirements[index]
        tile = _find_or_add_tile(history, grid, entry["column"], entry["row"])
        tile["retired_at"], logged["read_retirements"] = entry["time"], index + 1
    for number in range(counts["listed"], counts["events"]):
        span = tiles_under(grid, bounds_of(read_event(history.events[number])))
        if not _has_room(history, (span.right - span.left + 1) * (span.top - span.bottom + 1)):
            return False
        for column in range(span.left, span.right + 1):
            for row in range(span.bottom, span.top + 1):
                tile = _find_or_add_tile(history, grid, column, tiles.wrap_row(grid, row))
                _add_to_list(history, tile, number)
        counts["listed"] = number + 1
    return True


@called_from_python
def update_history(history: History, grid: Grid, log: EventLog) -> bool:
    return take_in(history, grid, log)
