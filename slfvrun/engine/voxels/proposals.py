"""The random numbers of many ticks, drawn in one go. A *tick* is one proposal of an event."""

import functools
from typing import NamedTuple

import numpy as np
from numba import uint64

from slfvrun.engine.common import random_bits
from slfvrun.engine.common.random_bits import (
    fill_with_bits,
    fill_with_waits,
    side_quantile,
    uniform,
)
from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.voxels.solids import Solid, Triple
from slfvrun.engine.voxels.spec import VoxelSpec

TICKS = 512  # the ticks in one draw

_NUMBERS = np.dtype(
    [
        ("bits", np.uint64, TICKS),  # scratch space
        ("slot", float, TICKS),  # uniform on (0, 1), to choose a cell
        ("wait", float, TICKS),  # exponential, at the rate of one cell
        ("size_class", np.int64, TICKS),
        ("offset", float, (3, TICKS)),  # the event's centre, from the middle of that cell
        ("range", float, (3, TICKS)),  # the offset is uniform within ± this
        ("half", float, (3, TICKS)),
    ]
)


@by_reference
class Proposals(NamedTuple):
    """The law of the proposals, the random generators, and the numbers that were last drawn."""

    aliases: np.ndarray  # the alias table of the classes of sizes
    least: np.ndarray  # by class and axis, as in `VoxelSpec`
    ranges: np.ndarray  # by class and axis, as in `VoxelSpec`
    spreads: np.ndarray  # by class and axis: how widely a half-side varies within the class
    power: float  # within a class, a side has a density ∝ side^(power − 1)
    has_one_size: bool
    has_fixed_aspect: bool  # whether an event's three sides vary together, in proportion
    mean_wait: float  # between two proposals of one cell
    generators: np.ndarray
    numbers: np.ndarray  # one record of arrays by tick


def seeded_proposals(spec: VoxelSpec, stream: np.random.SeedSequence) -> Proposals:
    """Return freshly seeded generators. Call `refill` before using their numbers."""
    shared, generators = _shared_by_replicates(spec), random_bits.seeded_generators(stream)
    return shared._replace(generators=generators, numbers=shared.numbers.copy())


@functools.lru_cache(maxsize=1)
def _shared_by_replicates(spec: VoxelSpec) -> Proposals:
    law, rates = spec.model.law.size_classes(), spec.proposal_rates
    power = 1.0 - law.exponent
    spreads = random_bits.side_spread(spec.least, spec.greatest, power)
    numbers = np.zeros(1, _NUMBERS)
    numbers["half"], numbers["range"] = spec.least[0, :, None], spec.ranges[0, :, None]
    return Proposals(
        aliases=random_bits.alias_table(rates),
        least=spec.least,
        ranges=spec.ranges,
        spreads=spreads,
        power=power,
        has_one_size=len(rates) == 1 and not spreads.any(),
        has_fixed_aspect=bool(law.aspect),
        mean_wait=float(1 / rates.sum()),
        generators=np.empty(0),
        numbers=numbers,
    )


@compiled_apart
def refill(proposals: Proposals) -> None:
    """Draw the numbers of the next ticks."""
    generators, numbers = proposals.generators, proposals.numbers[0]
    bits = numbers["bits"]
    if not proposals.has_one_size:
        _draw_sizes(proposals)
    fill_with_bits(generators, bits)
    for tick in range(TICKS):
        numbers["slot"][tick] = uniform(bits[tick])
    fill_with_bits(generators, bits)
    fill_with_waits(numbers["wait"], bits, proposals.mean_wait)
    for axis in range(3):
        fill_with_bits(generators, bits)
        offsets, ranges = numbers["offset"][axis], numbers["range"][axis]
        for tick in range(TICKS):
            offsets[tick] = (2 * uniform(bits[tick]) - 1) * ranges[tick]


@inlined
def _draw_sizes(proposals: Proposals) -> None:
    generators, numbers = proposals.generators, proposals.numbers[0]
    bits, size_class = numbers["bits"], numbers["size_class"]
    fill_with_bits(generators, bits)
    for tick in range(TICKS):
        size_class[tick] = random_bits.pick_class(proposals.aliases, bits[tick])
    for axis in range(3):
        # A side that varies with the one before it has the same quantile, and so the same bits.
        if axis == 0 or (axis == 1 and not proposals.has_fixed_aspect):
            fill_with_bits(generators, bits)
        for tick in range(TICKS):
            chosen = uint64(size_class[tick])
            half, spread = proposals.least[chosen, axis], proposals.spreads[chosen, axis]
            if spread:
                half = side_quantile(half, spread, proposals.power, uniform(bits[tick]))
            numbers["half"][axis, tick] = half
            numbers["range"][axis, tick] = proposals.ranges[chosen, axis]


@inlined
def proposed_event(proposals: Proposals, tick: int, middle: Triple) -> Solid:
    """Return the event that a tick proposes, given the middle of the cell that it falls in."""
    offset, half = proposals.numbers[0]["offset"], proposals.numbers[0]["half"]
    x, y, z = middle[0] + offset[0, tick], middle[1] + offset[1, tick], middle[2] + offset[2, tick]
    return Solid((x, y, z), (half[0, tick], half[1, tick], half[2, tick]))
