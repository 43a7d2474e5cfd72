"""What one replicate records: the arrays that the parts of a simulation declare."""

import inspect
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field, make_dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from slfvrun.errors import InputError, option_name
from slfvrun.model.part import Array
from slfvrun.model.simulation import ARRAYS
from slfvrun.model.tree_sequence import ReplicateOrigin, tree_sequence_of

if TYPE_CHECKING:
    import tskit


def _field(array: Array) -> tuple[str, Any, Any]:
    if not array.if_absent:
        return array.name, np.ndarray if array.dimensions else float, field()
    if not array.dimensions:
        return array.name, float, field(default=array.padding)
    empty = partial(np.empty, (0,) * len(array.dimensions), array.if_absent)
    return array.name, np.ndarray, field(default_factory=empty)


def _docs(array: Array) -> str:
    shape = ", ".join(array.dimensions) + "," * (len(array.dimensions) == 1)
    kind = "ndarray" + " of int" * (array.padding == -1 and array.units == "none")
    meaning = textwrap.indent(textwrap.fill(array.meaning, 92), "    ")
    return f"\n{array.name} : {f'{kind}, shape ({shape})' if shape else 'float'}\n{meaning}"


if TYPE_CHECKING:

    class _Fields:
        """What editors and type checkers see of the fields. A test holds it to `ARRAYS`."""

        x: np.ndarray
        probe_tau: np.ndarray
        probe_sigma: np.ndarray
        crossing_times: np.ndarray
        crossing_offsets: np.ndarray
        t: np.ndarray
        profile_t: np.ndarray
        detach_time: Any  # a float, or an array by replicate
        barrier_time: Any
        end_time: Any
        front_position: np.ndarray
        front_width: np.ndarray
        profiles: np.ndarray
        front_types: np.ndarray
        tree_parent: np.ndarray
        tree_time: np.ndarray
        tree_x: np.ndarray
        tree_y: np.ndarray
        tree_site: np.ndarray
        site_time: np.ndarray
        tree_allele: np.ndarray
        mutation_node: np.ndarray
        mutation_time: np.ndarray
        mutation_allele: np.ndarray
        lineage_t: np.ndarray
        lineage_wander: np.ndarray
        arrival_x: np.ndarray
        arrival_y: np.ndarray
        arrival_time: np.ndarray
        stall_time: Any
        allele_t: np.ndarray
        allele_counts: np.ndarray
        final_allele_counts: np.ndarray

else:
    _Fields = make_dataclass(
        "_Fields", map(_field, ARRAYS.values()), frozen=True, kw_only=True, eq=False, repr=False
    )


class RecordedArrays(_Fields):
    """The arrays that `Replicate` holds for one replicate, and `CaseArrays` for several."""

    @property
    def tau(self) -> np.ndarray:
        """τ on the axis, which is the middle line of ``probe_tau``."""
        return self.probe_tau[..., self.probe_tau.shape[-2] // 2, :]

    @property
    def sigma(self) -> np.ndarray:
        """σ on the axis, which is the middle line of ``probe_sigma``."""
        return self.probe_sigma[..., self.probe_sigma.shape[-2] // 2, :]


@dataclass(frozen=True, kw_only=True)
class Replicate(RecordedArrays):
    """What was recorded in one run of a case. ``read_replicate`` returns it.

    Times and lengths are in the config's own units, and a time that was not reached is NaN. Growth
    is followed along *lines*: rows parallel to x from the half-plane, and rays from a point or a
    disc. The *axis* is the middle one of the probe lines.

    Attributes
    ----------
    tau, sigma : ndarray, shape (x,)
        The times τ and σ on the axis.
    """

    @property
    def nbytes(self) -> int:
        """The memory that the arrays take, in bytes."""
        return sum(np.asarray(array).nbytes for array in vars(self).values())

    def tree_sequence(self, sequence_length: float = 1) -> "tskit.TreeSequence":
        """Return the genealogy of the sampled points as a tskit tree sequence.

        There is no recombination, so it has one tree, whose roots are the founders. Node k is
        sample k, and times are before the end of the run. Each node has an individual, whose
        location is the node's (x, y). Each sampling site is a population, with its ``name`` in its
        metadata. Population 0 has the front's samples and all the ancestors. Any ``alleles`` are
        the states of one site, whose ancestral state is the first of them.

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
        origin = getattr(self, "_origin", None)
        if not len(self.tree_parent) and not len(self.site_time):
            which = (
                f"replicate {origin.index} of {origin.case_name}" if origin else "this replicate"
            )
            raise InputError(
                f"{which} has no genealogy, as it was run without record.ancestry; add "
                "`record: {ancestry: {samples: 100}}` to its config, and simulate again with "
                f"another {option_name('out')}"
            )
        return tree_sequence_of(vars(self), origin, sequence_length)


Replicate.__doc__ = f"{inspect.getdoc(Replicate)}{''.join(map(_docs, ARRAYS.values()))}"


class StoredReplicate(Replicate):
    """A `Replicate` that was read from a shard, and knows its config, its seed and its index."""

    __slots__ = ("_origin",)  # a slot keeps it out of `vars`, which lists only the arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any], origin: ReplicateOrigin) -> "StoredReplicate":
        """Return the replicate with these arrays, by name, and this origin."""
        replicate = cls(**arrays)
        object.__setattr__(replicate, "_origin", origin)
        return replicate
