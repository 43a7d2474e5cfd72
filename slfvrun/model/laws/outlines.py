"""The outlines that events can have, and the lattice sites that they cover.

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
        """The number of sites that it covers."""
        if self.taper:
            return sum(2 * half + 1 for half in self.taper)
        return (2 * self.half_width + 1) * (2 * self.half_height + 1)

    @property
    def row_half_widths(self) -> tuple[int, ...]:
        """The half-width of each row, from the bottom up, even if they are all equal."""
        return self.taper or (self.half_width,) * (2 * self.half_height + 1)


@dataclass(frozen=True)
class Form:
    """What an outline is in a space of some dimension, apart from its sides."""

    plural_name: str
    volume_fraction: float  # its length, area or volume / that of its bounding box
    mean_advance: float  # E[distance from a uniform point in it to its right edge] / its width


INTERVALS = Form("intervals", volume_fraction=1.0, mean_advance=1 / 2)


@dataclass(frozen=True)
class Outline:
    """The form of an event, apart from its width w and its height h."""

    name: str
    area_fraction: float  # its area / (w × h)
    mean_advance: float  # E[distance from a uniform point in it to its right edge] / w
    is_round: bool  # whether it is a disc when w = h
    footprint: Callable[[Fraction, Fraction], Footprint]  # from the half-axes, in sites
    solid: Form | None = None  # what it becomes in three dimensions, if it is offered there

    def form_in(self, dimension: int) -> Form | None:
        """Return what the outline is in a space of this dimension, or None if it is not offered."""
        in_the_plane = Form(f"{self.name}s", self.area_fraction, self.mean_advance)
        return (INTERVALS, in_the_plane, self.solid)[dimension - 1]


def _rectangle(half_width: Fraction, half_height: Fraction) -> Footprint:
    return Footprint(math.floor(half_width), math.floor(half_height))


def _ellipse(half_width: Fraction, half_height: Fraction) -> Footprint:
    top = math.floor(half_height)
    taper = tuple(
        math.isqrt(math.floor(half_width**2 * (1 - (row / half_height) ** 2)))
        for row in range(-top, top + 1)
    )
    return Footprint(taper[top], top, taper)


RECTANGLE = Outline(
    "rectangle",
    area_fraction=1.0,
    mean_advance=1 / 2,
    is_round=False,
    footprint=_rectangle,
    solid=Form("boxes", volume_fraction=1.0, mean_advance=1 / 2),
)
ELLIPSE = Outline(
    "ellipse",
    area_fraction=math.pi / 4,
    mean_advance=4 / (3 * math.pi),
    is_round=True,
    footprint=_ellipse,
    solid=Form("ellipsoids", volume_fraction=math.pi / 6, mean_advance=3 / 8),
)
