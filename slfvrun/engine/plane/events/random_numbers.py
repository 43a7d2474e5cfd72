"""The random numbers of many ticks, drawn in one go ahead of the event loop."""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from slfvrun.engine.common.random_bits import (
    fill_with_bits,
    fill_with_waits,
    pick_class,
    seeded_generators,
    side_quantile,
    uniform,
)
from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.compile.vectors.memory import aligned_zeros
from slfvrun.engine.compile.vectors.vector import DOUBLES
from slfvrun.engine.plane.events.sizes import SizeTable

TICKS = 128  # the ticks in one draw; with more, their arrays would not stay in the fastest cache
# Arrays by tick are padded, as those a power of two apart would crowd each other out of the cache.
PADDED_TICKS = TICKS + DOUBLES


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


@by_reference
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
    generators = seeded_generators(stream)
    return RandomNumbers(generators, aligned_zeros(1, _NUMBERS), aliases, mean_wait=1 / tile_rate)


@inlined
def _draw_sizes(random: RandomNumbers, sizes: SizeTable) -> None:
    """Draw each tick's class of sizes and its half-sides, and fill in what follows from them."""
    generators, numbers = random.generators, random.numbers[0]
    bits, size_class = numbers["bits"][:TICKS], numbers["size_class"]
    half_width, half_height = numbers["half_width"], numbers["half_height"]
    fill_with_bits(generators, bits)
    for tick in range(TICKS):
        chosen = size_class[tick] = pick_class(random.aliases, bits[tick])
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
    bits = numbers["bits"][:TICKS]
    if is_first or not sizes.has_one_size:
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
    fill_with_waits(numbers["wait"], bits, random.mean_wait)
