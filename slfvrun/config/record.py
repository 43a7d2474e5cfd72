"""The `stop` and `record` keys, whose defaults scale with the model."""

from fractions import Fraction
from typing import Any

from slfvrun.config import limits, lines
from slfvrun.config.tree import Node
from slfvrun.config.values import Section, flag, keyword, plain, positive, whole
from slfvrun.model.process import Model
from slfvrun.model.record import Profiles, RecordSettings
from slfvrun.model.simulation import Stop

_KEYS = ("front_interval", "front_times", "profiles", *lines.KEYS, "types", "ancestry")


def read_stop(config: Section) -> tuple[Stop, Any]:
    node = config.get("stop")
    if node and isinstance(node.value, dict):
        time = positive(Section(node, ["time"]).require("time", 1000))
        return time, {"time": plain(time)}
    if node and keyword(node, ("barrier", "bulk", "{time: T}")) == "bulk":
        return "bulk", "bulk"
    return "barrier", "barrier"


def read_record(config: Section, model: Model, stop: Stop) -> tuple[RecordSettings, dict[str, Any]]:
    section = config.section("record", _KEYS)
    first_sample, per_decade, resolved = _sampling(section, _default_interval(model, stop))
    profiles, resolved["profiles"] = _profiles(section.get("profiles"))
    samples = _ancestry_samples(section.get("ancestry"))
    recorded = lines.read_lines(section, model, samples)
    if samples > recorded.front.count:
        kind = "rays; raise record.rays" if model.radial else "rows; give it more of them"
        raise section.entries["ancestry"].error(
            f"{samples:,} samples are too many for a front of {recorded.front.count:,} {kind}, "
            "or take fewer samples"
        )
    record = RecordSettings(
        front_lines=recorded.front,
        profile_stride=recorded.profile_stride,
        probe_lines=recorded.probes,
        probe_spacing=recorded.probe_spacing,
        first_sample=first_sample,
        samples_per_decade=per_decade,
        profiles=profiles,
        types=flag(node) if (node := section.get("types")) else False,
        ancestry_samples=samples,
    )
    if record.types and profiles == "none":
        raise section.entries["profiles"].error("types are kept with the profiles; remove this key")
    resolved |= {**recorded.resolved, "types": record.types}
    if record.ancestry_samples:
        resolved["ancestry"] = {"samples": record.ancestry_samples}
    return record, resolved


def _default_interval(model: Model, stop: Stop) -> Fraction:
    """Fine enough for the first stage, and a few thousand samples at most: 2 for the paper."""
    crossing = float(model.domain.length) / model.gamma_determ / 3
    duration = float(stop) if isinstance(stop, Fraction) else crossing
    return lines.round_number(min(max(1 / (15 * model.cover_rate), duration / 3300), duration / 20))


def _sampling(section: Section, default: Fraction) -> tuple[Fraction, int | None, dict[str, Any]]:
    section.exclusive("front_interval", "front_times")
    if section.get("front_times"):
        times = section.section("front_times", ("first", "per_decade"))
        first = positive(times.require("first", 1))
        count = whole(node, 1, 1000) if (node := times.get("per_decade")) else 20
        return first, count, {"front_times": {"first": plain(first), "per_decade": count}}
    interval = positive(node) if (node := section.get("front_interval")) else default
    return interval, None, {"front_interval": plain(interval)}


def _profiles(node: Node | None) -> tuple[Profiles, Any]:
    if node is None:
        return 4, {"per_decade": 4}
    if isinstance(node.value, dict):
        count = whole(Section(node, ["per_decade"]).require("per_decade", 4), 1, 1000)
        return count, {"per_decade": count}
    if keyword(node, ("all", "none", "{per_decade: N}")) == "all":
        return "all", "all"
    return "none", "none"


def _ancestry_samples(node: Node | None) -> int:
    if node is None:
        return 0
    samples = Section(node, ["samples"]).require("samples", 100)
    return whole(samples, 1, limits.ANCESTRY_SAMPLES)
