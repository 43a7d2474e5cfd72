"""Choosing one copy of each replicate, among shards that have the same key and seed.

Copies can differ, as releases may have different random streams. The latest release's copy is used,
then the one that was written first, and then the one with the least checksum. So no file's name or
place decides.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from slfvrun.results.replicates import read_arrays
from slfvrun.store.shard import Shard


class Chosen(NamedTuple):
    """A shard, and which of its replicates are used."""

    shard: Shard
    is_used: np.ndarray  # for each of `shard.indices`

    @property
    def indices(self) -> np.ndarray:
        """The indices of the replicates that are used."""
        return self.shard.indices[self.is_used]


def choose_copies(shards: Sequence[Shard]) -> list[Chosen]:
    """Return the shards that are used, in the order of their first replicates."""
    used = [chosen for chosen in _ranked(shards) if chosen.is_used.any()]
    return sorted(used, key=lambda chosen: chosen.indices.min())


def _ranked(shards: Sequence[Shard]) -> list[Chosen]:
    """Return all the shards, best first. Each is used for the replicates that no better one has."""
    if not shards:
        return []
    ranked = sorted(shards, key=preference)
    indices = np.concatenate([shard.indices for shard in ranked])
    is_first = np.zeros(len(indices), bool)
    is_first[np.unique(indices, return_index=True)[1]] = True
    ends = np.cumsum([len(shard.indices) for shard in ranked])
    return list(map(Chosen, ranked, np.split(is_first, ends[:-1])))


def preference(shard: Shard) -> tuple[list[int], str, bytes]:
    """Return a value that is least for the shard whose copy of a replicate is used."""
    latest_first = [-int(number) for number in re.findall(r"\d+", shard.release)[:3]]
    return latest_first, shard.provenance["created"], shard.user_block


def differing_copies(shards: Sequence[Shard], wanted: Collection[int]) -> dict[Shard, set[int]]:
    """Return the wanted replicates of which a shard's copy differs from the one that is used."""
    ranked = _ranked(shards) if len(shards) > 1 else []
    if all(chosen.is_used.all() for chosen in ranked):
        return {}
    used_from = {index: chosen.shard for chosen in ranked for index in chosen.indices.tolist()}
    wanted = set(wanted)
    shared = defaultdict(list)  # by the shard that is not used, and the one that is
    for shard, is_used in ranked:
        for index in wanted.intersection(shard.indices[~is_used].tolist()):
            if shard.user_block != used_from[index].user_block:
                shared[shard, used_from[index]].append(index)
    differing = defaultdict(set)
    for (shard, better), indices in shared.items():
        used = dict(read_arrays(better, indices))
        for index, arrays in read_arrays(shard, indices):
            names = arrays.keys() & used[index].keys()  # an older format has fewer
            if not all(np.array_equal(arrays[n], used[index][n], equal_nan=True) for n in names):
                differing[shard].add(index)
    return dict(differing)
