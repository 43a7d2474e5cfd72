"""The plain geometry of the reference engine, worked out apart from the kernel's.

A new outline gets a subclass of `Shape`, and one entry in `SHAPE_OF_OUTLINE`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from slfvrun.model.laws.outlines import ELLIPSE, RECTANGLE, Outline

Chords = tuple[np.ndarray, np.ndarray]  # where some lines enter a shape, and where they leave it


@dataclass(frozen=True)
class Shape(ABC):
    """A closed convex shape that is symmetric about both of its axes.

    Its *unit shape* has the same outline, but is centred at the origin with half-sides of 1.
    """

    x: float
    y: float
    half_width: float
    half_height: float

    @abstractmethod
    def norm(self, x: float, y: float) -> float:
        """Return the norm whose unit ball is the unit shape, at a point with x, y ≥ 0."""

    @abstractmethod
    def reach(self, angle: float) -> float:
        """Return how far the shape reaches past its centre in a direction: its support function."""

    @abstractmethod
    def max_distance(self) -> float:
        """Return the distance from the origin to its farthest point."""

    @abstractmethod
    def unit_chords(self, x: float, y: np.ndarray, dx: np.ndarray, dy: np.ndarray) -> Chords:
        """Return the t at which lines (x + t dx, y + t dy) enter and leave the unit shape.

        Both are NaN for a line that misses it.
        """

    def chords(self, y: np.ndarray, angle: np.ndarray) -> Chords:
        """Return the distances at which lines from (0, y) enter and leave the shape, or NaN."""
        x, y = -self.x / self.half_width, (y - self.y) / self.half_height
        dx, dy = np.cos(angle) / self.half_width, np.sin(angle) / self.half_height
        with np.errstate(all="ignore"):
            return self.unit_chords(x, y, dx, dy)

    def bounding_box(self) -> "Rectangle":
        return Rectangle(self.x, self.y, self.half_width, self.half_height)

    def contains(self, x: float, y: float) -> bool:
        return self.norm(abs(x - self.x) / self.half_width, abs(y - self.y) / self.half_height) <= 1

    def meets(self, other: "Shape") -> bool:
        """Return whether two shapes share a point."""
        dx, dy = abs(self.x - other.x), abs(self.y - other.y)
        sum_x, sum_y = self.half_width + other.half_width, self.half_height + other.half_height
        if dx > sum_x or dy > sum_y:
            return False
        # They meet if both contain the point that divides (dx, dy) in the ratio of their sizes.
        if max(self.norm(dx / sum_x, dy / sum_y), other.norm(dx / sum_x, dy / sum_y)) <= 1:
            return True
        for box, shape in ((self, other), (other, self)):
            if isinstance(box, Rectangle):  # then its nearest point decides
                x, y = max(dx - box.half_width, 0), max(dy - box.half_height, 0)
                return shape.norm(x / shape.half_width, y / shape.half_height) <= 1
        # Scaling the axes does not change the answer, and keeps angles apart for very flat shapes.
        first, second = self._shrunk(sum_x, sum_y), other._shrunk(sum_x, sum_y)

        # Two convex shapes meet unless, in some direction, they are farther apart than they reach.
        def ratio_to_reach(angle: float) -> float:
            distance = dx / sum_x * math.cos(angle) + dy / sum_y * math.sin(angle)
            return distance / (first.reach(angle) + second.reach(angle))

        return _greatest_over_angles(ratio_to_reach) <= 1

    def _shrunk(self, by_x: float, by_y: float) -> "Shape":
        return replace(self, half_width=self.half_width / by_x, half_height=self.half_height / by_y)


class Rectangle(Shape):
    """A rectangle whose sides are along x and y."""

    def norm(self, x: float, y: float) -> float:
        return max(x, y)

    def reach(self, angle: float) -> float:
        return abs(self.half_width * math.cos(angle)) + abs(self.half_height * math.sin(angle))

    def max_distance(self) -> float:
        return math.hypot(abs(self.x) + self.half_width, abs(self.y) + self.half_height)

    def unit_chords(self, x: float, y: np.ndarray, dx: np.ndarray, dy: np.ndarray) -> Chords:
        in_x = np.sort([(-1 - x) / dx, (1 - x) / dx], axis=0)
        in_y = np.sort([(-1 - y) / dy, (1 - y) / dy], axis=0)
        start, end = np.maximum(in_x[0], in_y[0]), np.minimum(in_x[1], in_y[1])
        return np.where(start <= end, start, np.nan), np.where(start <= end, end, np.nan)

    def quarters(self) -> list["Rectangle"]:
        dx, dy = self.half_width / 2, self.half_height / 2
        ys = self.y - dy, self.y + dy
        return [Rectangle(x, y, dx, dy) for x in (self.x - dx, self.x + dx) for y in ys]


class Ellipse(Shape):
    """An ellipse whose axes are along x and y."""

    def norm(self, x: float, y: float) -> float:
        return math.hypot(x, y)

    def reach(self, angle: float) -> float:
        return math.hypot(self.half_width * math.cos(angle), self.half_height * math.sin(angle))

    def max_distance(self) -> float:
        x, y = abs(self.x), abs(self.y)
        return _greatest_over_angles(lambda t: x * math.cos(t) + y * math.sin(t) + self.reach(t))

    def unit_chords(self, x: float, y: np.ndarray, dx: np.ndarray, dy: np.ndarray) -> Chords:
        square, cross = dx**2 + dy**2, x * dx + y * dy
        root = np.sqrt(cross**2 - square * (x**2 + y**2 - 1))
        return (-cross - root) / square, (-cross + root) / square


SHAPE_OF_OUTLINE: dict[Outline, Callable[..., Shape]] = {RECTANGLE: Rectangle, ELLIPSE: Ellipse}


def _greatest_over_angles(function: Callable[[float], float]) -> float:
    """Return the maximum of a function that has one peak between the angles 0 and π/2."""
    ends = 0, math.pi / 2
    peak = minimize_scalar(lambda angle: -function(angle), bounds=ends, options={"xatol": 1e-12})
    return float(max(-peak.fun, *map(function, ends)))
