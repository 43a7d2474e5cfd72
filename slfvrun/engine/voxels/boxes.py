"""The geometry of boxes. That of ellipsoids has the same methods, which are documented here."""

import math
from typing import NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import inlined
from slfvrun.engine.compile.vectors.lanes import any_lane
from slfvrun.engine.compile.vectors.memory import load
from slfvrun.engine.compile.vectors.vector import Vector
from slfvrun.engine.voxels.solids import Solid, Triple

VOXELS = 8  # along the side of a cell
MASK_BYTES = VOXELS**2

# By axis, and then by n from −1 to 9: the mask of the voxels whose coordinate is at least n.
_CUTS = np.arange(-1, VOXELS + 2)
_Y, _Z, _X = np.indices((VOXELS,) * 3)
_IS_BEYOND = np.stack([_X, _Y, _Z])[:, None] >= _CUTS[:, None, None, None]
_FROM = np.packbits(_IS_BEYOND, axis=-1, bitorder="little").view(np.int8).ravel()


@by_reference
class Boxes(NamedTuple):
    """The geometry of closed boxes whose sides are along the axes."""

    unused: bool = False  # Numba cannot call the methods of an empty tuple

    def overlap(self, gaps: Triple, half: Triple, other_half: Triple) -> bool:
        """Return whether two solids meet, given the distances of their centres along the axes."""
        in_x, in_y = gaps[0] <= half[0] + other_half[0], gaps[1] <= half[1] + other_half[1]
        return in_x & in_y & (gaps[2] <= half[2] + other_half[2])

    def meets_ball(self, event: Solid, radius: float) -> bool:
        """Return whether an event meets the ball about the origin, whose radius may be 0."""
        square = 0.0
        for axis in range(3):
            square += max(abs(event.centre[axis]) - event.half[axis], 0.0) ** 2
        return square <= radius * radius

    def max_distance(self, event: Solid) -> float:
        """Return the distance from the origin to an event's farthest point."""
        return farthest_corner(event)

    def half_chord(self, event: Solid, dy: float, dz: float) -> float:
        """Return half of what an event covers of a line along x, or −∞ if it misses the line.

        The line is (dy, dz) from the centre, and passes through the event's bounding box.
        """
        return event.half[0]

    def chord(self, event: Solid, cosine: float, sine: float) -> tuple[float, float]:
        """Return where a line through the origin, in the plane z = 0, enters and leaves an event.

        That plane cuts the event's bounding box. If the line misses, the first is the greater.
        """
        return chord_of_box(event, cosine, sine)

    def voxel_masks(self, centre: Triple, half: Triple) -> tuple[Vector, Vector]:
        """Return masks of the voxels that a solid may touch, and of some that it surely covers.

        The solid is given in voxels, from the cell's lowest corner.
        """
        touched_x, covered_x = _slab_masks(0, centre[0], half[0])
        touched_y, covered_y = _slab_masks(1, centre[1], half[1])
        touched_z, covered_z = _slab_masks(2, centre[2], half[2])
        return touched_x & touched_y & touched_z, covered_x & covered_y & covered_z

    def meets_voxels(self, centre: Triple, half: Triple, voxels: Vector) -> bool:
        """Return whether a solid, given as for `voxel_masks`, meets any voxel of a mask."""
        return any_lane(self.voxel_masks(centre, half)[0] & voxels != 0)


@inlined
def _slab_masks(axis: int, centre: float, half: float) -> tuple[Vector, Vector]:
    """Return the masks of the voxels that an interval of one axis touches, and that it covers."""
    first, last = _table_place(axis, centre - half), _table_place(axis, centre + half)
    touched = load(_FROM, first) & (load(_FROM, last + MASK_BYTES) ^ -1)
    return touched, load(_FROM, first + MASK_BYTES) & (load(_FROM, last) ^ -1)


@inlined
def _table_place(axis: int, coordinate: float) -> int:
    """Return where `_FROM` has the mask that starts with the voxel at some coordinate."""
    voxel = min(max(int64(np.floor(coordinate)), -1), VOXELS)
    return (axis * len(_CUTS) + voxel + 1) * MASK_BYTES


@inlined
def farthest_corner(box: Solid) -> float:
    """Return the distance from the origin to the farthest corner of a solid's bounding box."""
    square = 0.0
    for axis in range(3):
        square += (abs(box.centre[axis]) + box.half[axis]) ** 2
    return math.sqrt(square)


@inlined
def chord_of_box(box: Solid, cosine: float, sine: float) -> tuple[float, float]:
    """Return `Boxes.chord` for a solid's bounding box."""
    start, end = -math.inf, math.inf
    for axis in range(2):
        direction = sine if axis else cosine
        if direction:
            middle, half = box.centre[axis] / direction, box.half[axis] / abs(direction)
            start, end = max(start, middle - half), min(end, middle + half)
        elif abs(box.centre[axis]) > box.half[axis]:
            return math.inf, -math.inf
    return start, end
