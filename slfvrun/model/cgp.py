"""The two-column growth process, a toy model of the front whose speed is known."""

import math
from dataclasses import dataclass

import numpy as np

SPEED_BOUNDS = (4 / 3, 2.0)


def expected_return_time(n: int, eps: float) -> float:
    """Approximate the mean time E[T] for two columns of equal height to become equal again.

    This is Theorem 4 of Igelbrink and Louvet (arXiv:2507.22484), with height differences up to `n`
    and a time step `eps`. Its coefficients Aᵢ grow like factorials, so every sum is held relative
    to the current Aᵢ.
    """

    def weight(i: int) -> float:
        return (i + 2) * eps / -math.expm1(-(i + 2) * eps)

    # At i = n − 1: A_{i+1} / Aᵢ, Σ_{j ≥ i+2} A_j / Aᵢ and Σ_{j ≥ i} weight(j) A_j / Aᵢ.
    above, tail = 1 / (n + 1), 0.0
    total = weight(n - 1) + weight(n) * above
    for i in range(n - 1, 1, -1):
        growth = (i + 2) - 2 * above - tail
        above, tail = 1 / growth, (tail + above) / growth
        total = total / growth + weight(i - 1)
    return 0.5 + total / (2 + above + tail)


def speed_from_return_time(return_time: float) -> float:
    """Return the speed, given the mean time E[T] for equal columns to become equal again."""
    return 1 + 1 / (2 * return_time)


def exact_speed() -> float:
    """Return the exact speed, which is known from first-passage percolation on a ladder."""
    from scipy.special import jv

    return float(1 / (1.5 - jv(1, 2) / (2 * jv(2, 2))))


@dataclass(frozen=True)
class SimulatedSpeed:
    """An estimate of the speed from a simulation."""

    speed: float
    standard_error: float


def simulate(cycles: int, rng: np.random.Generator) -> SimulatedSpeed:
    """Estimate the speed from independent cycles, each of which ends when the columns are level."""
    # Every move has rate 1. Level columns have two moves, and either one opens a gap of 1.
    time = rng.standard_exponential(cycles) / 2
    growth = np.ones(cycles)
    running, gap = np.arange(cycles), np.ones(cycles, dtype=int)
    while len(running):
        time[running] += rng.standard_exponential(len(running)) / (gap + 2)
        # Move 0 raises the high column, 1 the low one by one, and k + 1 the low one by k.
        move = rng.integers(gap + 2)
        growth[running] += move == 0
        gap = np.where(move == 0, gap + 1, gap - np.maximum(move - 1, 1))
        running, gap = running[gap > 0], gap[gap > 0]
    speed = growth.sum() / time.sum()
    error = np.std(growth - speed * time, ddof=1) / (time.mean() * math.sqrt(cycles))
    return SimulatedSpeed(float(speed), float(error))
