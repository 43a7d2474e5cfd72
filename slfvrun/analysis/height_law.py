"""The shape of the heights' law, from heights that are given by replicate and row or ray.

Each direction of a radial front is standardised by itself, and only then are they averaged.
Moments are about the mean of all replicates: each one's own mean would hide the longest waves.
"""

from collections.abc import Sequence

import numpy as np

from slfvrun.analysis.stats.resampling import Band
from slfvrun.analysis.workbench import Setup, Workbench

_BIN_EDGES = np.arange(-5, 5.01, 0.25)


def _pooled(values: np.ndarray, setup: Setup) -> np.ndarray:
    """Means over the lines that are equal, by replicate and direction."""
    return setup.directions.means(values) if setup.radial else values.mean(axis=1, keepdims=True)


def _deviations(heights: np.ndarray, setup: Setup) -> np.ndarray:
    return setup.directions.deviations(heights) if setup.radial else heights - heights.mean()


def shape_of_law(heights: np.ndarray, work: Workbench) -> tuple[np.ndarray, np.ndarray]:
    """Draws of the skewness and the excess kurtosis."""
    setup = work.setup
    first = _deviations(heights, setup)
    second = first * first
    powers = [_pooled(each, setup) for each in (first, second, second * first, second * second)]
    m1, m2, m3, m4 = work.resampler.mean(np.stack(powers, axis=1)).swapaxes(0, 1)
    variance = m2 - m1**2
    third = m3 - 3 * m1 * m2 + 2 * m1**3
    fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    shares = setup.directions.shares if setup.radial else np.ones(1)
    return (third / variance**1.5) @ shares, (fourth / variance**2 - 3) @ shares


def histogram(heights_by_time: Sequence[np.ndarray], work: Workbench) -> Band:
    """The density of standardised heights, pooled over some times."""
    densities = [_standard_density(each, work.setup) for each in heights_by_time]
    centres = (_BIN_EDGES[1:] + _BIN_EDGES[:-1]) / 2
    return work.mean_curve(centres, np.mean(densities, axis=0)).band()


def _standard_density(heights: np.ndarray, setup: Setup) -> np.ndarray:
    """Each replicate's density, by bin.

    A rounded height is spread evenly over its grain, so that it does not beat against the bins.
    """
    grain = setup.geometry.grain
    deviations = _deviations(heights, setup)
    scale = np.sqrt(_pooled(deviations**2, setup).mean(axis=0) + grain**2 / 12)
    if setup.radial:
        scale = scale[setup.directions.of_ray]

    def share_below(edge: np.ndarray) -> np.ndarray:
        if grain == 0:
            return (deviations < edge).mean(axis=1)
        return np.clip(edge + grain / 2 - deviations, 0, grain).mean(axis=1) / grain

    below = np.column_stack([share_below(edge * scale) for edge in _BIN_EDGES])
    return np.diff(below) / np.diff(_BIN_EDGES)
