"""The kernel's state at time 0."""

import functools
import math
from typing import Any

import numpy as np

from slfvrun.engine.kernel import pages
from slfvrun.engine.kernel.draws import TICKS, alias_table, first_draws
from slfvrun.engine.kernel.edges import no_edges
from slfvrun.engine.kernel.ellipses import Ellipses, lattice_ellipses
from slfvrun.engine.kernel.flat import Flat, Rows
from slfvrun.engine.kernel.front import first_front
from slfvrun.engine.kernel.grid import Grid
from slfvrun.engine.kernel.loop import CLOCK, State
from slfvrun.engine.kernel.probes import first_probes
from slfvrun.engine.kernel.proposals import BATCH
from slfvrun.engine.kernel.radial import Radial, ray_directions
from slfvrun.engine.kernel.rectangles import Rectangles
from slfvrun.engine.kernel.scene import Scene
from slfvrun.engine.kernel.sizes import Sizes, proposal_rates, sizes_of
from slfvrun.engine.kernel.stamps import stamps_of
from slfvrun.engine.kernel.tiling import PAGE, tiling_of
from slfvrun.engine.kernel.trace import empty_trace
from slfvrun.engine.tuples import copied
from slfvrun.engine.vectors.memory import aligned_zeros
from slfvrun.model.record import Lines
from slfvrun.model.replicate import DIRECTIONS
from slfvrun.model.simulation import Simulation

_EDGES_OF_A_ROW = 48  # of tiles, at first


@functools.lru_cache(maxsize=1)
def _shared_by_replicates(scene: Scene) -> tuple[Sizes, Any, Grid, np.ndarray, float]:
    tiling = tiling_of(scene)
    sizes = sizes_of(scene, tiling)
    rates = proposal_rates(scene, sizes)
    grid = pages.first_grid(scene, tiling)
    return sizes, outline_of(scene), grid, alias_table(rates), float(rates.sum())


@functools.lru_cache(maxsize=1)
def outline_of(scene: Scene) -> Any:
    if not scene.curved:
        return Rectangles(scene.on_lattice)
    tiling = tiling_of(scene)
    stamps = stamps_of(sizes_of(scene, tiling), tiling)
    if scene.on_lattice:
        return lattice_ellipses(scene, stamps, _front_type(scene))
    return Ellipses(on_lattice=False, stamps=stamps)


def first_state(simulation: Simulation, scene: Scene, stream: np.random.SeedSequence) -> State:
    sizes, outline, grid, aliases, tile_rate = _shared_by_replicates(scene)
    spare_links = TICKS + math.prod(pages.largest_paint(scene, tiling_of(scene)))
    return State(
        box=scene.box,
        sizes=sizes,
        outline=outline,
        recorder=_flat(simulation, scene) if scene.start_radius is None else _radial(simulation),
        grid=copied(grid),
        edges=no_edges(
            len(grid.states), _EDGES_OF_A_ROW * grid.directory.shape[1] * PAGE, spare_links
        ),
        draws=first_draws(stream, aliases, tile_rate),
        batch=aligned_zeros(1, BATCH),
        trace=empty_trace(events=0, retirements=0),
        clock=np.array([(0, TICKS, TICKS, 0, 0, 0)], CLOCK),
    )


def _front_type(scene: Scene) -> type:
    """The narrowest that holds the right end of any event."""
    if not scene.on_lattice:
        return np.float64
    return np.int16 if scene.barrier + scene.classes["a"].max() < 2**15 else np.int32


def _flat(simulation: Simulation, scene: Scene) -> Flat:
    record, unit = simulation.record, simulation.model.unit

    def rows(lines: Lines) -> Rows:
        return Rows(
            float(lines.first / unit),
            float(lines.spacing / unit),
            float(unit / lines.spacing),
            lines.count,
        )

    return Flat(
        front=first_front(
            lines=record.front_lines.count,
            start=0.0,
            dtype=_front_type(scene),
            stop=simulation.stop,
        ),
        probes=first_probes(
            lines=record.probe_lines.count,
            count=simulation.probe_count,
            spacing=float(record.probe_spacing / unit),
            covered=0.0,
            gap=1.0 if scene.on_lattice else 0.0,
            length=float(simulation.model.domain.length / unit),
        ),
        front_rows=rows(record.front_lines),
        probe_rows=rows(record.probe_lines),
        barrier=scene.barrier,
        period=scene.height if scene.periodic else 0.0,
        plain=(scene.box.bottom, scene.box.top) if scene.periodic else (-math.inf, math.inf),
    )


def _radial(simulation: Simulation) -> Radial:
    plane, rays = simulation.model.plane, simulation.record.front_lines
    start = float(plane.start.radius)
    probes = first_probes(
        lines=rays.count,
        count=simulation.probe_count,
        spacing=float(simulation.record.probe_spacing),
        covered=start,
        gap=0.0,
        length=float(plane.radius),
    )
    at_start = np.tile(probes.tau[0], (DIRECTIONS, 1))
    return Radial(
        front=first_front(rays.count, start, np.float64, simulation.stop),
        probes=probes,
        directions=ray_directions(rays.coordinates),
        crossing_times=at_start,
        crossing_offsets=at_start.copy(),
        crossed=np.count_nonzero(at_start == 0, axis=1),
        barrier=float(plane.radius),
    )
