"""Rough forecasts of the time and the memory that a replicate needs in one or three dimensions.

The engine cuts space into *cells*, and draws events only in the *active* ones near the front. Each
proposal of an event is a *tick*. A fired event's *paint* is where it makes later events fire. The
constants are fitted to runs of cubes, balls and the paper's laws.
"""

import math

import numpy as np

from slfvrun.engine.cost import BASE_MEMORY, Cost, recording_cost
from slfvrun.engine.space.spec import SpaceSpec
from slfvrun.model.simulation import Simulation

_SPEED_OVER_BOUND = {1: 1, 3: 8.3}  # the front's speed over γ_lb,sto, by dimension
_TICK_SECONDS = 50e-9
_PAINTED_CELL_SECONDS = 11e-9  # added for each cell that an event paints
_LINE_SECONDS = 1.2e-9  # added for each of the front's lines that an event crosses
_CELLS_IN_CACHE = 3000
_BYTES_OF_A_CELL = 230  # for an active cell
_BYTES_OF_AN_EVENT = 17  # added for each event that falls in a cell while it is active
_BYTES_OF_A_SPARE_CELL = 700  # the room that is kept for each cell of the largest paint


def _speeds(spec: SpaceSpec) -> np.ndarray:
    """Return the front's rough speed along each axis of the model."""
    model, dimension = spec.model, spec.model.dimension
    sides = (spec.least + spec.greatest)[:, :dimension] * model.contact_scale
    rate = float(model.intensity) * model.form.volume_fraction
    bounds = rate * model.form.mean_advance * (spec.probabilities * sides.prod(axis=1)) @ sides
    return _SPEED_OVER_BOUND[dimension] * bounds


def _lifetime(spec: SpaceSpec) -> float:
    """Return for how long a cell is active: the front must pass it, and its last holes close."""
    model, axes = spec.model, slice(spec.model.dimension)
    voxel = spec.cell / 8
    covering = np.maximum(spec.least + spec.greatest + 2 * spec.paint_margin - voxel, 0)[:, axes]
    volume = model.form.volume_fraction * spec.probabilities @ covering.prod(axis=1)
    passing = 4.2 * np.mean(spec.cell[axes] / _speeds(spec))
    return float(passing + 5 / (float(model.intensity) * volume))


def crossing_time(spec: SpaceSpec) -> float:
    """Forecast when the front meets the barrier."""
    domain, speeds = spec.model.domain, _speeds(spec)
    if domain.is_bounded:
        return float(domain.barrier / speeds[0])
    travel = float((domain.barrier - domain.start.radius) / speeds.max())
    return spec.model.initial_wait + travel + 1 / spec.model.growth_rate


def _duration(simulation: Simulation, spec: SpaceSpec) -> float:
    """Return the time at which a replicate ends."""
    if simulation.stop_time < math.inf:
        return simulation.stop_time
    domain = spec.model.domain
    if simulation.stop == "barrier":
        return crossing_time(spec)
    slowest = _speeds(spec)[: 1 if domain.is_bounded else 2].min()  # rays lie in the plane z = 0
    travel = float((domain.length - domain.start.radius) / slowest)
    return spec.model.initial_wait + travel + _lifetime(spec)


def _extents(spec: SpaceSpec, time: float) -> np.ndarray:
    """Return the occupied set's size along each axis at some time, in cells."""
    domain, axes = spec.model.domain, slice(spec.model.dimension)
    if domain.is_bounded:
        length = np.clip(_speeds(spec)[0] * time, 0, float(domain.barrier))
        return np.append(length / spec.cell[0], spec.cell_counts[axes][1:])
    # A colony is slow at first, and falls behind by about the time for which a cell is active.
    distances = _speeds(spec) * max(time - spec.model.initial_wait - _lifetime(spec), 0)
    return 2 * (float(domain.start.radius) + distances) / spec.cell[axes]


def _swept_cells(spec: SpaceSpec, start: float, end: float) -> float:
    """Return how many cells the front passes between two times."""
    is_ball = spec.model.dimension == 3 and not spec.model.domain.is_bounded
    in_boxes = _extents(spec, end).prod() - _extents(spec, start).prod()
    return float(in_boxes * (math.pi / 6 if is_ball else 1))


def replicate_cost(simulation: Simulation, spec: SpaceSpec) -> Cost:
    """Forecast the time, memory and disk of one replicate."""
    model, record, axes = simulation.model, simulation.record, slice(spec.model.dimension)
    duration, lifetime = _duration(simulation, spec), _lifetime(spec)
    last_growth = min(duration, crossing_time(spec)) if model.domain.is_bounded else duration
    active = max(_swept_cells(spec, last_growth - lifetime, last_growth), 1)
    active = max(active, _swept_cells(spec, lifetime, 1.5 * lifetime))  # those around the start
    events = float(model.intensity) * spec.cell[axes].prod() * lifetime  # in one cell's life

    sides = (spec.least + spec.greatest)[:, axes]
    paints = (sides + 2 * spec.paint_margin[axes]) / spec.cell[axes]
    painted = spec.probabilities @ (1 + paints).prod(axis=1)
    event_seconds = _TICK_SECONDS * spec.proposal_rates.sum() * lifetime / events
    event_seconds += _PAINTED_CELL_SECONDS * painted * (1.4 if spec.is_round else 1)
    if simulation.front_is_a_grid:
        spacings = float(record.front_lines.spacing * record.front_layers.spacing)
        event_seconds += _LINE_SECONDS * spec.probabilities @ sides[:, 1:].prod(axis=1) / spacings
    seconds = (_swept_cells(spec, 0, duration) + active / 4) * events * event_seconds
    seconds *= 1 + 0.25 * math.log1p(active / _CELLS_IN_CACHE)  # for cache misses

    window = _extents(spec, duration) * 9 / 8 + 4 * (spec.reach[axes] + 5)
    if model.domain.is_bounded:  # it moves with the front
        window = np.append(4 * spec.reach[0] + 20, spec.cell_counts[axes][1:])
        window[0] += 2 * active / window[1:].prod()
    memory = active * (_BYTES_OF_A_CELL + _BYTES_OF_AN_EVENT * events) + 8 * window.prod()
    memory += _BYTES_OF_A_SPARE_CELL * spec.most_painted_cells
    recording = recording_cost(simulation, duration, distinct_share=1)
    return Cost(
        seconds=float(seconds) + recording.seconds,
        memory=BASE_MEMORY + float(memory) + recording.memory,
        disk=recording.disk,
        samples=recording.samples,
    )
