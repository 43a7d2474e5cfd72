"""Shape laws, which are the laws of an event's size: their protocol, and the discrete ones."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol, Self

import numpy as np

from slfvrun.model.outlines import RECTANGLE, Footprint, Outline

Size = tuple[Fraction, Fraction, Fraction]  # width, height, weight


@dataclass(frozen=True)
class SizeClass:
    """A part of a law: either one size, or the sizes within a narrow range for each side."""

    probability: float
    least_width: float
    width: float  # the greatest
    least_height: float
    height: float  # the greatest


@dataclass(frozen=True)
class SizeClasses:
    """A law cut into classes. In each, a side that varies has a density ∝ side^(−exponent)."""

    members: tuple[SizeClass, ...]
    exponent: float = 0
    aspect: float = 0  # width / height, if that is fixed; otherwise the sides are independent


class ShapeLaw(Protocol):
    """The joint law of an event's width w and height h, with its outline."""

    @property
    def outline(self) -> Outline:
        """The kind of shape that every event has."""

    @property
    def largest(self) -> tuple[Fraction, Fraction]:
        """The greatest width and the greatest height."""

    @property
    def identity(self) -> str:
        """Text that only equal laws share. It names stored results, so it must never change."""

    @property
    def fixed_sides(self) -> set[Fraction]:
        """The widths and heights that have a positive probability."""

    def moment(self, width_power: int = 0, height_power: int = 0) -> float:
        """Return E[w^width_power × h^height_power]."""

    def sample(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Draw the widths and the heights of `count` events."""

    def size_classes(self) -> SizeClasses:
        """Return the law in the form that the continuum engine draws from."""

    def footprint_count(self, step: Fraction) -> int:
        """Return an upper bound on the length of `footprints(step)`, without making it."""

    def footprints(self, step: Fraction) -> dict[Footprint, float]:
        """Return the law on a lattice: the probability of each footprint, or set of sites."""


@dataclass(frozen=True)
class DiscreteLaw:
    """A shape law with finitely many sizes. `ShapeLaw` documents its members."""

    outline: Outline
    sizes: tuple[Size, ...]  # sorted and distinct, with weights that sum to 1

    @classmethod
    def of(cls, outline: Outline, sizes: Iterable[Size]) -> Self:
        """Make a law from sizes that may repeat, and whose weights need not sum to 1."""
        weights: dict[tuple[Fraction, Fraction], Fraction] = defaultdict(Fraction)
        for width, height, weight in sizes:
            if weight:
                weights[width, height] += weight
        total = sum(weights.values())
        return cls(outline, tuple((*size, weights[size] / total) for size in sorted(weights)))

    @property
    def largest(self) -> tuple[Fraction, Fraction]:
        return max(size[0] for size in self.sizes), max(size[1] for size in self.sizes)

    @property
    def identity(self) -> str:
        return " ".join([self.outline.name, *(f"{w}x{h}:{p}" for w, h, p in self.sizes)])

    @property
    def fixed_sides(self) -> set[Fraction]:
        return {side for width, height, _ in self.sizes for side in (width, height)}

    def moment(self, width_power: int = 0, height_power: int = 0) -> float:
        return float(sum(w**width_power * h**height_power * p for w, h, p in self.sizes))

    def sample(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        widths, heights, weights = np.array(self.sizes, float).T
        chosen = rng.choice(len(weights), count, p=weights)
        return widths[chosen], heights[chosen]

    def size_classes(self) -> SizeClasses:
        members = (
            SizeClass(weight, least_width=width, width=width, least_height=height, height=height)
            for width, height, weight in np.array(self.sizes, float).tolist()
        )
        return SizeClasses(tuple(members))

    def footprint_count(self, step: Fraction) -> int:
        return len(self.sizes)

    def footprints(self, step: Fraction) -> dict[Footprint, float]:
        law: dict[Footprint, Fraction] = defaultdict(Fraction)
        for width, height, weight in self.sizes:
            law[self.outline.footprint(width / (2 * step), height / (2 * step))] += weight
        return {footprint: float(weight) for footprint, weight in law.items()}


def rare_extreme(a: Fraction, n: int) -> DiscreteLaw:
    """Return the paper's law μ⁽ⁿ⁾, which is that of squares of side a if n = 1.

    Every event has height a. Its width is n × a with probability 1 / (2n − 1), and otherwise a / 2.
    """
    return DiscreteLaw.of(RECTANGLE, [(a / 2, a, Fraction(2 * n - 2)), (n * a, a, Fraction(1))])


def mixture(a: Fraction, weights: Sequence[Fraction]) -> DiscreteLaw:
    """Return the mixture of the laws μ⁽¹⁾, μ⁽²⁾, … of `rare_extreme`, with these weights."""
    sizes = [
        (width, height, share * weight)
        for n, weight in enumerate(weights, start=1)
        for width, height, share in rare_extreme(a, n).sizes
    ]
    return DiscreteLaw.of(RECTANGLE, sizes)
