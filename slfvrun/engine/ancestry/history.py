"""The events that the kernel drew and fired, listed by tile, and when each tile retired."""

import math
from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.ancestry.hashing import NO_KEY, mixed, place_of
from slfvrun.engine.jit import inlined, outlined
from slfvrun.engine.kernel.grid import (
    TILE_SHIFT,
    Grid,
    Span,
    is_retired,
    pixel_column,
    pixel_row,
    wrapped,
)
from slfvrun.engine.kernel.scene import Box
from slfvrun.engine.kernel.sizes import Event

END_OF_LIST = -1
FORGOTTEN = math.nan  # as the time at which a tile retired

KNOWN_TILE = np.dtype(
    [
        ("key", np.uint64),
        ("retired", float),
        *((name, np.int32) for name in ("column", "row", "head")),
    ],
    align=True,
)
LINK = np.dtype([("event", np.int32), ("next", np.int32)])
COUNTS = np.dtype([(name, np.int64) for name in ("events", "listed", "links", "tiles")])


class History(NamedTuple):
    events: np.ndarray  # of TIMED_EVENT, in order
    tiles: np.ndarray  # a table of KNOWN_TILE
    links: np.ndarray  # each tile's list runs from its latest event back
    counts: np.ndarray  # one record
    forgot_at: float  # when retired tiles were last dropped; 0 if none were


@inlined
def box_of(event: Event) -> Box:
    return Box(event.x - event.a, event.x + event.a, event.y - event.b, event.y + event.b)


@inlined
def event_of(entry: np.void) -> Event:
    return Event(entry["x"], entry["y"], entry["a"], entry["b"], entry["kind"])


@inlined
def tiles_under(grid: Grid, box: Box) -> Span:
    """What lies past a border counts as in the tiles along it. There is no border on the left."""
    frame, limits = grid.frame, grid.limits
    bottom, top = (
        pixel_row(frame, box.bottom) >> TILE_SHIFT,
        pixel_row(frame, box.top) >> TILE_SHIFT,
    )
    return Span(
        min(pixel_column(frame, box.left) >> TILE_SHIFT, limits.right),
        min(pixel_column(frame, box.right) >> TILE_SHIFT, limits.right),
        min(max(bottom, limits.bottom), limits.top),
        min(max(top, limits.bottom), limits.top),
    )


@inlined
def _key(column: int, row: int) -> int:
    return mixed(uint64(column) << uint64(32), row) | uint64(1 << 63)


@outlined
def look_up(history: History, grid: Grid, column: int, row: int) -> tuple[float, int]:
    """When a tile retired, which is infinity if it has not, and the head of its list."""
    row = wrapped(grid, row)
    tile = history.tiles[place_of(history.tiles, _key(column, row))]
    if tile["key"] != NO_KEY:
        return tile["retired"], int64(tile["head"])
    if not is_retired(grid, column, row):
        return math.inf, END_OF_LIST
    return FORGOTTEN if history.forgot_at else 0.0, END_OF_LIST  # or else it is deep in the start


@inlined
def _claim(history: History, column: int, row: int, retired: float) -> np.void:
    key = _key(column, row)
    tile = history.tiles[place_of(history.tiles, key)]
    if tile["key"] == NO_KEY:
        tile["key"], tile["column"], tile["row"] = key, column, row
        tile["retired"], tile["head"] = retired, END_OF_LIST
        history.counts[0]["tiles"] += 1
    return tile


@inlined
def _has_room(history: History, tiles: int) -> bool:
    counts = history.counts[0]
    fits_table = 2 * (counts["tiles"] + tiles) <= len(history.tiles)
    return fits_table and counts["links"] + tiles <= len(history.links)


@outlined
def take_in(history: History, grid: Grid, retirements: np.ndarray) -> bool:
    """Note some retirements, and list the new events. Returns False if more room is needed."""
    counts = history.counts[0]
    for index in range(len(retirements)):
        if not _has_room(history, 1):
            return False
        entry = retirements[index]
        _claim(history, entry["column"], entry["row"], 0.0)["retired"] = entry["time"]
    for number in range(counts["listed"], counts["events"]):
        tiles = tiles_under(grid, box_of(event_of(history.events[number])))
        if not _has_room(history, (tiles.right - tiles.left + 1) * (tiles.top - tiles.bottom + 1)):
            return False
        for column in range(tiles.left, tiles.right + 1):
            for row in range(tiles.bottom, tiles.top + 1):
                own_row = wrapped(grid, row)
                tile = history.tiles[place_of(history.tiles, _key(column, own_row))]
                if tile["key"] == NO_KEY:
                    tile = _claim(history, column, own_row, look_up(history, grid, column, row)[0])
                link = history.links[uint64(counts["links"])]
                link["event"], link["next"] = number, tile["head"]
                tile["head"] = counts["links"]
                counts["links"] += 1
        counts["listed"] = number + 1
    return True
