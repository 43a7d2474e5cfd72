"""What fixes a replicate besides its seed and index: the model, the stop rule and the record."""

import hashlib
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np

from slfvrun.model.process import Model

Stop = Literal["barrier", "bulk"] | Fraction  # a fraction is a time
Profiles = Literal["all", "none"] | int  # a number is per decade of time


@dataclass(frozen=True)
class Record:
    front_rows: tuple[int, int]  # inclusive
    first_sample: Fraction
    samples_per_decade: int | None  # None: every multiple of first_sample
    profiles: Profiles
    profile_stride: int
    probe_rows: int
    probe_stride: int
    types: bool


@dataclass(frozen=True)
class Simulation:
    model: Model
    stop: Stop
    record: Record

    @cached_property
    def key(self) -> str:
        """Names the stored replicates and picks their streams, so it must never change.

        A parameter added later joins the text only where it differs from its default.
        """
        domain, record = self.model.domain, self.record
        parts = (
            *(domain.width, domain.height, domain.margin, domain.step, domain.periodic),
            *(self.model.theta, self.model.law.identity, self.stop),
            *(*record.front_rows, record.first_sample, record.samples_per_decade),
            *(record.profiles, record.profile_stride, record.probe_rows, record.probe_stride),
            record.types,
        )
        return hashlib.sha256("|".join(map(str, parts)).encode()).hexdigest()[:16]

    def stream(self, seed: int, index: int) -> np.random.SeedSequence:
        """The random stream of one replicate."""
        return np.random.SeedSequence(seed, spawn_key=(*divmod(int(self.key, 16), 2**32), index))

    @property
    def stop_time(self) -> float:
        return float(self.stop) if isinstance(self.stop, Fraction) else math.inf

    @property
    def probe_rows(self) -> range:
        """The evenly spaced rows on which τ and σ are recorded. The middle one is the axis."""
        domain, count = self.model.domain, self.record.probe_rows
        first, last = domain.inner_rows
        spacing = (last - first + 1) // count
        start = domain.axis - count // 2 * spacing
        return range(start, start + count * spacing, spacing)

    @property
    def probe_columns(self) -> range:
        """The columns at which τ and σ are recorded, from x = 0."""
        domain = self.model.domain
        return range(domain.origin, domain.columns, self.record.probe_stride)

    @property
    def probe_x(self) -> np.ndarray:
        return self.lengths(np.arange(len(self.probe_columns)) * self.record.probe_stride)

    @property
    def profile_rows(self) -> range:
        first, last = self.record.front_rows
        return range(first, last + 1, self.record.profile_stride)

    def lengths(self, sites: np.ndarray) -> np.ndarray:
        """Counts of sites as lengths, rounded once, so that 60 × 0.005 is 0.3."""
        step = self.model.domain.step
        return sites * float(step.numerator) / float(step.denominator)

    def sample_times(self, count: int) -> np.ndarray:
        """The first `count` sample times, or all if there are fewer. A stop time is the last."""
        first, per_decade = self.record.first_sample, self.record.samples_per_decade
        if per_decade is None:
            times = np.arange(1, count + 1) * float(first.numerator) / float(first.denominator)
        else:
            # Six digits make the times the same under every maths library.
            powers = (10 ** min(k / per_decade, 200) for k in range(count))
            times = np.array([float(f"{float(first) * power:.6g}") for power in powers])
        return np.append(times[times < self.stop_time], self.stop_time)[:count]

    def has_profile(self, times: np.ndarray) -> np.ndarray:
        """Which of the leading sample times keep a whole profile."""
        profiles = self.record.profiles
        if not isinstance(profiles, int):
            return np.full(len(times), profiles == "all")
        level = np.floor(np.log10(times / times[:1]) * profiles + 1e-4)
        return (np.diff(level, prepend=-1) > 0) | (times == self.stop_time)
