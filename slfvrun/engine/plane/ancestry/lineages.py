"""Following lineages back to their founders, and remembering every step.

A negative code of `codes.py`, such as NO_ROOM for a full array, may stand for a node's number.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import called_from_python, compiled_apart, inlined
from slfvrun.engine.plane.ancestry.background import nearest_image
from slfvrun.engine.plane.ancestry.codes import (
    FOUND,
    FOUNDER,
    NO_NODE,
    NO_ROOM,
    NOT_TRACED,
    UNKNOWN,
    UNOCCUPIED,
)
from slfvrun.engine.plane.ancestry.hashing import NO_KEY, float_subkey, index_of, refilled
from slfvrun.engine.plane.ancestry.parents import parent_of
from slfvrun.engine.plane.ancestry.search import Search, latest_over, list_candidates
from slfvrun.engine.plane.events.event import TIMED_EVENT, Event, read_event, write_event
from slfvrun.engine.plane.inputs.coordinates import Bounds

NODE = np.dtype(
    [("key", np.uint64), ("parent", np.int32), ("founder", np.int32), *TIMED_EVENT.descr]
)
_NODE_BY_KEY = np.dtype([("key", np.uint64), ("node", np.int64)])
_COUNTS = np.dtype([("nodes", np.int64), ("traced", np.int64), ("open_steps", np.int64)])


@by_reference
class Lineages(NamedTuple):
    """The nodes that have been found so far."""

    nodes: np.ndarray  # of NODE
    by_key: np.ndarray  # a hash table of _NODE_BY_KEY, twice as long
    # One record: how many nodes there are, how many are known to be traced, and how many steps a
    # lineage had taken when the room ran out.
    counts: np.ndarray


def no_lineages() -> Lineages:
    """Return lineages with no nodes, and no room for any."""
    return Lineages(np.empty(0, NODE), np.empty(0, _NODE_BY_KEY), np.zeros(1, _COUNTS))


def with_nodes(lineages: Lineages, nodes: np.ndarray, room: int) -> Lineages:
    """Return lineages that hold just the given nodes, and have room for at least `room`.

    They take over the memory of the old lineages, if that is enough.
    """
    stored = lineages.nodes if len(lineages.nodes) >= room else np.empty(room, NODE)
    stored[: len(nodes)].view(np.uint8)[:] = nodes.view(np.uint8)
    by_key = np.zeros(len(nodes), _NODE_BY_KEY)
    by_key["key"], by_key["node"] = nodes["key"], np.arange(len(nodes))
    counts = np.array([(len(nodes), 0, 0)], _COUNTS)
    return Lineages(stored, refilled(lineages.by_key, by_key, 2 * len(stored)), counts)


@called_from_python
def trace(
    search: Search, lineages: Lineages, boxes: np.ndarray, before: np.ndarray, latest: np.ndarray
) -> bool:
    """Trace the lineages of the events that overlap the boxes, up to each box's time `before`.

    Each row of `boxes` is a left, right, bottom and top. If a box is a point, only the latest event
    over it is traced, and that event's node is written to `latest`, which must start as NOT_TRACED.
    Return False if more room is needed. A second call then goes on where this one stopped.
    """
    for index in range(len(boxes)):
        if latest[index] != NOT_TRACED:
            continue
        box = Bounds(boxes[index, 0], boxes[index, 1], boxes[index, 2], boxes[index, 3])
        node = NO_NODE
        if box.left == box.right:
            outcome, event, time = latest_over(search, box.left, box.bottom, before[index])
            node = _traced_node(search, lineages, outcome, event, time)
        else:
            # Tracing would overwrite the candidates, so their nodes are traced below.
            count = list_candidates(search, box, before[index])
            node = NO_ROOM if count == NO_ROOM else NO_NODE
            for candidate in range(count):
                entry = search.candidates[candidate]
                if _node_of(search, lineages, FOUND, read_event(entry), entry["time"]) == NO_ROOM:
                    return False
        if node == NO_ROOM:
            return False
        latest[index] = node
    for number in range(lineages.counts[0]["traced"], lineages.counts[0]["nodes"]):
        entry = lineages.nodes[number]
        if entry["founder"] != NOT_TRACED:
            continue
        if _traced_node(search, lineages, FOUND, read_event(entry), entry["time"]) == NO_ROOM:
            return False
    lineages.counts[0]["traced"] = lineages.counts[0]["nodes"]
    return True


@compiled_apart
def _traced_node(
    search: Search, lineages: Lineages, outcome: int, event: Event, time: float
) -> int:
    """Return the node for the result of a search, after following its lineage to its founder.

    The node's `founder` is set to UNKNOWN if the lineage needs events that have been dropped.
    """
    nodes = lineages.nodes
    first = number = _node_of(search, lineages, outcome, event, time)
    steps = 0
    while number >= 0 and nodes[number]["founder"] == NOT_TRACED:
        node, steps = nodes[number], steps + 1
        if node["parent"] == NOT_TRACED:
            outcome, event, time = parent_of(search, read_event(node), node["time"], node["key"])
            parent = _node_of(search, lineages, outcome, event, time)
            if parent == NO_ROOM:
                lineages.counts[0]["open_steps"] = steps
                return NO_ROOM
            node["parent"] = parent
        number = int64(node["parent"])
    founder = nodes[number]["founder"] if number >= 0 else UNKNOWN
    number = first
    while number >= 0 and nodes[number]["founder"] == NOT_TRACED:
        nodes[number]["founder"] = founder
        number = int64(nodes[number]["parent"])
    return first


@inlined
def _node_of(search: Search, lineages: Lineages, outcome: int, event: Event, time: float) -> int:
    """Return the node for the result of a search, adding it if it is new."""
    if outcome == UNOCCUPIED:
        return NO_NODE
    if outcome < 0:
        return outcome
    background, y = search.background, event.y
    if outcome == FOUNDER and background.period < math.inf:  # bring it back into the strip
        y = nearest_image(background, y, (background.centres.bottom + background.centres.top) / 2)
    key = float_subkey(float_subkey(float_subkey(background.key, time), event.x), y)
    key |= uint64(1 << 63)  # so that it is never NO_KEY
    entry = lineages.by_key[index_of(lineages.by_key, key)]
    if entry["key"] == NO_KEY:
        number = lineages.counts[0]["nodes"]
        if number == len(lineages.nodes):
            return NO_ROOM
        lineages.counts[0]["nodes"] = number + 1
        entry["key"], entry["node"] = key, number
        node = lineages.nodes[number]
        write_event(node, event)
        node["key"], node["time"], node["y"] = key, time, y
        node["parent"] = NO_NODE if outcome == FOUNDER else NOT_TRACED
        node["founder"] = number if outcome == FOUNDER else NOT_TRACED
    return entry["node"]
