"""Measures of a replicate's genealogy.

Its nodes are the samples, and then their ancestors from youngest to oldest.
"""

import numpy as np

from slfvrun.model.genealogy import ROOT, ancestors_of


def tree_of_first(
    samples: int, parents: np.ndarray, ages: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the parents and the ages in the tree of the first few samples, without the others."""
    is_kept = ancestors_of(np.arange(samples), parents)
    numbers, parents = np.cumsum(is_kept) - 1, parents[is_kept]
    return np.where(parents == ROOT, ROOT, numbers[parents]), ages[is_kept]


def lineage_counts(parents: np.ndarray, ages: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Return how many distinct ancestors the samples have, at some times back."""
    children = np.bincount(parents[parents != ROOT], minlength=len(parents))
    samples = np.count_nonzero(children == 0)
    mergers = np.cumsum(np.maximum(children - 1, 0))
    return samples - mergers[np.searchsorted(ages, times, side="right") - 1]


def common_ancestor_ages(
    parents: np.ndarray, ages: np.ndarray, first: np.ndarray, second: np.ndarray
) -> np.ndarray:
    """Return the age of each pair's common ancestor, or infinity if their founders differ."""
    beyond = len(parents)  # a node above all the founders
    above = np.where(parents == ROOT, beyond, parents)
    younger = np.minimum(first, second)
    older = np.maximum(first, second)
    apart = np.flatnonzero(younger != older)
    while len(apart):
        # The younger node cannot be the other's ancestor, so it is the one to climb.
        climbed = above[younger[apart]]
        younger[apart] = np.minimum(climbed, older[apart])
        older[apart] = np.maximum(climbed, older[apart])
        apart = apart[(younger[apart] != older[apart]) & (older[apart] != beyond)]
    return np.append(ages, np.inf)[older]


def median_times(times: np.ndarray, met: np.ndarray) -> np.ndarray:
    """Return when half of all pairs have met, given the shares `met` by draw, time and distance.

    Pairs with no common ancestor never meet, so they count as older than any other. The median is
    NaN if it lies outside the times.
    """
    if len(times) < 2:
        return np.full((len(met), met.shape[2]), np.nan)
    times_before = np.count_nonzero(met < 0.5, axis=1)
    upper = times_before.clip(1, len(times) - 1)
    above = np.take_along_axis(met, upper[:, None], axis=1)[:, 0]
    below = np.take_along_axis(met, upper[:, None] - 1, axis=1)[:, 0]
    fraction = np.divide(
        0.5 - below, above - below, out=np.full(upper.shape, np.nan), where=times_before == upper
    )
    return times[upper - 1] * (times[upper] / times[upper - 1]) ** fraction
