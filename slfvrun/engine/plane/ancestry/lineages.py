"""Following lineages back to their founders, and remembering every step.

A negative code of `codes.py`, such as NO_ROOM for a full array, may stand for a node's number.

Under selection, a node's parent depends on the alleles of those that are drawn for it. So the
tracing is a depth-first search, which settles each drawn parent before it is kept or refused.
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
    REFUSED,
    UNKNOWN,
    UNOCCUPIED,
)
from slfvrun.engine.plane.ancestry.hashing import NO_KEY, float_subkey, index_of, refilled, subkey
from slfvrun.engine.plane.ancestry.parents import parent_of
from slfvrun.engine.plane.ancestry.search import Search, latest_over, list_candidates
from slfvrun.engine.plane.events.event import TIMED_EVENT, Event, read_event, write_event
from slfvrun.engine.plane.inputs.coordinates import Bounds

# Each fills a cache line. `founder` is NOT_TRACED until the node is settled, and may be REFUSED.
_INDICES = [(name, np.int32) for name in ("size_class", "parent", "founder", "allele")]
NODE = np.dtype([("key", np.uint64), *TIMED_EVENT.descr[:-1], *_INDICES])
_NODE_BY_KEY = np.dtype([("key", np.uint64), ("node", np.int64)])
# A node that is being settled, with the point and the parent of its latest draw, and the next key.
_STEP = np.dtype(
    [("key", np.uint64), ("x", float), ("y", float), ("node", np.int32), ("parent", np.int32)]
)
_COUNTS = np.dtype([("nodes", np.int64), ("traced", np.int64), ("open_steps", np.int64)])


@by_reference
class Lineages(NamedTuple):
    """The nodes that have been found so far."""

    nodes: np.ndarray  # of NODE
    by_key: np.ndarray  # a hash table of _NODE_BY_KEY, twice as long
    path: np.ndarray  # scratch space, of _STEP, as long as `nodes`; each step waits for the next
    # One record: how many nodes there are, how many are known to be traced, and how many steps a
    # lineage had taken when the room ran out.
    counts: np.ndarray


def no_lineages() -> Lineages:
    """Return lineages with no nodes, and no room for any."""
    nodes, by_key, path = (np.empty(0, kind) for kind in (NODE, _NODE_BY_KEY, _STEP))
    return Lineages(nodes, by_key, path, np.zeros(1, _COUNTS))


def with_nodes(lineages: Lineages, nodes: np.ndarray, room: int) -> Lineages:
    """Return lineages that hold just the given nodes, and have room for at least `room`.

    They take over the memory of the old lineages, if that is enough.
    """
    stored = lineages.nodes if len(lineages.nodes) >= room else np.empty(room, NODE)
    stored[: len(nodes)].view(np.uint8)[:] = nodes.view(np.uint8)
    by_key = np.zeros(len(nodes), _NODE_BY_KEY)
    by_key["key"], by_key["node"] = nodes["key"], np.arange(len(nodes))
    counts = np.array([(len(nodes), 0, 0)], _COUNTS)
    table = refilled(lineages.by_key, by_key, 2 * len(stored))
    return Lineages(stored, table, np.empty(len(stored), _STEP), counts)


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
            node = _traced_over(search, lineages, box.left, box.bottom, before[index])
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
        if traced_node(search, lineages, FOUND, read_event(entry), entry["time"]) == NO_ROOM:
            return False
    lineages.counts[0]["traced"] = lineages.counts[0]["nodes"]
    return True


@inlined
def _traced_over(search: Search, lineages: Lineages, x: float, y: float, before: float) -> int:
    """Return the settled node of the latest event that happened over a point, or of its founder."""
    while True:
        outcome, event, before = latest_over(search, x, y, before)
        node = traced_node(search, lineages, outcome, event, before)
        if node < 0 or lineages.nodes[node]["founder"] != REFUSED:
            return node


@compiled_apart
def traced_node(search: Search, lineages: Lineages, outcome: int, event: Event, time: float) -> int:
    """Return the node for the result of a search, after following its lineage to its founder.

    The node's `founder` is set to UNKNOWN if that needs events which have been dropped.
    """
    nodes, path = lineages.nodes, lineages.path
    first = _node_of(search, lineages, outcome, event, time)
    steps = 0
    if first >= 0 and nodes[first]["founder"] == NOT_TRACED:
        steps = _add_step(lineages, steps, first)
    while steps:
        step = path[steps - 1]
        node, parent = nodes[step["node"]], int64(step["parent"])
        founder = int64(nodes[parent]["founder"]) if parent >= 0 else parent
        if founder == NO_ROOM:
            lineages.counts[0]["open_steps"] = steps
            return NO_ROOM
        if founder == NOT_TRACED:
            steps = _add_step(lineages, steps, parent)
        elif founder in (NO_NODE, REFUSED):
            if founder == REFUSED:  # so the point has what lay there before
                result = latest_over(search, step["x"], step["y"], nodes[parent]["time"])
            else:
                result, x, y = parent_of(search, read_event(node), node["time"], step["key"])
                step["key"], step["x"], step["y"] = subkey(step["key"], -2), x, y
            step["parent"] = _node_of(search, lineages, result[0], result[1], result[2])
        elif founder == UNKNOWN or search.inheritance.keeps_parent(step["key"], nodes[parent]):
            node["parent"], node["founder"] = parent, founder
            if founder != UNKNOWN:
                search.inheritance.pass_on(nodes[parent], node)
            steps -= 1
        else:
            step["parent"] = NO_NODE
    return first


@inlined
def _add_step(lineages: Lineages, steps: int, node: int) -> int:
    step = lineages.path[steps]
    step["key"], step["node"], step["parent"] = lineages.nodes[node]["key"], node, NO_NODE
    return steps + 1


@inlined
def key_of(search: Search, x: float, y: float, time: float) -> int:
    """Return the key of the event or the founder at a place and a time. It is never NO_KEY."""
    key = float_subkey(float_subkey(float_subkey(search.background.key, time), x), y)
    return key | uint64(1 << 63)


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
    key = key_of(search, event.x, y, time)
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
        node["allele"] = search.inheritance.allele_of_founder(node) if outcome == FOUNDER else 0
    return entry["node"]
