"""Freeing the ring of edges, which a tile that stays unsure for long would hold on to.

That happens in a poor habitat, and for ever beside an island that is just out of reach.
"""

from typing import Any

from numba import int64, uint64

from slfvrun.engine.common.tuples import deep_copy
from slfvrun.engine.compile.jit import called_from_python, inlined
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.grid import edges, tiles
from slfvrun.engine.plane.grid.edges import LINKS, NOT_NEEDED, EdgeLists
from slfvrun.engine.plane.grid.pixels import is_all_sure
from slfvrun.engine.plane.grid.tiles import COLUMN, NUMBER, ROW
from slfvrun.engine.plane.habitats.live_pixels import influence_of, is_sure_wherever_live
from slfvrun.engine.plane.inputs.coordinates import Span

_SHORTEST_RING = 2**16  # a shorter one would fill again too soon
_MOST_KEPT_SHARE = 1 / 8  # of the ring; with more, it is lengthened instead


def compacted_edges(state: Any) -> EdgeLists:
    """Return a `KernelState`'s edge lists, with just the events still needed if they are full."""
    old = state.edges
    if not edges.ring_is_nearly_full(old) or len(old.ring) < _SHORTEST_RING:
        return old
    new, most = deep_copy(old), int(_MOST_KEPT_SHARE * (len(old.ring) - old.spare))
    return new if _copy_lists(state, new, most) else old


@called_from_python
def _copy_lists(state: Any, new: EdgeLists, most: int) -> bool:
    """Store anew the events that are still needed. Return False if there are over `most`."""
    grid, old = state.grid, state.edges
    oldest = new.status[0]["oldest"] = new.status[0]["stored"]
    for index in range(grid.status[0]["active"]):
        column, row = int64(grid.active[index, COLUMN]), int64(grid.active[index, ROW])
        tile = uint64(grid.active[index, NUMBER])
        if old.stored_at_waking[tile] == NOT_NEEDED or is_all_sure(grid, tile):
            continue
        edges.start_list(new, tile)
        for link in range(LINKS):
            number = edges.latest_in_chain(old, tile, link)
            while number >= old.status[0]["oldest"]:
                event = edges.stored_event(old, number)
                if not is_sure_wherever_live(state, _centres_that_meet(state, event, column, row)):
                    copy = edges.stage_event(new, event)
                    edges.link_if(True, new, tile, copy, link)
                    new.status[0]["stored"] = copy + 1
                    if copy - oldest >= most:
                        return False
                number = edges.next_in_chain(old, number, number, link)
    return True


@inlined
def _centres_that_meet(state: Any, event: Event, column: int, row: int) -> Span:
    """Return the pixels at which an event may be centred that meets one in a tile's list."""
    layout, near, period = state.grid.layout, influence_of(state, column, row), state.terrain.period
    dx = event.half_width + state.rules.influence.half_width - state.sizes.core.half_width
    dy = event.half_height + state.rules.influence.half_height - state.sizes.core.half_height
    left, right = tiles.pixel_column(layout, event.x - dx), tiles.pixel_column(layout, event.x + dx)
    bottom, top = tiles.pixel_row(layout, event.y - dy), tiles.pixel_row(layout, event.y + dy)
    # Near the periodic boundary, the tile may list it for one of its images.
    if period and abs(event.y) + dy + state.sizes.core.half_height >= period / 2:
        bottom, top = near.bottom, near.top
    return Span(
        max(left, near.left), min(right, near.right), max(bottom, near.bottom), min(top, near.top)
    )
