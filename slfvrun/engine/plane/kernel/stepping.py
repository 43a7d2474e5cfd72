"""The Python side of the kernel: its first state, its short steps, and more memory between them."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from slfvrun.engine.common.kernel_code import kernel_module
from slfvrun.engine.common.random_bits import alias_table
from slfvrun.engine.common.tuples import deep_copy
from slfvrun.engine.compile.jit import entry_point
from slfvrun.engine.compile.vectors.memory import aligned_zeros
from slfvrun.engine.plane import starts
from slfvrun.engine.plane.events.log import empty_log
from slfvrun.engine.plane.events.random_numbers import TICKS, seed_random_numbers
from slfvrun.engine.plane.events.sizes import size_table
from slfvrun.engine.plane.grid import edges, pages, tiles
from slfvrun.engine.plane.habitats import rules
from slfvrun.engine.plane.habitats.compaction import compacted_edges
from slfvrun.engine.plane.inputs.coordinates import PAGE
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.kernel import loop
from slfvrun.engine.plane.kernel.proposals import BATCH
from slfvrun.engine.plane.recorders.arrivals import initial_arrivals
from slfvrun.engine.plane.recorders.flat import flat_recorder
from slfvrun.engine.plane.recorders.gaps import kinds_of_probes
from slfvrun.engine.plane.recorders.radial import radial_recorder
from slfvrun.engine.plane.shapes.choice import geometry_of
from slfvrun.engine.plane.terrain.lookups import UNCOVERABLE, terrain_of
from slfvrun.engine.recording.stepping import Stepper
from slfvrun.model.simulation import Simulation

_TICKS_OF_A_STEP = 2**20  # a few hundredths of a second
_LOGGED_EVENTS = 2**15  # the most in one step
_EDGES_OF_A_ROW = 32  # the room in the edge lists at first, for each row of tiles
_RECORDERS: dict[str, Any] = {"flat": flat_recorder, "radial": radial_recorder}


class Kernel(Stepper):
    """The growth of one replicate's occupied set, without its ancestry.

    If it is `logged`, it lists the events that fire in each step, which changes no number.
    """

    unsaved = ("log", "geometry", "terrain", "referee")

    def __init__(
        self,
        simulation: Simulation,
        spec: KernelSpec,
        stream: np.random.SeedSequence,
        logged: bool = False,
        sample_times: Sequence[float] = (),
    ) -> None:
        super().__init__(simulation, _initial_state(simulation, spec, stream), sample_times)
        self.spec, self.logged = spec, logged
        self.ticks_per_step = _TICKS_OF_A_STEP

    @property
    def fired(self) -> np.ndarray:
        """The events that fired in the last step, if logged. The next step overwrites them."""
        return self.state.log.events[: self.state.log.counts["events"][0]]

    def _advance(self, samples: int, ticks: int) -> int:
        if self.logged:
            self.clear_log()
        # Numba takes longer to find the type of a state than the loop takes for 500 ticks.
        known, classes = _entry_points(self.spec), tuple(map(type, self.state))
        if classes not in known:
            known[classes] = entry_point(loop.advance, self.state, samples, ticks)
        return known[classes](self.state, samples, ticks)

    def clear_log(self) -> None:
        """Empty the log, and make sure that it has room for a step."""
        log, active = self.state.log, int(self.state.grid.status["active"][0])
        log.counts[:] = 0
        if len(log.retirements) < 2 * active + TICKS:
            log = empty_log(_LOGGED_EVENTS, 4 * active + _LOGGED_EVENTS // 8)
            self.state = self.state._replace(log=log)

    def _make_room(self) -> None:
        state = self.state._replace(grid=pages.with_room(self.state.grid, self.spec))
        tile_count = len(state.grid.states)
        if self.spec.habitat:
            habitat_rules = rules.with_room(state.rules, tile_count)
            state = state._replace(edges=compacted_edges(state), rules=habitat_rules)
        self.state = state._replace(edges=edges.with_room(state.edges, tile_count))


@functools.lru_cache(maxsize=1)
def _entry_points(spec: KernelSpec) -> dict[tuple[type, ...], Callable[..., int]]:
    """Return a model's compiled loops so far, by the classes of a state, which fix its type."""
    return {}


@functools.lru_cache(maxsize=1)
def _shared_by_replicates(spec: KernelSpec) -> tuple[Any, tiles.Grid, np.ndarray, float, int]:
    """Return what a replicate's first state is made from.

    That is the geometry, the first grid, the alias table, a tile's rate of proposals, and the most
    entries that one batch adds to the edge lists.
    """
    sizes = size_table(spec).classes
    rates = spec.rate * spec.classes["probability"] * (4 * sizes["range_x"] * sizes["range_y"])
    geometry, grid = geometry_of(spec), pages.initial_grid(spec)
    spare = TICKS + math.prod(pages.largest_paint(spec))
    return geometry, grid, alias_table(rates), float(rates.sum()), spare


def _initial_state(
    simulation: Simulation, spec: KernelSpec, stream: np.random.SeedSequence
) -> loop.KernelState:
    geometry, grid, aliases, tile_rate, spare = _shared_by_replicates(spec)
    room = _EDGES_OF_A_ROW * grid.directory.shape[1] * PAGE
    clock = np.zeros(1, loop.CLOCK)
    clock["tick"] = clock["batch_end"] = TICKS  # as if the random numbers drawn were all used up
    clock["slot_rate"], clock["pause_time"] = 1, np.inf
    recorder = _RECORDERS[spec.start.front_shape](simulation, spec)
    if spec.habitat:
        tau = recorder.probes.tau
        tau[np.isnan(tau) & (kinds_of_probes(simulation, spec) == UNCOVERABLE)] = np.inf
    return loop.KernelState(
        centres=spec.centres,
        on_lattice=spec.on_lattice,
        sizes=size_table(spec),
        geometry=geometry,
        start=kernel_module(spec.start, starts.__name__).region_of(spec.start),
        recorder=recorder,
        arrivals=initial_arrivals(simulation, spec),
        terrain=terrain_of(spec),
        rules=rules.initial_rules(simulation, spec, len(grid.states)),
        referee=loop.NoReferee(),
        grid=deep_copy(grid),
        edges=edges.empty_edge_lists(size_table(spec), len(grid.states), room, spare),
        random=seed_random_numbers(stream, aliases, tile_rate),
        batch=aligned_zeros(1, BATCH),
        log=empty_log(),
        clock=clock,
    )
