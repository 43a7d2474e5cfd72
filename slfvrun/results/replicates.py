"""Writing a case's replicates to a shard, and reading them back."""

import copy
import functools
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from slfvrun.config.case import Case
from slfvrun.model.replicate import Replicate, StoredReplicate
from slfvrun.model.tree_sequence import ReplicateOrigin
from slfvrun.results.datasets import DATASET_NAMES, is_coordinate, to_datasets, unstack
from slfvrun.store.layout import ExperimentFolder
from slfvrun.store.shard import Shard, read_datasets, uncompressed_bytes, write_shard

_BATCH_BYTES = 2 * 2**20  # how much is decompressed and cached when one replicate is read


def write_replicates(
    folder: ExperimentFolder, case: Case, seed: int, replicates: dict[int, Replicate]
) -> Path:
    """Write replicates of a case, given by index, as a new shard, and return its path."""
    path = folder.new_shard_path(case.name, case.key, list(replicates))
    datasets = to_datasets(case.simulation, list(replicates.values()))
    write_shard(path, case.key, seed, case.to_json(), list(replicates), datasets)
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


def read_arrays(shard: Shard, wanted: Collection[int]) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yield the index and the named arrays of each wanted replicate, in the shard's order."""
    positions = np.flatnonzero(np.isin(shard.indices, list(wanted))).tolist()
    if len(positions) == 1:
        yield int(shard.indices[positions[0]]), _read_one(shard, positions[0])
        return
    stacks = read_stacks(shard, DATASET_NAMES)
    for position in positions:
        yield int(shard.indices[position]), unstack(stacks, position)


def read_stacks(
    shard: Shard, names: Collection[str], rows: slice | None = None
) -> dict[str, np.ndarray]:
    """Return those of the named arrays that a shard has, still stacked and padded."""
    stored = read_datasets(shard, [DATASET_NAMES[name] for name in names], rows)
    return {name: stored[DATASET_NAMES[name]] for name in names if DATASET_NAMES[name] in stored}


def _read_one(shard: Shard, position: int) -> dict[str, Any]:
    """Return copies of one replicate's arrays. Its neighbours are cached, to make a loop quick."""
    size = _replicates_per_batch(shard)
    first = position - position % size
    stacks = _read_batch(shard, first, first + size)
    return {name: copy.copy(array) for name, array in unstack(stacks, position - first).items()}


# A file that is replaced is opened again, as another `Shard`, so these caches cannot go stale.


@functools.lru_cache(maxsize=1024)
def _replicates_per_batch(shard: Shard) -> int:
    return max(_BATCH_BYTES * len(shard.indices) // uncompressed_bytes(shard), 1)


@functools.lru_cache(maxsize=4)
def _read_batch(shard: Shard, start: int, stop: int) -> dict[str, np.ndarray]:
    coordinates = read_stacks(shard, list(filter(is_coordinate, DATASET_NAMES)))
    others = [name for name in DATASET_NAMES if not is_coordinate(name)]
    return coordinates | read_stacks(shard, others, slice(start, stop))
