"""What follows a replicate for one part of its simulation, between the kernel's steps."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from slfvrun.engine.plane.ancestry.tracker import AncestryTracker
from slfvrun.engine.plane.kernel.stepping import Kernel
from slfvrun.model.observers.sites import SamplingSite


class Watcher(ABC):
    """A reader of the kernel, which may not change it.

    What it records may not depend on where the steps end. Only `kept` survives a checkpoint.
    """

    def __init__(self, part: Any, kernel: Kernel, tracker: AncestryTracker | None) -> None:
        self.part, self.kernel, self.simulation = part, kernel, kernel.simulation
        self._tracker = tracker
        self.kept: list[np.ndarray] = []  # all of one shape

    @property
    def tracker(self) -> AncestryTracker:
        """The tracer of lineages, for a part that `needs_parents`."""
        assert self._tracker
        return self._tracker

    @property
    def pinned_sites(self) -> list[SamplingSite]:
        """The sampling sites around which the tracker must not forget yet."""
        return []

    @property
    def next_sample(self) -> int | None:
        """The count of the front's samples at which a step must next end, if there is one."""
        return None

    def after_step(self) -> None:  # noqa: B027
        """Look at the kernel, whose `fired` lists the step's events, in the space's `unit`."""

    def at_profile(self, profile: np.ndarray) -> None:  # noqa: B027
        """Look at the kernel just as a profile of the front has been kept."""

    @abstractmethod
    def arrays(self) -> dict[str, np.ndarray]:
        """Return the part's arrays, once the run has ended."""
