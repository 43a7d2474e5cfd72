"""Rough forecasts of what a replicate needs. The constants are fitted to the benchmarks."""

import math
from dataclasses import dataclass

from slfvrun.engine.cost import BASE_MEMORY, EVENTS_BEFORE_FORGETTING, Cost
from slfvrun.engine.kernel.scene import Scene
from slfvrun.engine.kernel.tiling import PAGE, tiling_of
from slfvrun.model.simulation import Simulation

_BYTES_OF_A_TILE = 100  # in an open page
_BYTES_OF_EDGES = 2500  # for each active tile
_BYTES_OF_A_FIRED_EVENT = 130  # in ancestry's history, with room to grow
_TILES_IN_CACHE = 3000
_ROWS_IN_CACHE = 150_000


@dataclass(frozen=True)
class _Extent:
    """Of a replicate at its end, in tiles."""

    area: float
    active: float
    front: float  # its length


def crossing_time(scene: Scene) -> float:
    tiling, start = tiling_of(scene), scene.start_radius
    if start is None:
        return scene.barrier / tiling.speed
    return (scene.barrier - start) / max(tiling.speed, tiling.upward_speed) + tiling.lifetime


def _duration(simulation: Simulation, scene: Scene) -> float:
    if simulation.stop_time < math.inf:
        return simulation.stop_time
    tiling = tiling_of(scene)
    if simulation.stop == "bulk" and scene.start_radius is not None:
        return (scene.barrier - scene.start_radius) / min(tiling.speed, tiling.upward_speed)
    return crossing_time(scene)


def _extent(simulation: Simulation, scene: Scene) -> _Extent:
    tiling, duration = tiling_of(scene), _duration(simulation, scene)
    across, up = tiling.speed / tiling.width, tiling.upward_speed / tiling.height  # tiles a time
    if scene.start_radius is None:
        front = scene.height / tiling.height
        area = front * min(across * duration, scene.barrier / tiling.width)
        active = front * (across * tiling.lifetime + 1)
    else:
        start_a, start_b = scene.start_radius / tiling.width, scene.start_radius / tiling.height
        a, b = start_a + across * duration, start_b + up * duration
        area, front = math.pi * (a * b - start_a * start_b), 4 * math.hypot(a, b) * 1.1
        active = math.pi * (a * up + b * across) * tiling.lifetime + front
    return _Extent(area + active / 2, active, front)


def _fired_events(scene: Scene, tiles: float) -> float:
    tiling = tiling_of(scene)
    return 0.75 * tiles * tiling.width * tiling.height * tiling.lifetime * scene.rate


def _growth_memory(scene: Scene, extent: _Extent) -> float:
    tiling = tiling_of(scene)
    largest = 4 * scene.classes["a"].max() * scene.classes["b"].max() / tiling.width / tiling.height
    in_pages = 3 * (extent.active + 2 * PAGE * extent.front + largest)
    directory = 0 if scene.start_radius is None else 16 * (extent.front / 4 / PAGE) ** 2
    edges = _BYTES_OF_EDGES * extent.active * max(_fired_events(scene, 1) / 17, 1)
    return BASE_MEMORY + _BYTES_OF_A_TILE * in_pages + edges + directory


def film_memory(simulation: Simulation, scene: Scene) -> float:
    extent = _extent(simulation, scene)
    if simulation.record.types:  # every event is kept, and there is a node for about one in three
        return _growth_memory(scene, extent) + 250 * _fired_events(scene, extent.area)
    return cost(simulation, scene).memory


def _profile_count(simulation: Simulation, samples: float) -> float:
    record = simulation.record
    if not isinstance(record.profiles, int):
        return samples if record.profiles == "all" else 0
    per_decade = record.samples_per_decade
    decades = samples / per_decade if per_decade else math.log10(samples)
    return min(record.profiles * decades + 1, samples)


def cost(simulation: Simulation, scene: Scene) -> Cost:
    record, tiling, extent = simulation.record, tiling_of(scene), _extent(simulation, scene)
    samples = max(_duration(simulation, scene) / record.first_sample, 1)
    if record.samples_per_decade:
        samples = record.samples_per_decade * math.log10(samples) + 1
    lines = record.front_lines.count
    probes = 2 * record.probe_lines.count * simulation.probe_count
    profiles = _profile_count(simulation, samples) * record.profile_lines.count
    recorded = 8 * probes + 24 * samples + 8 * profiles * (1 + record.types)

    seconds = extent.area * tiling.width * tiling.height * tiling.seconds_per_area
    seconds *= 1 + 0.25 * math.log1p(extent.active / _TILES_IN_CACHE)
    fired, memory = _fired_events(scene, extent.area), _growth_memory(scene, extent)
    if scene.start_radius is None:
        row_seconds = 1e-10 * min(1 + lines / _ROWS_IN_CACHE, 22)
        seconds += row_seconds * fired * lines * tiling.height / scene.height
    else:
        seconds += 5e-7 * lines * extent.area / extent.front
    if record.types or record.ancestry_samples:
        remembered = max(EVENTS_BEFORE_FORGETTING, 24 * _fired_events(scene, extent.active))
        # Before each forgetting a whole band is traced, slowly if it does not fit the cache.
        tracing = 50e-9 + 550e-9 * min(extent.active / (2 * _TILES_IN_CACHE), 1)
        each = 100e-9 + tracing * min(fired / remembered, 1)
        seconds += fired * (each if scene.start_radius is None else 2 * each)
        # After the wall, lineages still move, about once for each event over a point.
        waiting = max(_duration(simulation, scene) - crossing_time(scene), 0)
        if scene.start_radius is None:
            seconds += 5e-6 * waiting * simulation.model.cover_rate
        seconds += 2.5e-7 * profiles * record.types
        memory += _BYTES_OF_A_FIRED_EVENT * min(fired, 1.5 * remembered)

    law, unit = simulation.model.law, float(simulation.model.unit)
    new_probe = min(2 * float(record.probe_spacing) / law.moment(1, 0), 1)
    new_row = min(2 * float(record.profile_lines.spacing) / law.moment(0, 1), 1)
    if scene.curved or scene.start_radius is not None:
        new_row = max(new_row, 0.5) if unit != 1 and scene.on_lattice else 1
    return Cost(
        seconds=1.5e-3 + seconds + 1e-10 * samples * lines + 3e-9 * recorded,
        memory=memory + 30 * lines + 3 * recorded,
        disk=(
            300
            + 13 * samples
            + 7 * probes * new_probe
            + (1.5 if scene.on_lattice else 7.5) * profiles * new_row
            + 50 * record.ancestry_samples
        ),
        samples=samples,
    )
