"""The random numbers of many ticks, drawn in one go ahead of the event loop."""

import math
from typing import NamedTuple

import numpy as np
from numba import int32, int64, uint64

from slfvrun.engine.jit import inlined, outlined
from slfvrun.engine.kernel.sizes import Sizes, side
from slfvrun.engine.vectors.memory import aligned_zeros, load, store
from slfvrun.engine.vectors.vector import DOUBLES

TICKS = 512

_STREAMS = DOUBLES  # of bits, side by side in one vector
_ONE = np.float64(1).view(np.uint64)
_ROOT_OF_HALF = np.float64(math.sqrt(0.5)).view(np.int64)
_THRESHOLD_BITS = 44


def by_tick(**fields: type) -> np.dtype:
    """A record of arrays, which the compiler reaches through a single pointer.

    Arrays that were a power of two apart would crowd each other out of the cache.
    """
    return np.dtype([(name, kind, TICKS + DOUBLES) for name, kind in fields.items()])


_NUMBERS = by_tick(
    bits=np.uint64,  # scratch
    slot=np.float64,  # uniform on (0, 1), to choose a tile
    across=np.float64,  # the centre, from the middle of that tile
    up=np.float64,
    wait=np.float64,  # exponential, at the rate of one tile
    kind=np.int64,  # the class of size
    a=np.float64,
    b=np.float64,
    reach_a=np.float64,  # of the paint
    reach_b=np.float64,
    span_a=np.float64,  # how far the centre may be from the middle of the tile
    span_b=np.float64,
)


class Draws(NamedTuple):
    generators: np.ndarray  # the four words of SFC64's state, by stream
    numbers: np.ndarray  # one record
    aliases: np.ndarray
    mean_wait: float


def first_draws(stream: np.random.SeedSequence, aliases: np.ndarray, tile_rate: float) -> Draws:
    """They must be refilled before use."""
    generators = stream.generate_state(4 * _STREAMS, np.uint64).reshape(4, _STREAMS)
    generators[3] = 1  # the counter
    return Draws(generators, aligned_zeros(1, _NUMBERS), aliases, mean_wait=1 / tile_rate)


def alias_table(probabilities: np.ndarray) -> np.ndarray:
    """Walker's table: a threshold and an alias for each of 2ᵏ bins."""
    bins = 1 << (len(probabilities) - 1).bit_length()
    mass = np.zeros(bins)
    mass[: len(probabilities)] = probabilities / probabilities.sum() * bins
    alias = np.full(bins, np.argmax(mass))
    light, heavy = list(np.flatnonzero(mass < 1)), list(np.flatnonzero(mass >= 1))
    while light and heavy:
        low, high = light.pop(), heavy.pop()
        alias[low] = high
        mass[high] -= 1 - mass[low]
        (light if mass[high] < 1 else heavy).append(high)
    thresholds = np.round(np.minimum(mass, 1) * 2.0**_THRESHOLD_BITS)
    return np.column_stack([thresholds, alias]).astype(np.int64)


@inlined
def pick_kind(aliases: np.ndarray, bits: int) -> int:
    """The low 20 bits choose a bin, and the high 44 choose between it and its alias."""
    chosen = bits & uint64(len(aliases) - 1)
    threshold, alias = aliases[chosen, 0], aliases[chosen, 1]
    return int64(chosen) if int64(bits >> uint64(64 - _THRESHOLD_BITS)) < threshold else alias


@outlined
def fill_with_bits(generators: np.ndarray, bits: np.ndarray) -> None:
    """Each lane is NumPy's SFC64, word for word."""
    a, b = load(generators, 0), load(generators, _STREAMS)
    c, counter = load(generators, 2 * _STREAMS), load(generators, 3 * _STREAMS)
    for index in range(0, TICKS, _STREAMS):
        word = a + b + counter
        counter = counter + 1
        a = b ^ (b >> 11)
        b = c + (c << 3)
        c = ((c << 24) | (c >> 40)) + word
        store(bits, index, word)
    store(generators, 0, a)
    store(generators, _STREAMS, b)
    store(generators, 2 * _STREAMS, c)
    store(generators, 3 * _STREAMS, counter)


@inlined
def uniform(bits: int) -> float:
    """Strictly between 0 and 1, from the high 52 bits."""
    return np.uint64(bits >> uint64(12) | _ONE).view(np.float64) - (1 - 2.0**-53)


@inlined
def logarithm(value: float) -> float:
    """To rounding error. Unlike the maths library's, it is vectorised and the same everywhere."""
    bits = np.float64(value).view(np.int64)
    power = (bits - _ROOT_OF_HALF) >> 52
    near_one = np.int64(bits - (power << 52)).view(np.float64)  # between √½ and √2
    ratio = (near_one - 1) / (near_one + 1)
    square, series = ratio * ratio, 0.0
    for odd in range(19, 0, -2):  # of artanh
        series = series * square + 1 / odd
    return int32(power) * math.log(2) + 2 * ratio * series


@inlined
def _draw_sizes(draws: Draws, sizes: Sizes) -> None:
    generators, numbers = draws.generators, draws.numbers[0]
    bits, a, b = numbers["bits"], numbers["a"], numbers["b"]
    fill_with_bits(generators, bits)
    for tick in range(TICKS):
        kind = pick_kind(draws.aliases, bits[tick])
        size = sizes.classes[uint64(kind)]
        numbers["kind"][tick], a[tick], b[tick] = kind, size["least_a"], size["least_b"]
        numbers["span_a"][tick], numbers["span_b"][tick] = size["span_a"], size["span_b"]
        numbers["reach_a"][tick], numbers["reach_b"][tick] = size["outer_a"], size["outer_b"]
    if sizes.vary:
        fill_with_bits(generators, bits)
        for tick in range(TICKS):
            spread = sizes.classes[uint64(numbers["kind"][tick])]["spread_a"]
            a[tick] = side(a[tick], spread, sizes.rise, uniform(bits[tick]))
        fill_with_bits(generators, bits)
        for tick in range(TICKS):
            if sizes.aspect:
                b[tick] = a[tick] / sizes.aspect
            else:
                spread = sizes.classes[uint64(numbers["kind"][tick])]["spread_b"]
                b[tick] = side(b[tick], spread, sizes.rise, uniform(bits[tick]))
    for tick in range(TICKS):
        numbers["reach_a"][tick] += a[tick]
        numbers["reach_b"][tick] += b[tick]


@outlined
def refill(draws: Draws, sizes: Sizes, is_first: bool) -> None:
    generators, numbers = draws.generators, draws.numbers[0]
    bits = numbers["bits"]
    if is_first or sizes.vary or len(sizes.classes) > 1:
        _draw_sizes(draws, sizes)
    fill_with_bits(generators, bits)
    for tick in range(TICKS):
        numbers["slot"][tick] = uniform(bits[tick])
    fill_with_bits(generators, bits)
    for tick in range(TICKS):
        numbers["across"][tick] = (2 * uniform(bits[tick]) - 1) * numbers["span_a"][tick]
    fill_with_bits(generators, bits)
    for tick in range(TICKS):
        numbers["up"][tick] = (2 * uniform(bits[tick]) - 1) * numbers["span_b"][tick]
    fill_with_bits(generators, bits)
    for tick in range(TICKS):
        numbers["wait"][tick] = -draws.mean_wait * logarithm(uniform(bits[tick]))
