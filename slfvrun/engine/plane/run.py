"""One replicate of the plane's kernel, with any genetic types and ancestry that it records."""

from dataclasses import replace
from typing import Any

import numpy as np

from slfvrun.engine.common.tuples import bytes_in
from slfvrun.engine.plane.ancestry.points import founder_ids, front_nodes, pedigree_of_samples
from slfvrun.engine.plane.ancestry.tracker import AncestryTracker, BandTooShallow, default_retention
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.kernel.stepping import Kernel
from slfvrun.engine.recording.run import RecordedRun
from slfvrun.model.genealogy import recorded_genealogy
from slfvrun.model.replicate import Replicate, numbered_types
from slfvrun.model.simulation import Simulation


class KernelRun(RecordedRun):
    """The kernel, with the ancestry that Python adds. `Run` documents the methods."""

    kernel: Kernel

    def __init__(
        self, simulation: Simulation, spec: KernelSpec, stream: np.random.SeedSequence
    ) -> None:
        self.simulation, self.spec, self.stream = simulation, spec, stream
        self._start_from_zero(default_retention(spec))

    def _start_from_zero(self, retention: float) -> None:
        is_traced = self.simulation.record.needs_parents
        super().__init__(Kernel(self.simulation, self.spec, self.stream, logged=is_traced))
        self.tracker = AncestryTracker(self.kernel, self.stream, retention) if is_traced else None
        self._types: list[np.ndarray] = []
        self._genealogy: dict[str, Any] = {}

    @property
    def state_bytes(self) -> int:
        ancestry = (self.tracker.history, self.tracker.lineages) if self.tracker else ()
        return super().state_bytes + bytes_in(ancestry)

    def step(self, most_ticks: int | None = None) -> None:
        super().step(most_ticks)
        if self.tracker is None:
            return
        try:
            self._record_ancestry(self.tracker)
        except BandTooShallow:
            # A lineage needed events that were dropped, so keep them for longer.
            # The same events and parents come again, so starting over biases nothing.
            self._start_from_zero(retention=3 * self.tracker.retention)

    def _record_ancestry(self, tracker: AncestryTracker) -> None:
        record, now = self.simulation.record, self.kernel.now
        tracker.read_log()
        if record.types and len(self._types) < len(self.profiles):
            nodes = front_nodes(tracker, record.profile_lines, self.profiles[-1], now)
            self._types.append(founder_ids(tracker, nodes))
        if self.finished and record.ancestry_samples:
            self._genealogy = recorded_genealogy(self.simulation, pedigree_of_samples(tracker, now))

    def result(self) -> Replicate:
        replicate = replace(super().result(), **self._genealogy)
        if not self.simulation.record.types:
            return replicate
        types = np.array(self._types, np.int64).reshape(replicate.profiles.shape)
        return replace(replicate, front_types=numbered_types(self.simulation.model, types))

    def checkpoint(self) -> dict[str, np.ndarray]:
        ancestry = self.tracker.checkpoint() if self.tracker else {}
        return {**super().checkpoint(), **ancestry, "types": np.array(self._types)}

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        super().restore(arrays)
        if self.tracker:
            self.tracker.restore(arrays)
        self._types = list(arrays["types"])
