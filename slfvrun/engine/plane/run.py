"""One replicate of the plane's kernel, with the watchers that its parts ask for."""

import math
from typing import Any

import numpy as np

from slfvrun.engine.common.kernel_code import kernel_module
from slfvrun.engine.common.tuples import bytes_in
from slfvrun.engine.plane import watchers
from slfvrun.engine.plane.ancestry.referee import step_traced
from slfvrun.engine.plane.ancestry.tracker import AncestryTracker, BandTooShallow, Retention
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.kernel.stepping import Kernel
from slfvrun.engine.plane.rare_events import RareEvents
from slfvrun.engine.plane.recorders.arrivals import kinds_on_grid
from slfvrun.engine.plane.recorders.gaps import kinds_of_probes
from slfvrun.engine.plane.terrain.lookups import LIVE
from slfvrun.engine.plane.watchers.watcher import Watcher
from slfvrun.engine.recording.run import RecordedRun
from slfvrun.model.observers.arrival import Arrival
from slfvrun.model.simulation import Simulation


class KernelRun(RecordedRun):
    """The kernel, with all that Python adds. `Run` documents the methods."""

    kernel: Kernel

    def __init__(
        self, simulation: Simulation, spec: KernelSpec, stream: np.random.SeedSequence
    ) -> None:
        self.simulation, self.spec, self.stream = simulation, spec, stream
        self._start_from_zero(Retention() if simulation.needs_parents else None)

    def _start_from_zero(self, retention: Retention | None) -> None:
        """Go to time 0, with a tracker if it is given what to retain."""
        parts, spec, stream = self.simulation.watched_parts, self.spec, self.stream
        super().__init__(Kernel(self.simulation, spec, stream, logged=bool(parts or retention)))
        self.tracker = AncestryTracker(self.kernel, stream, retention) if retention else None
        self._rare = None if spec.rare_probabilities is None else RareEvents(self.kernel, stream)
        self._watchers: list[Watcher] = [
            kernel_module(part, watchers.__name__).WATCHER(part, self.kernel, self.tracker)
            for part in parts
        ]

    @property
    def state_bytes(self) -> int:
        ancestry = (self.tracker.history, self.tracker.lineages) if self.tracker else ()
        return super().state_bytes + bytes_in(ancestry)

    def step(self, most_ticks: int | None = None) -> None:
        profiles_before = len(self.profiles)
        try:
            super().step(most_ticks)
            for watcher in self._watchers:
                for profile in self.profiles[profiles_before:]:
                    watcher.at_profile(profile)
                watcher.after_step()
        except BandTooShallow:
            # Events were needed that had been dropped, so keep them for longer.
            # The same events and parents come again, so starting over biases nothing.
            tracker, now = self.tracker, self.kernel.now
            self._start_from_zero(tracker.retention.after_failing(now) if tracker else Retention())
        if self.tracker and not self.finished:
            pinned = [site for watcher in self._watchers for site in watcher.pinned_sites]
            self.tracker.forget_if_due(pinned)

    def _step_kernel(self, until_sample: int | None, most_ticks: int | None) -> None:
        wanted = until_sample, *(watcher.next_sample for watcher in self._watchers)
        until_sample = min(filter(None, wanted), default=None)
        if self._rare and self._rare.is_due:
            self._rare.settle(self.tracker)
        elif self.tracker:
            step_traced(self.tracker, until_sample, most_ticks)
        else:
            self.kernel.step(until_sample, most_ticks)

    def _arrays(self) -> dict[str, Any]:
        arrays = super()._arrays()
        for watcher in self._watchers:
            arrays |= watcher.arrays()
        if self.simulation.observer(Arrival):
            x, y = (lines.coordinates for lines in self.simulation.arrival_grid)
            times = _finite(self.kernel.state.arrivals.times)
            arrays |= {"arrival_x": x, "arrival_y": y, "arrival_time": times}
        if self.spec.habitat:
            arrays |= {"probe_tau": _finite(arrays["probe_tau"]), "stall_time": self._stall_time()}
        return arrays

    def _stall_time(self) -> float:
        """Return when a run that stalled last gained ground, or NaN if it counts as complete.

        That is so if it waited only for points on a rim, which events may all but never reach.
        """
        simulation, state = self.simulation, self.kernel.state
        status = state.rules.status[0]
        if simulation.stop.waits_for_arrivals:
            missed = kinds_on_grid(simulation, self.spec)[np.isnan(state.arrivals.times)]
        else:
            is_wanted = simulation.probes.x <= float(simulation.model.space.length)
            is_missed = np.isnan(state.recorder.probes.tau) & is_wanted
            missed = kinds_of_probes(simulation, self.spec)[is_missed]
        is_short = simulation.stop.waits_for_barrier or LIVE in missed or not status["gained_at"]
        return float(status["gained_at"]) if status["has_stalled"] and is_short else math.nan

    def checkpoint(self) -> dict[str, np.ndarray]:
        ancestry = self.tracker.checkpoint() if self.tracker else {}
        kept = {f"watcher{k}": np.array(each.kept) for k, each in enumerate(self._watchers)}
        return super().checkpoint() | ancestry | kept

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        if "retention" in arrays and not self.tracker:  # a rare event has called for one
            self._start_from_zero(Retention())
        super().restore(arrays)
        if self.tracker:
            self.tracker.restore(arrays)
        for k, watcher in enumerate(self._watchers):
            watcher.kept = list(arrays[f"watcher{k}"])


def _finite(times: np.ndarray) -> np.ndarray:
    """Return times with NaN in place of the ∞ that marks an uncoverable point."""
    return np.where(np.isinf(times), np.nan, times)
