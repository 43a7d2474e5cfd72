"""What a replicate is to record, where and when.

A *probe* is a point of a recorded row or ray. τ is when it is first covered, and σ is when its line
is covered all the way up to it. A *profile* is the front's position on each row or ray, at one
time.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

Profiles = Literal["all", "none"] | int  # a number is how many are kept per decade of time


def multiples(counts: np.ndarray, unit: Fraction) -> np.ndarray:
    """Return counts × unit as floats, rounded only once, so that 60 × 0.005 is exactly 0.3."""
    return counts * float(unit.numerator) / float(unit.denominator)


@dataclass(frozen=True)
class Lines:
    """Evenly spaced rows, by their y, or rays from the origin, by their angle in degrees."""

    first: Fraction
    spacing: Fraction
    count: int

    @property
    def last(self) -> Fraction:
        """The coordinate of the last line."""
        return self.first + (self.count - 1) * self.spacing

    @property
    def coordinates(self) -> np.ndarray:
        """The y of each row, or the angle of each ray."""
        return multiples(float(self.first / self.spacing) + np.arange(self.count), self.spacing)

    @property
    def directions(self) -> np.ndarray:
        """The cosine and the sine of each ray. Those of the axes are exact."""
        angles = np.radians(self.coordinates)
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        return np.where(np.abs(directions) < 1e-15, 0, directions)

    def coordinates_in(self, unit: Fraction) -> np.ndarray:
        """Return each line's coordinate divided by `unit`, such as a row's y in lattice steps."""
        return float(self.first / unit) + np.arange(self.count) * float(self.spacing / unit)

    def make_a_full_turn(self, period: Fraction | None) -> bool:
        """Return whether the first line comes one spacing after the last, given their period."""
        return self.count * self.spacing == period

    def thinned(self, stride: int) -> "Lines":
        """Return every `stride`-th line, starting with the first."""
        return Lines(self.first, self.spacing * stride, len(range(0, self.count, stride)))


def rays(count: int) -> Lines:
    """Return `count` evenly spaced rays from −180°, so that the middle one points along +x."""
    return Lines(Fraction(-180), Fraction(360, count), count)


ONE_LINE = Lines(first=Fraction(0), spacing=Fraction(1), count=1)


@dataclass(frozen=True)
class RecordSettings:
    """The `record` section of a config, with its defaults filled in."""

    front_lines: Lines  # those that give the front's mean, its width and its detachment
    profile_stride: int  # a profile keeps every `profile_stride`-th of those lines
    probe_lines: Lines  # those along which τ and σ are recorded; the middle one is the axis
    probe_spacing: Fraction  # the distance between the probes on a line
    first_sample: Fraction  # the first time at which the front is sampled
    samples_per_decade: int | None  # if None, it is sampled at every multiple of first_sample
    profiles: Profiles  # the sample times at which the front is kept line by line
    types: bool  # whether profiles come with genetic types
    ancestry_samples: int = 0  # how many points of the final front have their genealogy recorded
    # The z of each layer of a flat front in three dimensions. Each layer has all the `front_lines`.
    front_layers: Lines = ONE_LINE

    @property
    def front_line_count(self) -> int:
        """The number of lines on which the front is recorded, in all its layers."""
        return self.front_lines.count * self.front_layers.count

    @property
    def needs_parents(self) -> bool:
        """Whether events must be given parents, to record genetic types or a genealogy."""
        return self.types or self.ancestry_samples > 0

    @property
    def profile_lines(self) -> Lines:
        """The lines that a profile keeps."""
        return self.front_lines.thinned(self.profile_stride)

    @property
    def ancestry_slice(self) -> slice:
        """The front lines on which ancestry is sampled, spread as widely as even spacing allows."""
        stride = self.front_lines.count // self.ancestry_samples
        first = self.front_lines.count % self.ancestry_samples // 2
        return slice(first, first + stride * self.ancestry_samples, stride)

    @property
    def ancestry_lines(self) -> Lines:
        """The lines on which ancestry is sampled."""
        front, chosen = self.front_lines, self.ancestry_slice
        first = front.first + chosen.start * front.spacing
        return Lines(first, chosen.step * front.spacing, self.ancestry_samples)

    def warnings(self) -> Iterator[str]:
        """Yield a warning if the ancestry samples span less than 90% of the front."""
        if not self.ancestry_samples:
            return
        count, stride = self.front_lines.count, self.ancestry_slice.step
        share = stride * self.ancestry_samples / count
        if share < 0.9:
            yield (
                f"{self.ancestry_samples:,} evenly spaced samples span only {share:.0%} of the "
                f"front's {count:,} lines; take {count // (stride + 1):,} or {count // stride:,}"
            )
