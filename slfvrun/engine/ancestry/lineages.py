"""Following lineages back to their founders, and remembering every step.

A *node* is an event on some lineage, or a founder. Each function here returns False if it needs
more room. It may then be called again, and finds its work remembered.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.ancestry.background import NO_ROOM, UNKNOWN, nearest_image
from slfvrun.engine.ancestry.hashing import NO_KEY, mixed_float, place_of
from slfvrun.engine.ancestry.history import History, event_of, take_in
from slfvrun.engine.ancestry.parents import parent_of
from slfvrun.engine.ancestry.search import EMPTY, FOUND, FOUNDER, Past, latest_over, list_over
from slfvrun.engine.jit import entry_point, inlined, outlined
from slfvrun.engine.kernel.grid import Grid
from slfvrun.engine.kernel.scene import Box
from slfvrun.engine.kernel.sizes import Event
from slfvrun.engine.kernel.trace import TIMED_EVENT

# In place of a node's number, besides UNKNOWN and NO_ROOM.
NOT_ASKED, NOBODY = -3, -4

NODE = np.dtype(
    [("key", np.uint64), ("parent", np.int32), ("founder", np.int32), *TIMED_EVENT.descr]
)
COUNTS = np.dtype([("nodes", np.int64), ("traced", np.int64)])
NAME = np.dtype([("key", np.uint64), ("node", np.int64)])


class Lineages(NamedTuple):
    nodes: np.ndarray
    names: np.ndarray  # a table of NAME, twice as long
    counts: np.ndarray  # one record: how many nodes there are, and how many are known to be traced


@inlined
def _node_for(past: Past, lineages: Lineages, found: int, event: Event, time: float) -> int:
    if found == EMPTY:
        return NOBODY
    if found < 0:
        return found
    box, y = past.background.box, event.y
    if found == FOUNDER and past.background.period < math.inf:  # it may lie across the seam
        y = nearest_image(past.background, y, (box.bottom + box.top) / 2)
    key = mixed_float(mixed_float(mixed_float(past.background.key, time), event.x), y)
    key |= uint64(1 << 63)
    name = lineages.names[place_of(lineages.names, key)]
    if name["key"] == NO_KEY:
        number = lineages.counts[0]["nodes"]
        if number == len(lineages.nodes):
            return NO_ROOM
        name["key"], name["node"], lineages.counts[0]["nodes"] = key, number, number + 1
        node = lineages.nodes[number]
        node["time"], node["key"] = time, key
        node["x"], node["y"], node["a"], node["b"], node["kind"] = (
            event.x,
            y,
            event.a,
            event.b,
            event.kind,
        )
        node["parent"] = NOBODY if found == FOUNDER else NOT_ASKED
        node["founder"] = number if found == FOUNDER else NOT_ASKED
    return name["node"]


@outlined
def _traced_node(past: Past, lineages: Lineages, found: int, event: Event, time: float) -> int:
    """The node for what a search has found, with its founder known, or known to be UNKNOWN."""
    nodes = lineages.nodes
    first = number = _node_for(past, lineages, found, event, time)
    while number >= 0 and nodes[number]["founder"] == NOT_ASKED:
        node = nodes[number]
        if node["parent"] == NOT_ASKED:
            found, event, time = parent_of(past, event_of(node), node["time"], node["key"])
            parent = _node_for(past, lineages, found, event, time)
            if parent == NO_ROOM:
                return NO_ROOM
            node["parent"] = parent
        number = int64(node["parent"])
    founder, number = nodes[number]["founder"] if number >= 0 else UNKNOWN, first
    while number >= 0 and nodes[number]["founder"] == NOT_ASKED:
        nodes[number]["founder"], number = founder, int64(nodes[number]["parent"])
    return first


@entry_point
def trace(
    past: Past, lineages: Lineages, boxes: np.ndarray, before: float, tops: np.ndarray
) -> bool:
    """Trace the lineages in some boxes, each given by its four sides.

    A box may be a point. Then only the latest event over it counts, whose node goes in `tops`.
    """
    for index in range(len(boxes)):
        if tops[index] != NOT_ASKED:
            continue
        box = Box(boxes[index, 0], boxes[index, 1], boxes[index, 2], boxes[index, 3])
        node = NOBODY
        if box.left == box.right:
            found, event, time = latest_over(past, box.left, box.bottom, before)
            node = _traced_node(past, lineages, found, event, time)
        else:
            # Tracing would overwrite the list, so these nodes are traced below.
            count = list_over(past, box, before)
            node = NO_ROOM if count == NO_ROOM else NOBODY
            for listed in range(count):
                entry = past.found[listed]
                if _node_for(past, lineages, FOUND, event_of(entry), entry["time"]) == NO_ROOM:
                    return False
        if node == NO_ROOM:
            return False
        tops[index] = node
    for number in range(lineages.counts[0]["traced"], lineages.counts[0]["nodes"]):
        entry = lineages.nodes[number]
        is_new = entry["founder"] == NOT_ASKED
        if (
            is_new
            and _traced_node(past, lineages, FOUND, event_of(entry), entry["time"]) == NO_ROOM
        ):
            return False
    lineages.counts[0]["traced"] = lineages.counts[0]["nodes"]
    return True


@entry_point
def note(history: History, grid: Grid, retirements: np.ndarray) -> bool:
    return take_in(history, grid, retirements)


@entry_point
def fill_table(table: np.ndarray, records: np.ndarray) -> None:
    for index in range(len(records)):
        table[place_of(table, records[index]["key"])] = records[index]
