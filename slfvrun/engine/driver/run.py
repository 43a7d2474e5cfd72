"""One replicate in short steps, between which it can be saved and restored."""

import numpy as np

from slfvrun.engine.ancestry.tracker import BandTooShallow, Tracker, usual_memory_time
from slfvrun.engine.driver.points import founder_names, front_nodes, pedigree_of_samples
from slfvrun.engine.kernel.growth import Growth
from slfvrun.engine.kernel.radial import Radial
from slfvrun.engine.kernel.scene import Scene
from slfvrun.model.genealogy import recorded_genealogy
from slfvrun.model.replicate import Replicate, numbered_types
from slfvrun.model.simulation import Simulation


def ancestry_stream(stream: np.random.SeedSequence) -> np.random.SeedSequence:
    return np.random.SeedSequence(stream.entropy, spawn_key=(*stream.spawn_key, 0))


class KernelRun:
    def __init__(
        self,
        simulation: Simulation,
        scene: Scene,
        stream: np.random.SeedSequence,
        traced: bool = False,
    ) -> None:
        self.simulation, self.scene, self.stream = simulation, scene, stream
        self._has_ancestry = simulation.record.types or simulation.record.ancestry_samples > 0
        self._traced = traced or self._has_ancestry
        self._begin(memory_time=usual_memory_time(scene))

    def _begin(self, memory_time: float) -> None:
        self.growth = Growth(self.simulation, self.scene, self.stream, self._traced)
        self.tracker = None
        if self._has_ancestry:
            self.tracker = Tracker(self.growth, ancestry_stream(self.stream), memory_time)
        self._profiles: list[np.ndarray] = []
        self._types: list[np.ndarray] = []
        self._genealogy: dict[str, np.ndarray] = {}
        self._profile_samples = np.empty(0, int)  # the sample counts at which profiles are due
        self._planned_samples = 0

    @property
    def finished(self) -> bool:
        return self.growth.stopped

    @property
    def fraction(self) -> float:
        front = self.growth.front
        share = float(front[:: len(front) // 64 + 1].mean()) / self.scene.barrier
        if self.simulation.stop_time < np.inf:
            share = self.growth.now / self.simulation.stop_time
        return share**2 if self.simulation.model.radial else share

    def step(self) -> None:
        due = self._next_profile()
        self.growth.step(due)
        has_profile = self.growth.samples == due
        if has_profile:
            self._profiles.append(
                self.growth.front[:: self.simulation.record.profile_stride].copy()
            )
        if self.tracker is None:
            return
        try:
            self._follow_ancestry(self.tracker, has_profile)
        except BandTooShallow:
            # The same events and parents come again, so this only finds what was in doubt.
            self._begin(memory_time=3 * self.tracker.memory_time)

    def _follow_ancestry(self, tracker: Tracker, has_profile: bool) -> None:
        record, now = self.simulation.record, self.growth.now
        tracker.follow()
        if has_profile and record.types:
            nodes = front_nodes(tracker, record.profile_lines, self._profiles[-1], now)
            self._types.append(founder_names(tracker, nodes))
        if self.finished and record.ancestry_samples:
            pedigree = pedigree_of_samples(tracker, self.growth.front, now)
            self._genealogy = recorded_genealogy(self.simulation, pedigree)

    def _next_profile(self) -> int | None:
        times = self.growth.state.recorder.front.times
        if len(times) != self._planned_samples:
            self._profile_samples = np.flatnonzero(self.simulation.has_profile(times)) + 1
            self._planned_samples = len(times)
        remaining = self._profile_samples[len(self._profiles) :]
        return int(remaining[0]) if len(remaining) else None

    def result(self) -> Replicate:
        simulation, recorder = self.simulation, self.growth.state.recorder
        front, lines = recorder.front, simulation.record.profile_lines.count
        times = front.times[: self.growth.samples].copy()
        position, width = simulation.lengths(front.moments[: len(times)].T)
        count = len(self._profiles)
        types = np.array(self._types, np.int64).reshape(
            count, lines if simulation.record.types else 0
        )
        extras = dict(self._genealogy)
        if isinstance(recorder, Radial):
            extras["crossing_times"] = recorder.crossing_times
            extras["crossing_offsets"] = recorder.crossing_offsets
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
            detach_time=float(front.marks["detach_time"][0]),
            barrier_time=float(front.marks["barrier_time"][0]),
            end_time=self.growth.now,
            **extras,
        )

    def checkpoint(self) -> dict[str, np.ndarray]:
        return {
            **self.growth.checkpoint(),
            **(self.tracker.checkpoint() if self.tracker else {}),
            "profiles": np.array(self._profiles),
            "types": np.array(self._types),
        }

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        self.growth.restore(arrays)
        if self.tracker:
            self.tracker.restore(arrays)
        self._profiles, self._types = list(arrays["profiles"]), list(arrays["types"])
