"""The memory of the cells that are painted but not yet full: their voxels, and lists of events.

A block lists the events whose paint touched a voxel that was not sure. Only those can settle a test
that the voxels leave in doubt.

A list is a chain of *buckets* of events' numbers, of which the newest is in the block itself.
Blocks, older buckets and events are each taken from a pool, and given back when they are no longer
needed. So their memory follows the front.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.common.tuples import lengthened
from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.compile.vectors.memory import load, prefetch, store
from slfvrun.engine.compile.vectors.vector import Vector
from slfvrun.engine.voxels.boxes import MASK_BYTES, VOXELS
from slfvrun.engine.voxels.solids import Solid, Triple, read_solid, write_solid
from slfvrun.errors import SlfvError

# The cells that have no block of their own share these three, whose voxels never change.
UNTOUCHED, FULL, RETIRED = range(3)
SHARED_BLOCKS = 3

_BUCKET_EVENTS = 14  # so that a bucket is one cache line
_BUCKET = np.dtype(
    [("older", np.int32), ("filled", np.int32), ("events", np.int32, _BUCKET_EVENTS)]
)
_NO_BUCKET = 0  # it is never used, so that a bucket of zeros is an empty list
_BLOCK = np.dtype(
    [("sure", np.int8, MASK_BYTES), ("maybe", np.int8, MASK_BYTES), ("bucket", _BUCKET)]
)
_MOST_ITEMS = 2**31  # of a pool, as they are numbered in 32 bits


@by_reference
class Pool(NamedTuple):
    """An array, with the numbers of its unused items."""

    entries: np.ndarray
    stack: np.ndarray  # it is as long as `entries`
    unused: np.ndarray  # one number: how much of the stack is filled


@by_reference
class Blocks(NamedTuple):
    """The three pools."""

    blocks: Pool
    buckets: Pool
    events: Pool  # of solids
    references: np.ndarray  # by event: in how many lists it is
    spare: int  # the most items that one event may take from a pool


def initial_blocks(doubtful: int, spare: int) -> Blocks:
    """Return the shared blocks, followed by `doubtful` blocks whose voxels are all maybe."""
    blocks = np.zeros(SHARED_BLOCKS + doubtful, _BLOCK)
    blocks["sure"][[FULL, RETIRED]] = blocks["maybe"][FULL:] = -1

    def all_in_use(entries: np.ndarray) -> Pool:
        return Pool(entries, stack=np.zeros(0, np.int32), unused=np.zeros(1, np.int64))

    buckets, events = all_in_use(np.zeros(_NO_BUCKET + 1, _BUCKET)), all_in_use(np.zeros((0, 6)))
    return with_room(Blocks(all_in_use(blocks), buckets, events, np.zeros(0, np.int32), spare))


def with_room(memory: Blocks) -> Blocks:
    """Return the blocks with more items in each pool that has fewer than `spare` unused."""
    blocks, buckets, events = (_with_spare_items(pool, memory.spare) for pool in memory[:3])
    references = lengthened(memory.references, len(events.entries))
    return Blocks(blocks, buckets, events, references, memory.spare)


def _with_spare_items(pool: Pool, spare: int) -> Pool:
    if pool.unused[0] >= spare:
        return pool
    length = len(pool.entries) * 3 // 2 + 2 * spare + 1024
    if length > _MOST_ITEMS:
        raise SlfvError("the front is larger than the engine can count; shrink the domain")
    new_numbers = np.arange(len(pool.entries), length, dtype=np.int32)[::-1]
    unused = np.append(new_numbers, pool.stack[: pool.unused[0]])
    return Pool(
        lengthened(pool.entries, length), lengthened(unused, length), np.array([len(unused)])
    )


@inlined
def is_short_of_room(memory: Blocks) -> bool:
    """Return whether a pool might run out during the next event."""
    unused = min(memory.blocks.unused[0], memory.buckets.unused[0], memory.events.unused[0])
    return unused < memory.spare


@inlined
def _take(pool: Pool) -> int:
    pool.unused[0] -= 1
    return int64(pool.stack[uint64(pool.unused[0])])


@inlined
def _give_back_if(is_unused: bool, pool: Pool, number: int) -> None:
    """Return an item to its pool if it is unused, without a branch."""
    pool.stack[uint64(pool.unused[0])] = number
    pool.unused[0] += is_unused


@inlined
def _block(memory: Blocks, block: int) -> np.void:
    return memory.blocks.entries[uint64(block)]


@inlined
def prefetch_block(memory: Blocks, block: int) -> None:
    """Start to bring a block into the cache."""
    prefetch(_block(memory, block)["sure"], 0)
    prefetch(_block(memory, block)["maybe"], 0)
    prefetch(_block(memory, block)["bucket"]["events"], 0)


@inlined
def read_masks(memory: Blocks, block: int) -> tuple[Vector, Vector]:
    """Return the masks of a block's sure voxels and of its maybe ones."""
    return load(_block(memory, block)["sure"], 0), load(_block(memory, block)["maybe"], 0)


@inlined
def write_masks(memory: Blocks, block: int, sure: Vector, maybe: Vector) -> None:
    store(_block(memory, block)["sure"], 0, sure)
    store(_block(memory, block)["maybe"], 0, maybe)


@inlined
def read_voxel(memory: Blocks, block: int, x: int, y: int, z: int) -> tuple[bool, bool]:
    """Return whether a voxel is sure, and whether it is maybe."""
    masks, byte = _block(memory, block), uint64(VOXELS * y + z)
    return masks["sure"][byte] >> x & 1 != 0, masks["maybe"][byte] >> x & 1 != 0


@inlined
def new_block(memory: Blocks) -> int:
    """Return a block with an empty list. The caller must write its masks."""
    block = _take(memory.blocks)
    bucket = _block(memory, block)["bucket"]
    bucket["older"], bucket["filled"] = _NO_BUCKET, 0
    return block


@inlined
def free_block(memory: Blocks, block: int) -> None:
    """Give back a block, with its buckets, and with the events that no other list holds."""
    bucket = _block(memory, block)["bucket"]
    while True:
        for place in range(bucket["filled"]):
            release_event(memory, bucket["events"][uint64(place)])
        if bucket["older"] == _NO_BUCKET:
            break
        _give_back_if(True, memory.buckets, bucket["older"])
        bucket = memory.buckets.entries[uint64(bucket["older"])]
    _give_back_if(True, memory.blocks, block)


@inlined
def store_event(memory: Blocks, event: Solid) -> int:
    """Store an event, and return its number. The caller must then call `release_event`."""
    number = _take(memory.events)
    write_solid(memory.events.entries[uint64(number)], event)
    memory.references[uint64(number)] = 1
    return number


@inlined
def release_event(memory: Blocks, number: int) -> None:
    """Drop one reference to an event, and give it back if that was the last."""
    memory.references[uint64(number)] -= 1
    _give_back_if(memory.references[uint64(number)] == 0, memory.events, number)


@inlined
def list_event_if(is_wanted: bool, memory: Blocks, block: int, number: int) -> None:
    """Add a stored event to a block's list if that is wanted, without a branch."""
    bucket = _block(memory, block)["bucket"]
    bucket["events"][uint64(bucket["filled"])] = number
    bucket["filled"] += is_wanted
    memory.references[uint64(number)] += is_wanted
    if bucket["filled"] == _BUCKET_EVENTS:
        older = _take(memory.buckets)
        memory.buckets.entries[uint64(older)] = bucket
        bucket["older"], bucket["filled"] = older, 0


@compiled_apart
def meets_listed_event(
    memory: Blocks, block: int, geometry: Any, event: Solid, periods: Triple
) -> bool:
    """Return whether an event meets any in a block's list, perhaps across a periodic boundary."""
    bucket = _block(memory, block)["bucket"]
    while True:
        numbers = bucket["events"][: bucket["filled"]]
        prefetch(memory.buckets.entries[uint64(bucket["older"])]["events"], 0)
        for number in numbers:
            prefetch(memory.events.entries, int64(number) * 6)
        for number in numbers:
            other = read_solid(memory.events.entries[uint64(number)])
            dx = abs(event.centre[0] - other.centre[0])
            dy, dz = abs(event.centre[1] - other.centre[1]), abs(event.centre[2] - other.centre[2])
            gaps = dx, min(dy, periods[1] - dy), min(dz, periods[2] - dz)
            if geometry.overlap(gaps, event.half, other.half):
                return True
        if bucket["older"] == _NO_BUCKET:
            return False
        bucket = memory.buckets.entries[uint64(bucket["older"])]
