"""A simulation, which is all that decides a replicate apart from its seed and its index.

A *probe* is a point of a recorded row or ray. τ is when it is first covered, and σ is when its line
is covered all the way up to it. The *barrier* is the far end of the box, or a given circle around a
radial start. A *profile* is the front's position on each row or ray, at one time.
"""

import hashlib
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np

from slfvrun.model.process import Model
from slfvrun.model.record import ONE_LINE, RecordSettings, multiples

# A run stops when the front meets the barrier, when the lines of probes are wholly covered up to
# the domain's length ("bulk"), or at a given time.
Stop = Literal["barrier", "bulk"] | Fraction


@dataclass(frozen=True)
class Simulation:
    """A model, with the rule that stops a run and the choice of what is recorded."""

    model: Model
    stop: Stop
    record: RecordSettings

    @cached_property
    def key(self) -> str:
        """A hash that names the stored replicates and picks their random streams.

        It must never change for an existing config. So a parameter that is added later joins the
        hashed text only where it differs from its default.
        """
        model, record = self.model, self.record
        front = record.front_lines
        parts = [*model.domain.identity, model.theta, model.law.identity, self.stop]
        if model.on_lattice:
            parts += [model.box.row_at(front.first), model.box.row_at(front.last)]
        else:
            parts += [front.first, front.spacing, front.count]
        parts += [record.first_sample, record.samples_per_decade, record.profiles]
        parts += [record.profile_stride, record.probe_lines.count]
        parts += [record.probe_spacing / model.unit, record.types]
        if record.ancestry_samples:
            parts += ["ancestry", record.ancestry_samples]
        if model.rule != "contact":
            parts += ["rule", model.rule]
        if model.dimension != 2:
            parts += ["dimension", model.dimension]
        if (layers := record.front_layers) != ONE_LINE:
            parts += ["layers", layers.first, layers.spacing, layers.count]
        return hashlib.sha256("|".join(map(str, parts)).encode()).hexdigest()[:16]

    def __hash__(self) -> int:
        return hash(self.key)  # hashing all the fractions again would be slow

    def stream(self, seed: int, index: int) -> np.random.SeedSequence:
        """Return the random stream of the replicate with this index."""
        return np.random.SeedSequence(seed, spawn_key=(*divmod(int(self.key, 16), 2**32), index))

    @cached_property
    def stop_time(self) -> float:
        """The time at which a run stops, which is infinite if it stops at a distance."""
        return float(self.stop) if isinstance(self.stop, Fraction) else math.inf

    @property
    def front_is_a_grid(self) -> bool:
        """Whether the front's lines make a grid in y and z, as from a half-space."""
        return self.model.dimension == 3 and self.model.domain.is_bounded

    @cached_property
    def profile_shape(self) -> tuple[int, ...]:
        """The shape of one stored profile: by line, and for a grid then by layer."""
        lines, layers = self.record.profile_lines.count, self.record.front_layers.count
        return (lines, layers) if self.front_is_a_grid else (lines,)

    @property
    def probe_count(self) -> int:
        """The number of probes on one line, from 0 to the barrier."""
        return self.model.domain.barrier // self.record.probe_spacing + 1

    @property
    def probe_x(self) -> np.ndarray:
        """The positions along a probe line at which τ and σ are recorded, from 0 to the barrier."""
        return multiples(np.arange(self.probe_count), self.record.probe_spacing)

    def lengths(self, units: np.ndarray) -> np.ndarray:
        """Convert values in the model's `unit`, such as profiles, to lengths."""
        return multiples(units, self.model.unit)

    def sample_times(self, count: int) -> np.ndarray:
        """Return the first `count` times at which the front is sampled, or fewer if the run stops.

        If the run stops at a given time, that time is the last.
        """
        first, per_decade = self.record.first_sample, self.record.samples_per_decade
        if per_decade is None:
            times = multiples(np.arange(1, count + 1), first)
        else:
            powers = (10 ** min(k / per_decade, 200) for k in range(count))  # 200 averts overflow
            # Six digits make the times the same under every maths library.
            times = np.array([float(f"{float(first) * power:.6g}") for power in powers])
        return np.append(times[times < self.stop_time], self.stop_time)[:count]

    def has_profile(self, times: np.ndarray) -> np.ndarray:
        """Return, for each of the first sample times, whether a whole profile is kept then."""
        profiles = self.record.profiles
        if not isinstance(profiles, int):
            return np.full(len(times), profiles == "all")
        # `profiles` is a number per decade. The 1e-4 allows for the rounding of the times.
        interval = np.floor(np.log10(times / times[:1]) * profiles + 1e-4)
        return (np.diff(interval, prepend=-1) > 0) | (times == self.stop_time)
