"""The reference engine: the paper's scheme, literally. It is slow, and checks the tuned one."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from slfvrun.model.genealogy import (
    ROOT,
    Pedigree,
    founders_of,
    recorded_genealogy,
    sample_pedigree,
)
from slfvrun.model.outlines import Footprint
from slfvrun.model.process import Model
from slfvrun.model.record import Lines
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation

Window = tuple[slice | np.ndarray, slice]  # rows and columns
EMPTY = -1


class Event(NamedTuple):
    time: float
    column: int
    row: int
    footprint: Footprint


def simulate(simulation: Simulation, stream: np.random.SeedSequence) -> Replicate:
    rng = np.random.default_rng(stream)
    return Process(simulation, rng).run(poisson_events(simulation.model, rng))


def poisson_events(model: Model, rng: np.random.Generator, batch: int = 1024) -> Iterator[Event]:
    """Events at rate θ, each on a uniform site, with a shape drawn from μ."""
    footprints, start = list(model.footprints), 0.0
    while True:
        times = start + np.cumsum(rng.exponential(1 / float(model.theta), batch))
        columns = rng.integers(model.box.columns, size=batch)
        rows = rng.integers(model.box.rows, size=batch)
        kinds = rng.choice(len(footprints), batch, p=list(model.footprints.values()))
        shapes = (footprints[kind] for kind in kinds)
        yield from map(Event, times.tolist(), columns.tolist(), rows.tolist(), shapes)
        start = times[-1]


class Process:
    """A *node* is a founder, which is an initial site, or an event that has fired."""

    def __init__(self, simulation: Simulation, rng: np.random.Generator) -> None:
        self.simulation, self.domain, self.rng = simulation, simulation.model.box, rng
        rows, initial = self.domain.rows, self.domain.origin_column + 1
        self.latest = np.full((rows, self.domain.columns), EMPTY)  # each site's node
        self.latest[:, :initial] = np.arange(rows * initial).reshape(rows, initial)
        self.arrival = np.where(self.latest == EMPTY, np.inf, 0.0)  # when each site was occupied
        self._founders = rows * initial
        self._fired: list[tuple[int, float, int, int]] = []  # parent, time, column and row
        self._stencils = {each: stencil_of(each) for each in simulation.model.footprints}
        self._fronts: list[np.ndarray] = []
        self._front_nodes: list[np.ndarray] = []
        self._next_sample = simulation.sample_times(1)[0]

    def _rows(self, lines: Lines) -> range:
        first, stride = self.domain.row_at(lines.first), self.domain.steps_in(lines.spacing)
        return range(first, first + lines.count * stride, stride)

    def _around(self, event: Event) -> tuple[Window, np.ndarray]:
        """An event's bounding box, clipped or wrapped, and which of its sites the event covers."""
        domain, stencil = self.domain, self._stencils[event.footprint]
        left = event.column - event.footprint.half_width
        bottom = event.row - event.footprint.half_height
        columns, top = slice(max(left, 0), left + stencil.shape[1]), bottom + len(stencil)
        stencil = stencil[:, max(-left, 0) : domain.columns - left]
        if domain.periodic and (bottom < 0 or top > domain.rows):
            return (np.arange(bottom, top) % domain.rows, columns), stencil
        rows = slice(max(bottom, 0), top)
        return (rows, columns), stencil[max(-bottom, 0) : domain.rows - bottom]

    def fires(self, event: Event) -> bool:
        box, covered = self._around(event)
        return bool(np.any(covered & (self.arrival[box] < np.inf)))

    def apply(self, event: Event) -> bool:
        """If a covered site is occupied, all become so. Returns whether that happened."""
        box, covered = self._around(event)
        occupied = covered & (self.arrival[box] < np.inf)
        if not np.count_nonzero(occupied):
            return False
        self.arrival[box] = np.where(covered & ~occupied, event.time, self.arrival[box])
        if self.simulation.record.types or self.simulation.record.ancestry_samples:
            parent = self.rng.choice(self.latest[box][occupied])
            self.latest[box] = np.where(
                covered, self._founders + len(self._fired), self.latest[box]
            )
            self._fired.append((parent, event.time, event.column, event.row))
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
            end = self.domain.origin_column + self.domain.steps_in(self.domain.width) + 1
            rows = self._rows(self.simulation.record.probe_lines)
            return bool(self.arrival[rows, :end].max() < np.inf)
        return self.simulation.stop == "barrier" and self.arrival[:, -1].min() < np.inf

    def _front(self) -> tuple[np.ndarray, np.ndarray]:
        """On each of the front's rows, the rightmost occupied site from x = 0, and its node."""
        rows = self._rows(self.simulation.record.front_lines)
        columns = self.domain.columns - 1 - np.argmax(self.arrival[rows, ::-1] < np.inf, axis=1)
        return columns - self.domain.origin_column, self.latest[rows, columns]

    def _sample_before(self, time: float) -> None:
        while self._next_sample < time:
            front, nodes = self._front()
            self._fronts.append(front)
            self._front_nodes.append(nodes)
            upcoming = self.simulation.sample_times(len(self._fronts) + 1)[len(self._fronts) :]
            self._next_sample = upcoming[0] if len(upcoming) else math.inf

    def pedigree(self) -> Pedigree:
        """Of all nodes."""
        rows, columns = np.divmod(np.arange(self._founders), self.domain.origin_column + 1)
        founders = np.column_stack([np.full(len(rows), ROOT), np.zeros(len(rows)), columns, rows])
        parents, times, columns, rows = np.vstack([founders, *self._fired]).T
        x = self.simulation.lengths(columns - self.domain.origin_column)
        return Pedigree(
            parents.astype(int), times, x, self.simulation.lengths(rows - self.domain.axis_row)
        )

    def _record(self, end: float) -> Replicate:
        simulation, record, origin = (
            self.simulation,
            self.simulation.record,
            self.domain.origin_column,
        )
        times = simulation.sample_times(len(self._fronts))
        fronts = np.array(self._fronts, int).reshape(-1, record.front_lines.count)
        kept = simulation.has_profile(times)
        tau = self.arrival[self._rows(record.probe_lines), origin:]
        sigma = np.maximum.accumulate(tau, axis=1)
        probes = slice(None, None, self.domain.steps_in(record.probe_spacing))
        detached = self.arrival[self._rows(record.front_lines), origin + 1 :].min(axis=1)
        types, genealogy = np.empty((np.count_nonzero(kept), 0), int), {}
        if record.types:
            nodes = np.array(self._front_nodes, int).reshape(fronts.shape)
            types = founders_of(self.pedigree().parent)[nodes[kept, :: record.profile_stride]]
        if record.ancestry_samples:
            front, nodes = (each[record.ancestry_slice] for each in self._front())
            x, y = simulation.lengths(front), record.ancestry_lines.coordinates
            genealogy = recorded_genealogy(
                simulation, sample_pedigree(self.pedigree(), nodes, x, y, end)
            )
        return Replicate(
            x=simulation.probe_x,
            probe_tau=_nan_if_never(tau[:, probes]),
            probe_sigma=_nan_if_never(sigma[:, probes]),
            t=times,
            front_position=simulation.lengths(fronts.mean(axis=1)),
            front_width=simulation.lengths(fronts.std(axis=1)),
            profile_t=times[kept],
            profiles=fronts[kept, :: record.profile_stride],
            front_types=types,
            detach_time=float(_nan_if_never(detached.max())),
            barrier_time=float(_nan_if_never(self.arrival[:, -1].min())),
            end_time=end,
            **genealogy,
        )


def stencil_of(footprint: Footprint) -> np.ndarray:
    """Which sites of its bounding box a footprint covers."""
    across = np.abs(np.arange(-footprint.half_width, footprint.half_width + 1))
    return across <= np.array(footprint.row_half_widths)[:, None]


def _nan_if_never(times: np.ndarray) -> np.ndarray:
    return np.where(times < math.inf, times, np.nan)
