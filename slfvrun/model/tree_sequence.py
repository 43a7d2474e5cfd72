"""Converting a replicate's recorded genealogy to a tskit tree sequence."""

import contextlib
import datetime
import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import numpy as np

from slfvrun.errors import InputError
from slfvrun.model.genealogy import ROOT
from slfvrun.version import __version__

if TYPE_CHECKING:
    import tskit

_TIME_UNITS = "model time"  # the config's unit, in which `intensity` is a rate
_POPULATION = "pop_0"  # msprime's default, which it demands of a genealogy that it is to complete
_BRANCH_THAT_SURVIVES_TEXT = 2e-6  # `dump_text` rounds times to six decimals
# Of the alleles' site. A VCF rounds it to its first base, and msprime's mutations never fall on it.
_POSITION = 0.75


@dataclass(frozen=True, kw_only=True)
class ReplicateOrigin:
    """Where a replicate came from, which is enough to simulate it again."""

    case_name: str
    config: dict[str, Any]
    seed: int
    index: int
    provenance: dict[str, Any]  # the software, host and date that its shard records
    command: str = "tree_sequence"  # for tskit's provenance; "grow" gives other replicates


def tree_sequence_of(
    arrays: Mapping[str, np.ndarray], origin: ReplicateOrigin | None, sequence_length: float
) -> "tskit.TreeSequence":
    """Return the genealogy in some `tree_` arrays, as `Replicate.tree_sequence` describes it."""
    parents = arrays["tree_parent"]
    length = _checked_length(sequence_length)

    import tskit

    count = len(parents)
    children = np.flatnonzero(parents != ROOT)
    is_sample = ~np.isin(np.arange(count), parents)

    tables = tskit.TableCollection(sequence_length=length)
    tables.time_units = _TIME_UNITS
    tables.populations.metadata_schema = tskit.MetadataSchema.permissive_json()
    names = _site_names(origin, len(arrays.get("site_time", ())))
    main_name = _POPULATION
    while main_name in names:
        main_name += "_"
    tables.populations.add_row(metadata={"name": main_name, "description": "The occupied set"})
    for name in names:
        tables.populations.add_row(metadata={"name": name, "description": "A sampling site"})
    tables.individuals.set_columns(
        flags=np.zeros(count, np.uint32),
        location=np.column_stack([arrays["tree_x"], arrays["tree_y"]]).ravel(),
        location_offset=2 * np.arange(count + 1, dtype=np.uint64),
    )
    tables.nodes.set_columns(
        flags=np.where(is_sample, tskit.NODE_IS_SAMPLE, 0).astype(np.uint32),
        time=_node_times(arrays["tree_time"], children, parents[children]),
        population=arrays["tree_site"] + 1 if names else np.zeros(count, np.int32),
        individual=np.arange(count, dtype=np.int32),
    )
    tables.edges.set_columns(
        left=np.zeros(len(children)),
        right=np.full(len(children), length),
        parent=parents[children].astype(np.int32),
        child=children.astype(np.int32),
    )
    if len(arrays.get("tree_allele", ())):
        _add_alleles(tables, arrays, origin)
    tables.sort()
    tables.build_index()
    tables.compute_mutation_parents()
    record = _provenance(origin, length)
    tskit.validate_provenance(record)
    now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    tables.provenances.add_row(json.dumps(record), timestamp=now)
    return tables.tree_sequence()


def _add_alleles(
    tables: "tskit.TableCollection",
    arrays: Mapping[str, np.ndarray],
    origin: ReplicateOrigin | None,
) -> None:
    """Add one site, whose ancestral state is the first allele, and the mutations that it has had.

    A founder with another allele has a mutation at its own time.
    """
    parents, alleles, ages = arrays["tree_parent"], arrays["tree_allele"], tables.nodes.time
    names = list(origin.config["alleles"]) if origin else []

    def state(allele: int) -> str:
        name = names[allele] if names else f"allele_{allele}"
        return re.sub(r"[\s,%]", lambda mark: quote(mark[0]), name)  # which would break a VCF

    site = tables.sites.add_row(_POSITION * min(tables.sequence_length, 1), state(0))
    for founder in np.flatnonzero((parents == ROOT) & (alleles != 0)):
        tables.mutations.add_row(site, founder, state(alleles[founder]), time=ages[founder])
    mutations = (arrays[f"mutation_{name}"] for name in ("node", "time", "allele"))
    for node, age, allele in zip(*mutations, strict=True):
        age = min(max(age, ages[node]), np.nextafter(ages[parents[node]], 0))  # ages may be raised
        tables.mutations.add_row(site, node, state(allele), time=age)


def _site_names(origin: ReplicateOrigin | None, count: int) -> list[str]:
    """Return the names of some sampling sites, which are numbered if the config is unknown."""
    if origin and count:
        return list(origin.config["record"]["ancestry"]["sites"])
    return [f"site_{number}" for number in range(count)]


def _checked_length(length: float) -> float:
    """Return a sequence length as a float, or raise `InputError` if it is not positive."""
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        if 0 < float(length) < math.inf:
            return float(length)
    raise InputError(f"the sequence length must be a positive number, such as 1e6, not {length!r}")


def _node_times(exact_ages: np.ndarray, children: np.ndarray, parents: np.ndarray) -> np.ndarray:
    """Return the nodes' ages, raised where a branch is so short that rounding could close it.

    tskit allows no branch of length 0, yet the event that stops a run has age 0, like the samples.
    """
    ages = exact_ages.astype(float)
    # The bounds keep it negligible in a very short run, and above rounding in a very long one.
    oldest = ages.max(initial=0) or 1
    shortest_branch = np.clip(_BRANCH_THAT_SURVIVES_TEXT, 1e-12 * oldest, 1e-4 * oldest)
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
            "command": origin.command,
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
