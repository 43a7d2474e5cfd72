"""The random generators of the compiled engines, and the laws that are drawn from their bits."""

import math

import numpy as np
from numba import float64, int32, int64, uint64

from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.compile.vectors.functions import converted, reinterpreted
from slfvrun.engine.compile.vectors.memory import load, load_sixteen, store
from slfvrun.engine.compile.vectors.operators import signed_shift
from slfvrun.engine.compile.vectors.vector import DOUBLES, Vector

_STREAMS = DOUBLES  # generators that run side by side, in one vector
_BITS_OF_ONE = np.float64(1).view(np.uint64)
_BITS_OF_ROOT_OF_HALF = np.float64(math.sqrt(0.5)).view(np.int64)
_JUST_UNDER_ONE = 1 - 2.0**-53
_THRESHOLD_BITS = 44


def seeded_generators(stream: np.random.SeedSequence) -> np.ndarray:
    """Return the four 64-bit numbers of SFC64's state, for each of several generators."""
    generators = stream.generate_state(4 * _STREAMS, np.uint64).reshape(4, _STREAMS)
    generators[3] = 1  # the counter
    return generators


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
def pick_class(aliases: np.ndarray, bits: int) -> int:
    """Return a class of sizes. The low 20 bits choose a bin, and the rest the bin or its alias."""
    chosen = bits & uint64(len(aliases) - 1)
    threshold, alias = aliases[chosen, 0], aliases[chosen, 1]
    return int64(chosen) if int64(bits >> uint64(64 - _THRESHOLD_BITS)) < threshold else alias


@compiled_apart
def fill_with_bits(generators: np.ndarray, bits: np.ndarray) -> None:
    """Fill an array of whole vectors with random 64-bit integers. Each stream is NumPy's SFC64."""
    a, b = load(generators, 0), load(generators, _STREAMS)
    c, counter = load(generators, 2 * _STREAMS), load(generators, 3 * _STREAMS)
    for index in range(0, len(bits), _STREAMS):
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
    return np.uint64(bits >> uint64(12) | _BITS_OF_ONE).view(np.float64) - _JUST_UNDER_ONE


@inlined
def fill_with_waits(waits: np.ndarray, bits: np.ndarray, mean: float) -> None:
    """Turn random bits into exponential waits, 16 at a time, as each is a long chain of steps."""
    for index in range(0, len(bits), 16):
        ones_to_twos = reinterpreted(load_sixteen(bits, index) >> 12 | _BITS_OF_ONE, float64)
        store(waits, index, _logarithm(ones_to_twos - _JUST_UNDER_ONE) * -mean)


@inlined
def _logarithm(values: Vector) -> Vector:
    """Return natural logarithms, to rounding error. Unlike a library's, they never vary by CPU."""
    bits = reinterpreted(values, int64)
    power = bits - _BITS_OF_ROOT_OF_HALF & -(1 << 52)
    near_one = reinterpreted(bits - power, float64)  # between √½ and √2
    ratio = (near_one - 1) / (near_one + 1)
    # This is the series of artanh, in pairs of terms that need not wait for each other.
    square = ratio * ratio
    fourth, series = square * square, square * (2 / 19) + 2 / 17
    for odd in range(13, 0, -4):
        series = series * fourth + (square * (2 / (odd + 2)) + 2 / odd)
    exponent = converted(signed_shift(converted(power >> 32, int32), 20), float64)
    return exponent * math.log(2) + ratio * series


def side_spread(least: np.ndarray, greatest: np.ndarray, power: float) -> np.ndarray:
    """Return how widely sides vary between their bounds, in the form that `side_quantile` takes."""
    ratio = np.divide(greatest, least, out=np.ones(least.shape), where=least > 0)
    return ratio**power - 1 if power else np.log(ratio)


@inlined
def side_quantile(least: float, spread: float, power: float, probability: float) -> float:
    """Return a quantile of a half-side of density ∝ side^(power − 1), given its `side_spread`."""
    if power == 1:
        return least * (1 + probability * spread)
    if power == 0:
        return least * math.exp(probability * spread)
    return least * math.exp(math.log1p(probability * spread) / power)
