"""One replicate in short steps, between which it can be saved and restored."""

import functools
from typing import Any

import numpy as np

from slfvrun.engine.common.tuples import bytes_in
from slfvrun.engine.recording.stepping import Stepper
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation
from slfvrun.model.size import Stage


@functools.lru_cache(maxsize=1)
def _probe_x(simulation: Simulation) -> np.ndarray:
    """Return the probes' positions, which are kept as they would slow a short replicate."""
    return simulation.probes.x


@functools.lru_cache(maxsize=8)
def _samples_with_profiles(simulation: Simulation, planned: int) -> np.ndarray:
    """Return the numbers, from 1, of the samples that have a profile, among those planned."""
    return np.flatnonzero(simulation.has_profile(simulation.sample_times(planned))) + 1


class RecordedRun:
    """An event loop, with the profiles that Python adds. `Run` documents the methods."""

    def __init__(self, kernel: Stepper) -> None:
        self.kernel, self.simulation = kernel, kernel.simulation
        self.profiles: list[np.ndarray] = []
        self._profile_samples = np.empty(0, int)  # the sample counts at which profiles are due
        self._planned_samples = 0  # how many sample times that list was made from

    @property
    def finished(self) -> bool:
        return self.kernel.stopped

    @property
    def stage(self) -> Stage:
        ends, model = self._some_ends(), self.simulation.model
        end = model.space.progress(ends)
        return Stage(self.kernel.now, max(end - float(model.start.radius), 0))

    @property
    def speed(self) -> float:
        # A young front is slow, so measure from the last sample at which it had gone half as far.
        stage, start = self.stage, float(self.simulation.model.start.radius)
        mean = float(self._some_ends().mean()) - start
        if mean <= 0:
            return 0.0
        positions = self.kernel.state.recorder.front.moments[: self.kernel.samples, 0]
        shares = np.append(0, (self.simulation.lengths(positions) - start) / mean)
        earlier = np.searchsorted(shares, 0.5) - 1
        since = stage.time - np.append(0, self.kernel.sample_times)[earlier]
        return float(stage.distance * (1 - shares[earlier]) / since) if since else 0.0

    def _some_ends(self) -> np.ndarray:
        front = self.kernel.front
        return self.simulation.lengths(front[:: len(front) // 1024 + 1])

    @property
    def state_bytes(self) -> int:
        return bytes_in(self.kernel.saved_state._replace(recorder=self.kernel.front))

    def step(self, most_ticks: int | None = None) -> None:
        due = self._next_profile_sample()
        self._step_kernel(due, most_ticks)
        if self.kernel.samples == due:
            profile = self.kernel.front[:: self.simulation.front.profile_stride]
            self.profiles.append(profile.copy())

    def _step_kernel(self, until_sample: int | None, most_ticks: int | None) -> None:
        self.kernel.step(until_sample, most_ticks)

    def _next_profile_sample(self) -> int | None:
        """Return the count of samples at which a profile is next due, if one is planned."""
        planned = len(self.kernel.sample_times)
        if planned != self._planned_samples:
            self._profile_samples = _samples_with_profiles(self.simulation, planned)
            self._planned_samples = planned
        remaining = self._profile_samples[len(self.profiles) :]
        return int(remaining[0]) if len(remaining) else None

    def result(self) -> Replicate:
        return Replicate(**self._arrays())

    def _arrays(self) -> dict[str, Any]:
        simulation, recorder = self.simulation, self.kernel.state.recorder
        front, count = recorder.front, len(self.profiles)
        times = front.times[: self.kernel.samples].copy()
        position, width = simulation.lengths(front.moments[: len(times)].T)
        profiles = np.array(self.profiles, front.ends.dtype)
        return dict(
            x=_probe_x(simulation),
            probe_tau=recorder.probes.tau,
            probe_sigma=recorder.probes.sigma,
            t=times,
            front_position=position,
            front_width=width,
            profile_t=times[self._profile_samples[:count] - 1],
            profiles=profiles.reshape(count, *simulation.front.profile_shape),
            front_types=simulation.model.space.numbered_types(np.empty((count, 0), np.int64)),
            detach_time=float(front.status["detach_time"][0]),
            barrier_time=float(front.status["barrier_time"][0]),
            end_time=self.kernel.now,
            **recorder.extra_arrays(),
        )

    def checkpoint(self) -> dict[str, np.ndarray]:
        return {**self.kernel.checkpoint(), "profiles": np.array(self.profiles)}

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        self.kernel.restore(arrays)
        self.profiles = list(arrays["profiles"])
