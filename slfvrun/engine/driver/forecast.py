"""Rough forecasts of the time, memory and disk that a replicate needs.

The constants are fitted to the benchmarks. Those that depend on the start are with its class, in
`kernel/inputs/starts.py`. The kernel cuts the plane into *tiles*, stored in *pages* of 8 × 8, and
draws events only in the *active* tiles near the front.
"""

import math

from slfvrun.engine.cost import (
    BASE_MEMORY,
    EVENTS_BEFORE_FORGETTING,
    Cost,
    profile_values,
    recording_cost,
)
from slfvrun.engine.kernel.inputs.coordinates import PAGE
from slfvrun.engine.kernel.inputs.spec import KernelSpec
from slfvrun.engine.kernel.inputs.starts import TileCounts, start_of
from slfvrun.engine.kernel.inputs.tiling import tiling_of
from slfvrun.model.simulation import Simulation

_BYTES_OF_A_TILE = 100  # in a page that is in use
_BYTES_OF_EDGE_LISTS = 2500  # for each active tile
_BYTES_OF_A_FIRED_EVENT = 130  # in ancestry's history, with room to grow
_TILES_IN_CACHE = 3000


def replicate_cost(simulation: Simulation, spec: KernelSpec) -> Cost:
    """Forecast the time, memory and disk of one replicate."""
    model, record = simulation.model, simulation.record
    start = start_of(spec)
    tiling = tiling_of(spec)
    duration = _duration(simulation, spec)
    tiles = start.tile_counts(duration)

    seconds = tiles.painted * tiling.width * tiling.height * tiling.seconds_per_area
    seconds *= 1 + 0.25 * math.log1p(tiles.active / _TILES_IN_CACHE)  # for cache misses
    fired = _fired_events(spec, tiles.painted)
    memory = _kernel_memory(spec, tiles)
    seconds += start.recording_seconds(record.front_lines.count, fired, tiles)
    if record.needs_parents:
        remembered = max(EVENTS_BEFORE_FORGETTING, 36 * _fired_events(spec, tiles.active))
        seconds += 250e-9 * fired * start.ancestry_cost
        if model.domain.is_bounded:
            # At the far wall, lineages still move, about once for each event over a point.
            seconds += 5e-6 * max(duration - start.crossing_time(), 0) * model.cover_rate
        seconds += 2.5e-7 * profile_values(simulation, duration) * record.types
        memory += _BYTES_OF_A_FIRED_EVENT * min(fired, 1.5 * remembered)

    # Neighbouring lines have the same height where they lie on one flat step of the front.
    distinct = min(2 * float(record.profile_lines.spacing) / model.law.moment(height_power=1), 1)
    if not (spec.outline.has_upright_sides and start.has_parallel_lines):
        # The front has no flat steps, so neighbours agree only where a lattice rounds them.
        distinct = max(distinct, 0.5) if model.on_lattice else 1
    recording = recording_cost(simulation, duration, distinct)
    seconds, memory = seconds + recording.seconds, memory + recording.memory
    return Cost(seconds, memory, recording.disk, recording.samples)


def picture_memory(simulation: Simulation, spec: KernelSpec) -> float:
    """Return the bytes that it takes to make the frames of one replicate."""
    if not simulation.record.types:
        return replicate_cost(simulation, spec).memory
    # Every event is remembered, and about one in three is on a lineage: some 250 bytes in all.
    tiles = start_of(spec).tile_counts(_duration(simulation, spec))
    return _kernel_memory(spec, tiles) + 250 * _fired_events(spec, tiles.painted)


def _duration(simulation: Simulation, spec: KernelSpec) -> float:
    """Return the time at which a replicate ends."""
    if simulation.stop_time < math.inf:
        return simulation.stop_time
    start = start_of(spec)
    return start.bulk_time() if simulation.stop == "bulk" else start.crossing_time()


def _fired_events(spec: KernelSpec, tiles: float) -> float:
    """Return how many events fire in an area of `tiles` tiles, while those are active."""
    tiling = tiling_of(spec)
    return 0.75 * tiles * tiling.width * tiling.height * tiling.lifetime * spec.rate


def _kernel_memory(spec: KernelSpec, tiles: TileCounts) -> float:
    """Return the bytes that a worker needs without ancestry, and before anything is recorded."""
    tiling = tiling_of(spec)
    largest_area = 4 * spec.classes["half_width"].max() * spec.classes["half_height"].max()
    largest_event = largest_area / tiling.width / tiling.height
    in_open_pages = 3 * (tiles.active + 2 * PAGE * tiles.along_front + largest_event)
    edge_lists = _BYTES_OF_EDGE_LISTS * tiles.active * max(_fired_events(spec, 1) / 17, 1)
    directory = start_of(spec).directory_bytes(tiles)
    return BASE_MEMORY + _BYTES_OF_A_TILE * in_open_pages + edge_lists + directory
