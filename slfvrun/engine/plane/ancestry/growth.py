"""One whole growth, of which nothing is forgotten, so that any point can be asked about."""

import numpy as np

from slfvrun.engine.plane.ancestry.points import Samples, alleles_at, pedigree_of, types_at
from slfvrun.engine.plane.ancestry.tracker import AncestryTracker
from slfvrun.engine.plane.events.event import TIMED_EVENT
from slfvrun.model.genealogy import Pedigree


class RememberedGrowth:
    """The questions that a tracker can answer. Each point has an x, a y and a time."""

    def __init__(self, tracker: AncestryTracker) -> None:
        self._tracker = tracker

    @property
    def events(self) -> np.ndarray:
        """The events that the kernel fired, as `TIMED_EVENT`."""
        history, count = self._tracker.history, len(self._tracker.events)
        events = np.empty(count, TIMED_EVENT)
        for part in (history.events[:count], history.sizes[: count if history.has_sizes else 1]):
            events[list(part.dtype.names or ())] = part
        return events

    def occupied(self, x: np.ndarray, y: np.ndarray, time: np.ndarray) -> np.ndarray:
        """Return whether each point is occupied."""
        return self._tracker.are_occupied(np.column_stack([x, x, y, y]), time)

    def types(self, x: np.ndarray, y: np.ndarray, time: np.ndarray) -> np.ndarray:
        """Return the genetic type of each point, or EMPTY."""
        return types_at(self._tracker, x, y, time)

    def alleles(self, x: np.ndarray, y: np.ndarray, time: np.ndarray) -> np.ndarray:
        """Return the number of each point's allele, or EMPTY."""
        return alleles_at(self._tracker, x, y, time)

    def pedigree(self, x: np.ndarray, y: np.ndarray, time: np.ndarray) -> Pedigree:
        """Return the pedigree of some points, which must all be occupied."""
        nodes = self._tracker.latest_nodes(x, y, time)
        return pedigree_of(self._tracker, [Samples(nodes, x, y, time)])
