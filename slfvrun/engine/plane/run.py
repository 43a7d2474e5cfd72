"""One replicate of the plane's kernel, with the watchers that its parts ask for."""

import numpy as np

from slfvrun.engine.common.kernel_code import kernel_module
from slfvrun.engine.common.tuples import bytes_in
from slfvrun.engine.plane import watchers
from slfvrun.engine.plane.ancestry.tracker import AncestryTracker, BandTooShallow, Retention
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.kernel.stepping import Kernel
from slfvrun.engine.plane.watchers.watcher import Watcher
from slfvrun.engine.recording.run import RecordedRun
from slfvrun.model.simulation import Simulation


class KernelRun(RecordedRun):
    """The kernel, with all that Python adds. `Run` documents the methods."""

    kernel: Kernel

    def __init__(
        self, simulation: Simulation, spec: KernelSpec, stream: np.random.SeedSequence
    ) -> None:
        self.simulation, self.spec, self.stream = simulation, spec, stream
        self._start_from_zero(Retention())

    def _start_from_zero(self, retention: Retention) -> None:
        parts, is_traced = self.simulation.watched_parts, self.simulation.needs_parents
        super().__init__(Kernel(self.simulation, self.spec, self.stream, logged=bool(parts)))
        self.tracker = AncestryTracker(self.kernel, self.stream, retention) if is_traced else None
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
        super().step(most_ticks)
        if self.tracker:
            self.tracker.read_log()
        try:
            for watcher in self._watchers:
                for profile in self.profiles[profiles_before:]:
                    watcher.at_profile(profile)
                watcher.after_step()
        except BandTooShallow:
            # A lineage needed events that were dropped, so keep them for longer.
            # The same events and parents come again, so starting over biases nothing.
            assert self.tracker
            self._start_from_zero(self.tracker.retention.after_failing(self.kernel.now))
        if self.tracker and not self.finished:
            pinned = [site for watcher in self._watchers for site in watcher.pinned_sites]
            self.tracker.forget_if_due(pinned)

    def _arrays(self) -> dict[str, np.ndarray]:
        arrays = super()._arrays()
        for watcher in self._watchers:
            arrays |= watcher.arrays()
        return arrays

    def checkpoint(self) -> dict[str, np.ndarray]:
        ancestry = self.tracker.checkpoint() if self.tracker else {}
        kept = {f"watcher{k}": np.array(each.kept) for k, each in enumerate(self._watchers)}
        return super().checkpoint() | ancestry | kept

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        super().restore(arrays)
        if self.tracker:
            self.tracker.restore(arrays)
        for k, watcher in enumerate(self._watchers):
            watcher.kept = list(arrays[f"watcher{k}"])
