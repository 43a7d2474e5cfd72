"""The `analysis` section: choices that `aggregate` can change without simulating again."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from slfvrun.config.record import multiple
from slfvrun.config.tree import Node
from slfvrun.config.values import Section, items, non_negative, plain, positive, whole
from slfvrun.model.simulation import Simulation

WINDOWS = (
    *("speed", "var_tau", "var_sigma", "lag", "beta1", "beta2"),
    *("hitting", "growth", "roughness", "heights", "saturation", "types"),
    *("domain_height", "domain_step"),
)


@dataclass(frozen=True)
class Analysis:
    first_probe: int  # these two count recorded sites
    probe_stride: int
    sample_stride: int
    windows: dict[str, tuple[float | None, float | None]]  # None keeps that end's default
    resamples: int


def read_analysis(config: Section, simulation: Simulation) -> tuple[Analysis, dict[str, Any]]:
    section = config.section("analysis", ("probes", "front_interval", "windows", "resamples"))
    record, domain = simulation.record, simulation.model.domain
    unit = record.probe_stride * domain.step
    probes = section.section("probes", ("first", "spacing"))
    # The paper's points, unless the box would hold very few or very many of them.
    scale = 1 if 2 <= domain.width <= 500 else domain.width / 60
    first, spacing = (
        multiple(node, unit, "the spacing of recorded sites")
        if (node := probes.get(key))
        else max(round(default * scale / unit), 1)
        for key, default in (("first", Fraction(3, 10)), ("spacing", Fraction(1, 2)))
    )
    if (node := probes.get("first")) and positive(node) > domain.width:
        raise node.error(f"{node.value} is beyond domain.width = {plain(domain.width)}; lower it")

    interval = section.get("front_interval")
    if interval and record.samples_per_decade:
        raise interval.error("the front was sampled at log-spaced times; remove this key")
    stride = multiple(interval, record.first_sample, "record.front_interval")
    listed = section.section("windows", WINDOWS)
    windows = {key: _window(node) for key in WINDOWS if (node := listed.get(key))}
    resamples = whole(node, 20, 10_000) if (node := section.get("resamples")) else 500
    resolved = {
        "probes": {"first": plain(first * unit), "spacing": plain(spacing * unit)},
        **({"front_interval": plain(stride * record.first_sample)} if interval else {}),
        "windows": {key: list(ends) for key, ends in windows.items()},
        "resamples": resamples,
    }
    return Analysis(first, spacing, stride, windows, resamples), resolved


def _window(node: Node) -> tuple[float | None, float | None]:
    ends = items(node, "[10, 60] or [10, null]", 2)
    low, high = (None if end.value is None else float(non_negative(end)) for end in ends)
    if (low or 0) >= (math.inf if high is None else high):
        raise node.error("the window is empty; give [from, to] in rising order")
    return low, high
