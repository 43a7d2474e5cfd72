"""An index that finds the remembered events near a place, the latest first.

The plane is cut into *bins*, about as large as the least event. An event is listed in the bins of
its box less a *margin*, which is one bin if it has the least size. A search looks that margin
further. Bins far apart may share a list, since every event that is found is tested anyway.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import inlined
from slfvrun.engine.compile.vectors.memory import prefetch
from slfvrun.engine.plane.events.event import Event, bounds_of, erosion_of
from slfvrun.engine.plane.inputs.coordinates import Bounds, HalfSides, Span
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.inputs.tiling import tiling_of

END_OF_LIST, NO_NUMBER = 0, -1  # the link that ends every list leads to itself, and has no event
_LINK = np.dtype([("event", np.int32), ("next", np.int32)])
# Myers's jumps along a list, by which any link is reached in a logarithmic number of steps.
_JUMP = np.dtype([("to", np.int32), ("depth", np.int32)])
_COUNTS = np.dtype([("events", np.int64), ("links", np.int64)])
_ROUNDING = 1e-5  # of a bin
_ROWS_OF_A_PLANE = 2**11 + 491  # any number will do that keeps near bins in separate lists


@by_reference
class EventIndex(NamedTuple):
    """The lists of the bins."""

    heads: np.ndarray  # by list: its latest link; the length is a power of two
    links: np.ndarray  # of _LINK, in the order of their events' numbers
    # Of _JUMP, by link, in a habitat only. There a tile may stay active, and its lists grow long.
    jumps: np.ndarray
    counts: np.ndarray  # one record: how many events are listed, and how many links are used
    margin: HalfSides
    bins_per_x: float
    bins_per_y: float
    rows: int  # of bins, before the lists of the next column begin
    wraps: bool  # whether those rows make up a periodic strip


def empty_index(spec: KernelSpec, room: int) -> EventIndex:
    """Return an index with room for so many links. Unused room is free."""
    tiling, classes = tiling_of(spec), spec.ticking_classes
    margin = HalfSides(*(classes[f"least_half_{side}"].min() for side in ("width", "height")))
    width = max(2 * margin.half_width, tiling.width / 2)
    height = max(2 * margin.half_height, tiling.height / 2)
    rows = _ROWS_OF_A_PLANE if math.isinf(spec.height) else max(int(spec.height / height), 1)
    links = np.empty(room, _LINK)
    links[END_OF_LIST] = NO_NUMBER, END_OF_LIST
    return EventIndex(
        heads=np.zeros(1 << (room // 4).bit_length(), np.int32),
        links=links,
        jumps=np.zeros(room if spec.habitat else 0, _JUMP),
        counts=np.array([(0, END_OF_LIST + 1)], _COUNTS),
        margin=margin,
        bins_per_x=1 / width,
        bins_per_y=rows / spec.period if spec.periodic else 1 / height,
        rows=rows,
        wraps=spec.periodic,
    )


@inlined
def _bins_under(index: EventIndex, box: Bounds, dx: float, dy: float) -> Span:
    """Return the bins that a box meets, if it is grown by some shares of a bin."""
    return Span(
        int64(np.floor(box.left * index.bins_per_x - dx)),
        int64(np.floor(box.right * index.bins_per_x + dx)),
        int64(np.floor(box.bottom * index.bins_per_y - dy)),
        int64(np.floor(box.top * index.bins_per_y + dy)),
    )


@inlined
def bins_near(index: EventIndex, box: Bounds) -> Span:
    """Return bins whose lists hold all the events that meet a box."""
    dx, dy = index.margin.half_width * index.bins_per_x, index.margin.half_height * index.bins_per_y
    return _bins_under(index, box, dx + _ROUNDING, dy + _ROUNDING)


@inlined
def _list_of(index: EventIndex, column: int, row: int) -> int:
    if index.wraps:
        row += index.rows * (row < 0)  # as y is negative in half the strip, this spares a division
        if uint64(row) >= uint64(index.rows):
            row %= index.rows
    return uint64((column * index.rows + row) & (len(index.heads) - 1))


@inlined
def prefetch_list(index: EventIndex, place: np.void) -> None:
    """Start to bring the head of the list at some x and y into the cache."""
    column, row = np.floor(place["x"] * index.bins_per_x), np.floor(place["y"] * index.bins_per_y)
    prefetch(index.heads, _list_of(index, int64(column), int64(row)))


@inlined
def list_event(index: EventIndex, event: Event) -> bool:
    """List the next event, or return False if there is no room."""
    bins = _bins_under(index, bounds_of(erosion_of(event, index.margin)), 0.0, 0.0)
    counts = index.counts[0]
    link, end = counts["links"], (bins.right - bins.left + 1) * (bins.top - bins.bottom + 1)
    end += link
    if end > len(index.links):
        return False
    column, row = bins.left, bins.bottom
    while link < end:
        number, entry = _list_of(index, column, row), index.links[uint64(link)]
        entry["event"], entry["next"] = counts["events"], index.heads[number]
        index.heads[number] = link
        if len(index.jumps):
            _set_jump(index.jumps, link, entry["next"])
        link += 1
        column, row = (column, row + 1) if row < bins.top else (column + 1, bins.bottom)
    counts["events"], counts["links"] = counts["events"] + 1, end
    return True


@inlined
def _set_jump(jumps: np.ndarray, link: int, following: int) -> None:
    first = jumps[following]
    second = jumps[first["to"]]
    are_equal = first["depth"] - second["depth"] == second["depth"] - jumps[second["to"]]["depth"]
    jumps[link]["to"] = second["to"] if are_equal else following
    jumps[link]["depth"] = first["depth"] + 1


@inlined
def first_link(index: EventIndex, events: np.ndarray, column: int, row: int, before: float) -> int:
    """Return a link of a bin's list, from which it has all of the `events` before some time."""
    link = int64(index.heads[_list_of(index, column, row)])
    while len(index.jumps) and _is_late(index, events, link, before):
        far = int64(index.jumps[link]["to"])
        link = far if _is_late(index, events, far, before) else next_link(index, link)
    return link


@inlined
def _is_late(index: EventIndex, events: np.ndarray, link: int, before: float) -> bool:
    return link != END_OF_LIST and events[number_at(index, link)]["time"] >= before


@inlined
def number_at(index: EventIndex, link: int) -> int:
    return int64(index.links[uint64(link)]["event"])


@inlined
def next_link(index: EventIndex, link: int) -> int:
    return int64(index.links[uint64(link)]["next"])
