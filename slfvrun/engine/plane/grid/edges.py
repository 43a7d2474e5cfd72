"""For each tile of pixels, a list of the events whose paint has an edge in it.

An event is listed only if it paints a pixel that is still not sure, as only such events can settle
a test that the pixels leave in doubt.

The events are numbered in order and stored in a ring buffer. Each has four links, so that it can be
listed in four tiles. A tile's list is made of four *chains*, one for each link, which a search
follows side by side so as to wait less for memory. No event in them is older than the tile.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.common.tuples import lengthened
from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import inlined, unpredictable
from slfvrun.engine.compile.vectors.memory import aligned_zeros
from slfvrun.engine.plane.events.event import EVENT_FIELDS, Event
from slfvrun.engine.plane.events.sizes import SizeTable
from slfvrun.engine.plane.grid.tiles import (
    ACTIVE,
    LOW_HALF,
    Grid,
    tile_at,
    tiles_of,
    wrap_row,
)
from slfvrun.engine.plane.inputs.coordinates import Span
from slfvrun.errors import SlfvError

LINKS = 4
# Heads and links hold 32 bits. An empty chain leads this many events back, out of the ring.
_LONGEST_RING = 2**30
NOT_NEEDED = 2**62  # as `stored_at_waking`, it says that a tile's list will never be searched

# A link says how many events earlier the next one in its chain was stored.
_ENTRY = np.dtype([*EVENT_FIELDS[:2], ("links", np.uint32, LINKS)])
_SIZE = np.dtype(EVENT_FIELDS[2:])
_STATUS = np.dtype([("stored", np.int64), ("oldest", np.int64)])


@by_reference
class EdgeLists(NamedTuple):
    """The linked lists of all tiles."""

    ring: np.ndarray  # the events' centres and links, by their numbers modulo a power of two
    sizes: np.ndarray  # their sizes likewise, or just one entry if all are the same
    heads: np.ndarray  # by tile and then chain: the low 32 bits of its latest event's number
    stored_at_waking: np.ndarray  # by tile: how many events had been stored when it woke
    status: np.ndarray  # one record: how many have been stored, and the oldest that is still needed
    spare: int  # the most entries that may be written before the next check for room


def empty_edge_lists(table: SizeTable, tiles: int, room: int, spare: int) -> EdgeLists:
    """Return empty lists for `tiles` tiles, with a ring of more than `room` + `spare` entries."""
    length = _checked(1 << (room + spare).bit_length())
    sizes = np.zeros(length if table.vary or len(table.classes) > 1 else 1, _SIZE)
    sizes[0] = table.classes[0]["least_x"], table.classes[0]["least_y"], 0
    return EdgeLists(
        ring=aligned_zeros(length, _ENTRY),
        sizes=sizes,
        heads=np.full(tiles * LINKS, -_LONGEST_RING & LOW_HALF, np.uint32),
        stored_at_waking=np.zeros(tiles, np.int64),
        status=np.zeros(1, _STATUS),
        spare=spare,
    )


def with_room(edges: EdgeLists, tiles: int) -> EdgeLists:
    """Return the lists with room for `tiles` tiles, and with a longer ring if it is nearly full."""
    if len(edges.stored_at_waking) < tiles:
        edges = edges._replace(
            heads=lengthened(edges.heads, tiles * LINKS),
            stored_at_waking=lengthened(edges.stored_at_waking, tiles),
        )
    if ring_is_nearly_full(edges):
        sizes = _twice_over(edges.sizes) if len(edges.sizes) > 1 else edges.sizes
        edges = edges._replace(ring=_twice_over(edges.ring), sizes=sizes)
    return edges


def _twice_over(ring: np.ndarray) -> np.ndarray:
    """Return a ring of twice the length, in which numbers keep their meaning."""
    longer = lengthened(ring, _checked(2 * len(ring)))
    longer[len(ring) :].view(np.uint8)[:] = ring.view(np.uint8)
    return longer


def _checked(length: int) -> int:
    if length > _LONGEST_RING:
        raise SlfvError(
            f"the front needs more than the kernel's {_LONGEST_RING:,} events at once; "
            "lower domain.height or domain.radius"
        )
    return length


def ring_is_nearly_full(edges: EdgeLists) -> bool:
    """Return whether only the ring's spare room is left."""
    return edges.status[0]["stored"] - edges.status[0]["oldest"] + edges.spare >= len(edges.ring)


is_nearly_full = inlined(ring_is_nearly_full)  # for compiled code


@inlined
def _place(ring: np.ndarray, number: int) -> int:
    return uint64(number & (len(ring) - 1))


@inlined
def _head_index(tile: int, link: int) -> int:
    return tile * uint64(LINKS) + uint64(link)


@inlined
def start_list(edges: EdgeLists, tile: int) -> None:
    """Give an empty list to a tile that has just woken."""
    stored = edges.stored_at_waking[tile] = edges.status[0]["stored"]
    for link in range(LINKS):
        edges.heads[_head_index(tile, link)] = stored - _LONGEST_RING


@inlined
def stage_event(edges: EdgeLists, event: Event) -> int:
    """Write an event to the ring, and return its number.

    The next event overwrites it, unless the caller counts it as stored.
    """
    number = edges.status[0]["stored"]
    entry = edges.ring[_place(edges.ring, number)]
    entry["x"], entry["y"] = event.x, event.y
    if len(edges.sizes) > 1:
        size = edges.sizes[_place(edges.sizes, number)]
        size["half_width"], size["half_height"], size["size_class"] = event[2:]
    return number


@inlined
def link_if(wanted: bool, edges: EdgeLists, tile: int, number: int, link: int) -> None:
    """Add an event to one of a tile's chains if that is wanted, without a branch."""
    head = int64(edges.heads[_head_index(tile, link)])
    edges.ring[_place(edges.ring, number)]["links"][link] = number - head
    edges.heads[_head_index(tile, link)] = unpredictable(wanted, number, head)


@inlined
def meets_listed_event(
    grid: Grid, edges: EdgeLists, geometry: Any, event: Event, erosion: Span, period: float
) -> bool:
    """Return whether an event meets any that is listed in the tiles of the span `erosion`.

    That span holds the pixels at which the event is tested. `period` is the height of a periodic
    strip, or else infinite.
    """
    tiles = tiles_of(grid, erosion)
    for column in range(tiles.left, tiles.right + 1):
        for row in range(tiles.bottom, tiles.top + 1):
            tile = tile_at(grid, column, wrap_row(grid, row))
            if grid.states[tile] == ACTIVE and meets_event_in(edges, tile, geometry, event, period):
                return True
    return False


@inlined
def meets_event_in(edges: EdgeLists, tile: int, geometry: Any, event: Event, period: float) -> bool:
    """Return the same for the list of one active tile."""
    a, b = latest_in_chain(edges, tile, 0), latest_in_chain(edges, tile, 1)
    c, d = latest_in_chain(edges, tile, 2), latest_in_chain(edges, tile, 3)
    # Events before the oldest are listed only in tiles that are all sure.
    while max(max(a, b), max(c, d)) >= edges.status[0]["oldest"]:
        meets_a, a = _test_and_follow(edges, geometry, event, period, a, 0)
        meets_b, b = _test_and_follow(edges, geometry, event, period, b, 1)
        meets_c, c = _test_and_follow(edges, geometry, event, period, c, 2)
        meets_d, d = _test_and_follow(edges, geometry, event, period, d, 3)
        if meets_a | meets_b | meets_c | meets_d:
            return True
    return False


@inlined
def latest_in_chain(edges: EdgeLists, tile: int, link: int) -> int:
    """Return the number of the latest event in one of a tile's chains.

    A head that has wrapped around may lead to events that the tile never listed. That is harmless,
    as every stored event has fired, and one that meets any of them fires too.
    """
    last = edges.status[0]["stored"] - 1
    return last - ((last - int64(edges.heads[_head_index(tile, link)])) & LOW_HALF)


@inlined
def _test_and_follow(
    edges: EdgeLists, geometry: Any, event: Event, period: float, number: int, link: int
) -> tuple[bool, int]:
    """Return whether an event meets the one with some number, and the next number in the chain.

    If the chain has ended, the last event stored is read and ignored, which spares a branch.
    """
    is_listed = number >= edges.status[0]["oldest"]
    read = unpredictable(is_listed, number, edges.status[0]["stored"] - 1)
    other = stored_event(edges, read)
    dy = abs(event.y - other.y)
    meets = geometry.meet(event, other, min(dy, period - dy))
    return is_listed & meets, next_in_chain(edges, number, read, link)


@inlined
def stored_event(edges: EdgeLists, number: int) -> Event:
    """Return the event that has some number in the ring."""
    entry, size = edges.ring[_place(edges.ring, number)], edges.sizes[_place(edges.sizes, number)]
    x, y, size_class = entry["x"], entry["y"], size["size_class"]
    return Event(x, y, size["half_width"], size["half_height"], size_class)


@inlined
def next_in_chain(edges: EdgeLists, number: int, read: int, link: int) -> int:
    """Step back from a number by a link of the event `read`. It is never by 0, so searches end."""
    return number - max(int64(edges.ring[_place(edges.ring, read)]["links"][link]), 1)
