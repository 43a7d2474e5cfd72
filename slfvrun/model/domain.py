"""The regions in which events fall: a box for the half-plane, and the whole plane for a disc.

The classes keep the names that they have in two dimensions, whatever their `dimension`.
Lengths are exact fractions, so that rounding to a lattice never depends on floating point.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

from slfvrun.model.starts import HALF_PLANE, Disc, HalfPlane


@dataclass(frozen=True)
class Box:
    """The box [−m, W+m] × [−H/2−m, H/2+m] in which events are centred.

    W is `width`, H is `height` and m is `margin`. A periodic box has no margin in y. With a step of
    0 it is a continuum. Otherwise its sites are the multiples of the step, whose columns count from
    the left and rows from the bottom, from 0.

    In three dimensions, `depth` is to z what the height is to y. In one, there is only x.
    """

    width: Fraction
    height: Fraction
    margin: Fraction
    step: Fraction
    periodic: bool = False
    depth: Fraction = Fraction(0)
    dimension: int = 2

    start: ClassVar[HalfPlane] = HALF_PLANE
    is_bounded: ClassVar[bool] = True  # so the front meets a wall, and the box fills up in the end

    @property
    def length(self) -> Fraction:
        """The distance up to which rows must be wholly covered for `stop: bulk` to end a run."""
        return self.width

    @property
    def barrier(self) -> Fraction:
        """The distance that the front must reach for `stop: barrier` to end a run."""
        return self.width + self.margin

    @property
    def full_height(self) -> Fraction:
        """The height of the box with its margins."""
        return self.height if self.periodic else self.height + 2 * self.margin

    @property
    def full_sides(self) -> tuple[Fraction, ...]:
        """The box's side along each of its axes, with the margins."""
        full_depth = self.depth if self.periodic else self.depth + 2 * self.margin
        return (self.width + 2 * self.margin, self.full_height, full_depth)[: self.dimension]

    @property
    def volume(self) -> Fraction:
        """The length, area or volume with the margins. It turns the intensity C into the rate θ."""
        return math.prod(self.full_sides, start=Fraction(1))

    @property
    def front_period(self) -> Fraction | None:
        """The period of the front in y, or None if the front ends at open borders."""
        return self.height if self.periodic else None

    @property
    def identity(self) -> tuple[object, ...]:
        """The values that tell this domain from any other in a simulation's key."""
        in_the_plane = self.width, self.height, self.margin, self.step, self.periodic
        return in_the_plane + (("depth", self.depth) if self.depth else ())

    @property
    def description(self) -> str:
        """The words that follow "grows from the start" in a sentence about the model."""
        kinds = ("a length", "a periodic strip", "a periodic box")
        kind = kinds[self.dimension - 1] if self.periodic or self.dimension == 1 else "a box"
        space = f"on a lattice of step {float(self.step):.4g}" if self.step else "in the continuum"
        return f"across {kind} of {self.sides_text}, {space}"

    @property
    def sides_text(self) -> str:
        """The box's sides without the margins, as in "60 × 60"."""
        sides = (self.width, self.height, self.depth)[: self.dimension]
        return " × ".join(f"{float(side):.4g}" for side in sides)

    # The other members are for lattices only.

    def steps_in(self, length: Fraction) -> int:
        """Return the number of whole lattice steps in a length."""
        return length // self.step

    @cached_property
    def columns(self) -> int:
        """The number of columns of sites, with the margins."""
        return self.steps_in(self.width + 2 * self.margin) + 1

    @cached_property
    def rows(self) -> int:
        """The number of rows of sites, with any margins."""
        if self.periodic:
            return self.steps_in(self.height)
        return self.steps_in(self.full_height) + 1

    @cached_property
    def origin_column(self) -> int:
        """The column at x = 0, which is the last one that starts occupied."""
        return self.steps_in(self.margin)

    @property
    def axis_row(self) -> int:
        """The row at y = 0."""
        return self.rows // 2

    def y_of(self, row: int) -> Fraction:
        """Return the y of a row of sites."""
        return (row - self.axis_row) * self.step

    def row_at(self, y: Fraction) -> int:
        """Return the row of sites at y, or the nearest one below it."""
        return self.axis_row + self.steps_in(y)

    @property
    def inner_rows(self) -> tuple[int, int]:
        """The first and last rows that are clear of the open borders, where the front lags."""
        border = 0 if self.periodic else self.steps_in(self.margin + self.height / 20)
        return border, self.rows - 1 - border


@dataclass(frozen=True)
class Plane:
    """The unbounded continuum. Its members mean what those of `Box` do."""

    radius: Fraction  # up to which growth is recorded
    start: Disc
    dimension: int = 2

    step: ClassVar[Fraction] = Fraction(0)
    periodic: ClassVar[bool] = False
    is_bounded: ClassVar[bool] = False
    volume: ClassVar[Fraction] = Fraction(1)  # a convention, so that θ = C × volume still holds
    front_period: ClassVar[Fraction] = Fraction(360)  # in degrees, as rays are placed by angle

    @property
    def length(self) -> Fraction:
        return self.radius

    @property
    def barrier(self) -> Fraction:
        return self.radius

    @property
    def identity(self) -> tuple[object, ...]:
        return "plane", self.radius, self.start.radius

    @property
    def description(self) -> str:
        return ("on the real line", "in the continuous plane", "in space")[self.dimension - 1]


Domain = Box | Plane
