"""Statistics of front profiles: height differences, the law of the heights, and genetic types."""

import functools

import numpy as np
from scipy.special import airy

from slfvrun.analysis.resampling import Resampler

GOE_SKEWNESS, GOE_KURTOSIS = 0.29346, 0.16524
TYPE_STATISTICS = ("sectors", "surviving_types", "heterozygosity", "local_heterozygosity")
_BIN_EDGES = np.arange(-5, 5.01, 0.25)


def log_lags(rows: int) -> np.ndarray:
    """Distances up to half the rows, eight to a decade."""
    lags = np.unique(np.round(10 ** np.arange(0, 8, 1 / 8)).astype(int))
    return lags[lags <= rows // 2]


def squared_differences(profile: np.ndarray, lags: np.ndarray, periodic: bool) -> np.ndarray:
    """The mean of (h(y + ℓ) − h(y))² for each lag."""
    heights = profile.astype(float)
    pairs = (
        (np.roll(heights, lag), heights) if periodic else (heights[lag:], heights[:-lag])
        for lag in lags
    )
    return np.array([(step := a - b) @ step / len(step) for a, b in pairs])


def type_statistics(types: np.ndarray, lag: int, periodic: bool) -> np.ndarray:
    """TYPE_STATISTICS for the types along one front. The local one compares rows `lag` apart."""

    def differ(distance: int) -> np.ndarray:
        unlike = types != np.roll(types, distance)
        return unlike if periodic else unlike[distance:]

    counts, rows = np.unique(types, return_counts=True)[1], len(types)
    sectors = max(differ(1).sum(), 1) if periodic else differ(1).sum() + 1
    local = differ(lag).mean() if lag < rows else np.nan
    return np.array([sectors, len(counts), 1 - np.sum((counts / rows) ** 2), local])


def shape_of_law(heights: np.ndarray, resampler: Resampler) -> tuple[np.ndarray, np.ndarray]:
    """Draws of the skewness and excess kurtosis of heights given by replicate and row.

    Moments are about the mean of all replicates: each one's own mean would hide the longest waves.
    """
    first = heights - heights.mean()
    second = first * first
    powers = (first, second, second * first, second * second)
    m1, m2, m3, m4 = resampler.mean(np.column_stack([each.mean(axis=1) for each in powers])).T
    variance = m2 - m1**2
    third = m3 - 3 * m1 * m2 + 2 * m1**3
    fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    return third / variance**1.5, fourth / variance**2 - 3


def standard_histogram(heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bin centres, and each replicate's density of standardised heights.

    A height is spread evenly over its site, so that the lattice does not beat against the bins.
    """
    edges = heights.mean() + _BIN_EDGES * np.sqrt(heights.var() + 1 / 12)
    below = np.column_stack([np.clip(edge + 0.5 - heights, 0, 1).mean(axis=1) for edge in edges])
    return (_BIN_EDGES[1:] + _BIN_EDGES[:-1]) / 2, np.diff(below) / np.diff(_BIN_EDGES)


@functools.cache
def goe_density() -> tuple[np.ndarray, np.ndarray]:
    """The GOE Tracy–Widom density, standardised, from F(s) = det(1 − Ai(s + x + y)) on x, y > 0."""
    nodes, weights = np.polynomial.legendre.leggauss(32)
    nodes, roots = 7 * (nodes + 1), np.sqrt(7 * weights)
    edges = np.linspace(-8, 9, 341)
    kernels = roots[:, None] * airy(edges[:, None, None] + nodes[:, None] + nodes)[0] * roots
    mass, s = np.diff(np.linalg.det(np.eye(len(nodes)) - kernels)), (edges[1:] + edges[:-1]) / 2
    mean = mass @ s
    deviation = np.sqrt(mass @ (s - mean) ** 2)
    return (s - mean) / deviation, mass / np.diff(edges) * deviation
