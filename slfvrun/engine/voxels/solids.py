"""A box or an ellipsoid, as compiled code passes it around."""

from typing import NamedTuple

import numpy as np

from slfvrun.engine.compile.jit import inlined

Triple = tuple[float, float, float]  # by axis

NO_SIZE = (0.0, 0.0, 0.0)


class Solid(NamedTuple):
    """A centre and half-sides. Whether it is a box or an ellipsoid depends on the model."""

    centre: Triple
    half: Triple


def as_tuple(array: np.ndarray) -> tuple:
    """Return an array as a tuple of Python's numbers, which compiled code keeps in registers."""
    return tuple(array.tolist())


@inlined
def read_solid(row: np.ndarray) -> Solid:
    """Return the solid in the first six numbers of an array."""
    return Solid((row[0], row[1], row[2]), (row[3], row[4], row[5]))


@inlined
def write_solid(row: np.ndarray, solid: Solid) -> None:
    """Put a solid in the first six numbers of an array."""
    row[0], row[1], row[2] = solid.centre
    row[3], row[4], row[5] = solid.half


@inlined
def grown(solid: Solid, margin: Triple) -> Solid:
    """Return a solid with a margin added to each half-side."""
    a, b, c = solid.half
    return Solid(solid.centre, (a + margin[0], b + margin[1], c + margin[2]))


@inlined
def shrunk(solid: Solid, margin: Triple) -> Solid:
    """Return a solid with a margin taken from each half-side, down to 0 at most."""
    a, b, c = solid.half
    half = max(a - margin[0], 0.0), max(b - margin[1], 0.0), max(c - margin[2], 0.0)
    return Solid(solid.centre, half)


@inlined
def is_point(solid: Solid) -> bool:
    return solid.half[0] + solid.half[1] + solid.half[2] == 0
