"""Shape laws, which are the laws of an event's size: what they offer, and the discrete ones."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from slfvrun.model.laws.outlines import RECTANGLE, Footprint, Outline
from slfvrun.model.part import IdentityShare, Part


class Size(NamedTuple):
    """One size of event, with its weight. The depth counts only in three dimensions."""

    width: Fraction
    height: Fraction
    depth: Fraction
    weight: Fraction

    @property
    def sides(self) -> tuple[Fraction, Fraction, Fraction]:
        """The width, the height and the depth."""
        return self.width, self.height, self.depth


@dataclass(frozen=True)
class SizeClass:
    """A piece of a law: either one size, or the sizes within a narrow range for each side."""

    probability: float
    least_width: float
    width: float  # the greatest
    least_height: float
    height: float  # the greatest
    depth_ratio: float = 1  # depth / height, in three dimensions


@dataclass(frozen=True)
class SizeClasses:
    """A law cut into classes. In each, a side that varies has a density ∝ side^(−exponent)."""

    members: tuple[SizeClass, ...]
    exponent: float = 0
    aspect: float = 0  # width / height, if that is fixed; otherwise the sides are independent


class ShapeLaw(Part):
    """The joint law of an event's width w, height h and depth d, with its outline.

    The depth is the height, unless the law gives another. A model ignores the sides that it lacks.
    """

    outline: Outline

    @property
    @abstractmethod
    def largest(self) -> tuple[Fraction, Fraction, Fraction]:
        """The greatest width, the greatest height and the greatest depth."""

    @property
    @abstractmethod
    def identity(self) -> str:
        """Text that only equal laws share. It names stored results, so it must never change."""

    @property
    @abstractmethod
    def fixed_sides(self) -> set[Fraction]:
        """The widths and heights that have a positive probability."""

    @abstractmethod
    def moment(self, width_power: int = 0, height_power: int = 0, depth_power: int = 0) -> float:
        """Return E[w^width_power × h^height_power × d^depth_power]."""

    @abstractmethod
    def sample(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
        """Draw the widths, the heights and the depths of `count` events."""

    @abstractmethod
    def size_classes(self) -> SizeClasses:
        """Return the law in the form that the engines for the continuum draw from."""

    @abstractmethod
    def footprint_count(self, step: Fraction) -> int:
        """Return an upper bound on the length of `footprints(step)`, without making it."""

    @abstractmethod
    def footprints(self, step: Fraction) -> dict[Footprint, float]:
        """Return the law on a lattice: the probability of each footprint, or set of sites."""

    @property
    def listed_sizes(self) -> tuple[Size, ...]:
        """All its sizes if they are finitely many, and otherwise none."""
        return ()

    def identity_share(self) -> IdentityShare:
        return {"law": (self.identity,)}


@dataclass(frozen=True)
class DiscreteLaw(ShapeLaw):
    """A shape law with finitely many sizes. `ShapeLaw` documents its members."""

    outline: Outline
    sizes: tuple[Size, ...]  # sorted and distinct, with weights that sum to 1

    @classmethod
    def of(cls, outline: Outline, sizes: Iterable[Size]) -> Self:
        """Make a law from sizes that may repeat, and whose weights need not sum to 1."""
        weights: dict[tuple[Fraction, Fraction, Fraction], Fraction] = defaultdict(Fraction)
        for size in sizes:
            if size.weight:
                weights[size.sides] += size.weight
        total = sum(weights.values())
        merged = (Size(*sides, weights[sides] / total) for sides in sorted(weights))
        return cls(outline, tuple(merged))

    @property
    def listed_sizes(self) -> tuple[Size, ...]:
        return self.sizes

    @property
    def largest(self) -> tuple[Fraction, Fraction, Fraction]:
        widths, heights, depths, _ = zip(*self.sizes, strict=True)
        return max(widths), max(heights), max(depths)

    @property
    def identity(self) -> str:
        sizes = (f"{w}x{h}:{p}" if d == h else f"{w}x{h}x{d}:{p}" for w, h, d, p in self.sizes)
        return " ".join([self.outline.name, *sizes])

    @property
    def fixed_sides(self) -> set[Fraction]:
        return {side for size in self.sizes for side in (size.width, size.height)}

    def moment(self, width_power: int = 0, height_power: int = 0, depth_power: int = 0) -> float:
        terms = (w**width_power * h**height_power * d**depth_power * p for w, h, d, p in self.sizes)
        return float(sum(terms))

    def sample(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
        *sides, weights = np.array(self.sizes, float).T
        chosen = rng.choice(len(weights), count, p=weights)
        return tuple(side[chosen] for side in sides)

    def size_classes(self) -> SizeClasses:
        members = (
            SizeClass(weight, width, width, height, height, depth_ratio=depth / height)
            for width, height, depth, weight in np.array(self.sizes, float).tolist()
        )
        return SizeClasses(tuple(members))

    def footprint_count(self, step: Fraction) -> int:
        return len(self.sizes)

    def footprints(self, step: Fraction) -> dict[Footprint, float]:
        law: dict[Footprint, Fraction] = defaultdict(Fraction)
        for width, height, _, weight in self.sizes:
            law[self.outline.footprint(width / (2 * step), height / (2 * step))] += weight
        return {footprint: float(weight) for footprint, weight in law.items()}


def rare_extreme(a: Fraction, n: int) -> DiscreteLaw:
    """Return the paper's law μ⁽ⁿ⁾, which is that of squares of side a if n = 1.

    Every event has height a. Its width is n × a with probability 1 / (2n − 1), and otherwise a / 2.
    """
    common, rare = Size(a / 2, a, a, Fraction(2 * n - 2)), Size(n * a, a, a, Fraction(1))
    return DiscreteLaw.of(RECTANGLE, [common, rare])


def mixture(a: Fraction, weights: Sequence[Fraction]) -> DiscreteLaw:
    """Return the mixture of the laws μ⁽¹⁾, μ⁽²⁾, … of `rare_extreme`, with these weights."""
    sizes = [
        size._replace(weight=size.weight * weight)
        for n, weight in enumerate(weights, start=1)
        for size in rare_extreme(a, n).sizes
    ]
    return DiscreteLaw.of(RECTANGLE, sizes)
