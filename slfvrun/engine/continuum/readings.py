"""What the reference engine records, read plainly off the chords of the events that fired."""

import math
from collections.abc import Callable

import numpy as np

from slfvrun.engine.continuum.shapes import Shape
from slfvrun.model.genealogy import Pedigree, founders_of, recorded_genealogy, sample_pedigree
from slfvrun.model.record import Lines
from slfvrun.model.replicate import DIRECTIONS, Replicate, numbered_types
from slfvrun.model.simulation import Simulation

_AT_THE_START = -1  # in place of the event that holds a line's front


class Readings:
    def __init__(self, simulation: Simulation) -> None:
        self.simulation, model, record = simulation, simulation.model, simulation.record
        self.start = float(model.start.radius) if model.radial else 0.0
        self.barrier = float(model.domain.barrier)
        self.extent = self.start  # the half-side of a square that holds every event
        self.barrier_time = np.inf
        self.x = simulation.probe_x
        self.front_lines = self._along(record.front_lines)
        self._probe_lines = self._along(record.probe_lines)
        at_start = np.where(self.x <= self.start * (1 + 1e-15), 0, np.inf)  # to rounding error
        self.tau = np.tile(at_start, (record.probe_lines.count, 1))
        self.sigma = self.tau.copy()
        self.chords: list[list[tuple[float, float]]] = [[] for _ in self.tau]
        self.bulk = np.full(len(self.tau), self.start)
        self.crossing_times = np.tile(at_start, (DIRECTIONS, 1))
        self.crossing_offsets = self.crossing_times.copy()
        # The front, and the event that holds it, after each event.
        self.times = [0.0]
        self.fronts = [np.full(record.front_lines.count, self.start)]
        self.holders = [np.full(record.front_lines.count, _AT_THE_START)]

    def _along(self, lines: Lines) -> tuple[np.ndarray, np.ndarray]:
        """The y at which each starts, and its angle."""
        zeros = np.zeros(lines.count)
        return (
            (zeros, np.radians(lines.coordinates))
            if self.simulation.model.radial
            else (lines.coordinates, zeros)
        )

    def note(self, time: float, images: list[Shape], node: int) -> None:
        radial, shape = self.simulation.model.radial, images[0]
        front, holders = self.fronts[-1], self.holders[-1]
        for image in images:
            ends = image.chords(*self.front_lines)[1]
            ends = ends if radial else np.minimum(ends, self.barrier)
            holders, front = np.where(ends >= front, node, holders), np.fmax(front, ends)
            starts, ends = image.chords(*self._probe_lines)
            for line in np.flatnonzero(ends > self.bulk).tolist():
                self._cover(line, starts[line], ends[line], time)
        self.times.append(time)
        self.fronts.append(front)
        self.holders.append(holders)

        if radial:
            self._note_crossings(time, shape)
        corner = math.hypot(abs(shape.x) + shape.a, abs(shape.y) + shape.b)
        may_reach = radial and corner >= self.barrier
        if (shape.farthest() if may_reach else shape.x + shape.a) >= self.barrier:
            self.barrier_time = min(self.barrier_time, time)

    def _note_crossings(self, time: float, shape: Shape) -> None:
        reaches = shape.x + shape.a, shape.y + shape.b, shape.a - shape.x, shape.b - shape.y
        for direction, offset in enumerate((shape.y, -shape.x, -shape.y, shape.x)):
            new = (self.x <= reaches[direction]) & (self.crossing_times[direction] == np.inf)
            self.crossing_times[direction, new], self.crossing_offsets[direction, new] = (
                time,
                offset,
            )
        self.extent = max(self.extent, *reaches)

    def _cover(self, line: int, start: float, end: float, time: float) -> None:
        inside = (start <= self.x) & (self.x <= end)
        self.tau[line, inside] = np.minimum(self.tau[line, inside], time)
        self.chords[line].append((start, end))
        for start, end in sorted(self.chords[line]):
            if start <= self.bulk[line]:
                self.bulk[line] = max(self.bulk[line], end)
        self.chords[line] = [chord for chord in self.chords[line] if chord[1] > self.bulk[line]]
        filled = self.x <= self.bulk[line]
        self.sigma[line, filled] = np.minimum(self.sigma[line, filled], time)

    def has_stopped(self) -> bool:
        if self.simulation.stop == "bulk":
            return bool(self.bulk.min() >= self.simulation.model.domain.length)
        return self.simulation.stop == "barrier" and self.barrier_time < np.inf

    def replicate(
        self,
        end: float,
        nodes: list[tuple[int, float, float, float]],
        founder: Callable[[float, float], int],
    ) -> Replicate:
        simulation, record, count = self.simulation, self.simulation.record, 1
        while len(times := simulation.sample_times(count)) == count and times[-1] <= end:
            count *= 2
        times = times[times <= end]
        latest = np.searchsorted(self.times, times, side="right") - 1
        fronts, kept = np.array(self.fronts)[latest], simulation.has_profile(times)
        y, angles = self.front_lines

        def points(ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            return ends * np.cos(angles), y + ends * np.sin(angles)

        def holders(event: int) -> np.ndarray:
            places = zip(self.holders[event], *points(self.fronts[event]), strict=True)
            return np.array([founder(*at) if own == _AT_THE_START else own for own, *at in places])

        types, extras = np.empty((np.count_nonzero(kept), 0), int), {}
        if record.types:
            tops = np.array([holders(event) for event in latest[kept]], int).reshape(-1, len(y))
            types = founders_of(np.array([node[0] for node in nodes], int))[tops]
        if record.ancestry_samples:
            tops, (sample_x, sample_y) = holders(-1)[record.ancestry_slice], points(self.fronts[-1])
            events = Pedigree(*map(np.array, zip(*nodes, strict=True)))
            sampled = sample_pedigree(
                events, tops, sample_x[record.ancestry_slice], sample_y[record.ancestry_slice], end
            )
            extras = recorded_genealogy(simulation, sampled)
        if simulation.model.radial:
            extras["crossing_times"] = _nan_if_never(self.crossing_times)
            extras["crossing_offsets"] = _nan_if_never(self.crossing_offsets)
        detached = [
            time
            for time, front in zip(self.times, self.fronts, strict=True)
            if front.min() > self.start
        ]
        return Replicate(
            x=self.x,
            probe_tau=_nan_if_never(self.tau),
            probe_sigma=_nan_if_never(self.sigma),
            t=times,
            front_position=fronts.mean(axis=1),
            front_width=fronts.std(axis=1),
            profile_t=times[kept],
            profiles=fronts[kept],
            front_types=numbered_types(simulation.model, types),
            detach_time=min(detached, default=np.nan),
            barrier_time=float(_nan_if_never(np.array(self.barrier_time))),
            end_time=end,
            **extras,
        )


def _nan_if_never(values: np.ndarray) -> np.ndarray:
    return np.where(values < np.inf, values, np.nan)
