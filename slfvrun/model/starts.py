"""The sets from which the process can start.

A start also fixes the *lines* along which growth is followed: rows parallel to x from the
half-plane, and rays from the origin from a point or a disc. A line's *coordinate* is a row's y, or
a ray's angle in degrees. The classes keep their names in one and in three dimensions.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Literal

import numpy as np

# The overall shape of the front. Code that differs by shape is looked up in tables with these keys.
FrontShape = Literal["flat", "radial"]


@dataclass(frozen=True)
class HalfPlane:
    """The half-plane x ≤ 0."""

    front_shape: ClassVar[FrontShape] = "flat"
    line_name: ClassVar[str] = "row"
    coordinate_unit: ClassVar[str] = "length"
    radius: ClassVar[Fraction] = Fraction(0)  # its edge is at 0 on every line

    def name_in(self, dimension: int) -> str:
        """Return the words that name this start in a sentence."""
        return f"the {('half-line', 'half-plane', 'half-space')[dimension - 1]} x ≤ 0"

    def distances_along_front(self, coordinate_gaps: np.ndarray, position: float) -> np.ndarray:
        """Convert gaps between lines' coordinates to lengths along a front at `position`."""
        return coordinate_gaps

    def offsets(
        self, x: np.ndarray, y: np.ndarray, line_x: np.ndarray, line_y: np.ndarray
    ) -> np.ndarray:
        """Return how far each point (x, y) lies to the left of the row through (line_x, line_y)."""
        return y - line_y


@dataclass(frozen=True)
class Disc:
    """A disc about the origin. With a radius of 0 it is a point."""

    radius: Fraction
    front_shape: ClassVar[FrontShape] = "radial"
    line_name: ClassVar[str] = "ray"
    coordinate_unit: ClassVar[str] = "degrees"

    def name_in(self, dimension: int) -> str:
        """Return the words that name this start in a sentence."""
        kind = ("an interval", "a disc", "a ball")[dimension - 1]
        return f"{kind} of radius {float(self.radius):.4g}" if self.radius else "a point"

    def distances_along_front(self, coordinate_gaps: np.ndarray, position: float) -> np.ndarray:
        """Convert gaps between lines' coordinates to lengths along a front at `position`."""
        return np.radians(coordinate_gaps) * position

    def offsets(
        self, x: np.ndarray, y: np.ndarray, line_x: np.ndarray, line_y: np.ndarray
    ) -> np.ndarray:
        """Return how far each point (x, y) lies to the left of the ray through (line_x, line_y)."""
        angles = np.arctan2(line_y, line_x)
        return y * np.cos(angles) - x * np.sin(angles)


Start = HalfPlane | Disc
HALF_PLANE = HalfPlane()
POINT = Disc(Fraction(0))
