"""Evenly spaced coordinates along x or y, such as those of the recorded rows."""

from typing import NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.jit import inlined


class Axis(NamedTuple):
    """Evenly spaced, increasing coordinates, in the kernel's units."""

    first: float
    spacing: float
    per_unit: float  # 1 / spacing
    points: int  # how many there are


@inlined
def indices_between(axis: Axis, low: float, high: float) -> tuple[int, int]:
    """Return the range of indices of the points in [low, high], as its first and last + 1."""
    first = int64(np.ceil((low - axis.first) / axis.spacing))
    last = int64(np.floor((high - axis.first) / axis.spacing))
    return max(first, 0), min(last + 1, axis.points)
