"""A recorded genealogy as a tskit tree sequence. See docs/genetics.md."""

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

TIME_UNITS = "model time"  # that of the config, in which `intensity` is a rate
_POPULATION = "pop_0"  # msprime's default, which it demands of a genealogy that it is to complete
_BRANCH_THAT_SURVIVES_TEXT = 2e-6  # `dump_text` rounds times to six decimals


@dataclass(frozen=True, kw_only=True)
class Source:
    """What it takes to simulate a stored replicate again."""

    case: str
    config: dict[str, Any]
    seed: int
    index: int
    provenance: dict[str, Any]  # of its shard


@dataclass(frozen=True, kw_only=True)
class Tree:
    """By node: the samples, and then their ancestors by rising age."""

    parent: np.ndarray
    age: np.ndarray
    x: np.ndarray
    y: np.ndarray


def tree_sequence_of(
    tree: Tree, source: Source | None, sequence_length: float
) -> "tskit.TreeSequence":
    if not len(tree.parent):
        raise InputError(_why_there_is_no_tree(source))
    length = _checked_length(sequence_length)

    import tskit

    count = len(tree.parent)
    children = np.flatnonzero(tree.parent != ROOT)
    is_sample = ~np.isin(np.arange(count), tree.parent)

    tables = tskit.TableCollection(sequence_length=length)
    tables.time_units = TIME_UNITS
    tables.populations.metadata_schema = tskit.MetadataSchema.permissive_json()
    population = tables.populations.add_row(
        metadata={"name": _POPULATION, "description": "The occupied set"}
    )
    tables.individuals.set_columns(
        flags=np.zeros(count, np.uint32),
        location=np.column_stack([tree.x, tree.y]).ravel(),
        location_offset=2 * np.arange(count + 1, dtype=np.uint64),
    )
    tables.nodes.set_columns(
        flags=np.where(is_sample, tskit.NODE_IS_SAMPLE, 0).astype(np.uint32),
        time=_older_than_their_children(tree, children),
        population=np.full(count, population, np.int32),
        individual=np.arange(count, dtype=np.int32),
    )
    tables.edges.set_columns(
        left=np.zeros(len(children)),
        right=np.full(len(children), length),
        parent=tree.parent[children].astype(np.int32),
        child=children.astype(np.int32),
    )
    tables.sort()
    record = _provenance(source, length)
    tskit.validate_provenance(record)
    now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    tables.provenances.add_row(json.dumps(record), timestamp=now)
    return tables.tree_sequence()


def _why_there_is_no_tree(source: Source | None) -> str:
    which = f"replicate {source.index} of {source.case}" if source else "this replicate"
    return (
        f"{which} has no genealogy, as it was run without record.ancestry; add "
        "`record: {ancestry: {samples: 100}}` to its config, and simulate again with another "
        + option_name("out")
    )


def _checked_length(length: float) -> float:
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        if 0 < float(length) < math.inf:
            return float(length)
    raise InputError(f"the sequence length must be a positive number, such as 1e6, not {length!r}")


def _older_than_their_children(tree: Tree, children: np.ndarray) -> np.ndarray:
    """Return the ages, raised where a branch is so short that rounding could close it.

    tskit allows no branch of length 0, yet an event that stops a run has its samples' age.
    """
    ages = tree.age.astype(float)
    parents = tree.parent[children]
    # The bounds keep it negligible in a very short run, and above rounding in a very long one.
    least = np.clip(_BRANCH_THAT_SURVIVES_TEXT, 1e-12 * ages.max(), 1e-4 * ages.max())
    while np.any(ages[parents] < ages[children] + least):
        np.maximum.at(ages, parents, ages[children] + least)
    return ages


def _provenance(source: Source | None, sequence_length: float) -> dict[str, Any]:
    import tskit.provenance

    parameters: dict[str, Any] = {"command": "tree_sequence", "sequence_length": sequence_length}
    environment = tskit.provenance.get_environment({"numpy": {"version": np.__version__}})
    if source:
        parameters |= {
            "case": source.case,
            "config": source.config,
            "seed": source.seed,
            "replicate": source.index,
        }
        environment["simulated_with"] = source.provenance.get("software", {})
    return {
        "schema_version": "1.0.0",
        "software": {"name": "slfvrun", "version": __version__},
        "parameters": parameters,
        "environment": environment,
    }
