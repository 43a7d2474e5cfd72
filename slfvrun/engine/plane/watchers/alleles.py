"""The alleles on the front's lines, counted at some of the sample times and at the end."""

import numpy as np

from slfvrun.engine.plane.ancestry.points import front_nodes
from slfvrun.engine.plane.watchers.watcher import Watcher


class AlleleWatcher(Watcher):
    """The watcher for `Selection`. It keeps the counts at each time, and then the final ones."""

    _planned = 0  # how many sample times `_samples` was made from
    _samples = np.empty(0, int)

    @property
    def _counted_samples(self) -> np.ndarray:
        """The numbers, from 1, of the planned samples at which the alleles are counted."""
        times = self.kernel.sample_times
        if len(times) != self._planned:
            self._samples = np.flatnonzero(self.simulation.counts_alleles(times)) + 1
            self._planned = len(times)
        return self._samples

    @property
    def next_sample(self) -> int | None:
        remaining = self._counted_samples[len(self.kept) :]
        return int(remaining[0]) if len(remaining) else None

    def after_step(self) -> None:
        if self.kernel.samples == self.next_sample:
            self.kept.append(self._counts())
        if self.kernel.stopped:
            self.kept.append(self._counts())

    def _counts(self) -> np.ndarray:
        kernel = self.kernel
        nodes = front_nodes(self.tracker, self.simulation.front.lines, kernel.front, kernel.now)
        return np.bincount(self.tracker.nodes["allele"][nodes], minlength=len(self.part.alleles))

    def arrays(self) -> dict[str, np.ndarray]:
        counts = np.array(self.kept, np.int32).reshape(-1, len(self.part.alleles))
        if not self.kernel.stopped:  # a pilot breaks off before there are final counts
            return {}
        times = self.kernel.sample_times[self._counted_samples[: len(counts) - 1] - 1]
        return {"allele_t": times, "allele_counts": counts[:-1], "final_allele_counts": counts[-1]}


WATCHER = AlleleWatcher
