"""Writing a case's replicates to a shard, and reading them back."""

from collections.abc import Collection, Iterator
from pathlib import Path

from slfvrun.config.case import Case
from slfvrun.model.replicate import Replicate, StoredReplicate
from slfvrun.model.tree_sequence import ReplicateOrigin
from slfvrun.store.layout import ExperimentFolder
from slfvrun.store.shard import Shard, read_arrays, write_shard


def write_replicates(
    folder: ExperimentFolder, case: Case, seed: int, replicates: dict[int, Replicate]
) -> Path:
    """Write replicates of a case, given by index, as a new shard, and return its path."""
    path = folder.new_shard_path(case.name, case.key, list(replicates))
    write_shard(path, case.simulation, seed, case.to_json(), replicates)
    return path


def read_replicates(
    shard: Shard, case: Case, wanted: Collection[int]
) -> Iterator[tuple[int, Replicate]]:
    """Yield the wanted replicates in a shard of a case, each with its index."""
    config = case.config
    for index, arrays in read_arrays(shard, wanted):
        origin = ReplicateOrigin(
            case_name=case.name,
            config=config,
            seed=shard.seed,
            index=index,
            provenance=shard.provenance,
        )
        yield index, StoredReplicate.from_arrays(arrays, origin)
