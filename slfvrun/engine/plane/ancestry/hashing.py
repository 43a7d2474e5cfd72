"""Random numbers that can be computed again from a 64-bit key, and hash tables of such keys."""

import numpy as np
from numba import uint64

from slfvrun.engine.common.random_bits import uniform
from slfvrun.engine.compile.jit import called_from_python, inlined

NO_KEY = 0  # marks an empty place in a table
# Keys may come in runs of 16, which stay side by side if they move on by more. It must be odd.
_STEP_AFTER_COLLISION = 17


@inlined
def subkey(key: int, index: int) -> int:
    """Return a new key, made by hashing `key` together with `index`.

    It is the `index`-th value of the SplitMix64 generator when that is seeded with `key`.
    """
    bits = uint64(key) + uint64(index) * uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> uint64(30)) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> uint64(27)) * uint64(0x94D049BB133111EB)
    return bits ^ bits >> uint64(31)


@inlined
def float_subkey(key: int, value: float) -> int:
    """Return a new key, made by hashing `key` together with the bits of a float."""
    return subkey(key, uint64(np.float64(value + 0.0).view(np.uint64)))  # adding 0 turns −0 into 0


@inlined
def keyed_uniform(key: int, index: int) -> float:
    """Return a uniform random number on (0, 1) that depends only on `key` and `index`."""
    return uniform(subkey(key, index))


@inlined
def index_of(table: np.ndarray, key: int) -> int:
    """Return the place in a hash table that holds a key, or the empty place where it would go.

    The table's length must be a power of two, and it must not be full.
    """
    last = uint64(len(table) - 1)
    index = key & last
    while table[index]["key"] != key and table[index]["key"] != NO_KEY:
        index = (index + uint64(_STEP_AFTER_COLLISION)) & last
    return index


def refilled(table: np.ndarray, records: np.ndarray, length: int) -> np.ndarray:
    """Return a hash table with `length` places that holds just the records, by their field `key`.

    It is the old table if that has the right length, as fresh memory is slow to get.
    """
    if len(table) == length:
        table.view(np.uint8)[:] = 0
    else:
        table = np.zeros(length, records.dtype)
    _insert_all(table, records)
    return table


@called_from_python
def _insert_all(table: np.ndarray, records: np.ndarray) -> None:
    for index in range(len(records)):
        table[index_of(table, records[index]["key"])] = records[index]
