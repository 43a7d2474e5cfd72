"""Putting together the kernel's state at time 0, from each of its parts."""

import functools
import math
from typing import Any

import numpy as np

from slfvrun.engine.kernel.event_log import empty_log
from slfvrun.engine.kernel.grid.edges import empty_edge_lists
from slfvrun.engine.kernel.grid.pages import initial_grid, largest_paint
from slfvrun.engine.kernel.grid.tiles import Grid
from slfvrun.engine.kernel.inputs.coordinates import PAGE
from slfvrun.engine.kernel.inputs.spec import KernelSpec
from slfvrun.engine.kernel.inputs.starts import start_of
from slfvrun.engine.kernel.loop import CLOCK, KernelState
from slfvrun.engine.kernel.proposals import BATCH
from slfvrun.engine.kernel.random_numbers import TICKS, alias_table, seed_random_numbers
from slfvrun.engine.kernel.shapes.sizes import size_table
from slfvrun.engine.tuples import deep_copy
from slfvrun.engine.vectors.memory import aligned_zeros
from slfvrun.model.simulation import Simulation

_EDGES_OF_A_ROW = 48  # the room in the edge lists at first, for each row of tiles


@functools.lru_cache(maxsize=1)
def _shared_by_replicates(spec: KernelSpec) -> tuple[Any, Grid, np.ndarray, float]:
    """Return the geometry, the first grid, the alias table, and a tile's rate of proposals."""
    sizes = size_table(spec).classes
    rates = spec.rate * spec.classes["probability"] * (4 * sizes["range_x"] * sizes["range_y"])
    return spec.outline.geometry(spec), initial_grid(spec), alias_table(rates), float(rates.sum())


def initial_state(
    simulation: Simulation, spec: KernelSpec, stream: np.random.SeedSequence
) -> KernelState:
    geometry, grid, aliases, tile_rate = _shared_by_replicates(spec)
    room = _EDGES_OF_A_ROW * grid.directory.shape[1] * PAGE
    return KernelState(
        centres=spec.centres,
        on_lattice=spec.on_lattice,
        sizes=size_table(spec),
        geometry=geometry,
        recorder=start_of(spec).recorder(simulation),
        grid=deep_copy(grid),
        edges=empty_edge_lists(len(grid.states), room, TICKS + math.prod(largest_paint(spec))),
        random=seed_random_numbers(stream, aliases, tile_rate),
        batch=aligned_zeros(1, BATCH),
        log=empty_log(),
        clock=np.array([(0, TICKS, TICKS, 0, 0, 0)], CLOCK),  # so the first batch draws numbers
    )
