"""The regions in which events fall: a box for the half-plane, and the whole plane for a disc.

Lengths are exact fractions, so that rounding to a lattice never depends on floating point.
"""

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
    """

    width: Fraction
    height: Fraction
    margin: Fraction
    step: Fraction
    periodic: bool = False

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
    def area(self) -> Fraction:
        """The area with the margins, which turns the intensity C into the total rate θ."""
        return (self.width + 2 * self.margin) * self.full_height

    @property
    def front_period(self) -> Fraction | None:
        """The period of the front in y, or None if the front ends at open borders."""
        return self.height if self.periodic else None

    @property
    def identity(self) -> tuple[object, ...]:
        """The values that tell this domain from any other in a simulation's key."""
        return self.width, self.height, self.margin, self.step, self.periodic

    @property
    def description(self) -> str:
        """The words that follow "grows from the start" in a sentence about the model."""
        kind = "a periodic strip" if self.periodic else "a box"
        space = f"on a lattice of step {float(self.step):.4g}" if self.step else "in the continuum"
        return f"across {kind} of {float(self.width):.4g} × {float(self.height):.4g}, {space}"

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

    step: ClassVar[Fraction] = Fraction(0)
    periodic: ClassVar[bool] = False
    is_bounded: ClassVar[bool] = False
    area: ClassVar[Fraction] = Fraction(1)  # a convention, so that θ = intensity × area still holds
    front_period: ClassVar[Fraction] = Fraction(360)  # in degrees, as rays are placed by angle
    description: ClassVar[str] = "in the continuous plane"

    @property
    def length(self) -> Fraction:
        return self.radius

    @property
    def barrier(self) -> Fraction:
        return self.radius

    @property
    def identity(self) -> tuple[object, ...]:
        return "plane", self.radius, self.start.radius


Domain = Box | Plane
