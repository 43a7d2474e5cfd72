"""The tree of some samples, from the lineages of events that lie behind them."""

from dataclasses import dataclass

import numpy as np

from slfvrun.model.simulation import Simulation

ROOT = -1  # in place of a parent
_TIMES_IN_A_DECADE = 8


@dataclass(frozen=True)
class Pedigree:
    """Points, each with its parent. That of a founder is some number below 0."""

    parent: np.ndarray
    time: np.ndarray
    x: np.ndarray
    y: np.ndarray


def ancestors_of(chosen: np.ndarray, parents: np.ndarray) -> np.ndarray:
    """Which nodes are among some chosen ones and their ancestors."""
    marked = np.zeros(len(parents), bool)
    while len(chosen):
        marked[chosen] = True
        chosen = parents[chosen]
        chosen = chosen[chosen >= 0]
        chosen = chosen[~marked[chosen]]
    return marked


def founders_of(parents: np.ndarray) -> np.ndarray:
    """By node."""
    above = np.where(parents >= 0, parents, np.arange(len(parents)))
    while np.any(above != above[above]):
        above = above[above]
    return above


def with_samples(
    events: Pedigree, tops: np.ndarray, x: np.ndarray, y: np.ndarray, time: float
) -> Pedigree:
    """Samples at some points, with the parents `tops`, and then their ancestors by age."""
    kept = np.flatnonzero(ancestors_of(tops, events.parent))
    kept = kept[np.lexsort((events.x[kept], events.y[kept], -events.time[kept]))]
    numbers = np.zeros(len(events.parent), int)
    numbers[kept] = len(tops) + np.arange(len(kept))
    parents = np.concatenate([tops, events.parent[kept]])
    return Pedigree(
        parent=np.where(parents >= 0, numbers[np.maximum(parents, 0)], ROOT),
        time=np.concatenate([np.full(len(tops), time), events.time[kept]]),
        x=np.concatenate([x, events.x[kept]]),
        y=np.concatenate([y, events.y[kept]]),
    )


def recorded_genealogy(simulation: Simulation, pedigree: Pedigree) -> dict[str, np.ndarray]:
    """A replicate's arrays, from its samples and all their ancestors, placed in length units."""
    samples, parents = simulation.record.ancestry_samples, pedigree.parent
    children = np.bincount(parents[parents != ROOT], minlength=len(parents))
    kept = (children != 1) | (parents == ROOT)
    kept_above = np.where(kept, np.arange(len(parents)), parents)
    while not kept[kept_above].all():
        kept_above = kept_above[kept_above]
    numbers = np.cumsum(kept) - 1
    end = pedigree.time[0]
    times_back = _times_back(simulation, end)
    return {
        "tree_parent": np.where(parents == ROOT, ROOT, numbers[kept_above[parents]])[kept].astype(
            np.int32
        ),
        "tree_time": end - pedigree.time[kept],
        "tree_x": pedigree.x[kept],
        "tree_y": pedigree.y[kept],
        "lineage_t": times_back,
        "lineage_wander": _wander(simulation, pedigree, samples, end - times_back),
    }


def _times_back(simulation: Simulation, end: float) -> np.ndarray:
    """Log-spaced from about the time between events at a point. Six digits make them portable."""
    first = round(-_TIMES_IN_A_DECADE * np.log10(simulation.model.cover_rate))
    powers = np.arange(first, np.floor(_TIMES_IN_A_DECADE * np.log10(end)) + 1)
    times = np.array([float(f"{10 ** (power / _TIMES_IN_A_DECADE):.6g}") for power in powers])
    return times[times <= end]


def _wander(
    simulation: Simulation, pedigree: Pedigree, samples: int, times: np.ndarray
) -> np.ndarray:
    """At falling times, the mean square distance of the lineages from their samples' lines."""
    model, parents = simulation.model, pedigree.parent
    y = _unwrapped(pedigree, float(model.box.height)) if model.domain.periodic else pedigree.y
    angles = np.arctan2(y[:samples], pedigree.x[:samples])
    squares, holders, owners = [], np.arange(samples), np.arange(samples)
    for time in times:
        while (is_later := pedigree.time[holders] > time).any():
            holders[is_later] = parents[holders[is_later]]
        holders, merged = np.unique(holders, return_inverse=True)
        owners = merged[owners]
        nodes = holders[owners]
        if model.radial:
            aside = y[nodes] * np.cos(angles) - pedigree.x[nodes] * np.sin(angles)
        else:
            aside = y[nodes] - y[:samples]
        squares.append(np.mean(aside**2))
    return np.array(squares, float)


def _unwrapped(pedigree: Pedigree, period: float) -> np.ndarray:
    """Each node's y, counted on past the seam along its lineage."""
    above = np.where(pedigree.parent == ROOT, np.arange(len(pedigree.y)), pedigree.parent)
    turns = np.round((pedigree.y[above] - pedigree.y) / period)
    while np.any(above != above[above]):
        turns, above = turns + turns[above], above[above]
    return pedigree.y + turns * period
