"""The genetic types along each profile of the front."""

import numpy as np

from slfvrun.engine.plane.ancestry.points import founder_ids, front_nodes
from slfvrun.engine.plane.watchers.watcher import Watcher


class TypeWatcher(Watcher):
    """The watcher for `Heredity`."""

    def at_profile(self, profile: np.ndarray) -> None:
        lines = self.simulation.front.profile_lines
        nodes = front_nodes(self.tracker, lines, profile, self.kernel.now)
        self.kept.append(founder_ids(self.tracker, nodes))

    def arrays(self) -> dict[str, np.ndarray]:
        ids = np.array(self.kept, np.int64).reshape(-1, *self.simulation.front.profile_shape)
        return {"front_types": self.simulation.model.space.numbered_types(ids)}


WATCHER = TypeWatcher
