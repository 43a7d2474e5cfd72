"""The lattice's reference engine: the paper's scheme, literally. It checks the tuned one.

The paper is arXiv:2507.22484.
"""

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
from slfvrun.model.laws.outlines import Footprint
from slfvrun.model.lines import Lines
from slfvrun.model.observers.ancestry import Ancestry
from slfvrun.model.process import Model
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation
from slfvrun.model.stops import AtBarrier, AtBulk

BoxIndex = tuple[slice | np.ndarray, slice]  # the rows and the columns of a box of sites
NO_NODE = -1  # at a site that is not occupied
_BATCH = 1024  # the number of events that are drawn at once


class LatticeEvent(NamedTuple):
    """An event: its time, the site of its centre, and the sites around that which it covers."""

    time: float
    column: int
    row: int
    footprint: Footprint


def simulate(simulation: Simulation, stream: np.random.SeedSequence) -> Replicate:
    """Run one replicate."""
    rng = np.random.default_rng(stream)
    return LatticeProcess(simulation, rng).run(poisson_events(simulation.model, rng))


def poisson_events(model: Model, rng: np.random.Generator) -> Iterator[LatticeEvent]:
    """Yield events at rate θ, each on a uniform site, with a shape drawn from the shape law."""
    footprints, start = list(model.lattice.footprints(model.law)), 0.0
    while True:
        times = start + np.cumsum(rng.exponential(1 / float(model.habitat.theta), _BATCH))
        columns = rng.integers(model.lattice.columns, size=_BATCH)
        rows = rng.integers(model.lattice.rows, size=_BATCH)
        choices = rng.choice(
            len(footprints), _BATCH, p=list(model.lattice.footprints(model.law).values())
        )
        shapes = (footprints[choice] for choice in choices)
        yield from map(LatticeEvent, times.tolist(), columns.tolist(), rows.tolist(), shapes)
        start = times[-1]


class LatticeProcess:
    """The state of every site.

    A *node* is an event that has fired, or a *founder*, which is a site of the start.
    """

    def __init__(self, simulation: Simulation, rng: np.random.Generator) -> None:
        self.simulation, self.domain, self.rng = simulation, simulation.model.lattice, rng
        rows, start_columns = self.domain.rows, self.domain.origin_column + 1
        self.latest = np.full((rows, self.domain.columns), NO_NODE)  # each site's last node
        self.latest[:, :start_columns] = np.arange(rows * start_columns).reshape(rows, -1)
        self.arrival = np.where(self.latest == NO_NODE, np.inf, 0.0)  # when each site was occupied
        self._founder_count = rows * start_columns
        self._fired: list[tuple[int, float, int, int]] = []  # parent, time, column and row
        self._stencils = {
            shape: stencil_of(shape)
            for shape in simulation.model.lattice.footprints(simulation.model.law)
        }
        self._fronts: list[np.ndarray] = []
        self._front_nodes: list[np.ndarray] = []
        self._next_sample = simulation.sample_times(1)[0]

    def _rows(self, lines: Lines) -> range:
        """Return the lattice's row for each of the recorded lines."""
        first, stride = self.domain.row_at(lines.first), self.domain.steps_in(lines.spacing)
        return range(first, first + lines.count * stride, stride)

    def _box_of(self, event: LatticeEvent) -> tuple[BoxIndex, np.ndarray]:
        """Return an event's bounding box, clipped or wrapped, and which of its sites it covers."""
        domain, stencil = self.domain, self._stencils[event.footprint]
        left = event.column - event.footprint.half_width
        bottom = event.row - event.footprint.half_height
        columns, top = slice(max(left, 0), left + stencil.shape[1]), bottom + len(stencil)
        stencil = stencil[:, max(-left, 0) : domain.columns - left]
        if domain.periodic and (bottom < 0 or top > domain.rows):
            return (np.arange(bottom, top) % domain.rows, columns), stencil
        rows = slice(max(bottom, 0), top)
        return (rows, columns), stencil[max(-bottom, 0) : domain.rows - bottom]

    def fires(self, event: LatticeEvent) -> bool:
        """Return whether an event covers an occupied site."""
        box, covered = self._box_of(event)
        return bool(np.any(covered & (self.arrival[box] < np.inf)))

    def apply(self, event: LatticeEvent) -> bool:
        """Occupy all the sites of an event if it fires, and return whether it did."""
        box, covered = self._box_of(event)
        occupied = covered & (self.arrival[box] < np.inf)
        if not np.count_nonzero(occupied):
            return False
        self.arrival[box] = np.where(covered & ~occupied, event.time, self.arrival[box])
        if self.simulation.needs_parents:
            parent = self.rng.choice(self.latest[box][occupied])
            node = self._founder_count + len(self._fired)
            self.latest[box] = np.where(covered, node, self.latest[box])
            self._fired.append((parent, event.time, event.column, event.row))
        return True

    def run(self, events: Iterable[LatticeEvent]) -> Replicate:
        """Apply events in turn until the run stops, and return its record."""
        end = self.simulation.stop.time
        for event in events:
            if event.time > end:
                break
            self._sample_before(event.time)
            if self.apply(event) and self._has_stopped():
                end = event.time
                break
        self._sample_before(math.nextafter(end, math.inf))
        return self._replicate(end)

    def _has_stopped(self) -> bool:
        if self.simulation.stop == AtBulk():
            end = self.domain.origin_column + self.domain.steps_in(self.domain.width) + 1
            rows = self._rows(self.simulation.probes.lines)
            return bool(self.arrival[rows, :end].max() < np.inf)
        return self.simulation.stop == AtBarrier() and self.arrival[:, -1].min() < np.inf

    def _front(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each front row's rightmost occupied site, counted from x = 0, and its node."""
        rows = self._rows(self.simulation.front.lines)
        columns = self.domain.columns - 1 - np.argmax(self.arrival[rows, ::-1] < np.inf, axis=1)
        return columns - self.domain.origin_column, self.latest[rows, columns]

    def _sample_before(self, time: float) -> None:
        """Take the samples of the front that are due before some time."""
        while self._next_sample < time:
            front, nodes = self._front()
            self._fronts.append(front)
            self._front_nodes.append(nodes)
            upcoming = self.simulation.sample_times(len(self._fronts) + 1)[len(self._fronts) :]
            self._next_sample = upcoming[0] if len(upcoming) else math.inf

    def pedigree(self) -> Pedigree:
        """Return the pedigree of all nodes, in length units."""
        rows, columns = np.divmod(np.arange(self._founder_count), self.domain.origin_column + 1)
        founders = np.column_stack([np.full(len(rows), ROOT), np.zeros(len(rows)), columns, rows])
        parents, times, columns, rows = np.vstack([founders, *self._fired]).T
        x = self.simulation.lengths(columns - self.domain.origin_column)
        y = self.simulation.lengths(rows - self.domain.axis_row)
        return Pedigree(parents.astype(int), times, x, y)

    def _replicate(self, end: float) -> Replicate:
        simulation = self.simulation
        origin = self.domain.origin_column
        times = simulation.sample_times(len(self._fronts))
        fronts = np.array(self._fronts, int).reshape(-1, simulation.front.lines.count)
        has_profile = simulation.has_profile(times)
        tau = self.arrival[self._rows(simulation.probes.lines), origin:]
        sigma = np.maximum.accumulate(tau, axis=1)
        probes = slice(None, None, self.domain.steps_in(simulation.probes.spacing))
        detached = self.arrival[self._rows(simulation.front.lines), origin + 1 :].min(axis=1)
        types = np.empty((np.count_nonzero(has_profile), 0), int)
        genealogy = {}
        if simulation.heredity.has_types:
            nodes = np.array(self._front_nodes, int).reshape(fronts.shape)
            founders = founders_of(self.pedigree().parent)
            types = founders[nodes[has_profile, :: simulation.front.profile_stride]]
        if ancestry := simulation.observer(Ancestry):
            front, nodes = (
                part[ancestry.chosen_among(simulation.front.lines)] for part in self._front()
            )
            x, y = (
                simulation.lengths(front),
                ancestry.lines_among(simulation.front.lines).coordinates,
            )
            pedigree = sample_pedigree(self.pedigree(), nodes, x, y, end)
            genealogy = recorded_genealogy(simulation.model, pedigree, ancestry.samples)
        return Replicate(
            x=simulation.probes.x,
            probe_tau=_nan_if_never(tau[:, probes]),
            probe_sigma=_nan_if_never(sigma[:, probes]),
            t=times,
            front_position=simulation.lengths(fronts.mean(axis=1)),
            front_width=simulation.lengths(fronts.std(axis=1)),
            profile_t=times[has_profile],
            profiles=fronts[has_profile, :: simulation.front.profile_stride],
            front_types=types,
            detach_time=float(_nan_if_never(detached.max())),
            barrier_time=float(_nan_if_never(self.arrival[:, -1].min())),
            end_time=end,
            **genealogy,
        )


def stencil_of(footprint: Footprint) -> np.ndarray:
    """Return a mask of the sites in its bounding box that a footprint covers."""
    dx = np.abs(np.arange(-footprint.half_width, footprint.half_width + 1))
    return dx <= np.array(footprint.row_half_widths)[:, None]


def _nan_if_never(times: np.ndarray) -> np.ndarray:
    return np.where(times < math.inf, times, np.nan)
