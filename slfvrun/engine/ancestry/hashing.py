"""Random numbers that can be computed again from a 64-bit key, and hash tables of such keys."""

import numpy as np
from numba import uint64

from slfvrun.engine.jit import called_from_python, inlined
from slfvrun.engine.kernel.random_numbers import uniform

NO_KEY = 0  # marks an empty place in a table


@inlined
def subkey(key: int, number: int) -> int:
    """Return output `number` of SplitMix64, started from a key. It serves as a key in turn."""
    bits = uint64(key) + uint64(number) * uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> uint64(30)) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> uint64(27)) * uint64(0x94D049BB133111EB)
    return bits ^ bits >> uint64(31)


@inlined
def float_subkey(key: int, value: float) -> int:
    """Return the `subkey` that is numbered by the bits of a float."""
    return subkey(key, uint64(np.float64(value + 0.0).view(np.uint64)))  # adding 0 turns −0 into 0


@inlined
def keyed_uniform(key: int, number: int) -> float:
    """Return a key's random number with a given index, which is uniform on (0, 1)."""
    return uniform(subkey(key, number))


@inlined
def index_of(table: np.ndarray, key: int) -> int:
    """Return where a key is or would go, in a table of 2ᵏ records of which some are empty."""
    last = uint64(len(table) - 1)
    index = key & last
    while table[index]["key"] != key and table[index]["key"] != NO_KEY:
        index = (index + uint64(1)) & last
    return index


def hash_table(records: np.ndarray, length: int) -> np.ndarray:
    """Return a table of a given length that holds some records, which have a field `key`."""
    table = np.zeros(length, records.dtype)
    _insert_all(table, records)
    return table


@called_from_python
def _insert_all(table: np.ndarray, records: np.ndarray) -> None:
    for index in range(len(records)):
        table[index_of(table, records[index]["key"])] = records[index]
