"""Evenly spaced rows and rays."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np


def multiples(counts: np.ndarray, unit: Fraction) -> np.ndarray:
    """Return counts × unit as floats, rounded only once, so that 60 × 0.005 is exactly 0.3."""
    return counts * float(unit.numerator) / float(unit.denominator)


@dataclass(frozen=True)
class Lines:
    """Evenly spaced rows, by their y, or rays from the origin, by their angle in degrees."""

    first: Fraction
    spacing: Fraction
    count: int

    @property
    def last(self) -> Fraction:
        """The coordinate of the last line."""
        return self.first + (self.count - 1) * self.spacing

    @property
    def coordinates(self) -> np.ndarray:
        """The y of each row, or the angle of each ray."""
        return multiples(float(self.first / self.spacing) + np.arange(self.count), self.spacing)

    @property
    def directions(self) -> np.ndarray:
        """The cosine and the sine of each ray. Those of the axes are exact."""
        angles = np.radians(self.coordinates)
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        return np.where(np.abs(directions) < 1e-15, 0, directions)

    def coordinates_in(self, unit: Fraction) -> np.ndarray:
        """Return each line's coordinate divided by `unit`, such as a row's y in lattice steps."""
        return float(self.first / unit) + np.arange(self.count) * float(self.spacing / unit)

    def make_a_full_turn(self, period: Fraction | None) -> bool:
        """Return whether the first line comes one spacing after the last, given their period."""
        return self.count * self.spacing == period

    def thinned(self, stride: int) -> "Lines":
        """Return every `stride`-th line, starting with the first."""
        return Lines(self.first, self.spacing * stride, len(range(0, self.count, stride)))


def rays(count: int) -> Lines:
    """Return `count` evenly spaced rays from −180°, so that the middle one points along +x."""
    return Lines(Fraction(-180), Fraction(360, count), count)


def rows_between(
    low: Fraction, high: Fraction, spacing: Fraction, period: Fraction | None
) -> Lines:
    """Return the rows from `low` to `high` whose y, or z, is a multiple of the spacing."""
    first = math.ceil(low / spacing)
    last = math.floor(high / spacing)
    if (last - first) * spacing == period:  # the last row would be the first again
        last -= 1
    return Lines(first * spacing, spacing, last - first + 1)


def rows_about_axis(count: int, spacing: Fraction) -> Lines:
    """Return rows of which the middle one is at y = 0."""
    return Lines(-(count // 2) * spacing, spacing, count)


ONE_LINE = Lines(first=Fraction(0), spacing=Fraction(1), count=1)
