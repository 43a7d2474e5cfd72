"""The reference engine: the paper's scheme, literally. It is slow, and checks the tuned one."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from slfvrun.engine.frame import EMPTY
from slfvrun.model.outlines import Footprint
from slfvrun.model.process import Model
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation

Window = tuple[slice | np.ndarray, slice]  # rows and columns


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
        self.arrival = np.where(self.types == EMPTY, np.inf, 0.0)  # when each site was occupied
        self._stencils = {each: stencil_of(each) for each in simulation.model.footprints}
        self._fronts: list[np.ndarray] = []
        self._front_types: list[np.ndarray] = []
        self._next_sample = simulation.sample_times(1)[0]

    def _around(self, event: Event) -> tuple[Window, np.ndarray]:
        """An event's bounding box, clipped or wrapped, and which of its sites the event covers."""
        domain, stencil = self.domain, self._stencils[event.footprint]
        left, bottom = event.x - event.footprint.half_width, event.y - event.footprint.half_height
        columns, top = slice(max(left, 0), left + stencil.shape[1]), bottom + len(stencil)
        stencil = stencil[:, max(-left, 0) : domain.columns - left]
        if domain.periodic and (bottom < 0 or top > domain.rows):
            return (np.arange(bottom, top) % domain.rows, columns), stencil
        return (slice(max(bottom, 0), top), columns), stencil[
            max(-bottom, 0) : domain.rows - bottom
        ]

    def apply(self, event: Event) -> bool:
        """If a covered site is occupied, all become so. Returns whether that happened."""
        box, covered = self._around(event)
        occupied = covered & (self.arrival[box] < np.inf)
        if not np.count_nonzero(occupied):
            return False
        self.arrival[box] = np.where(covered & ~occupied, event.time, self.arrival[box])
        if self.simulation.record.types:
            parent = self.rng.choice(self.types[box][occupied])
            self.types[box] = np.where(covered, parent, self.types[box])
        return True

    def run(self, events: Iterable[Event]) -> Replicate:
        end = self.simulation.stop_time
        for event in events:
            if event.time > end:
                break
            self._sample_before(event.time)
            if self.apply(event) and self._stops():
                end = event.time
                break
        self._sample_before(math.nextafter(end, math.inf))
        return self._record(end)

    def _stops(self) -> bool:
        if self.simulation.stop == "bulk":
            end = self.domain.origin + self.domain.sites(self.domain.width) + 1
            return bool(self.arrival[self.simulation.probe_rows, :end].max() < np.inf)
        return self.simulation.stop == "barrier" and self.arrival[:, -1].min() < np.inf

    def _sample_before(self, time: float) -> None:
        """Note every row's rightmost occupied site, and its type, at the sample times now due."""
        while self._next_sample < time:
            front = self.domain.columns - 1 - np.argmax(self.arrival[:, ::-1] < np.inf, axis=1)
            self._fronts.append(front - self.domain.origin)
            self._front_types.append(self.types[np.arange(len(front)), front])
            upcoming = self.simulation.sample_times(len(self._fronts) + 1)[len(self._fronts) :]
            self._next_sample = upcoming[0] if len(upcoming) else math.inf

    def _record(self, end: float) -> Replicate:
        simulation, origin = self.simulation, self.domain.origin
        times, (first, last) = (
            simulation.sample_times(len(self._fronts)),
            simulation.record.front_rows,
        )
        fronts, types = np.reshape([self._fronts, self._front_types], (2, -1, self.domain.rows))
        kept = simulation.has_profile(times)
        tau = self.arrival[simulation.probe_rows, origin:]
        sigma = np.maximum.accumulate(tau, axis=1)
        detached = self.arrival[first : last + 1, origin + 1 :].min(axis=1)
        return Replicate(
            x=simulation.probe_x,
            probe_tau=_nan_if_never(tau[:, :: simulation.record.probe_stride]),
            probe_sigma=_nan_if_never(sigma[:, :: simulation.record.probe_stride]),
            t=times,
            front_position=simulation.lengths(fronts[:, first : last + 1].mean(axis=1)),
            front_width=simulation.lengths(fronts[:, first : last + 1].std(axis=1)),
            profile_t=times[kept],
            profiles=fronts[kept][:, simulation.profile_rows],
            front_types=types[kept][:, simulation.profile_rows if simulation.record.types else []],
            detach_time=float(_nan_if_never(detached.max())),
            barrier_time=float(_nan_if_never(self.arrival[:, -1].min())),
            end_time=end,
        )


def stencil_of(footprint: Footprint) -> np.ndarray:
    """Which sites of its bounding box a footprint covers."""
    across = np.abs(np.arange(-footprint.half_width, footprint.half_width + 1))
    return across <= np.array(footprint.row_half_widths)[:, None]


def _nan_if_never(times: np.ndarray) -> np.ndarray:
    return np.where(times < math.inf, times, np.nan)
