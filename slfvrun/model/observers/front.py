"""The front: its mean and width at the *sample times*, and its whole profile at some of those."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, Self

import numpy as np

from slfvrun.keys import limits
from slfvrun.keys.declarations import Key
from slfvrun.keys.resolved import Resolved, count_of, exact, values_of
from slfvrun.keys.tree import Node
from slfvrun.keys.values import Section, keyword, positive, round_number, whole_number
from slfvrun.model.lines import ONE_LINE, Lines, multiples
from slfvrun.model.observers.layout import LineLayout
from slfvrun.model.part import Array, IdentityShare, Part
from slfvrun.model.process import Model
from slfvrun.model.spaces.space import Space
from slfvrun.model.stops import Stop

Profiles = Literal["all", "none"] | int  # a number is how many are kept per decade of time
_PROFILES: dict[str, Profiles] = {"all": "all", "none": "none"}


@dataclass(frozen=True)
class FrontObserver(Part):
    """Where and when the front is recorded. Its kernel state is in `engine/recording/front.py`."""

    keys = (
        Key("record.front_interval", replaces=("front_times",)),
        Key("record.front_times", replaces=("front_interval",)),
        Key("record.front_times.first"),
        Key("record.front_times.per_decade"),
        Key("record.profiles"),
        Key("record.profiles.per_decade"),
        Key("record.front_rows", least_dimension=2, replaces=("front_span",)),
        Key("record.front_span", least_dimension=2, replaces=("front_rows",)),
        Key("record.profile_spacing", least_dimension=2),
        Key("record.profile_spacing_z", least_dimension=3),
        Key("record.rays", least_dimension=2),
    )
    arrays = (
        Array("t", ("t",), "time", "The times at which the front is sampled."),
        Array(
            "profile_t",
            ("profile_t",),
            "time",
            "The sample times at which a whole profile of the front is kept.",
        ),
        Array(
            "detach_time",
            (),
            "time",
            "The first time at which the front is beyond the start on every recorded line.",
        ),
        Array(
            "barrier_time",
            (),
            "time",
            "The time at which the occupied set first reaches the barrier.",
        ),
        Array("end_time", (), "time", "The time at which the run stops."),
        Array(
            "front_position",
            ("t",),
            "length",
            "The mean of the front's profile at each sample time, as a length.",
            marks_length=True,
        ),
        Array(
            "front_width",
            ("t",),
            "length",
            "The standard deviation of the front's profile at each sample time, as a length.",
        ),
        Array(
            "profiles",
            ("profile_t", "profile_line"),
            "length",
            "The farthest occupied point of each line: a whole number of sites on a lattice, and a "
            "length in the continuum. From a half-space in three dimensions, the lines make a "
            "grid, and the shape is (profile_t, profile_line, profile_z): by time, y and z.",
            padding=-1,
            marks_length=True,
            has_runs=True,
        ),
    )

    space: Space
    lines: Lines  # those that give the front's mean, its width and its detachment
    layers: Lines  # the z of each; every layer has all the lines
    profile_stride: int  # a profile keeps every `profile_stride`-th line
    first_sample: Fraction
    samples_per_decade: int | None  # if None, the sample times are the multiples of the first
    profiles: Profiles  # the sample times at which the front is kept line by line

    @staticmethod
    def read(record: Section, layout: LineLayout, stop: Stop, samples: int) -> Resolved:
        """Return the front's resolved keys, given how many points other observers sample on it."""
        resolved = _read_sample_times(record, layout.model, stop)
        node = record.get("profiles")
        resolved["profiles"] = _read_profiles(node) if node else {"per_decade": 4}
        return resolved | layout.read_front(record, samples)

    @classmethod
    def build(cls, record: Resolved, layout: LineLayout) -> Self:
        """Return the observer of a resolved `record` section."""
        first, per_decade, kept = record.get("front_interval"), None, record["profiles"]
        if first is None:
            first, per_decade = values_of(record["front_times"], "first", "per_decade")
        is_counted = isinstance(kept, dict)
        return cls(
            space=layout.model.space,
            lines=layout.front_lines(record),
            layers=layout.layers(record),
            profile_stride=layout.profile_stride(record),
            first_sample=exact(first),
            samples_per_decade=per_decade and count_of(per_decade),
            profiles=count_of(*values_of(kept, "per_decade")) if is_counted else _PROFILES[kept],
        )

    def check(self, record: Section) -> None:
        """Refuse a front that has too many lines."""
        if self.line_count > limits.ROWS:
            along_z = "; along z, the keys are profile_spacing_z and depth" * self.is_a_grid
            raise (record.get("profile_spacing") or record.node).error(
                f"the front would have {self.line_count:.3g} rows, past the limit of "
                f"{limits.ROWS:,}; raise record.profile_spacing, or lower domain.height{along_z}"
            )

    def identity_share(self) -> IdentityShare:
        times = self.first_sample, self.samples_per_decade, self.profiles
        share = {"front": (*self.space.identity_of(self.lines), *times, self.profile_stride)}
        if self.layers != ONE_LINE:
            share["layers"] = "layers", *self.space.identity_of(self.layers)
        return share

    @property
    def line_count(self) -> int:
        """The number of lines on which the front is recorded, in all its layers."""
        return self.lines.count * self.layers.count

    @property
    def profile_lines(self) -> Lines:
        """The lines that a profile keeps."""
        return self.lines.thinned(self.profile_stride)

    @property
    def is_a_grid(self) -> bool:
        """Whether the lines make a grid in y and z, as from a half-space."""
        return len(self.space.bounds) == 3

    @property
    def profile_shape(self) -> tuple[int, ...]:
        """The shape of one stored profile: by line, and for a grid then by layer."""
        lines = len(range(0, self.lines.count, self.profile_stride))
        return (lines, self.layers.count) if self.is_a_grid else (lines,)

    def sample_times(self, count: int, stop_time: float) -> np.ndarray:
        """Return the first `count` sample times, or fewer if they end with the time of a stop."""
        first, per_decade = self.first_sample, self.samples_per_decade
        if per_decade is None:
            times = multiples(np.arange(1, count + 1), first)
        else:
            powers = (10 ** min(k / per_decade, 200) for k in range(count))  # 200 averts overflow
            # Six digits make the times the same under every maths library.
            times = np.array([float(f"{float(first) * power:.6g}") for power in powers])
        return np.append(times[times < stop_time], stop_time)[:count]

    def has_profile(self, times: np.ndarray, stop_time: float) -> np.ndarray:
        """Return, for each of the first sample times, whether a whole profile is kept then."""
        if not isinstance(self.profiles, int):
            return np.full(len(times), self.profiles == "all")
        interval = np.floor(np.log10(times / times[:1]) * self.profiles + 1e-4)  # 1e-4: rounding
        return (np.diff(interval, prepend=-1) > 0) | (times == stop_time)

    def counts_until(self, time: float) -> tuple[float, float]:
        """Return roughly how many samples and how many profiles there are up to a time."""
        samples = max(time / self.first_sample, 1)
        decades = math.log10(samples)
        if self.samples_per_decade:
            samples = self.samples_per_decade * decades + 1
        if isinstance(self.profiles, int):
            return samples, min(self.profiles * decades + 1, samples)
        return samples, samples if self.profiles == "all" else 0


def _default_interval(model: Model, stop: Stop) -> Fraction:
    """Return a time between samples that is short enough to follow the early growth.

    It is adjusted so that a run has from about 20 to about 3300 samples. For the paper it is 2.
    """
    # This guesses that each dimension beyond the first makes the front three times as fast.
    crossing = float(model.space.length) / model.speed_scale / 3 ** (model.dimension - 1)
    duration = stop.end_time(at_barrier=crossing, at_bulk=crossing)
    interval = max(1 / (15 * model.growth_rate), duration / 3300)
    return round_number(min(interval, duration / 20))


def _read_sample_times(section: Section, model: Model, stop: Stop) -> Resolved:
    """Read the times of the samples, which are evenly spaced or log-spaced."""
    section.refuse_both("front_interval", "front_times")
    if node := section.get("front_times"):
        times = Section(node, ("first", "per_decade"))
        first = positive(times.require("first", example=1))
        per_decade = times.count("per_decade", 1, 1000, default=20)
        return {"front_times": {"first": first, "per_decade": per_decade}}
    if node := section.get("front_interval"):
        return {"front_interval": positive(node)}
    if model.habitat.is_uniform:
        return {"front_interval": _default_interval(model, stop)}
    # There is no telling how long a run lasts in a habitat.
    first = round_number(
        min(1 / (model.growth_rate * model.habitat.typical_quality), stop.time / 20)
    )
    return {"front_times": {"first": first, "per_decade": 50}}


def _read_profiles(node: Node) -> str | Resolved:
    if isinstance(node.value, dict):
        per_decade = Section(node, ["per_decade"]).require("per_decade", example=4)
        return {"per_decade": whole_number(per_decade, 1, 1000)}
    return keyword(node, ("all", "none", "{per_decade: N}"))
