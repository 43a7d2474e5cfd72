"""The geometry of ellipsoids whose axes are along x, y and z. `boxes.py` documents the methods."""

import math
from typing import NamedTuple

import numpy as np
from numba import float32, int8

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.compile.vectors.functions import absolute, converted
from slfvrun.engine.compile.vectors.lanes import (
    any_lane,
    lane_at,
    lower_half,
    repeated,
    tiled,
    upper_half,
    where,
)
from slfvrun.engine.compile.vectors.memory import load
from slfvrun.engine.compile.vectors.operators import larger, smaller
from slfvrun.engine.compile.vectors.vector import Vector
from slfvrun.engine.voxels.boxes import MASK_BYTES, VOXELS
from slfvrun.engine.voxels.solids import Solid, Triple

_BISECTIONS = 50
# A point is inside if three squares sum to at most 1. For masks, each square is rounded to a whole
# number of parts of 1, outward or inward, so that two of them fit in a signed byte.
_PARTS = 62
# One vector of floats holds a number for each voxel's nearest face, and then for its farthest. The
# small excesses in these numbers keep single precision on the safe side.
_MIDDLES = np.tile(np.arange(VOXELS, dtype=np.float32) + 0.5, 2)
_TO_FACES = np.repeat(np.array([-0.5001, 0.5001], np.float32), VOXELS)
_ROUNDING = np.repeat(np.array([-0.01, 1.01], np.float32), VOXELS)


@by_reference
class Ellipsoids(NamedTuple):
    """The geometry of closed ellipsoids."""

    unused: bool = False  # Numba cannot call the methods of an empty tuple

    def overlap(self, gaps: Triple, half: Triple, other_half: Triple) -> bool:
        x, y, z = gaps
        a, b, c = half[0] + other_half[0], half[1] + other_half[1], half[2] + other_half[2]
        if (x * b * c) ** 2 + (y * a * c) ** 2 + (z * a * b) ** 2 <= (a * b * c) ** 2:
            return True
        # The test above is exact if the two have the same proportions, or if one is a point.
        are_similar = half[0] * other_half[1] == half[1] * other_half[0]
        are_similar &= half[0] * other_half[2] == half[2] * other_half[0]
        if are_similar:
            return False
        return x <= a and y <= b and z <= c and _are_in_contact(gaps, half, other_half)

    def meets_ball(self, event: Solid, radius: float) -> bool:
        x, y, z = event.centre
        return self.overlap((abs(x), abs(y), abs(z)), event.half, (radius, radius, radius))

    def max_distance(self, event: Solid) -> float:
        # Its square is the least of s (1 + Σ centre² / (s − half²)) over s > every half².
        centre, half = event
        longest = max(half)
        low, high = 0.0, longest * (abs(centre[0]) + abs(centre[1]) + abs(centre[2]) + longest)
        for _ in range(_BISECTIONS):  # over s − longest²
            excess, slope = (low + high) / 2, 1.0
            for axis in range(3):
                gap = excess + (longest**2 - half[axis] ** 2)
                slope -= (centre[axis] * half[axis] / gap) ** 2
            low, high = (excess, high) if slope < 0 else (low, excess)
        factor = 1.0
        for axis in range(3):
            factor += centre[axis] ** 2 / (high + (longest**2 - half[axis] ** 2))
        return math.sqrt((high + longest**2) * factor)

    def half_chord(self, event: Solid, dy: float, dz: float) -> float:
        square = 1 - (dy / event.half[1]) ** 2 - (dz / event.half[2]) ** 2
        return event.half[0] * math.sqrt(square) if square >= 0 else -math.inf

    def chord(self, event: Solid, cosine: float, sine: float) -> tuple[float, float]:
        (x, y, z), (a, b, c) = event
        # The section's centre lies `along` the line and `aside` from it.
        along, aside = x * cosine + y * sine, y * cosine - x * sine
        breadth_squared = a**2 * sine**2 + b**2 * cosine**2
        room = breadth_squared * (1 - (z / c) ** 2) - aside * aside
        if room < 0:
            return math.inf, -math.inf
        middle = along + aside * (a**2 - b**2) * sine * cosine / breadth_squared
        half_length = a * b * math.sqrt(room) / breadth_squared
        return middle - half_length, middle + half_length

    def voxel_masks(self, centre: Triple, half: Triple) -> tuple[Vector, Vector]:
        near_x, far_x = _rounded_squares(centre[0], half[0])
        near_y, far_y = _rounded_squares(centre[1], half[1])
        near_z, far_z = _rounded_squares(centre[2], half[2])
        return _mask_within(near_x, near_y, near_z), _mask_within(far_x, far_y, far_z)

    def meets_voxels(self, centre: Triple, half: Triple, voxels: Vector) -> bool:
        touched, covered = self.voxel_masks(centre, half)
        if any_lane(covered & voxels != 0):
            return True
        doubtful = touched & voxels
        for byte in range(MASK_BYTES if any_lane(doubtful != 0) else 0):
            bits = lane_at(doubtful, byte)
            for x in range(VOXELS if bits else 0):
                voxel = x, byte // VOXELS, byte % VOXELS
                if bits >> x & 1 and _meets_voxel(centre, half, voxel):
                    return True
        return False


@inlined
def _rounded_squares(centre: float, half: float) -> tuple[Vector, Vector]:
    """Return the least and greatest of ((coordinate − centre) / half)² in 8 voxels, in parts."""
    to_middles = absolute(load(_MIDDLES, 0) - float32(centre))
    distances = larger(to_middles + load(_TO_FACES, 0), 0)
    scale = float32(min(_PARTS / (half * half), 1e30))  # which must not overflow
    squares = distances * distances * scale + load(_ROUNDING, 0)
    parts = converted(smaller(squares, _PARTS + 1), int8)
    return lower_half(parts), upper_half(parts)


@inlined
def _mask_within(squares_x: Vector, squares_y: Vector, squares_z: Vector) -> Vector:
    """Return the mask of the voxels whose three rounded squares sum to at most 1."""
    room = tiled((_PARTS + 1) - squares_z) - repeated(squares_y)
    mask = room & 0
    for x in range(VOXELS - 1, -1, -1):
        mask = mask + mask + where(lane_at(squares_x, x) < room, room * 0 + 1, 0)
    return mask


@inlined
def _meets_voxel(centre: Triple, half: Triple, voxel: tuple[int, int, int]) -> bool:
    square = 0.0
    for axis in range(3):
        square += (max(abs(voxel[axis] + 0.5 - centre[axis]) - 0.5, 0.0) / half[axis]) ** 2
    return square <= 1


@compiled_apart
def _are_in_contact(gaps: Triple, half: Triple, other_half: Triple) -> bool:
    """Return whether Perram and Wertheim's contact function, which is concave, stays ≤ 1."""
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        other_weight = (low + high) / 2
        weight, value, slope = 1 - other_weight, 0.0, 0.0
        for axis in range(3):
            a, b = half[axis], other_half[axis]
            mixed = weight * a * a + other_weight * b * b
            value += gaps[axis] ** 2 / mixed
            slope += (gaps[axis] / mixed) ** 2 * ((weight * a) ** 2 - (other_weight * b) ** 2)
        if weight * other_weight * value > 1:
            return False
        low, high = (other_weight, high) if slope > 0 else (low, other_weight)
    return True
