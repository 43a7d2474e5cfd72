"""One replicate in short steps, between which it can be saved and restored.

A *probe* is a point of a recorded row or ray, at which hitting times are recorded. The *barrier* is
the far end of the box, or a given circle around a radial start. A *profile* is the front's position
on each row or ray, at one time.
"""

import functools

import numpy as np

from slfvrun.engine.recording.stepping import Stepper
from slfvrun.model.replicate import Replicate, numbered_types
from slfvrun.model.simulation import Simulation


@functools.lru_cache(maxsize=1)
def _probe_x(simulation: Simulation) -> np.ndarray:
    """Return the probes' positions, which are kept as they would slow a short replicate."""
    return simulation.probe_x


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
    def fraction_done(self) -> float:
        model, front = self.simulation.model, self.kernel.front
        thinned_front = front[:: len(front) // 64 + 1]
        share = float(thinned_front.mean()) / float(model.domain.barrier / model.unit)
        if self.simulation.stop_time < np.inf:
            share = self.kernel.now / self.simulation.stop_time
        # The work follows the volume that is occupied.
        return share if model.domain.is_bounded else share**model.dimension

    def step(self) -> None:
        due = self._next_profile_sample()
        self.kernel.step(due)
        if self.kernel.samples == due:
            profile = self.kernel.front[:: self.simulation.record.profile_stride]
            self.profiles.append(profile.copy())

    def _next_profile_sample(self) -> int | None:
        """Return the count of samples at which a profile is next due, if one is planned."""
        planned = len(self.kernel.sample_times)
        if planned != self._planned_samples:
            self._profile_samples = _samples_with_profiles(self.simulation, planned)
            self._planned_samples = planned
        remaining = self._profile_samples[len(self.profiles) :]
        return int(remaining[0]) if len(remaining) else None

    def result(self) -> Replicate:
        simulation, recorder = self.simulation, self.kernel.state.recorder
        front, count = recorder.front, len(self.profiles)
        times = front.times[: self.kernel.samples].copy()
        position, width = simulation.lengths(front.moments[: len(times)].T)
        profiles = np.array(self.profiles, front.ends.dtype)
        return Replicate(
            x=_probe_x(simulation),
            probe_tau=recorder.probes.tau,
            probe_sigma=recorder.probes.sigma,
            t=times,
            front_position=position,
            front_width=width,
            profile_t=times[self._profile_samples[:count] - 1],
            profiles=profiles.reshape(count, *simulation.profile_shape),
            front_types=numbered_types(simulation.model, np.empty((count, 0), np.int64)),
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
