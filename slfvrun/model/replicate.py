"""What one replicate records."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from slfvrun.model.process import Model
from slfvrun.model.tree_sequence import Source, Tree, tree_sequence_of

if TYPE_CHECKING:
    import tskit

# Crossings are recorded toward +x, +y, −x and −y, in this order.
DIRECTIONS = 4


def _nothing() -> np.ndarray:
    return np.empty(0)


def _no_crossings() -> np.ndarray:
    return np.empty((0, 0))


@dataclass(frozen=True)
class Replicate:
    """One replicate's arrays. Times that were not reached are NaN.

    A *line* is a row, or a ray if the start is a point or a disc.
    """

    x: np.ndarray
    """Positions along a line at which τ and σ are recorded, from 0."""
    probe_tau: np.ndarray
    """τ, by probe line and position."""
    probe_sigma: np.ndarray
    """σ, by probe line and position."""
    t: np.ndarray
    """Sample times."""
    front_position: np.ndarray
    """Mean of the front profile at each sample time, in length units."""
    front_width: np.ndarray
    """Standard deviation of the front profile at each sample time, in length units."""
    profile_t: np.ndarray
    """The sample times that keep a whole profile."""
    profiles: np.ndarray
    """Each line's farthest occupied point, by time and line: in sites, or else in length units."""
    front_types: np.ndarray
    """The genetic type of each point in `profiles`; no columns unless types are recorded."""
    detach_time: float
    barrier_time: float
    end_time: float
    crossing_times: np.ndarray = field(default_factory=_no_crossings)
    """When the half-plane beyond each position is met, by direction; empty from a flat start."""
    crossing_offsets: np.ndarray = field(default_factory=_no_crossings)
    """How far to the left of that direction's axis the event that met it is centred."""
    tree_parent: np.ndarray = field(default_factory=lambda: np.empty(0, np.int32))
    """By node of the samples' simplified tree, its parent, or −1 for a founder.

    The samples come first, in order, and then their common ancestors and founders by rising age.
    """
    tree_time: np.ndarray = field(default_factory=_nothing)
    """How long before the end each node lived."""
    tree_x: np.ndarray = field(default_factory=_nothing)
    """A sample's or a founder's own place, or the centre of an event, in length units."""
    tree_y: np.ndarray = field(default_factory=_nothing)
    lineage_t: np.ndarray = field(default_factory=_nothing)
    """Log-spaced times before the end."""
    lineage_wander: np.ndarray = field(default_factory=_nothing)
    """The mean square distance, at those times, of the lineages from their samples' lines."""

    @property
    def tau(self) -> np.ndarray:
        """τ along the axis."""
        return self.probe_tau[len(self.probe_tau) // 2]

    @property
    def sigma(self) -> np.ndarray:
        """σ along the axis."""
        return self.probe_sigma[len(self.probe_sigma) // 2]

    @property
    def nbytes(self) -> int:
        return sum(np.asarray(value).nbytes for value in vars(self).values())

    def tree_sequence(self, sequence_length: float = 1) -> "tskit.TreeSequence":
        """The samples' genealogy, as one tree whose roots are founders. Needs `record.ancestry`.

        Node k is sample k, at time 0. Each node has an individual, whose location is its (x, y).
        """
        tree = Tree(parent=self.tree_parent, age=self.tree_time, x=self.tree_x, y=self.tree_y)
        return tree_sequence_of(tree, getattr(self, "_source", None), sequence_length)


class StoredReplicate(Replicate):
    """One that knows where it came from. A slot keeps that out of `vars` and `fields`."""

    __slots__ = ("_source",)

    @classmethod
    def of(cls, source: Source, fields: Mapping[str, Any]) -> Replicate:
        replicate = cls(**fields)
        object.__setattr__(replicate, "_source", source)
        return replicate


def numbered_types(model: Model, names: np.ndarray) -> np.ndarray:
    """Types as they are stored. In the continuum, they are numbered in order of appearance."""
    if not model.on_lattice:
        _, firsts, distinct = np.unique(names, return_index=True, return_inverse=True)
        return np.argsort(np.argsort(firsts))[distinct].reshape(names.shape).astype(np.int32)
    founders = model.box.rows * (model.box.origin_column + 1)
    return names.astype(np.int32 if founders <= 2**31 else np.int64)
