"""The choice of the engine that runs a simulation. Importing this module imports no Numba."""

from slfvrun.engine.common.protocol import Engine
from slfvrun.engine.plane.engine import CONTINUUM, LATTICE
from slfvrun.engine.voxels.engine import ENGINE as VOXELS
from slfvrun.model.simulation import Simulation


def engine_for(simulation: Simulation) -> Engine:
    """Return the engine that runs a simulation."""
    if simulation.model.dimension != 2:
        return VOXELS
    return LATTICE if simulation.model.space.step else CONTINUUM
