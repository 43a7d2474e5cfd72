"""The `analysis` section: choices that `aggregate` can change without simulating again."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from slfvrun.config.lines import multiple
from slfvrun.config.topics import WINDOWS
from slfvrun.config.tree import Node
from slfvrun.config.values import Section, items, non_negative, plain, positive, whole
from slfvrun.model.simulation import Simulation

Ends = tuple[float | None, float | None]  # of a window; None keeps that end's default


@dataclass(frozen=True)
class Analysis:
    first_probe: int  # these two count recorded sites
    probe_stride: int
    sample_stride: int
    windows: dict[str, Ends]
    resamples: int

    @property
    def probes(self) -> slice:
        """The recorded positions that are analysed."""
        return slice(self.first_probe, None, self.probe_stride)

    @property
    def samples(self) -> slice:
        """The sample times that are analysed."""
        return slice(self.sample_stride - 1, None, self.sample_stride)


def read_analysis(config: Section, simulation: Simulation) -> tuple[Analysis, dict[str, Any]]:
    section = config.section("analysis", ("probes", "front_interval", "windows", "resamples"))
    record = simulation.record
    domain = simulation.model.domain
    recorded_spacing = record.probe_spacing
    first, spacing = _probes(section, recorded_spacing, domain.length)
    resolved: dict[str, Any] = {
        "probes": {
            "first": plain(first * recorded_spacing),
            "spacing": plain(spacing * recorded_spacing),
        }
    }

    interval = section.get("front_interval")
    if interval and record.samples_per_decade:
        raise interval.error("the front was sampled at log-spaced times; remove this key")
    stride = multiple(interval, record.first_sample, "record.front_interval")
    if interval:
        resolved["front_interval"] = plain(stride * record.first_sample)

    listed = section.section("windows", WINDOWS)
    windows = {key: _window(node) for key in WINDOWS if (node := listed.get(key))}
    resolved["windows"] = {key: list(ends) for key, ends in windows.items()}

    resamples = section.get("resamples")
    resolved["resamples"] = whole(resamples, 20, 10_000) if resamples else 500
    analysis = Analysis(
        first_probe=first,
        probe_stride=spacing,
        sample_stride=stride,
        windows=windows,
        resamples=resolved["resamples"],
    )
    return analysis, resolved


def _probes(section: Section, recorded_spacing: Fraction, width: Fraction) -> tuple[int, int]:
    """The first probe and the probes' spacing, as counts of recorded sites."""
    probes = section.section("probes", ("first", "spacing"))
    # The paper's points, unless the box would hold very few or very many of them.
    scale = 1 if 2 <= width <= 500 else width / 60

    def count(key: str, default: Fraction) -> int:
        if node := probes.get(key):
            return multiple(node, recorded_spacing, "the spacing of recorded sites")
        return max(round(default * scale / recorded_spacing), 1)

    first = count("first", default=Fraction(3, 10))
    spacing = count("spacing", default=Fraction(1, 2))
    given = probes.get("first")
    if given and not given.stored and positive(given) > width:
        raise given.error(f"{given.value} is beyond the domain's length, {plain(width)}; lower it")
    return first, spacing


def _window(node: Node) -> Ends:
    ends = items(node, "[10, 60] or [10, null]", 2)
    low, high = (None if end.value is None else float(non_negative(end)) for end in ends)
    if (low or 0) >= (math.inf if high is None else high):
        raise node.error("the window is empty; give [from, to] in rising order")
    return low, high
