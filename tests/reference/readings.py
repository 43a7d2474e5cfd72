"""What the reference engine records, computed from where fired events cross rows or rays.

A *chord* is the stretch of a line that one event covers. A line's *bulk* is the stretch from 0 that
is wholly covered. A *node* is an event that has fired, or a *founder*, which is a point of the
start.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from slfvrun.model.genealogy import Pedigree, founders_of, recorded_genealogy, sample_pedigree
from slfvrun.model.observers.ancestry import Ancestry
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation
from slfvrun.model.stops import AtBarrier, AtBulk
from tests.reference.starts import times_at_start

_AT_THE_START = -1  # in place of the node at a line's front


class Readings:
    """The record of one replicate so far. Times that have not been reached are NaN.

    `rules` are those of the start, such as `HalfPlaneRules`. They lay out the lines, in the form
    that a shape's `chords` takes.
    """

    def __init__(self, simulation: Simulation, rules: Any) -> None:
        self.simulation, self.rules = simulation, rules
        self.initial_front = float(simulation.model.start.radius)
        self.barrier_time = math.nan
        self.front_lines, self.probe_lines = rules.front_lines, rules.probe_lines
        self.probes = simulation.probes.x
        self.tau = times_at_start(simulation, simulation.probes.lines.count)
        self.sigma = self.tau.copy()
        self.bulk = np.full(len(self.tau), self.initial_front)
        self.chords: list[list[tuple[float, float]]] = [[] for _ in self.tau]  # beyond the bulk
        # After each event: its time, the front on each line, and the node that is there.
        self.times = [0.0]
        self.fronts = [np.full(simulation.front.line_count, self.initial_front)]
        self.front_nodes = [np.full(simulation.front.line_count, _AT_THE_START)]

    def record(self, time: float, images: list[Any], node: int) -> None:
        """Record a fired event, given as its shape followed by any periodic images."""
        front, nodes = self.fronts[-1], self.front_nodes[-1]
        for image in images:
            ends = np.minimum(image.chords(*self.front_lines)[1], self.rules.wall)
            nodes, front = np.where(ends >= front, node, nodes), np.fmax(front, ends)
            starts, ends = image.chords(*self.probe_lines)
            for line in np.flatnonzero(ends > self.bulk).tolist():
                self._cover(line, starts[line], ends[line], time)
        self.times.append(time)
        self.fronts.append(front)
        self.front_nodes.append(nodes)
        self.rules.record(time, images[0])
        if math.isnan(self.barrier_time) and self.rules.meets_barrier(images[0]):
            self.barrier_time = time

    def _cover(self, line: int, start: float, end: float, time: float) -> None:
        """Record that an event has covered a stretch of a probe line."""
        covered = (start <= self.probes) & (self.probes <= end)
        self.tau[line, covered] = np.fmin(self.tau[line, covered], time)
        self.chords[line].append((start, end))
        for start, end in sorted(self.chords[line]):
            if start <= self.bulk[line]:
                self.bulk[line] = max(self.bulk[line], end)
        self.chords[line] = [chord for chord in self.chords[line] if chord[1] > self.bulk[line]]
        filled = self.probes <= self.bulk[line]
        self.sigma[line, filled] = np.fmin(self.sigma[line, filled], time)

    def has_stopped(self) -> bool:
        """Return whether `stop: bulk` or `stop: barrier` has ended the run."""
        if self.simulation.stop == AtBulk():
            return bool(self.bulk.min() >= self.simulation.model.space.length)
        return self.simulation.stop == AtBarrier() and not math.isnan(self.barrier_time)

    def _samples(self, end: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the sample times up to `end`, and how many events had fired by each."""
        count = 1  # doubled until the sample times run out, or pass the end
        while len(times := self.simulation.sample_times(count)) == count and times[-1] <= end:
            count *= 2
        times = times[times <= end]
        return times, np.searchsorted(self.times, times, side="right") - 1

    def replicate(self, end: float) -> Replicate:
        """Return the record of a run that stopped at the time `end`, without any ancestry."""
        simulation = self.simulation
        times, last_events = self._samples(end)
        fronts = np.array(self.fronts)[last_events]
        has_profile = simulation.has_profile(times)
        is_detached = np.min(self.fronts, axis=1) > self.initial_front
        return Replicate(
            x=self.probes,
            probe_tau=self.tau,
            probe_sigma=self.sigma,
            t=times,
            front_position=fronts.mean(axis=1),
            front_width=fronts.std(axis=1),
            profile_t=times[has_profile],
            profiles=fronts[has_profile].reshape(-1, *simulation.front.profile_shape),
            front_types=np.empty((np.count_nonzero(has_profile), 0), np.int32),
            detach_time=min(np.array(self.times)[is_detached], default=math.nan),
            barrier_time=self.barrier_time,
            end_time=end,
            **self.rules.extra_arrays(),
        )

    def ancestry(
        self,
        end: float,
        nodes: list[tuple[int, float, float, float]],
        founder_at: Callable[[float, float], int],
    ) -> dict[str, Any]:
        """Return the types and the genealogy that a run in the plane records, as named arrays.

        Each of `nodes` is a parent, a time, an x and a y. `founder_at` returns the node of a point
        of the start, and may add it to `nodes`.
        """
        simulation = self.simulation
        origins_y, angles = self.front_lines

        def front_points(event: int) -> tuple[np.ndarray, np.ndarray]:
            ends = self.fronts[event]
            return ends * np.cos(angles), origins_y + ends * np.sin(angles)

        def front_nodes(event: int) -> np.ndarray:
            places = zip(self.front_nodes[event], *front_points(event), strict=True)
            return np.array([founder_at(x, y) if n == _AT_THE_START else n for n, x, y in places])

        arrays = {}
        if simulation.heredity.has_types:
            times, last_events = self._samples(end)
            at_profiles = last_events[simulation.has_profile(times)]
            latest = np.array([front_nodes(event) for event in at_profiles], int)
            founders = founders_of(np.array([node[0] for node in nodes], int))
            types = founders[latest.reshape(-1, len(angles))]
            arrays["front_types"] = simulation.model.space.numbered_types(types)
        if ancestry := simulation.observer(Ancestry):
            parents = front_nodes(-1)[ancestry.chosen_among(simulation.front.lines)]
            x, y = np.array(front_points(-1))[:, ancestry.chosen_among(simulation.front.lines)]
            events = Pedigree(*map(np.array, zip(*nodes, strict=True)))
            pedigree = sample_pedigree(events, parents, x, y, end)
            arrays |= recorded_genealogy(simulation.model, pedigree, ancestry.samples)
        return arrays
