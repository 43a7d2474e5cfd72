"""Random numbers that can be had again by name, and tables that are looked up by such names."""

import numpy as np
from numba import uint64

from slfvrun.engine.jit import inlined

NO_KEY = 0


@inlined
def mixed(key: int, number: int) -> int:
    """Output `number` of SplitMix64, started from a key. It serves as a key in turn."""
    bits = uint64(key) + uint64(number) * uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> uint64(30)) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> uint64(27)) * uint64(0x94D049BB133111EB)
    return bits ^ bits >> uint64(31)


@inlined
def mixed_float(key: int, value: float) -> int:
    return mixed(key, uint64(np.float64(value + 0.0).view(np.uint64)))  # adding 0 turns −0 into 0


@inlined
def place_of(table: np.ndarray, key: int) -> int:
    """Where a key is or would go, among 2ᵏ records of which some have NO_KEY."""
    last = uint64(len(table) - 1)
    place = key & last
    while table[place]["key"] != key and table[place]["key"] != NO_KEY:
        place = (place + uint64(1)) & last
    return place
