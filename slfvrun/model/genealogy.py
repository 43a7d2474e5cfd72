"""The genealogy of sampled points, built from the events that they descend from."""

from dataclasses import dataclass

import numpy as np

from slfvrun.model.process import Model

ROOT = -1  # in place of a parent
_TIMES_IN_A_DECADE = 8


@dataclass(frozen=True)
class Pedigree:
    """Nodes with their times and places, and the index of each one's parent.

    A founder, which is a point of the start, has a negative number in place of a parent.
    """

    parent: np.ndarray
    time: np.ndarray
    x: np.ndarray
    y: np.ndarray
    allele: np.ndarray | None = None  # its number, if the model has alleles


def ancestors_of(chosen: np.ndarray, parents: np.ndarray) -> np.ndarray:
    """Return a mask of the chosen nodes and all their ancestors."""
    marked = np.zeros(len(parents), bool)
    marked[chosen] = True
    above = np.where(parents >= 0, parents, np.arange(len(parents)))
    while not marked[reached := above.compress(marked)].all():
        marked[reached] = True
        above = above[above]  # twice as many generations back
    return marked


def founders_of(parents: np.ndarray) -> np.ndarray:
    """Return the root of each node, which is its ancestor (or itself) with a negative parent."""
    above = np.where(parents >= 0, parents, np.arange(len(parents)))
    while np.any(above != above[above]):
        above = above[above]
    return above


def sample_pedigree(
    events: Pedigree, sample_parents: np.ndarray, x: np.ndarray, y: np.ndarray, time: np.ndarray
) -> Pedigree:
    """Return samples at (x, y) and `time`, and then their ancestors, from youngest to oldest."""
    kept = np.flatnonzero(ancestors_of(sample_parents, events.parent))
    kept = kept[np.lexsort((events.x[kept], events.y[kept], -events.time[kept]))]
    numbers = np.zeros(len(events.parent), int)
    numbers[kept] = len(sample_parents) + np.arange(len(kept))
    parents = np.concatenate([sample_parents, events.parent[kept]])
    return Pedigree(
        parent=np.where(parents >= 0, numbers[np.maximum(parents, 0)], ROOT),
        time=np.concatenate([np.full(len(sample_parents), time), events.time[kept]]),
        x=np.concatenate([x, events.x[kept]]),
        y=np.concatenate([y, events.y[kept]]),
        allele=None if events.allele is None else events.allele[np.append(sample_parents, kept)],
    )


def tree_arrays(pedigree: Pedigree, end: float) -> dict[str, np.ndarray]:
    """Return a replicate's `tree_` arrays, from a pedigree in length units and the run's end.

    The tree keeps only the samples, the founders and the nodes at which lineages merge.
    """
    parents = pedigree.parent
    children = np.bincount(parents[parents != ROOT], minlength=len(parents))
    kept = (children != 1) | (parents == ROOT)
    nearest_kept = founders_of(np.where(kept, ROOT, parents))  # itself, or else an ancestor
    numbers = np.cumsum(kept) - 1
    tree_parents = np.where(parents == ROOT, ROOT, numbers[nearest_kept[parents]])
    arrays = {
        "tree_parent": tree_parents[kept].astype(np.int32),
        "tree_time": end - pedigree.time[kept],
        "tree_x": pedigree.x[kept],
        "tree_y": pedigree.y[kept],
    }
    if pedigree.allele is None:
        return arrays
    alleles, has_parent = pedigree.allele, np.flatnonzero(parents != ROOT)
    mutants = has_parent[alleles[has_parent] != alleles[parents[has_parent]]][::-1]
    only_child = np.full(len(parents), ROOT)
    only_child[parents[has_parent]] = has_parent
    kept_below = founders_of(np.where(kept, ROOT, only_child))  # itself, or else a descendant
    return arrays | {
        "tree_allele": alleles[kept].astype(np.int32),
        "mutation_node": numbers[kept_below[mutants]].astype(np.int32),
        "mutation_time": end - pedigree.time[mutants],
        "mutation_allele": alleles[mutants].astype(np.int32),
    }


def recorded_genealogy(model: Model, pedigree: Pedigree, samples: int) -> dict[str, np.ndarray]:
    """Return the `tree_` and `lineage_` arrays, if the first nodes are `samples` of the front."""
    end = pedigree.time[0]
    times_back = _times_back(model, end)
    return tree_arrays(pedigree, end) | {
        "lineage_t": times_back,
        "lineage_wander": _wander(model, pedigree, samples, end - times_back),
    }


def _times_back(model: Model, end: float) -> np.ndarray:
    """Return log-spaced times from about the mean wait for an event at a point, up to `end`.

    They are rounded to six digits, so that they are the same on every machine.
    """
    first = round(-_TIMES_IN_A_DECADE * np.log10(model.cover_rate))
    powers = np.arange(first, np.floor(_TIMES_IN_A_DECADE * np.log10(end)) + 1)
    times = np.array([float(f"{10 ** (power / _TIMES_IN_A_DECADE):.6g}") for power in powers])
    return times[times <= end]


def _wander(model: Model, pedigree: Pedigree, samples: int, times: np.ndarray) -> np.ndarray:
    """Return, at each time, the mean square distance of a lineage from its sample's row or ray.

    The times must be decreasing.
    """
    parents, x = pedigree.parent, pedigree.x
    y = _unwrapped(pedigree, model.space.period) if model.space.periodic else pedigree.y
    squares, ancestors, ancestor_of_sample = [], np.arange(samples), np.arange(samples)
    for time in times:
        while (is_later := pedigree.time[ancestors] > time).any():
            ancestors[is_later] = parents[ancestors[is_later]]
        ancestors, merged = np.unique(ancestors, return_inverse=True)
        ancestor_of_sample = merged[ancestor_of_sample]
        nodes = ancestors[ancestor_of_sample]
        offsets = model.space.offsets(x[nodes], y[nodes], x[:samples], y[:samples])
        squares.append(np.mean(offsets**2))
    return np.array(squares, float)


def _unwrapped(pedigree: Pedigree, period: float) -> np.ndarray:
    """Return each node's y, without the jumps that its lineage makes at the periodic boundary."""
    above = np.where(pedigree.parent == ROOT, np.arange(len(pedigree.y)), pedigree.parent)
    turns = np.round((pedigree.y[above] - pedigree.y) / period)
    while np.any(above != above[above]):
        turns, above = turns + turns[above], above[above]
    return pedigree.y + turns * period
