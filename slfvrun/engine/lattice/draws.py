"""Random bits for the event loop, and shapes from them."""

import numpy as np
from numba import int64, uint64

from slfvrun.engine.jit import inlined


def bit_state(stream: np.random.SeedSequence) -> np.ndarray:
    return np.random.SFC64(stream).state["state"]["state"]  # type: ignore[return-value]


@inlined
def fill_with_bits(state: np.ndarray, bits: np.ndarray, count: int) -> None:
    """NumPy's SFC64, word for word, without a call through a pointer for each word."""
    a, b, c, counter = state[0], state[1], state[2], state[3]
    for index in range(count):
        word = a + b + counter
        counter += uint64(1)
        a = b ^ (b >> uint64(11))
        b = c + (c << uint64(3))
        c = ((c << uint64(24)) | (c >> uint64(40))) + word
        bits[uint64(index)] = word
    state[0], state[1], state[2], state[3] = a, b, c, counter


def alias_table(probabilities: np.ndarray) -> np.ndarray:
    """Walker's table: a threshold and an alias for each of 2ᵏ bins, k ≥ 1."""
    bins = max(2, 1 << (len(probabilities) - 1).bit_length())
    mass = np.zeros(bins)
    mass[: len(probabilities)] = probabilities / probabilities.sum() * bins
    alias = np.full(bins, np.argmax(mass))
    light, heavy = list(np.flatnonzero(mass < 1)), list(np.flatnonzero(mass >= 1))
    while light and heavy:
        low, high = light.pop(), heavy.pop()
        alias[low] = high
        mass[high] -= 1 - mass[low]
        (light if mass[high] < 1 else heavy).append(high)
    return np.column_stack([np.round(np.minimum(mass, 1) * 2.0**44), alias]).astype(np.int64)


@inlined
def pick_shape(table: np.ndarray, bits: int) -> int:
    """The low 20 bits choose a bin, and the high 44 choose between it and its alias."""
    chosen = bits & uint64(len(table) - 1)
    threshold, alias = table[chosen, 0], table[chosen, 1]
    return int64(chosen) if int64(bits >> uint64(20)) < threshold else alias
