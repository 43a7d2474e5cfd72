"""The crossings of a radial front: the first events to reach given distances along +x, +y, −x, −y.

The distances are those of the probes.
"""

from typing import NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import inlined
from slfvrun.engine.recording.probes import times_at_start
from slfvrun.model.observers.probes import DIRECTIONS
from slfvrun.model.simulation import Simulation

_DIRECTION_COUNT = len(DIRECTIONS)


@by_reference
class Crossings(NamedTuple):
    """The crossings so far. Those that are still to come are NaN."""

    times: np.ndarray  # by direction and probe
    offsets: np.ndarray  # by direction and probe: how far aside the event was centred
    crossed: np.ndarray  # by direction: how many probes have been crossed
    spacing: float  # between probes

    def as_arrays(self) -> dict[str, np.ndarray]:
        """Return the crossings as the fields of a `Replicate`."""
        return {"crossing_times": self.times, "crossing_offsets": self.offsets}


def initial_crossings(simulation: Simulation) -> Crossings:
    """Return the crossings at time 0."""
    reach, spacing = float(simulation.model.start.radius), float(simulation.probes.spacing)
    shape = _DIRECTION_COUNT, simulation.probes.count
    at_start = times_at_start(np.array([reach]), spacing, shape)
    crossed = np.count_nonzero(at_start == 0, axis=1)
    return Crossings(at_start, at_start.copy(), crossed, spacing)


@inlined
def record_crossings(
    crossings: Crossings, x: float, y: float, half_width: float, half_height: float, time: float
) -> None:
    """Record the crossings that a fired event makes."""
    crossed = crossings.crossed
    ahead, aside, reach_ahead, reach_aside = x, y, half_width, half_height
    for direction in range(_DIRECTION_COUNT):
        reached = int64(np.floor((ahead + reach_ahead) / crossings.spacing)) + 1
        for probe in range(crossed[direction], min(reached, crossings.times.shape[1])):
            crossings.times[direction, probe], crossings.offsets[direction, probe] = time, aside
        crossed[direction] = max(crossed[direction], reached)
        ahead, aside = aside, -ahead  # a quarter turn
        reach_ahead, reach_aside = reach_aside, reach_ahead
