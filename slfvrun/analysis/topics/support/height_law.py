"""The shape of the heights' law, from heights at one time that are given by replicate and line.

Each direction of a radial front is standardised by itself, and only then are they averaged.
Moments are about the mean of all replicates: each one's own mean would hide the longest waves.
"""

import numpy as np

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.fronts.geometry import FrontGeometry

_BIN_EDGES = np.arange(-5, 5.01, 0.25)  # in standard deviations
BIN_CENTRES = (_BIN_EDGES[1:] + _BIN_EDGES[:-1]) / 2


def skewness_and_kurtosis(
    heights: np.ndarray, context: CaseContext
) -> tuple[np.ndarray, np.ndarray]:
    """Return the draws of the skewness, and those of the excess kurtosis."""
    front = context.front
    deviations = front.deviations(heights)
    squares = deviations * deviations
    powers = (deviations, squares, squares * deviations, squares * squares)
    moments = np.stack([front.direction_means(power) for power in powers], axis=1)
    m1, m2, m3, m4 = context.resampler.mean(moments).swapaxes(0, 1)
    variance = m2 - m1**2
    third = m3 - 3 * m1 * m2 + 2 * m1**3
    fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    shares = front.direction_shares
    return (third / variance**1.5) @ shares, (fourth / variance**2 - 3) @ shares


def standard_density(heights: np.ndarray, front: FrontGeometry) -> np.ndarray:
    """Return the density of the standardised heights, by replicate and bin.

    A rounded height is spread evenly over its grain, so that it does not beat against the bins.
    """
    grain = front.grain
    deviations = front.deviations(heights)
    variance = front.direction_means(deviations**2).mean(axis=0) + grain**2 / 12
    scale = front.spread_over_lines(np.sqrt(variance))

    def share_below(edge: np.ndarray) -> np.ndarray:
        if grain == 0:
            return (deviations < edge).mean(axis=1)
        return np.clip(edge + grain / 2 - deviations, 0, grain).mean(axis=1) / grain

    below = np.column_stack([share_below(edge * scale) for edge in _BIN_EDGES])
    return np.diff(below) / np.diff(_BIN_EDGES)
