"""What fixes a replicate besides its seed and index: the model, the stop rule and the record."""

import hashlib
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np

from slfvrun.model.domain import Plane
from slfvrun.model.process import Model
from slfvrun.model.record import Record, multiples

Stop = Literal["barrier", "bulk"] | Fraction  # a fraction is a time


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
        front = record.front_lines
        parts: list[object]
        if isinstance(domain, Plane):
            parts = ["plane", domain.radius, domain.start_radius]
        else:
            parts = [domain.width, domain.height, domain.margin, domain.step, domain.periodic]
        parts += [self.model.theta, self.model.law.identity, self.stop]
        if isinstance(domain, Plane) or not domain.step:
            parts += [front.first, front.spacing, front.count]
        else:
            parts += [domain.row_at(front.first), domain.row_at(front.last)]
        parts += [record.first_sample, record.samples_per_decade, record.profiles]
        parts += [record.profile_stride, record.probe_lines.count]
        parts += [record.probe_spacing / self.model.unit, record.types]
        if record.ancestry_samples:
            parts += ["ancestry", record.ancestry_samples]
        return hashlib.sha256("|".join(map(str, parts)).encode()).hexdigest()[:16]

    def stream(self, seed: int, index: int) -> np.random.SeedSequence:
        """The random stream of one replicate."""
        return np.random.SeedSequence(seed, spawn_key=(*divmod(int(self.key, 16), 2**32), index))

    @property
    def stop_time(self) -> float:
        return float(self.stop) if isinstance(self.stop, Fraction) else math.inf

    @property
    def probe_count(self) -> int:
        return self.model.domain.barrier // self.record.probe_spacing + 1

    @property
    def probe_x(self) -> np.ndarray:
        """Where τ and σ are recorded along a probe line, from 0 up to the barrier."""
        return multiples(np.arange(self.probe_count), self.record.probe_spacing)

    def lengths(self, units: np.ndarray) -> np.ndarray:
        """From the model's units, in which profiles are kept."""
        return multiples(units, self.model.unit)

    def sample_times(self, count: int) -> np.ndarray:
        """The first `count` sample times, or all if there are fewer. A stop time is the last."""
        first, per_decade = self.record.first_sample, self.record.samples_per_decade
        if per_decade is None:
            times = multiples(np.arange(1, count + 1), first)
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
