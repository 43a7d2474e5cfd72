"""The random numbers of many ticks, drawn in one go ahead of the event loop.

A *tick* is one proposal of an event, by a *tile* (a block of the plane) that is chosen at random.
An event's *paint* is the event grown by a margin, within which it makes later events fire.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import int32, int64, uint64

from slfvrun.engine.jit import compiled_apart, inlined
from slfvrun.engine.kernel.shapes.sizes import SizeTable, side_quantile
from slfvrun.engine.vectors.memory import aligned_zeros, load, store
from slfvrun.engine.vectors.vector import DOUBLES

TICKS = 512  # the number that are drawn at once
# Arrays by tick are padded, as those a power of two apart would crowd each other out of the cache.
PADDED_TICKS = TICKS + DOUBLES

_STREAMS = DOUBLES  # generators that run side by side, in one vector
_BITS_OF_ONE = np.float64(1).view(np.uint64)
_BITS_OF_ROOT_OF_HALF = np.float64(math.sqrt(0.5)).view(np.int64)
_THRESHOLD_BITS = 44


def arrays_by_tick(**fields: Any) -> np.dtype:
    """Return the type of a record of arrays, which compiled code reaches through one pointer.

    A field is given as a type, or as (type, n) for n arrays of that type.
    """
    dtypes = {name: np.dtype(field) for name, field in fields.items()}
    return np.dtype([(name, d.base, (*d.shape, PADDED_TICKS)) for name, d in dtypes.items()])


_NUMBERS = arrays_by_tick(
    bits=np.uint64,  # scratch space
    slot=np.float64,  # uniform on (0, 1), to choose a tile
    dx=np.float64,  # the event's centre, from the middle of that tile
    dy=np.float64,
    wait=np.float64,  # exponential, at the rate of one tile
    size_class=np.int64,
    half_width=np.float64,
    half_height=np.float64,
    paint_half_width=np.float64,
    paint_half_height=np.float64,
    range_x=np.float64,  # dx is uniform within ± this
    range_y=np.float64,
)


class RandomNumbers(NamedTuple):
    """The random generators, and the numbers that were last drawn from them."""

    generators: np.ndarray  # the four 64-bit numbers of SFC64's state, by stream
    numbers: np.ndarray  # one record of arrays by tick
    aliases: np.ndarray  # the `alias_table` of the classes of sizes
    mean_wait: float  # between two proposals of one tile


def seed_random_numbers(
    stream: np.random.SeedSequence, aliases: np.ndarray, tile_rate: float
) -> RandomNumbers:
    """Return freshly seeded generators. Call `refill` before using their numbers."""
    generators = stream.generate_state(4 * _STREAMS, np.uint64).reshape(4, _STREAMS)
    generators[3] = 1  # the counter
    return RandomNumbers(generators, aligned_zeros(1, _NUMBERS), aliases, mean_wait=1 / tile_rate)


def alias_table(probabilities: np.ndarray) -> np.ndarray:
    """Return the table for Walker's alias method: a threshold and an alias for each of 2ᵏ bins."""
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
def _pick_class(aliases: np.ndarray, bits: int) -> int:
    """Return a class of sizes. The low 20 bits choose a bin, and the rest the bin or its alias."""
    chosen = bits & uint64(len(aliases) - 1)
    threshold, alias = aliases[chosen, 0], aliases[chosen, 1]
    return int64(chosen) if int64(bits >> uint64(64 - _THRESHOLD_BITS)) < threshold else alias


@compiled_apart
def fill_with_bits(generators: np.ndarray, bits: np.ndarray) -> None:
    """Fill an array with random 64-bit integers. Each stream gives those of NumPy's SFC64."""
    a, b = load(generators, 0), load(generators, _STREAMS)
    c, counter = load(generators, 2 * _STREAMS), load(generators, 3 * _STREAMS)
    for index in range(0, TICKS, _STREAMS):
        output = a + b + counter
        counter = counter + 1
        a = b ^ (b >> 11)
        b = c + (c << 3)
        c = ((c << 24) | (c >> 40)) + output
        store(bits, index, output)
    store(generators, 0, a)
    store(generators, _STREAMS, b)
    store(generators, 2 * _STREAMS, c)
    store(generators, 3 * _STREAMS, counter)


@inlined
def uniform(bits: int) -> float:
    """Return a number strictly between 0 and 1, from the high 52 bits of 64 random ones."""
    return np.uint64(bits >> uint64(12) | _BITS_OF_ONE).view(np.float64) - (1 - 2.0**-53)


@inlined
def logarithm(value: float) -> float:
    """Return the natural logarithm, to rounding error.

    Unlike the maths library's, it is vectorised, and is the same on every machine.
    """
    bits = np.float64(value).view(np.int64)
    power = (bits - _BITS_OF_ROOT_OF_HALF) >> 52
    near_one = np.int64(bits - (power << 52)).view(np.float64)  # between √½ and √2
    ratio = (near_one - 1) / (near_one + 1)
    square, series = ratio * ratio, 0.0
    for odd in range(19, 0, -2):  # the series of artanh
        series = series * square + 1 / odd
    return int32(power) * math.log(2) + 2 * ratio * series


@inlined
def _draw_sizes(random: RandomNumbers, sizes: SizeTable) -> None:
    """Draw each tick's class of sizes and its half-sides, and fill in what follows from them."""
    generators, numbers = random.generators, random.numbers[0]
    bits, size_class = numbers["bits"], numbers["size_class"]
    half_width, half_height = numbers["half_width"], numbers["half_height"]
    fill_with_bits(generators, bits)
    for tick in range(TICKS):
        chosen = size_class[tick] = _pick_class(random.aliases, bits[tick])
        size = sizes.classes[uint64(chosen)]
        # These are starting values. The loops below draw the sides, and add them to the margins.
        half_width[tick], half_height[tick] = size["least_x"], size["least_y"]
        numbers["range_x"][tick], numbers["range_y"][tick] = size["range_x"], size["range_y"]
        numbers["paint_half_width"][tick] = size["outer_margin_x"]
        numbers["paint_half_height"][tick] = size["outer_margin_y"]
    if sizes.vary:
        fill_with_bits(generators, bits)
        for tick in range(TICKS):
            least, spread = half_width[tick], sizes.classes[uint64(size_class[tick])]["spread_x"]
            half_width[tick] = side_quantile(least, spread, sizes.power, uniform(bits[tick]))
        fill_with_bits(generators, bits)
        for tick in range(TICKS):
            if sizes.aspect:
                half_height[tick] = half_width[tick] / sizes.aspect
            else:
                least = half_height[tick]
                spread = sizes.classes[uint64(size_class[tick])]["spread_y"]
                half_height[tick] = side_quantile(least, spread, sizes.power, uniform(bits[tick]))
    for tick in range(TICKS):
        numbers["paint_half_width"][tick] += half_width[tick]
        numbers["paint_half_height"][tick] += half_height[tick]


@compiled_apart
def refill(random: RandomNumbers, sizes: SizeTable, is_first: bool) -> None:
    """Draw the numbers of the next ticks. If there is only one size, it is filled in only once."""
    generators, numbers = random.generators, random.numbers[0]
    bits = numbers["bits"]
    if is_first or sizes.vary or len(sizes.classes) > 1:
        _draw_sizes(random, sizes)
    fill_with_bits(generators, bits)
    for tick in range(TICKS):
        numbers["slot"][tick] = uniform(bits[tick])
    fill_with_bits(generators, bits)
    for tick in range(TICKS):
        numbers["dx"][tick] = (2 * uniform(bits[tick]) - 1) * numbers["range_x"][tick]
    fill_with_bits(generators, bits)
    for tick in range(TICKS):
        numbers["dy"][tick] = (2 * uniform(bits[tick]) - 1) * numbers["range_y"][tick]
    fill_with_bits(generators, bits)
    for tick in range(TICKS):
        numbers["wait"][tick] = -random.mean_wait * logarithm(uniform(bits[tick]))
