"""One replicate in short steps, between which it can be saved and restored.

A *probe* is a point of a recorded row or ray, at which hitting times are recorded. The *barrier* is
the far end of the box, or a given circle around a radial start. A *profile* is the front's position
on each row or ray, at one time.
"""

import numpy as np

from slfvrun.engine.ancestry.tracker import AncestryTracker, BandTooShallow, default_retention
from slfvrun.engine.driver.points import founder_ids, front_nodes, pedigree_of_samples
from slfvrun.engine.kernel.inputs.spec import KernelSpec
from slfvrun.engine.kernel.stepping import Kernel
from slfvrun.model.genealogy import recorded_genealogy
from slfvrun.model.replicate import Replicate, numbered_types
from slfvrun.model.simulation import Simulation


class KernelRun:
    """The kernel, with the profiles and ancestry that Python adds. `Run` documents the methods."""

    def __init__(
        self, simulation: Simulation, spec: KernelSpec, stream: np.random.SeedSequence
    ) -> None:
        self.simulation, self.spec, self.stream = simulation, spec, stream
        self._start_from_zero(default_retention(spec))

    def _start_from_zero(self, retention: float) -> None:
        is_traced = self.simulation.record.needs_parents
        self.kernel = Kernel(self.simulation, self.spec, self.stream, logged=is_traced)
        self.tracker = AncestryTracker(self.kernel, self.stream, retention) if is_traced else None
        self._profiles: list[np.ndarray] = []
        self._types: list[np.ndarray] = []
        self._genealogy: dict[str, np.ndarray] = {}
        self._profile_samples = np.empty(0, int)  # the sample counts at which profiles are due
        self._planned_samples = 0  # how many sample times that list was made from

    @property
    def finished(self) -> bool:
        return self.kernel.stopped

    @property
    def fraction_done(self) -> float:
        front = self.kernel.front
        thinned_front = front[:: len(front) // 64 + 1]
        share = float(thinned_front.mean()) / self.spec.barrier
        if self.simulation.stop_time < np.inf:
            share = self.kernel.now / self.simulation.stop_time
        # The work done grows as a power of this share of the distance or of the time.
        return share**self.kernel.start.work_power

    def step(self) -> None:
        due = self._next_profile_sample()
        self.kernel.step(due)
        has_profile = self.kernel.samples == due
        if has_profile:
            profile = self.kernel.front[:: self.simulation.record.profile_stride]
            self._profiles.append(profile.copy())
        if self.tracker is None:
            return
        try:
            self._record_ancestry(self.tracker, has_profile)
        except BandTooShallow:
            # A lineage needed events that were dropped, so keep them for longer.
            # The same events and parents come again, so starting over biases nothing.
            self._start_from_zero(retention=3 * self.tracker.retention)

    def _record_ancestry(self, tracker: AncestryTracker, has_profile: bool) -> None:
        record, now = self.simulation.record, self.kernel.now
        tracker.read_log()
        if has_profile and record.types:
            nodes = front_nodes(tracker, record.profile_lines, self._profiles[-1], now)
            self._types.append(founder_ids(tracker, nodes))
        if self.finished and record.ancestry_samples:
            self._genealogy = recorded_genealogy(self.simulation, pedigree_of_samples(tracker, now))

    def _next_profile_sample(self) -> int | None:
        """Return the count of samples at which a profile is next due, if one is planned."""
        times = self.kernel.sample_times
        if len(times) != self._planned_samples:
            self._profile_samples = np.flatnonzero(self.simulation.has_profile(times)) + 1
            self._planned_samples = len(times)
        remaining = self._profile_samples[len(self._profiles) :]
        return int(remaining[0]) if len(remaining) else None

    def result(self) -> Replicate:
        simulation, recorder = self.simulation, self.kernel.state.recorder
        front, lines = recorder.front, simulation.record.profile_lines.count
        times = front.times[: self.kernel.samples].copy()
        position, width = simulation.lengths(front.moments[: len(times)].T)
        count = len(self._profiles)
        typed_lines = lines if simulation.record.types else 0
        types = np.array(self._types, np.int64).reshape(count, typed_lines)
        return Replicate(
            x=simulation.probe_x,
            probe_tau=recorder.probes.tau,
            probe_sigma=recorder.probes.sigma,
            t=times,
            front_position=position,
            front_width=width,
            profile_t=times[self._profile_samples[:count] - 1],
            profiles=np.array(self._profiles, front.ends.dtype).reshape(count, lines),
            front_types=numbered_types(simulation.model, types),
            detach_time=float(front.status["detach_time"][0]),
            barrier_time=float(front.status["barrier_time"][0]),
            end_time=self.kernel.now,
            **self._genealogy,
            **recorder.extra_arrays(),
        )

    def checkpoint(self) -> dict[str, np.ndarray]:
        return {
            **self.kernel.checkpoint(),
            **(self.tracker.checkpoint() if self.tracker else {}),
            "profiles": np.array(self._profiles),
            "types": np.array(self._types),
        }

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        self.kernel.restore(arrays)
        if self.tracker:
            self.tracker.restore(arrays)
        self._profiles, self._types = list(arrays["profiles"]), list(arrays["types"])
