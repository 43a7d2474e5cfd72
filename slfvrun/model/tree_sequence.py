"""Converting a replicate's recorded genealogy to a tskit tree sequence."""

import contextlib
import datetime
import json
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from slfvrun.errors import InputError, option_name
from slfvrun.model.genealogy import ROOT
from slfvrun.version import __version__

if TYPE_CHECKING:
    import tskit

_TIME_UNITS = "model time"  # the config's unit, in which `intensity` is a rate
_POPULATION = "pop_0"  # msprime's default, which it demands of a genealogy that it is to complete
_BRANCH_THAT_SURVIVES_TEXT = 2e-6  # `dump_text` rounds times to six decimals


@dataclass(frozen=True, kw_only=True)
class ReplicateOrigin:
    """Where a stored replicate came from, which is enough to simulate it again."""

    case_name: str
    config: dict[str, Any]
    seed: int
    index: int
    provenance: dict[str, Any]  # the software, host and date that its shard records


def tree_sequence_of(
    replicate: Any, origin: ReplicateOrigin | None, sequence_length: float
) -> "tskit.TreeSequence":
    """Return a `Replicate`'s genealogy, as `Replicate.tree_sequence` describes it."""
    parents = replicate.tree_parent
    if not len(parents):
        subject = f"replicate {origin.index} of {origin.case_name}" if origin else "this replicate"
        raise InputError(
            f"{subject} has no genealogy, as it was run without record.ancestry; add "
            "`record: {ancestry: {samples: 100}}` to its config, and simulate again with another "
            + option_name("out")
        )
    length = _checked_length(sequence_length)

    import tskit

    count = len(parents)
    children = np.flatnonzero(parents != ROOT)
    is_sample = ~np.isin(np.arange(count), parents)

    tables = tskit.TableCollection(sequence_length=length)
    tables.time_units = _TIME_UNITS
    tables.populations.metadata_schema = tskit.MetadataSchema.permissive_json()
    population = tables.populations.add_row(
        metadata={"name": _POPULATION, "description": "The occupied set"}
    )
    tables.individuals.set_columns(
        flags=np.zeros(count, np.uint32),
        location=np.column_stack([replicate.tree_x, replicate.tree_y]).ravel(),
        location_offset=2 * np.arange(count + 1, dtype=np.uint64),
    )
    tables.nodes.set_columns(
        flags=np.where(is_sample, tskit.NODE_IS_SAMPLE, 0).astype(np.uint32),
        time=_node_times(replicate, children),
        population=np.full(count, population, np.int32),
        individual=np.arange(count, dtype=np.int32),
    )
    tables.edges.set_columns(
        left=np.zeros(len(children)),
        right=np.full(len(children), length),
        parent=parents[children].astype(np.int32),
        child=children.astype(np.int32),
    )
    tables.sort()
    record = _provenance(origin, length)
    tskit.validate_provenance(record)
    now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    tables.provenances.add_row(json.dumps(record), timestamp=now)
    return tables.tree_sequence()


def _checked_length(length: float) -> float:
    """Return a sequence length as a float, or raise `InputError` if it is not positive."""
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        if 0 < float(length) < math.inf:
            return float(length)
    raise InputError(f"the sequence length must be a positive number, such as 1e6, not {length!r}")


def _node_times(replicate: Any, children: np.ndarray) -> np.ndarray:
    """Return the nodes' ages, raised where a branch is so short that rounding could close it.

    tskit allows no branch of length 0, yet the event that stops a run has age 0, like the samples.
    """
    ages = replicate.tree_time.astype(float)
    parents = replicate.tree_parent[children]
    # The bounds keep it negligible in a very short run, and above rounding in a very long one.
    shortest_branch = np.clip(_BRANCH_THAT_SURVIVES_TEXT, 1e-12 * ages.max(), 1e-4 * ages.max())
    while np.any(ages[parents] < ages[children] + shortest_branch):
        np.maximum.at(ages, parents, ages[children] + shortest_branch)
    return ages


def _provenance(origin: ReplicateOrigin | None, sequence_length: float) -> dict[str, Any]:
    """Return the record, in tskit's schema, of how the tree sequence was made."""
    import tskit.provenance

    parameters: dict[str, Any] = {"command": "tree_sequence", "sequence_length": sequence_length}
    environment = tskit.provenance.get_environment({"numpy": {"version": np.__version__}})
    if origin:
        parameters |= {
            "case": origin.case_name,
            "config": origin.config,
            "seed": origin.seed,
            "replicate": origin.index,
        }
        environment["simulated_with"] = origin.provenance.get("software", {})
    return {
        "schema_version": "1.0.0",
        "software": {"name": "slfvrun", "version": __version__},
        "parameters": parameters,
        "environment": environment,
    }
