"""Outlines of events, and the sites that they cover.

An outline is convex, and symmetric about both axes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Footprint:
    """The sites that an event covers, counted from its centre."""

    half_width: int
    half_height: int
    taper: tuple[int, ...] = ()  # half-widths from the bottom row up; empty if they are all equal

    @property
    def sites(self) -> int:
        if self.taper:
            return sum(2 * half + 1 for half in self.taper)
        return (2 * self.half_width + 1) * (2 * self.half_height + 1)

    @property
    def row_half_widths(self) -> tuple[int, ...]:
        return self.taper or (self.half_width,) * (2 * self.half_height + 1)


@dataclass(frozen=True)
class Outline:
    name: str
    area: float  # as a share of w × h
    advance: float  # mean distance from a uniform point to the right edge, as a share of w
    footprint: Callable[[Fraction, Fraction], Footprint]  # from the half-axes, in sites


def _rectangle(half_width: Fraction, half_height: Fraction) -> Footprint:
    return Footprint(math.floor(half_width), math.floor(half_height))


def _ellipse(half_width: Fraction, half_height: Fraction) -> Footprint:
    top = math.floor(half_height)
    taper = tuple(
        math.isqrt(math.floor(half_width**2 * (1 - (row / half_height) ** 2)))
        for row in range(-top, top + 1)
    )
    return Footprint(taper[top], top, taper)


RECTANGLE = Outline("rectangle", 1.0, 1 / 2, _rectangle)
ELLIPSE = Outline("ellipse", math.pi / 4, 4 / (3 * math.pi), _ellipse)
