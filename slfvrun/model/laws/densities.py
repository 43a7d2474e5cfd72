"""Shape laws of rectangles whose sides have a density.

`ShapeLaw` documents the members of the two laws. They cannot be given another outline, as their
identities, their footprints on a lattice and the kernel all assume rectangles.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from slfvrun.model.laws.law import ShapeLaw, SizeClass, SizeClasses
from slfvrun.model.laws.outlines import RECTANGLE, Footprint

_CLASS_RATIO = 1.2  # at most, between the greatest and least side of a class


@dataclass(frozen=True)
class PowerLaw:
    """The law of one side s, with a density ∝ s^(−exponent) on [low, high].

    It is uniform if the exponent is 0, and a single value if low = high.
    """

    low: Fraction
    high: Fraction
    exponent: Fraction

    @property
    def is_fixed(self) -> bool:
        """Whether the side has a single value, to within a rounding error."""
        return self.high <= self.low * Fraction(1_000_001, 1_000_000)

    def _integral(self, start: Fraction, end: Fraction, order: int = 0) -> float:
        """Return the integral of s^(order − exponent) from start to end, with `low` as the unit."""
        power = float(order + 1 - self.exponent)
        log_ratio = math.log1p((end - start) / start)
        from_start = math.expm1(power * log_ratio) / power if power else log_ratio
        return float(start / self.low) ** power * from_start

    def moment(self, power: int) -> float:
        """Return E[s^power]."""
        scale = float(self.low) ** power
        if self.low == self.high:
            return scale
        whole = self.low, self.high
        return scale * self._integral(*whole, order=power) / self._integral(*whole)

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Draw `count` sides."""
        power, ratio = float(1 - self.exponent), float(self.high / self.low)
        quantiles = rng.random(count)
        if not power:
            return float(self.low) * ratio**quantiles
        return float(self.low) * np.exp(np.log1p(quantiles * (ratio**power - 1)) / power)

    def narrow_ranges(self) -> list[tuple[float, float, float]]:
        """Cut the range into narrow ones, and return each one's probability and its two ends."""
        low, high = float(self.low), float(self.high)
        if low == high:
            return [(1.0, low, high)]
        count = math.ceil(math.log(high / low, _CLASS_RATIO))
        cuts = np.geomspace(low, high, count + 1).tolist()
        total = self._integral(self.low, self.high)
        return [
            (self._integral(Fraction(start), Fraction(end)) / total, start, end)
            for start, end in pairwise(cuts)
        ]

    def pieces(self, *periods: Fraction) -> list[tuple[Fraction, float]]:
        """Cut the range at the periods' multiples; return each piece's start and probability."""
        if self.low == self.high:
            return [(self.low, 1.0)]
        cuts = {self.low, self.high}
        for period in periods:
            cuts.update(k * period for k in range(self.low // period + 1, self.high // period + 1))
        total = self._integral(self.low, self.high)
        return [
            (start, self._integral(start, end) / total) for start, end in pairwise(sorted(cuts))
        ]

    def piece_count(self, period: Fraction) -> int:
        """Return how many pieces the multiples of `period` cut the range into."""
        return self.high // period - self.low // period + 1

    def __str__(self) -> str:
        return f"{self.low}..{self.high}^{self.exponent}"


@dataclass(frozen=True)
class IndependentSides(ShapeLaw):
    """Rectangles whose width and height are independent."""

    width: PowerLaw
    height: PowerLaw
    outline = RECTANGLE

    def __post_init__(self) -> None:
        if self.width.exponent != self.height.exponent:
            raise ValueError("the sides must share an exponent, as SizeClasses has only one")

    @property
    def largest(self) -> tuple[Fraction, Fraction, Fraction]:
        return self.width.high, self.height.high, self.height.high

    @property
    def identity(self) -> str:
        return f"independent {self.width} {self.height}"

    @property
    def fixed_sides(self) -> set[Fraction]:
        return {side.high for side in (self.width, self.height) if side.is_fixed}

    def moment(self, width_power: int = 0, height_power: int = 0, depth_power: int = 0) -> float:
        return self.width.moment(width_power) * self.height.moment(height_power + depth_power)

    def sample(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
        widths, heights = self.width.sample(count, rng), self.height.sample(count, rng)
        return widths, heights, heights

    def size_classes(self) -> SizeClasses:
        heights = self.height.narrow_ranges()
        members = (
            SizeClass(width_share * height_share, least_width, width, least_height, height)
            for width_share, least_width, width in self.width.narrow_ranges()
            for height_share, least_height, height in heights
        )
        return SizeClasses(tuple(members), float(self.width.exponent))

    def footprint_count(self, step: Fraction) -> int:
        return self.width.piece_count(2 * step) * self.height.piece_count(2 * step)

    def footprints(self, step: Fraction) -> dict[Footprint, float]:
        widths, heights = (
            [(start // (2 * step), share) for start, share in side.pieces(2 * step)]
            for side in (self.width, self.height)
        )
        return {Footprint(w, h): p * q for w, p in widths for h, q in heights}


@dataclass(frozen=True)
class FixedAspect(ShapeLaw):
    """Rectangles whose height is a fixed multiple of their width."""

    width: PowerLaw
    aspect: Fraction  # width / height
    outline = RECTANGLE

    @property
    def largest(self) -> tuple[Fraction, Fraction, Fraction]:
        height = self.width.high / self.aspect
        return self.width.high, height, height

    @property
    def identity(self) -> str:
        return f"aspect {self.width} {self.aspect}"

    @property
    def fixed_sides(self) -> set[Fraction]:
        return set(self.largest) if self.width.is_fixed else set()

    def moment(self, width_power: int = 0, height_power: int = 0, depth_power: int = 0) -> float:
        other_power = height_power + depth_power
        return self.width.moment(width_power + other_power) / float(self.aspect) ** other_power

    def sample(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
        widths = self.width.sample(count, rng)
        heights = widths / float(self.aspect)
        return widths, heights, heights

    def size_classes(self) -> SizeClasses:
        aspect = float(self.aspect)
        members = (
            SizeClass(share, least, width, least_height=least / aspect, height=width / aspect)
            for share, least, width in self.width.narrow_ranges()
        )
        return SizeClasses(tuple(members), float(self.width.exponent), aspect)

    def footprint_count(self, step: Fraction) -> int:
        return self.width.piece_count(2 * step) + self.width.piece_count(2 * step * self.aspect)

    def footprints(self, step: Fraction) -> dict[Footprint, float]:
        # The gains in width that add one site to the half-width, and one to the half-height.
        across, up = 2 * step, 2 * step * self.aspect
        return {Footprint(w // across, w // up): p for w, p in self.width.pieces(across, up)}
