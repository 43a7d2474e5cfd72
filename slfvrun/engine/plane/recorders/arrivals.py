"""The arrival grid. A point is *awaited* while its time is NaN, and is uncoverable if that is ∞."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.terrain.lookups import (
    LIVE,
    UNCOVERABLE,
    Terrain,
    kinds_of_points,
    terrain_of,
)
from slfvrun.engine.recording.axis import Axis, axis_of_lines, indices_between
from slfvrun.engine.recording.front import Front
from slfvrun.model.observers.arrival import Arrival
from slfvrun.model.simulation import Simulation


@by_reference
class NoArrivals(NamedTuple):
    """No grid. `Arrivals` documents the methods."""

    stop_when_covered: bool = False

    def note_arrivals(self, geometry: Any, event: Event, time: float, front: Front) -> bool:
        return False

    def least_awaited(self, terrain: Any, box: Bounds, on_a_rim: float) -> float:
        return math.inf


@by_reference
class Arrivals(NamedTuple):
    """The first time at which each point has been covered."""

    times: np.ndarray  # by row and column
    columns: Axis
    rows: Axis
    period: float  # the height of a periodic strip, or else 0
    awaited: np.ndarray  # one number: how many points are
    stop_when_covered: bool

    def note_arrivals(self, geometry: Any, event: Event, time: float, front: Front) -> bool:
        """Record an event that has fired, and return whether that has ended the run."""
        _cover_points(self, geometry, event, time)
        if self.stop_when_covered and not self.awaited[0]:
            front.status[0]["is_over"] = True
        return front.status[0]["is_over"] != 0

    def least_awaited(self, terrain: Any, box: Bounds, on_a_rim: float) -> float:
        """Return the least quality of the awaited points in a box, which is ∞ if there are none.

        A point whose quality is 0 counts as having the quality `on_a_rim`.
        """
        least, columns, rows = math.inf, self.columns, self.rows
        turns = int64(np.ceil((box.top - box.bottom) / self.period)) if self.period else 0
        for turn in range(-turns, turns + 1):
            shift = turn * self.period
            for row in range(*indices_between(rows, box.bottom + shift, box.top + shift)):
                for column in range(*indices_between(columns, box.left, box.right)):
                    if math.isnan(self.times[row, column]):
                        x = columns.first + column * columns.spacing
                        quality = terrain.quality_at(x, rows.first + row * rows.spacing)
                        least = min(least, quality if quality else on_a_rim)
        return least


@inlined
def _points_within(axis: Axis, middle: float, half: float) -> tuple[int, int]:
    """Return what `indices_between` does, but by multiplying, which is quicker."""
    first = int64(np.ceil((middle - half - axis.first) * axis.per_unit))
    last = int64(np.floor((middle + half - axis.first) * axis.per_unit))
    return max(first, 0), min(last + 1, axis.points)


@compiled_apart
def _cover_points(arrivals: Arrivals, geometry: Any, event: Event, time: float) -> None:
    rows, period = arrivals.rows, arrivals.period
    turns = 1 if period and abs(event.y) + event.half_height >= period / 2 else 0
    for turn in range(-turns, turns + 1):
        y = event.y + turn * period
        for row in range(*_points_within(rows, y, event.half_height)):
            half_width = geometry.half_width_at(event, rows.first + row * rows.spacing - y)
            for column in range(*_points_within(arrivals.columns, event.x, half_width)):
                if math.isnan(arrivals.times[row, column]):
                    arrivals.times[row, column] = time
                    arrivals.awaited[0] -= 1


@functools.lru_cache(maxsize=1)
def kinds_on_grid(simulation: Simulation, spec: KernelSpec) -> np.ndarray:
    """Return the kind of each point of the grid, by row and column."""
    x, y = (lines.coordinates for lines in simulation.arrival_grid)
    if isinstance(terrain := terrain_of(spec), Terrain):
        return kinds_of_points(terrain, x, y[:, None])
    return np.full((len(y), len(x)), LIVE, np.int8)


def initial_arrivals(simulation: Simulation, spec: KernelSpec) -> Arrivals | NoArrivals:
    """Return the grid at time 0, when only the start is covered."""
    if not simulation.observer(Arrival):
        return NoArrivals()
    columns, rows = simulation.arrival_grid
    x, (left, right) = columns.coordinates, spec.start.chords(rows.coordinates)
    times = np.where(kinds_on_grid(simulation, spec) == UNCOVERABLE, np.inf, np.nan)
    times[(left[:, None] <= x) & (x <= right[:, None])] = 0
    return Arrivals(
        times=times,
        columns=axis_of_lines(columns),
        rows=axis_of_lines(rows),
        period=spec.period,
        awaited=np.array([np.count_nonzero(np.isnan(times))]),
        stop_when_covered=simulation.stop.waits_for_arrivals,
    )
