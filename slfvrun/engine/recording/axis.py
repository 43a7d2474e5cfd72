"""Evenly spaced coordinates along one axis, such as those of the recorded rows."""

import functools
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.compile.jit import inlined
from slfvrun.model.lines import Lines


class Axis(NamedTuple):
    """Evenly spaced, increasing coordinates, in the engine's units."""

    first: float
    spacing: float
    per_unit: float  # 1 / spacing
    points: int  # how many there are


@functools.lru_cache(maxsize=8)  # as fractions are slow
def axis_of_lines(lines: Lines, unit: Fraction = Fraction(1)) -> Axis:
    """Return the coordinates of some rows, divided by a unit of length."""
    spacing = lines.spacing / unit
    return Axis(float(lines.first / unit), float(spacing), float(1 / spacing), lines.count)


def axis_of_points(points: np.ndarray) -> Axis:
    """Return evenly spaced, increasing points as an `Axis`."""
    spacing = np.ptp(points) / (len(points) - 1) if len(points) > 1 else 1
    return Axis(float(points[0]), float(spacing), float(1 / spacing), len(points))


@inlined
def indices_between(axis: Axis, low: float, high: float) -> tuple[int, int]:
    """Return the range of indices of the points in [low, high], as its first and last + 1."""
    first = int64(np.ceil((low - axis.first) / axis.spacing))
    last = int64(np.floor((high - axis.first) / axis.spacing))
    return max(first, 0), min(last + 1, axis.points)
