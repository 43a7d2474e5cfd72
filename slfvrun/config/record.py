"""The `stop` and `record` keys, whose defaults scale with the model."""

import math
from fractions import Fraction
from typing import Any

from slfvrun.config.tree import Node
from slfvrun.config.values import Section, flag, items, keyword, plain, positive, whole
from slfvrun.model.process import Model
from slfvrun.model.simulation import Profiles, Record, Stop

_KEYS = (
    *("front_interval", "front_times", "front_rows", "profiles", "profile_spacing"),
    *("probe_rows", "probe_spacing", "types"),
)


def read_stop(config: Section) -> tuple[Stop, Any]:
    node = config.get("stop")
    if node and isinstance(node.value, dict):
        time = positive(Section(node, ["time"]).require("time", 1000))
        return time, {"time": plain(time)}
    if node and keyword(node, ("barrier", "bulk", "{time: T}")) == "bulk":
        return "bulk", "bulk"
    return "barrier", "barrier"


def read_record(config: Section, model: Model, stop: Stop) -> tuple[Record, dict[str, Any]]:
    section, domain = config.section("record", _KEYS), model.domain
    first_sample, per_decade, sampling = _sampling(section, _default_interval(model, stop))
    profiles, resolved_profiles = _profiles(section.get("profiles"))
    low, high = domain.inner_rows
    record = Record(
        front_rows=_rows(node, domain.rows) if (node := section.get("front_rows")) else (low, high),
        first_sample=first_sample,
        samples_per_decade=per_decade,
        profiles=profiles,
        profile_stride=multiple(section.get("profile_spacing"), domain.step, "domain.step"),
        probe_rows=whole(node, 1, high - low + 1) if (node := section.get("probe_rows")) else 1,
        probe_stride=multiple(section.get("probe_spacing"), domain.step, "domain.step"),
        types=flag(node) if (node := section.get("types")) else False,
    )
    if record.types and profiles == "none":
        raise section.entries["profiles"].error("types are kept with the profiles; remove this key")
    for key, most in (("probe_spacing", domain.width), ("profile_spacing", domain.height)):
        if (node := section.get(key)) and positive(node) > most:
            raise node.error(f"must be at most the size of the domain, {plain(most)}")
    return record, {
        **sampling,
        "front_rows": list(record.front_rows),
        "profiles": resolved_profiles,
        "profile_spacing": plain(record.profile_stride * domain.step),
        "probe_rows": record.probe_rows,
        "probe_spacing": plain(record.probe_stride * domain.step),
        "types": record.types,
    }


def multiple(node: Node | None, unit: Fraction, unit_name: str) -> int:
    """How many units a value is; 1 if it is left out."""
    if node is None:
        return 1
    if (count := positive(node) / unit).denominator != 1:
        raise node.error(
            f"{node.value} is not a whole multiple of {unit_name} = {plain(unit)}; "
            f"try {plain(max(round(count), 1) * unit)}"
        )
    return int(count)


def _default_interval(model: Model, stop: Stop) -> Fraction:
    """Fine enough for the first stage, and a few thousand samples at most: 2 for the paper."""
    crossing = float(model.domain.width) / model.gamma_determ / 3
    duration = float(stop) if isinstance(stop, Fraction) else crossing
    ideal = min(max(1 / (15 * model.cover_rate), duration / 3300), duration / 20)
    decade = Fraction(10) ** math.floor(math.log10(ideal))
    return min((decade * k for k in (1, 2, 5, 10)), key=lambda each: abs(math.log(each / ideal)))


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
    if node is None or isinstance(node.value, dict):
        count = (
            whole(Section(node, ["per_decade"]).require("per_decade", 4), 1, 1000) if node else 4
        )
        return count, {"per_decade": count}
    if keyword(node, ("all", "none", "{per_decade: N}")) == "all":
        return "all", "all"
    return "none", "none"


def _rows(node: Node, rows: int) -> tuple[int, int]:
    first, last = (whole(item, 0) for item in items(node, "[901, 12001]", 2))
    if not first <= last < rows:
        raise node.error(
            f"[{first}, {last}] is not a range within the grid's rows, 0 to {rows - 1}; "
            "change it, or set it to null for the default"
        )
    return first, last
