"""Where the process lives and how it starts. Lengths are exact fractions, and so is every floor."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property


@dataclass(frozen=True)
class Domain:
    """Events are centred in the box [−m, W+m] × [−H/2−m, H/2+m], and x ≤ 0 starts occupied.

    A periodic box has no margin in y. With a step of 0 it is a continuum. Otherwise its sites are
    the multiples of the step, whose columns count from the left and rows from the bottom, from 0.
    """

    width: Fraction
    height: Fraction
    margin: Fraction
    step: Fraction
    periodic: bool = False

    @property
    def length(self) -> Fraction:
        """How far the bulk must get to stop a run."""
        return self.width

    @property
    def barrier(self) -> Fraction:
        return self.width + self.margin

    @property
    def full_height(self) -> Fraction:
        return self.height if self.periodic else self.height + 2 * self.margin

    @property
    def area(self) -> Fraction:
        """The factor between the intensity C and the total rate θ."""
        return (self.width + 2 * self.margin) * self.full_height

    def sites(self, length: Fraction) -> int:
        return length // self.step

    @cached_property
    def columns(self) -> int:
        return self.sites(self.width + 2 * self.margin) + 1

    @cached_property
    def rows(self) -> int:
        if self.periodic:
            return self.sites(self.height)
        return self.sites(self.full_height) + 1

    @cached_property
    def origin(self) -> int:
        """The column x = 0, the last one that starts occupied."""
        return self.sites(self.margin)

    @property
    def axis(self) -> int:
        """The row y = 0."""
        return self.rows // 2

    def y_of(self, row: int) -> Fraction:
        return (row - self.axis) * self.step

    def row_at(self, y: Fraction) -> int:
        return self.axis + self.sites(y)

    @property
    def inner_rows(self) -> tuple[int, int]:
        """The first and last rows clear of open borders, along which the front lags."""
        border = 0 if self.periodic else self.sites(self.margin + self.height / 20)
        return border, self.rows - 1 - border


@dataclass(frozen=True)
class Plane:
    """The unbounded continuum, in which a disc about the origin starts occupied."""

    radius: Fraction
    start_radius: Fraction  # 0 for a point

    step = Fraction(0)
    periodic = False
    area = Fraction(1)  # so that θ stands for the intensity

    @property
    def length(self) -> Fraction:
        return self.radius

    @property
    def barrier(self) -> Fraction:
        return self.radius
