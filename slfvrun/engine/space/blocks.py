"""The memory of the cells that are painted but not yet full: their voxels, and lists of events.

A fired event's *paint* is where it makes later events fire. A voxel is *sure* if one event's paint
covers it, and *maybe* if any may touch it. A cell is *full* once all its voxels are sure. Until
then it has a *block*, which lists the events whose paint touched a voxel that was not sure. Only
those can settle a test that the voxels leave in doubt.

A list is a chain of *buckets* of events' numbers. Blocks, buckets and events are each taken from a
pool, and given back when they are no longer needed. So their memory follows the front.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.jit import compiled_apart, inlined
from slfvrun.engine.space.boxes import MASK_BYTES, VOXELS
from slfvrun.engine.space.solids import Solid, Triple, read_solid, write_solid
from slfvrun.engine.tuples import lengthened
from slfvrun.engine.vectors.memory import load, store
from slfvrun.engine.vectors.vector import Vector
from slfvrun.errors import SlfvError

# The cells that have no block of their own share these three, whose voxels never change.
UNTOUCHED, FULL, RETIRED = range(3)
SHARED_BLOCKS = 3
NO_EVENT = -1

_SURE, _MAYBE = range(2)
# A bucket is one cache line: the next bucket, where its events end, and then their numbers.
_NEXT, _END, _FIRST = range(3)
_BUCKET = 16
_NO_BUCKET = 0  # it counts as having no room, so that an empty list takes a new one
_MOST_ITEMS = 2**31  # of a pool, as they are numbered in 32 bits


class Pool(NamedTuple):
    """The numbers of the unused items of some arrays."""

    stack: np.ndarray  # it is as long as those arrays
    unused: np.ndarray  # one number: how much of the stack is filled


class Blocks(NamedTuple):
    """The blocks, the buckets and the events, each with its pool."""

    voxels: np.ndarray  # by block: the mask of the sure voxels, and that of the maybe ones
    heads: np.ndarray  # by block: the first bucket of its list
    block_pool: Pool
    buckets: np.ndarray
    bucket_pool: Pool
    events: np.ndarray  # by number: a `Solid`
    references: np.ndarray  # by event: in how many lists it is
    event_pool: Pool
    spare: int  # the most items that one event may take from a pool


def initial_blocks(doubtful: int, spare: int) -> Blocks:
    """Return the shared blocks, followed by `doubtful` blocks whose voxels are all maybe."""
    voxels = np.zeros((SHARED_BLOCKS + doubtful, 2, MASK_BYTES), np.int8)
    voxels[[FULL, RETIRED], _SURE] = voxels[FULL:, _MAYBE] = -1
    no_bucket = np.zeros((1, _BUCKET), np.int32)
    no_bucket[_NO_BUCKET, _END] = _BUCKET

    def all_in_use(items: int) -> Pool:
        return Pool(np.zeros(items, np.int32), np.zeros(1, np.int64))

    blocks = Blocks(
        voxels=voxels,
        heads=np.full(len(voxels), _NO_BUCKET, np.int32),
        block_pool=all_in_use(len(voxels)),
        buckets=no_bucket,
        bucket_pool=all_in_use(1),
        events=np.zeros((0, 6)),
        references=np.zeros(0, np.int32),
        event_pool=all_in_use(0),
        spare=spare,
    )
    return with_room(blocks)


def with_room(blocks: Blocks) -> Blocks:
    """Return the blocks with more items in each pool that has fewer than `spare` unused."""
    for name, arrays in (
        ("block_pool", ("voxels", "heads")),
        ("bucket_pool", ("buckets",)),
        ("event_pool", ("events", "references")),
    ):
        stack, unused = getattr(blocks, name)
        if unused[0] >= blocks.spare:
            continue
        length = len(stack) * 3 // 2 + 2 * blocks.spare + 1024
        if length > _MOST_ITEMS:
            raise SlfvError("the front is larger than the engine can count; shrink the domain")
        numbers = np.append(np.arange(len(stack), length, dtype=np.int32)[::-1], stack[: unused[0]])
        longer: dict[str, Any] = {key: lengthened(getattr(blocks, key), length) for key in arrays}
        longer[name] = Pool(lengthened(numbers, length), np.array([len(numbers)]))
        blocks = blocks._replace(**longer)
    return blocks


@inlined
def is_short_of_room(blocks: Blocks) -> bool:
    """Return whether a pool might run out during the next event."""
    unused = min(blocks.block_pool.unused[0], blocks.bucket_pool.unused[0])
    return min(unused, blocks.event_pool.unused[0]) < blocks.spare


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
def read_masks(blocks: Blocks, block: int) -> tuple[Vector, Vector]:
    """Return the masks of a block's sure voxels and of its maybe ones."""
    start = 2 * MASK_BYTES * block
    return load(blocks.voxels, start), load(blocks.voxels, start + MASK_BYTES)


@inlined
def write_masks(blocks: Blocks, block: int, sure: Vector, maybe: Vector) -> None:
    store(blocks.voxels, 2 * MASK_BYTES * block, sure)
    store(blocks.voxels, 2 * MASK_BYTES * block + MASK_BYTES, maybe)


@inlined
def read_voxel(blocks: Blocks, block: int, x: int, y: int, z: int) -> tuple[bool, bool]:
    """Return whether a voxel is sure, and whether it is maybe."""
    masks, byte = blocks.voxels[uint64(block)], uint64(VOXELS * y + z)
    return masks[_SURE, byte] >> x & 1 != 0, masks[_MAYBE, byte] >> x & 1 != 0


@inlined
def new_block(blocks: Blocks) -> int:
    """Return a block with an empty list. The caller must write its masks."""
    block = _take(blocks.block_pool)
    blocks.heads[uint64(block)] = _NO_BUCKET
    return block


@inlined
def free_block(blocks: Blocks, block: int) -> None:
    """Give back a block, with its buckets, and with the events that no other list holds."""
    number = blocks.heads[uint64(block)]
    while number != _NO_BUCKET:
        bucket = blocks.buckets[uint64(number)]
        for place in range(_FIRST, bucket[_END]):
            event = uint64(bucket[uint64(place)])
            blocks.references[event] -= 1
            _give_back_if(blocks.references[event] == 0, blocks.event_pool, event)
        _give_back_if(True, blocks.bucket_pool, number)
        number = bucket[_NEXT]
    _give_back_if(True, blocks.block_pool, block)


@inlined
def store_event(blocks: Blocks, event: Solid) -> int:
    """Store an event, and return its number. The caller must then call `release_event`."""
    number = _take(blocks.event_pool)
    write_solid(blocks.events[uint64(number)], event)
    blocks.references[uint64(number)] = 1
    return number


@inlined
def release_event(blocks: Blocks, number: int) -> None:
    """Drop the hold that `store_event` gave on an event, which then lasts while it is listed."""
    blocks.references[uint64(number)] -= 1
    _give_back_if(blocks.references[uint64(number)] == 0, blocks.event_pool, number)


@inlined
def list_event(blocks: Blocks, block: int, number: int) -> None:
    """Add a stored event to a block's list."""
    head = int64(blocks.heads[uint64(block)])
    if blocks.buckets[uint64(head), _END] == _BUCKET:
        rest, head = head, _take(blocks.bucket_pool)
        blocks.buckets[uint64(head), _NEXT], blocks.buckets[uint64(head), _END] = rest, _FIRST
        blocks.heads[uint64(block)] = head
    bucket = blocks.buckets[uint64(head)]
    bucket[uint64(bucket[_END])] = number
    bucket[_END] += 1
    blocks.references[uint64(number)] += 1


@compiled_apart
def meets_listed_event(
    blocks: Blocks, block: int, geometry: Any, event: Solid, periods: Triple
) -> bool:
    """Return whether an event meets any in a block's list, perhaps across a periodic boundary."""
    number = blocks.heads[uint64(block)]
    while number != _NO_BUCKET:
        bucket = blocks.buckets[uint64(number)]
        for place in range(_FIRST, bucket[_END]):
            other = read_solid(blocks.events[uint64(bucket[uint64(place)])])
            dx = abs(event.centre[0] - other.centre[0])
            dy, dz = abs(event.centre[1] - other.centre[1]), abs(event.centre[2] - other.centre[2])
            gaps = dx, min(dy, periods[1] - dy), min(dz, periods[2] - dz)
            if geometry.overlap(gaps, event.half, other.half):
                return True
        number = bucket[_NEXT]
    return False
