"""The two-column growth process's speed, from settings as the user gave them."""

from dataclasses import dataclass, replace

import numpy as np

from slfvrun.config.tree import Node
from slfvrun.config.values import positive, whole
from slfvrun.model import cgp


@dataclass(frozen=True, kw_only=True)
class CgpResult:
    """The fields of `slfvrun cgp --json`."""

    N: int
    eps: float
    expected_return_time: float
    speed: float
    exact_speed: float
    speed_bounds: tuple[float, float]
    simulated_speed: float | None = None
    simulated_speed_se: float | None = None


def cycle_count(cycles: Node) -> int:
    return whole(cycles, least=100, most=3 * 10**7)


def solve(n: Node, eps: Node, cycles: int | None, seed: int) -> CgpResult:
    """It is simulated too, if `cycles` is given."""
    size = whole(n, least=2, most=10**8)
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
    found = cgp.simulate(cycles, np.random.default_rng(seed))
    return replace(result, simulated_speed=found.speed, simulated_speed_se=found.standard_error)
