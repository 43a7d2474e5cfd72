"""What one replicate records.

`RecordedArrays` declares each array once, with its units and dimensions. A shard's datasets, a
case's stacked arrays and their xarray labels are all derived from that declaration.
"""

# ruff: noqa: RUF009 (`_array` returns a dataclass field, and no shared default)

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from slfvrun.model.process import Model
from slfvrun.model.tree_sequence import ReplicateOrigin, tree_sequence_of

if TYPE_CHECKING:
    import tskit

# Crossings are recorded toward +x, +y, −x and −y, in this order.
DIRECTIONS = 4

# A float for one replicate, and an array of floats for several.
Time = TypeVar("Time")


@dataclass(frozen=True)
class ArraySpec:
    """How one of a replicate's arrays is labelled, and how it is stacked with other replicates'."""

    units: str
    dimensions: tuple[str, ...]
    padding: float  # fills a stack past the end of a replicate that is shorter than the others
    is_optional: bool  # whether it is empty unless the config or the start asks for it


def _array(
    *dimensions: str, units: str, padding: float = np.nan, if_absent: type | None = None
) -> Any:
    """Declare a recorded array. With `if_absent`, it defaults to an empty array of that dtype."""
    empty: Any = partial(np.empty, (0,) * len(dimensions), if_absent) if if_absent else MISSING
    spec = ArraySpec(units, dimensions, padding, is_optional=bool(if_absent))
    return field(default_factory=empty, metadata={"spec": spec})


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RecordedArrays(Generic[Time]):
    """The arrays that `Replicate` holds for one replicate, and `CaseArrays` for several."""

    x: np.ndarray = _array("x", units="length")
    t: np.ndarray = _array("t", units="time")
    profile_t: np.ndarray = _array("profile_t", units="time")
    detach_time: Time = _array(units="time")
    barrier_time: Time = _array(units="time")
    end_time: Time = _array(units="time")
    probe_tau: np.ndarray = _array("probe_line", "x", units="time")
    probe_sigma: np.ndarray = _array("probe_line", "x", units="time")
    front_position: np.ndarray = _array("t", units="length")
    front_width: np.ndarray = _array("t", units="length")
    profiles: np.ndarray = _array("profile_t", "profile_line", units="length", padding=-1)
    front_types: np.ndarray = _array("profile_t", "profile_line", units="none", padding=-1)
    crossing_times: np.ndarray = _array("direction", "x", units="time", if_absent=float)
    crossing_offsets: np.ndarray = _array("direction", "x", units="length", if_absent=float)
    tree_parent: np.ndarray = _array("node", units="none", padding=-1, if_absent=np.int32)
    tree_time: np.ndarray = _array("node", units="time", if_absent=float)
    tree_x: np.ndarray = _array("node", units="length", if_absent=float)
    tree_y: np.ndarray = _array("node", units="length", if_absent=float)
    lineage_t: np.ndarray = _array("lineage_t", units="time", if_absent=float)
    lineage_wander: np.ndarray = _array("lineage_t", units="length^2", if_absent=float)

    @property
    def tau(self) -> np.ndarray:
        """τ on the axis, which is the middle line of ``probe_tau``."""
        return self.probe_tau[..., self.probe_tau.shape[-2] // 2, :]

    @property
    def sigma(self) -> np.ndarray:
        """σ on the axis, which is the middle line of ``probe_sigma``."""
        return self.probe_sigma[..., self.probe_sigma.shape[-2] // 2, :]


ARRAYS: dict[str, ArraySpec] = {
    array.name: array.metadata["spec"] for array in fields(RecordedArrays)
}

# Replicates differ in length along these dimensions. For each, this names an array whose data are
# never negative or NaN, so that its padding shows where a replicate ends.
LENGTH_MARKERS = {
    "t": "front_position",
    "profile_t": "profiles",
    "node": "tree_time",
    "lineage_t": "lineage_wander",
}


@dataclass(frozen=True, kw_only=True)
class Replicate(RecordedArrays[float]):
    """What was recorded in one run of a case. ``read_replicate`` returns it.

    Times and lengths are in the config's own units, and a time that was not reached is NaN. Growth
    is followed along *lines*: rows parallel to x from the half-plane, and rays from a point or a
    disc. The *axis* is the middle one of the probe lines.

    Attributes
    ----------
    x : ndarray, shape (x,)
        The positions along a line at which τ and σ are recorded, as lengths from 0.
    t : ndarray, shape (t,)
        The times at which the front is sampled.
    profile_t : ndarray, shape (profile_t,)
        The sample times at which a whole profile of the front is kept.
    detach_time : float
        The first time at which the front is beyond the start on every recorded line.
    barrier_time : float
        The time at which the occupied set first reaches the barrier.
    end_time : float
        The time at which the run stops.
    probe_tau : ndarray, shape (probe_line, x)
        The time τ at which each position on each probe line is first occupied.
    probe_sigma : ndarray, shape (probe_line, x)
        The time σ by which each probe line is occupied all the way up to each position.
    tau, sigma : ndarray, shape (x,)
        The times τ and σ on the axis.
    front_position : ndarray, shape (t,)
        The mean of the front's profile at each sample time, as a length.
    front_width : ndarray, shape (t,)
        The standard deviation of the front's profile at each sample time, as a length.
    profiles : ndarray, shape (profile_t, profile_line)
        The farthest occupied point of each line: a whole number of sites on a lattice, and a
        length in the continuum. From a half-space in three dimensions, the lines make a grid, and
        the shape is (profile_t, profile_line, profile_z): by time, y and z.
    front_types : ndarray of int, shape (profile_t, profile_line)
        The genetic type of each point in ``profiles``. It is empty without ``record.types``.
    crossing_times : ndarray, shape (direction, x)
        The time at which the occupied set meets the half-plane beyond each position, toward +x,
        +y, −x and −y. It is empty unless the start is a point or a disc. In one dimension, nothing
        beyond 0 is crossed toward ±y.
    crossing_offsets : ndarray, shape (direction, x)
        How far to the left of that direction's axis each crossing event is centred, as a length.
    tree_parent : ndarray of int, shape (node,)
        The parent of each node in the samples' simplified genealogy, or −1 for a founder. The
        samples come first, and then their common ancestors and founders, youngest first. This and
        the arrays below are empty without ``record.ancestry``.
    tree_time : ndarray, shape (node,)
        The time from each node to the end of the run.
    tree_x, tree_y : ndarray, shape (node,)
        The place of each sample or founder, and the centre of each other node's event, as lengths.
    lineage_t : ndarray, shape (lineage_t,)
        Times before the end of the run, evenly spaced on a log scale.
    lineage_wander : ndarray, shape (lineage_t,)
        The mean square distance of the lineages from their samples' lines at those times, as a
        squared length.
    """

    @property
    def nbytes(self) -> int:
        """The memory that the arrays take, in bytes."""
        return sum(np.asarray(array).nbytes for array in vars(self).values())

    def tree_sequence(self, sequence_length: float = 1) -> "tskit.TreeSequence":
        """Return the genealogy of the sampled points as a tskit tree sequence.

        There is no recombination, so it has one tree, whose roots are the founders. Node k is
        sample k, at time 0. Each node has an individual, whose location is the node's (x, y).

        Parameters
        ----------
        sequence_length : float, default 1
            The length of the genome, such as a number of bases.

        Returns
        -------
        tskit.TreeSequence
            The genealogy, with times in the config's units. Its provenance holds the config, the
            seed and the index with which the replicate can be simulated again.

        Raises
        ------
        InputError
            If the config had no ``record.ancestry``, or the length is not a positive number.

        Examples
        --------
        >>> experiment = slfvrun.load_config({
        ...     "seed": 1,
        ...     "replicates": 1,
        ...     "domain": {"width": 12, "height": 8, "margin": 1, "step": 0},
        ...     "intensity": 1,
        ...     "shapes": {"kind": "square", "a": 1},
        ...     "record": {"ancestry": {"samples": 8}},
        ... }, name="genealogy")
        >>> folder = slfvrun.simulate(experiment, progress=False)
        >>> trees = slfvrun.read_replicate(folder).tree_sequence(sequence_length=1000)
        >>> trees.num_samples, trees.num_trees, trees.sequence_length
        (8, 1, 1000.0)
        """
        return tree_sequence_of(self, getattr(self, "_origin", None), sequence_length)


class StoredReplicate(Replicate):
    """A `Replicate` that was read from a shard, and knows its config, its seed and its index."""

    __slots__ = ("_origin",)  # a slot keeps it out of `vars`, which lists only the arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any], origin: ReplicateOrigin) -> "StoredReplicate":
        """Return the replicate with these arrays, by name, and this origin."""
        replicate = cls(**arrays)
        object.__setattr__(replicate, "_origin", origin)
        return replicate


def numbered_types(model: Model, founder_ids: np.ndarray) -> np.ndarray:
    """Return the integers that are stored as genetic types, given a number for each founder.

    On a lattice a type is its founder's site. In the continuum, the types are numbered in order of
    appearance.
    """
    if not model.on_lattice:
        _, firsts, distinct = np.unique(founder_ids, return_index=True, return_inverse=True)
        return np.argsort(np.argsort(firsts))[distinct].reshape(founder_ids.shape).astype(np.int32)
    start_sites = model.box.rows * (model.box.origin_column + 1)
    return founder_ids.astype(np.int32 if start_sites <= 2**31 else np.int64)
