"""The reference engine: the paper's scheme, literally. It is slow, and checks the tuned one."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from slfvrun.model.frame import EMPTY
from slfvrun.model.outlines import Footprint
from slfvrun.model.process import Model
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation


class Event(NamedTuple):
    time: float
    x: int
    y: int
    footprint: Footprint


def simulate(simulation: Simulation, stream: np.random.SeedSequence) -> Replicate:
    rng = np.random.default_rng(stream)
    return Process(simulation, rng).run(poisson_events(simulation.model, rng))


def poisson_events(model: Model, rng: np.random.Generator, batch: int = 1024) -> Iterator[Event]:
    """Events at rate θ, each on a uniform site, with a shape drawn from μ."""
    footprints, start = list(model.footprints), 0.0
    while True:
        times = start + np.cumsum(rng.exponential(1 / float(model.theta), batch))
        xs, ys = (
            rng.integers(model.domain.columns, size=batch),
            rng.integers(model.domain.rows, size=batch),
        )
        shapes = rng.choice(len(footprints), batch, p=list(model.footprints.values()))
        yield from map(
            Event, times.tolist(), xs.tolist(), ys.tolist(), (footprints[k] for k in shapes)
        )
        start = times[-1]


class Process:
    def __init__(self, simulation: Simulation, rng: np.random.Generator) -> None:
        self.simulation, self.domain, self.rng = simulation, simulation.model.domain, rng
        rows, columns, initial = self.domain.rows, self.domain.columns, self.domain.origin + 1
        self.types = np.full((rows, columns), EMPTY)
        self.types[:, :initial] = np.arange(rows * initial).reshape(rows, initial)
        # When each site was first occupied. Every recorded number but the types follows from it.
        self.arrival = np.where(self.types == EMPTY, np.inf, 0.0)
        self._offsets = {each: _offsets(each) for each in simulation.model.footprints}
        self._type_history: list[tuple[float, np.ndarray, np.ndarray, int]] = []
        self._founders = self.types.copy()

    def covered(self, event: Event) -> tuple[np.ndarray, np.ndarray]:
        """The rows and columns of an event's sites."""
        up, across = self._offsets[event.footprint]
        rows, columns = event.y + up, event.x + across
        if self.domain.periodic:
            rows %= self.domain.rows
        inside = (
            (rows >= 0)
            & (rows < self.domain.rows)
            & (columns >= 0)
            & (columns < self.domain.columns)
        )
        return rows[inside], columns[inside]

    def apply(self, event: Event) -> bool:
        """If a covered site is occupied, all become so. Returns whether that happened."""
        sites = self.covered(event)
        parents = self.types[sites]
        parents = parents[parents != EMPTY]
        if len(parents):
            parent = self.rng.choice(parents) if self.simulation.record.types else 0
            self.types[sites] = parent
            self.arrival[sites] = np.minimum(self.arrival[sites], event.time)
            self._type_history.append((event.time, *sites, parent))
        return len(parents) > 0

    def run(self, events: Iterable[Event]) -> Replicate:
        for event in events:
            if event.time > self.simulation.stop_time:
                break
            if self.apply(event) and self._stops():
                return self._record(event.time)
        return self._record(self.simulation.stop_time)

    def _stops(self) -> bool:
        if self.simulation.stop == "bulk":
            end = self.domain.origin + self.domain.sites(self.domain.width) + 1
            return bool(self.arrival[self.simulation.probe_rows, :end].max() < np.inf)
        return self.simulation.stop == "barrier" and self.arrival[:, -1].min() < np.inf

    def _fronts(self, rows: range, times: np.ndarray) -> np.ndarray:
        """Each row's rightmost occupied site, by time and row, in sites from x = 0."""
        soonest_beyond = np.minimum.accumulate(self.arrival[rows, ::-1], axis=1)[:, ::-1]
        occupied = [np.searchsorted(row, times, side="right") for row in soonest_beyond]
        return np.array(occupied).T - 1 - self.domain.origin

    def _front_types(self, times: np.ndarray, profiles: np.ndarray) -> np.ndarray:
        if not self.simulation.record.types:
            return profiles[:, :0]
        types, history, found = self._founders.copy(), self._type_history[::-1], []
        for time, profile in zip(times, profiles, strict=True):
            while history and history[-1][0] <= time:
                _, rows, columns, parent = history.pop()
                types[rows, columns] = parent
            found.append(types[self.simulation.profile_rows, profile + self.domain.origin])
        return np.array(found).reshape(profiles.shape)

    def _record(self, end: float) -> Replicate:
        simulation, origin = self.simulation, self.domain.origin
        enough = 64
        while simulation.sample_times(enough)[-1] < end:
            enough *= 2
        times = simulation.sample_times(enough)
        times = times[times <= end]
        first, last = simulation.record.front_rows
        fronts = self._fronts(range(first, last + 1), times)
        profile_times = times[simulation.has_profile(times)]
        profiles = self._fronts(simulation.profile_rows, profile_times)
        tau = self.arrival[simulation.probe_rows, origin:]
        sigma = np.maximum.accumulate(tau, axis=1)
        return Replicate(
            x=simulation.probe_x,
            probe_tau=_nan_if_never(tau[:, :: simulation.record.probe_stride]),
            probe_sigma=_nan_if_never(sigma[:, :: simulation.record.probe_stride]),
            t=times,
            front_position=simulation.lengths(fronts.mean(axis=1)),
            front_width=simulation.lengths(fronts.std(axis=1)),
            profile_t=profile_times,
            profiles=profiles,
            front_types=self._front_types(profile_times, profiles),
            detach_time=float(
                _nan_if_never(self.arrival[first : last + 1, origin + 1 :].min(axis=1).max())
            ),
            barrier_time=float(_nan_if_never(self.arrival[:, -1].min())),
            end_time=end,
        )


def _offsets(footprint: Footprint) -> np.ndarray:
    rows = enumerate(footprint.row_half_widths, start=-footprint.half_height)
    return np.array([(up, across) for up, half in rows for across in range(-half, half + 1)]).T


def _nan_if_never(times: np.ndarray) -> np.ndarray:
    return np.where(times < math.inf, times, np.nan)
