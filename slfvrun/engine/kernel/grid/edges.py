"""For each tile of pixels, a list of the events whose paint has an edge in it.

A fired event's *paint* is the event grown by a shape that fits inside every event, so any later
event that is centred in the paint fires. A pixel is *sure* if one event's paint covers all of it.
An event is listed only if it paints a pixel that is still not sure, as only such events can settle
a test that the pixels leave in doubt. A tile *wakes* when it is first painted.

The events are numbered in order and stored in a ring buffer. Each has four links, so that it can be
in the lists of four tiles. No event in a tile's list is older than the tile.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from slfvrun.engine.jit import compiled_apart, inlined, unpredictable
from slfvrun.engine.kernel.grid.tiles import UNTOUCHED, Grid, tile_at, tiles_of, wrap_row
from slfvrun.engine.kernel.inputs.coordinates import Span
from slfvrun.engine.kernel.shapes.events import EVENT_FIELDS, Event, read_event, write_event
from slfvrun.engine.references import by_reference

_LINKS = 4  # link k of event n has the number 4n + k
_NO_LINK = -_LINKS

_ENTRY = np.dtype([*EVENT_FIELDS, ("next", np.int64, _LINKS)])
_STATUS = np.dtype([("stored", np.int64), ("oldest", np.int64)])


@by_reference
class EdgeLists(NamedTuple):
    """The linked lists of all tiles."""

    ring: np.ndarray  # the events, by their numbers modulo a power of two
    heads: np.ndarray  # by tile: the first link of its list
    stored_at_waking: np.ndarray  # by tile: how many events had been stored when it woke
    status: np.ndarray  # one record: how many have been stored, and the oldest that is still needed
    spare: int  # the most entries that may be written before the next check for room


def empty_edge_lists(tiles: int, room: int, spare: int) -> EdgeLists:
    """Return empty lists for `tiles` tiles, with a ring of more than `room` + `spare` entries."""
    return EdgeLists(
        ring=np.empty(1 << (room + spare).bit_length(), _ENTRY),
        heads=np.full(tiles, _NO_LINK),
        stored_at_waking=np.zeros(tiles, np.int64),
        status=np.zeros(1, _STATUS),
        spare=spare,
    )


def with_room(edges: EdgeLists, tiles: int) -> EdgeLists:
    """Return the lists with room for `tiles` tiles, and with a longer ring if it is nearly full."""
    if len(edges.heads) < tiles:
        more = (0, tiles - len(edges.heads))
        edges = edges._replace(
            heads=np.pad(edges.heads, more), stored_at_waking=np.pad(edges.stored_at_waking, more)
        )
    if edges.status["stored"][0] - edges.status["oldest"][0] + edges.spare >= len(edges.ring):
        # Numbers keep their meaning in a ring that is the old one twice over.
        edges = edges._replace(ring=np.tile(edges.ring.view(np.uint8), 2).view(_ENTRY))
    return edges


@inlined
def is_nearly_full(edges: EdgeLists) -> bool:
    return edges.status[0]["stored"] - edges.status[0]["oldest"] + edges.spare >= len(edges.ring)


@inlined
def _entry(edges: EdgeLists, number: int) -> np.void:
    return edges.ring[uint64(number & (len(edges.ring) - 1))]


@inlined
def start_list(edges: EdgeLists, tile: int) -> None:
    """Give an empty list to a tile that has just woken."""
    edges.heads[tile], edges.stored_at_waking[tile] = _NO_LINK, edges.status[0]["stored"]


@inlined
def stage_event(edges: EdgeLists, event: Event) -> int:
    """Write an event to the ring, and return its number.

    The next event overwrites it, unless the caller counts it as stored.
    """
    number = edges.status[0]["stored"]
    write_event(_entry(edges, number), event)
    return number


@inlined
def link_if(wanted: bool, edges: EdgeLists, tile: int, number: int, link: int) -> None:
    """Add an event to a tile's list if that is wanted, without a branch."""
    head = _entry(edges, number)["next"][link] = edges.heads[tile]
    edges.heads[tile] = unpredictable(wanted, number * _LINKS + link, head)


@compiled_apart
def meets_listed_event(
    grid: Grid, edges: EdgeLists, geometry: Any, event: Event, erosion: Span, period: float
) -> bool:
    """Return whether an event meets any that is listed in the tiles of the span `erosion`.

    That span holds the pixels at which the event is tested. `period` is the height of a periodic
    strip, or else infinite.
    """
    tiles = tiles_of(grid, erosion)
    # Older events are listed only in tiles that are all sure.
    oldest_link = edges.status[0]["oldest"] * _LINKS
    for column in range(tiles.left, tiles.right + 1):
        for row in range(tiles.bottom, tiles.top + 1):
            tile = tile_at(grid, column, wrap_row(grid, row))
            link = _NO_LINK if grid.states[tile] == UNTOUCHED else edges.heads[tile]
            while link >= oldest_link:
                entry = _entry(edges, link // _LINKS)
                other = read_event(entry)
                dy = abs(event.y - other.y)
                if geometry.meet(event, other, min(dy, period - dy)):
                    return True
                link = entry["next"][uint64(link % _LINKS)]
    return False
