"""The box and its lattice. Lengths are exact fractions, so that every floor is exact."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property


@dataclass(frozen=True)
class Domain:
    """Sites are the multiples of `step` in [−m, W+m] × [−H/2−m, H/2+m].

    A periodic domain has exactly H / step rows and no margin in y. Columns count from the left
    edge and rows from the bottom, both from 0.
    """

    width: Fraction
    height: Fraction
    margin: Fraction
    step: Fraction
    periodic: bool = False

    def sites(self, length: Fraction) -> int:
        return length // self.step

    @cached_property
    def columns(self) -> int:
        return self.sites(self.width + 2 * self.margin) + 1

    @cached_property
    def rows(self) -> int:
        if self.periodic:
            return self.sites(self.height)
        return self.sites(self.height + 2 * self.margin) + 1

    @cached_property
    def origin(self) -> int:
        """The column x = 0, the last one that starts occupied."""
        return self.sites(self.margin)

    @property
    def axis(self) -> int:
        """The row y = 0."""
        return self.rows // 2

    @property
    def area(self) -> Fraction:
        """The factor between the intensity C and the total rate θ."""
        height = self.height if self.periodic else self.height + 2 * self.margin
        return (self.width + 2 * self.margin) * height

    @property
    def inner_rows(self) -> tuple[int, int]:
        """The first and last rows clear of open borders, along which the front lags."""
        border = 0 if self.periodic else self.sites(self.margin + self.height / 20)
        return border, self.rows - 1 - border
