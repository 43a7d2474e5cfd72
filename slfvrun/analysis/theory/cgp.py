"""The two-column growth process's speed, from settings as the user gave them."""

from dataclasses import dataclass, replace

import numpy as np

from slfvrun.keys.tree import Node
from slfvrun.keys.values import positive, whole_number
from slfvrun.model import cgp


@dataclass(frozen=True, kw_only=True)
class CgpResult:
    """The speed of the two-column growth process, as `slfvrun.cgp` returns it.

    The attributes are also the fields of ``slfvrun cgp --json``.

    Attributes
    ----------
    N : int
        The greatest difference in height between the columns that the calculation allows.
    eps : float
        The calculation's time step. Its error is about this size.
    expected_return_time : float
        The mean time E[T] for two columns of equal height to become equal again.
    speed : float
        The speed that follows from it, 1 + 1 / (2 E[T]).
    exact_speed : float
        The exact speed, 1 / (3/2 − J₁(2) / 2J₂(2)), where J is Bessel's function.
    speed_bounds : tuple of float
        The lower and upper bounds on the speed, 4/3 and 2.
    simulated_speed : float or None
        The speed from a direct simulation, or ``None`` if none was asked for.
    simulated_speed_se : float or None
        The standard error of ``simulated_speed``, or ``None`` if there is no simulation.
    """

    N: int
    eps: float
    expected_return_time: float
    speed: float
    exact_speed: float
    speed_bounds: tuple[float, float]
    simulated_speed: float | None = None
    simulated_speed_se: float | None = None


def cycle_count(cycles: Node) -> int:
    """Return the number of cycles (returns of the columns to equal heights), once checked."""
    return whole_number(cycles, least=100, most=3 * 10**7)


def solve(n: Node, eps: Node, cycles: int | None, seed: int) -> CgpResult:
    """Check the settings and compute the speed. Simulate it too, if `cycles` is given."""
    size = whole_number(n, least=2, most=10**8)
    step = float(positive(eps))
    if step > 1:
        raise eps.error(f"{eps.value} is not a small time step; try 1e-5")
    return_time = cgp.expected_return_time(size, step)
    result = CgpResult(
        N=size,
        eps=step,
        expected_return_time=return_time,
        speed=cgp.speed_from_return_time(return_time),
        exact_speed=cgp.exact_speed(),
        speed_bounds=cgp.SPEED_BOUNDS,
    )
    if cycles is None:
        return result
    run = cgp.simulate(cycles, np.random.default_rng(seed))
    return replace(result, simulated_speed=run.speed, simulated_speed_se=run.standard_error)
