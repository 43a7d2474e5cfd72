"""The `stop` and `record` keys, whose defaults scale with the model.

Their *resolved* form has every default written out. A *sample* is a time at which the front is
recorded, except under `ancestry`, where it is a point of the final front.

A *probe* is a point of a recorded row or ray, at which hitting times are recorded. The *barrier* is
the far end of the box, or a given circle around a radial start. A *profile* is the front's position
on each row or ray, at one time.
"""

from fractions import Fraction

from slfvrun.config.lines import LINE_KEYS, check_line_count, read_lines
from slfvrun.config.resolved import build_record
from slfvrun.keys import limits
from slfvrun.keys.tree import Node
from slfvrun.keys.values import (
    Resolved,
    Section,
    boolean,
    keyword,
    positive,
    round_number,
    whole_number,
)
from slfvrun.model.process import Model
from slfvrun.model.record import RecordSettings
from slfvrun.model.simulation import Stop

_KEYS = ("front_interval", "front_times", "profiles", *LINE_KEYS, "types", "ancestry")


def read_stop(config: Section) -> str | Resolved:
    """Return the resolved value of `stop`."""
    node = config.get("stop")
    if node and isinstance(node.value, dict):
        return {"time": positive(Section(node, ["time"]).require("time", example=1000))}
    return keyword(node, ("barrier", "bulk", "{time: T}")) if node else "barrier"


def read_record(config: Section, model: Model, stop: Stop) -> tuple[RecordSettings, Resolved]:
    """Return what a case's replicates record, and the resolved `record` section."""
    section = config.section("record", _KEYS)
    resolved = _read_sample_times(section, _default_interval(model, stop))
    node = section.get("profiles")
    resolved["profiles"] = _read_profiles(node) if node else {"per_decade": 4}
    types = section.optional("types", boolean, default=False)
    ancestry_samples = section.optional("ancestry", _read_ancestry_samples, default=0)
    if (types or ancestry_samples) and model.dimension != 2:
        raise section.entries["types" if types else "ancestry"].error(
            "types and ancestry are offered only in two dimensions; remove this key"
        )
    if types and resolved["profiles"] == "none":
        raise section.entries["profiles"].error("types are kept with the profiles; remove this key")
    resolved |= {**read_lines(section, model, ancestry_samples), "types": types}
    if ancestry_samples:
        resolved["ancestry"] = {"samples": ancestry_samples}
    record = build_record(model, **resolved)
    check_line_count(section, model, record)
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


def _read_sample_times(section: Section, default_interval: Fraction) -> Resolved:
    """Read the times of the samples, which are evenly spaced or log-spaced."""
    section.refuse_both("front_interval", "front_times")
    if node := section.get("front_times"):
        times = Section(node, ("first", "per_decade"))
        first = positive(times.require("first", example=1))
        per_decade = times.count("per_decade", 1, 1000, default=20)
        return {"front_times": {"first": first, "per_decade": per_decade}}
    return {"front_interval": section.optional("front_interval", positive, default_interval)}


def _read_profiles(node: Node) -> str | Resolved:
    if isinstance(node.value, dict):
        per_decade = Section(node, ["per_decade"]).require("per_decade", example=4)
        return {"per_decade": whole_number(per_decade, 1, 1000)}
    return keyword(node, ("all", "none", "{per_decade: N}"))


def _read_ancestry_samples(node: Node) -> int:
    samples = Section(node, ["samples"]).require("samples", example=100)
    return whole_number(samples, 1, limits.ANCESTRY_SAMPLES)
