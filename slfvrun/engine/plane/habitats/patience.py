"""When a run that cannot meet its stop is given up. docs/model.md states the rule."""

import math
from typing import Any, NamedTuple

import numpy as np

from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.inputs.tiling import tiling_of
from slfvrun.model.simulation import Simulation

# These are in units of t₀, at a quality of 1.
_WHEN_UNSETTLED = 300
_WHEN_SETTLED = 50
_MOST_FOR_RARE_EVENTS = 30_000
_MEAN_WAITS = 30  # for one of the largest events, or for the first event in a small start


class Patience(NamedTuple):
    """For how long a tile is waited for at a quality of 1. The run ends once none is."""

    may_stall: bool  # False if the run has a fixed time
    when_unsettled: float  # from when the tile woke
    when_settled: float  # from when it settled
    shortest_run: float
    scene: Bounds  # beyond it the habitat changes no more, and tiles are not waited for


def patience_of(simulation: Simulation, spec: KernelSpec) -> Patience:
    """Return how long a simulation's tiles are waited for."""
    model, habitat, classes = simulation.model, simulation.model.habitat, spec.classes
    # Under hard selection, all that waits may have the least fit allele.
    slowing = float(model.selection.usual_rate_factor) / model.selection.least_rate_factor
    rate = float(model.usual_intensity) / slowing
    t0, areas = slowing / model.growth_rate, 4 * classes["half_width"] * classes["half_height"]
    rare_wait = max(
        1 / (rate * (classes["probability"] * areas) @ (sides >= sides.max() / 2) + 1e-300)
        for sides in (classes["half_width"], classes["half_height"])
    )
    unsettled = np.clip(_MEAN_WAITS * rare_wait, _WHEN_UNSETTLED * t0, _MOST_FOR_RARE_EVENTS * t0)
    first_wait = _MEAN_WAITS * slowing * model.initial_wait

    x, y = model.space.domain
    boxes: list[Any] = [(*x, *y), *(patch.region.sides for patch in habitat.patches)]
    boxes += [(*habitat.map.x, *habitat.map.y)] if habitat.map else []
    ends = np.array(boxes, float).reshape(-1, 2, 2)
    ends[np.isinf(ends)] = 0
    tiling = tiling_of(spec)
    room = 2 * np.array([tiling.width, tiling.height]) + np.array(model.largest_sides, float)
    scene = np.column_stack([ends.min(axis=(0, 2)) - room, ends.max(axis=(0, 2)) + room])
    return Patience(
        may_stall=math.isinf(simulation.stop.time),
        when_unsettled=float(unsettled) + first_wait,
        when_settled=_WHEN_SETTLED * t0 + first_wait,
        shortest_run=_WHEN_SETTLED * t0 / habitat.typical_quality,
        scene=Bounds(*scene.ravel().tolist()),
    )
