"""What a replicate is to record, where and when."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

Profiles = Literal["all", "none"] | int  # a number is per decade of time


def multiples(counts: np.ndarray, unit: Fraction) -> np.ndarray:
    """Rounded once, so that 60 × 0.005 is 0.3."""
    return counts * float(unit.numerator) / float(unit.denominator)


@dataclass(frozen=True)
class Lines:
    """Evenly spaced rows, by their y, or rays from the origin, by their angle in degrees."""

    first: Fraction
    spacing: Fraction
    count: int

    @property
    def last(self) -> Fraction:
        return self.first + (self.count - 1) * self.spacing

    @property
    def places(self) -> np.ndarray:
        return multiples(float(self.first / self.spacing) + np.arange(self.count), self.spacing)

    def places_in(self, unit: Fraction) -> np.ndarray:
        return float(self.first / unit) + np.arange(self.count) * float(self.spacing / unit)

    def thinned(self, stride: int) -> "Lines":
        return Lines(self.first, self.spacing * stride, len(range(0, self.count, stride)))


def rays(count: int) -> Lines:
    """They start from −180°, so that the middle one is the axis, as among rows."""
    return Lines(Fraction(-180), Fraction(360, count), count)


@dataclass(frozen=True)
class Record:
    front_lines: Lines  # of the front's mean and width, and of detachment
    profile_stride: int  # a profile keeps these many of them apart
    probe_lines: Lines  # of τ and σ; number count // 2 is the axis
    probe_spacing: Fraction  # along each
    first_sample: Fraction
    samples_per_decade: int | None  # None: every multiple of first_sample
    profiles: Profiles
    types: bool
    ancestry_samples: int = 0

    @property
    def profile_lines(self) -> Lines:
        return self.front_lines.thinned(self.profile_stride)

    @property
    def ancestry_slice(self) -> slice:
        """The front's lines that hold the samples: evenly spaced, and as far apart as they fit."""
        stride = self.front_lines.count // self.ancestry_samples
        first = self.front_lines.count % self.ancestry_samples // 2
        return slice(first, first + stride * self.ancestry_samples, stride)

    @property
    def ancestry_lines(self) -> Lines:
        front, chosen = self.front_lines, self.ancestry_slice
        first = front.first + chosen.start * front.spacing
        return Lines(first, chosen.step * front.spacing, self.ancestry_samples)

    def warnings(self) -> Iterator[str]:
        if not self.ancestry_samples:
            return
        count, stride = self.front_lines.count, self.ancestry_slice.step
        share = stride * self.ancestry_samples / count
        if share < 0.9:
            yield (
                f"{self.ancestry_samples:,} evenly spaced samples span only {share:.0%} of the "
                f"front's {count:,} lines; take {count // (stride + 1):,} or {count // stride:,}"
            )
