"""The `stop` and `record` keys, whose defaults scale with the model.

Their *resolved* form has every default written out. A *sample* is a time at which the front is
recorded, except under `ancestry`, where it is a point of the final front.

A *probe* is a point of a recorded row or ray, at which hitting times are recorded. The *barrier* is
the far end of the box, or a given circle around a radial start. A *profile* is the front's position
on each row or ray, at one time.
"""

from fractions import Fraction
from typing import Any

from slfvrun.config import limits
from slfvrun.config.lines import LINE_KEYS, read_lines
from slfvrun.config.tree import Node
from slfvrun.config.values import (
    Resolved,
    Section,
    boolean,
    keyword,
    positive,
    round_number,
    whole_number,
)
from slfvrun.model.process import Model
from slfvrun.model.record import Profiles, RecordSettings
from slfvrun.model.simulation import Stop

_KEYS = ("front_interval", "front_times", "profiles", *LINE_KEYS, "types", "ancestry")


def read_stop(config: Section) -> tuple[Stop, Any]:
    """Return when a case's runs stop, and the resolved value of `stop`."""
    node = config.get("stop")
    if node and isinstance(node.value, dict):
        time = positive(Section(node, ["time"]).require("time", example=1000))
        return time, {"time": time}
    if node and keyword(node, ("barrier", "bulk", "{time: T}")) == "bulk":
        return "bulk", "bulk"
    return "barrier", "barrier"


def read_record(config: Section, model: Model, stop: Stop) -> tuple[RecordSettings, Resolved]:
    """Return what a case's replicates record, and the resolved `record` section."""
    section = config.section("record", _KEYS)
    first_sample, per_decade, resolved = _read_sample_times(section, _default_interval(model, stop))
    profiles: Profiles = section.optional("profiles", _read_profiles, default=4)
    types = section.optional("types", boolean, default=False)
    ancestry_samples = section.optional("ancestry", _read_ancestry_samples, default=0)
    if (types or ancestry_samples) and model.dimension != 2:
        raise section.entries["types" if types else "ancestry"].error(
            "types and ancestry are offered only in two dimensions; remove this key"
        )
    lines = read_lines(section, model, ancestry_samples)
    record = RecordSettings(
        front_lines=lines.front,
        profile_stride=lines.profile_stride,
        probe_lines=lines.probes,
        probe_spacing=lines.probe_spacing,
        first_sample=first_sample,
        samples_per_decade=per_decade,
        profiles=profiles,
        types=types,
        ancestry_samples=ancestry_samples,
        front_layers=lines.layers,
    )
    if record.types and profiles == "none":
        raise section.entries["profiles"].error("types are kept with the profiles; remove this key")
    resolved["profiles"] = {"per_decade": profiles} if isinstance(profiles, int) else profiles
    resolved |= {**lines.resolved, "probe_spacing": lines.probe_spacing, "types": record.types}
    if ancestry_samples:
        resolved["ancestry"] = {"samples": ancestry_samples}
    return record, resolved


def _default_interval(model: Model, stop: Stop) -> Fraction:
    """Return a time between samples that is short enough to follow the early growth.

    It is adjusted so that a run has from about 20 to about 3300 samples. For the paper it is 2.
    """
    # This guesses that each dimension beyond the first makes the front three times as fast.
    crossing = float(model.domain.length) / model.speed_scale / 3 ** (model.dimension - 1)
    duration = float(stop) if isinstance(stop, Fraction) else crossing
    interval = max(1 / (15 * model.growth_rate), duration / 3300)
    return round_number(min(interval, duration / 20))


def _read_sample_times(
    section: Section, default_interval: Fraction
) -> tuple[Fraction, int | None, Resolved]:
    """Return the first sample's time, the samples per decade, and the resolved form of the key.

    The samples per decade are None if the times are evenly spaced.
    """
    section.refuse_both("front_interval", "front_times")
    if node := section.get("front_times"):
        times = Section(node, ("first", "per_decade"))
        first = positive(times.require("first", example=1))
        per_decade = times.count("per_decade", 1, 1000, default=20)
        return first, per_decade, {"front_times": {"first": first, "per_decade": per_decade}}
    interval = section.optional("front_interval", positive, default=default_interval)
    return interval, None, {"front_interval": interval}


def _read_profiles(node: Node) -> Profiles:
    if isinstance(node.value, dict):
        return whole_number(Section(node, ["per_decade"]).require("per_decade", example=4), 1, 1000)
    return "all" if keyword(node, ("all", "none", "{per_decade: N}")) == "all" else "none"


def _read_ancestry_samples(node: Node) -> int:
    samples = Section(node, ["samples"]).require("samples", example=100)
    return whole_number(samples, 1, limits.ANCESTRY_SAMPLES)
