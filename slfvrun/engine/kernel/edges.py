"""For each tile, the events whose paint ends in it on a pixel that was not sure.

Only these can settle a test that the pixels leave in doubt. Events are numbered as they are kept
in a ring, and each has four links, so that it can be in the lists of four tiles. No event in a
tile's list is older than the tile.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from slfvrun.engine.hints import unpredictable
from slfvrun.engine.jit import inlined, outlined
from slfvrun.engine.kernel.grid import UNTOUCHED, Grid, Span, tile_at, tiles_of, wrapped
from slfvrun.engine.kernel.sizes import EVENT_FIELDS, Event

LINKS = 4  # of an event; link k of event n has the number 4n + k
NO_LINK = -LINKS

_ENTRY = np.dtype([*EVENT_FIELDS, ("next", np.int64, LINKS)])
_MARKS = np.dtype([("kept", np.int64), ("oldest", np.int64)])


class Edges(NamedTuple):
    ring: np.ndarray  # by number, modulo a power of two
    heads: np.ndarray  # by tile: the first link of its list
    births: np.ndarray  # by tile: how many events were kept before it woke
    marks: np.ndarray  # one record: how many are kept, and the oldest that is still needed
    spare: int  # as many entries as the largest event may need


def no_edges(tiles: int, room: int, spare: int) -> Edges:
    return Edges(
        ring=np.empty(1 << (room + spare).bit_length(), _ENTRY),
        heads=np.full(tiles, NO_LINK),
        births=np.zeros(tiles, np.int64),
        marks=np.zeros(1, _MARKS),
        spare=spare,
    )


def with_room(edges: Edges, tiles: int) -> Edges:
    if len(edges.heads) < tiles:
        more = (0, tiles - len(edges.heads))
        edges = edges._replace(heads=np.pad(edges.heads, more), births=np.pad(edges.births, more))
    if edges.marks["kept"][0] - edges.marks["oldest"][0] + edges.spare >= len(edges.ring):
        # Numbers keep their meaning in a ring that is the old one twice over.
        twice = np.tile(edges.ring.view(np.uint8), 2)
        edges = edges._replace(ring=twice.view(_ENTRY))
    return edges


@inlined
def is_nearly_full(edges: Edges) -> bool:
    return edges.marks[0]["kept"] - edges.marks[0]["oldest"] + edges.spare >= len(edges.ring)


@inlined
def _entry(edges: Edges, number: int) -> np.void:
    return edges.ring[uint64(number & (len(edges.ring) - 1))]


@inlined
def start_list(edges: Edges, tile: int) -> None:
    edges.heads[tile], edges.births[tile] = NO_LINK, edges.marks[0]["kept"]


@inlined
def write_event(edges: Edges, event: Event) -> int:
    """Returns its number. The next event overwrites it, unless it is counted as kept."""
    number = edges.marks[0]["kept"]
    entry = _entry(edges, number)
    entry["x"], entry["y"], entry["a"], entry["b"], entry["kind"] = event
    return number


@inlined
def link_if(wanted: bool, edges: Edges, tile: int, number: int, link: int) -> None:
    """Add an event to a tile's list or not, without a branch."""
    head = _entry(edges, number)["next"][link] = edges.heads[tile]
    edges.heads[tile] = unpredictable(wanted, number * LINKS + link, head)


@outlined
def meets_an_edge(
    grid: Grid, edges: Edges, outline: Any, event: Event, sweep: Span, period: float
) -> bool:
    tiles = tiles_of(grid, sweep)
    # Older events are listed only in tiles that are all sure.
    oldest_link = edges.marks[0]["oldest"] * LINKS
    for column in range(tiles.left, tiles.right + 1):
        for row in range(tiles.bottom, tiles.top + 1):
            tile = tile_at(grid, column, wrapped(grid, row))
            link = NO_LINK if grid.states[tile] == UNTOUCHED else edges.heads[tile]
            while link >= oldest_link:
                entry = _entry(edges, link // LINKS)
                other = Event(entry["x"], entry["y"], entry["a"], entry["b"], entry["kind"])
                rise = abs(event.y - other.y)
                if outline.meet(event, other, min(rise, period - rise)):
                    return True
                link = entry["next"][uint64(link % LINKS)]
    return False
