"""The plain geometry of the reference engine, worked out apart from the kernel's."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar


class Shape(NamedTuple):
    """A closed rectangle or ellipse, by its centre and half-axes."""

    x: float
    y: float
    a: float
    b: float
    curved: bool

    def holds(self, x: float, y: float) -> bool:
        across, up = abs(x - self.x) / self.a, abs(y - self.y) / self.b
        return (math.hypot(across, up) if self.curved else max(across, up)) <= 1

    def quarters(self) -> list["Shape"]:
        """Of its box."""
        a, b = self.a / 2, self.b / 2
        return [
            Shape(self.x + i * a, self.y + j * b, a, b, False) for i in (-1, 1) for j in (-1, 1)
        ]

    def reach(self, angle: float) -> float:
        """How far past its centre it reaches in a direction: its support function."""
        across, up = self.a * math.cos(angle), self.b * math.sin(angle)
        return math.hypot(across, up) if self.curved else abs(across) + abs(up)

    def meets(self, other: "Shape") -> bool:
        across, up = abs(self.x - other.x), abs(self.y - other.y)
        if across > self.a + other.a or up > self.b + other.b:
            return False
        if not self.curved and not other.curved:
            return True
        if not self.curved:
            return other.meets(self)
        if not other.curved:  # then its nearest point tells
            x, y = max(across - other.a, 0), max(up - other.b, 0)
            return self.holds(self.x + x, self.y + y)
        # Stretching changes nothing, and keeps the angles apart however flat the two are.
        unit_x, unit_y = self.a + other.a, self.b + other.b
        across, up = across / unit_x, up / unit_y
        if math.hypot(across, up) <= 1:
            return True
        pair = [each._replace(a=each.a / unit_x, b=each.b / unit_y) for each in (self, other)]

        # Two convex shapes meet unless, in some direction, they are farther apart than they reach.
        def closeness(angle: float) -> float:
            apart = across * math.cos(angle) + up * math.sin(angle)
            return -apart / sum(each.reach(angle) for each in pair)

        return -_least(closeness) <= 1

    def farthest(self) -> float:
        """From the origin."""
        x, y = abs(self.x), abs(self.y)
        return -_least(lambda angle: -x * math.cos(angle) - y * math.sin(angle) - self.reach(angle))

    def chords(self, y: np.ndarray, angle: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where lines from the points (0, y), at some angles, enter and leave it, or else NaN."""
        x0, y0 = -self.x / self.a, (y - self.y) / self.b  # the shape is now of unit size
        dx, dy = np.cos(angle) / self.a, np.sin(angle) / self.b
        with np.errstate(all="ignore"):
            if self.curved:
                square, cross = dx**2 + dy**2, x0 * dx + y0 * dy
                root = np.sqrt(cross**2 - square * (x0**2 + y0**2 - 1))
                return (-cross - root) / square, (-cross + root) / square
            in_x = np.sort([(-1 - x0) / dx, (1 - x0) / dx], axis=0)
            in_y = np.sort([(-1 - y0) / dy, (1 - y0) / dy], axis=0)
        start, end = np.maximum(in_x[0], in_y[0]), np.minimum(in_x[1], in_y[1])
        return np.where(start <= end, start, np.nan), np.where(start <= end, end, np.nan)


def _least(function: Callable[[float], float]) -> float:
    """Over the first quadrant of angles."""
    found = minimize_scalar(function, bounds=(0, math.pi / 2), options={"xatol": 1e-12})
    return float(min(found.fun, function(0), function(math.pi / 2)))
