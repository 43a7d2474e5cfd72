"""Which engine runs a simulation. Asking imports no Numba."""

import functools

from slfvrun.engine.cost import Cost
from slfvrun.engine.lattice.cost import cost
from slfvrun.model.simulation import Simulation


@functools.lru_cache(maxsize=2048)
def cost_of(simulation: Simulation) -> Cost:
    """Of one replicate."""
    return cost(simulation)
