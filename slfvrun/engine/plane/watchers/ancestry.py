"""The genealogy of the samples, which is traced when the run ends."""

import numpy as np

from slfvrun.engine.plane.ancestry.points import pedigree_of_samples
from slfvrun.engine.plane.watchers.watcher import Watcher
from slfvrun.model.genealogy import recorded_genealogy


class GenealogyWatcher(Watcher):
    """The watcher for `Ancestry`."""

    def after_step(self) -> None:
        if self.kernel.stopped:  # within a step, so that the run can start over if it must
            self._pedigree = pedigree_of_samples(self.tracker, self.part, self.kernel.now)

    def arrays(self) -> dict[str, np.ndarray]:
        return recorded_genealogy(self.simulation.model, self._pedigree, self.part.samples)


WATCHER = GenealogyWatcher
