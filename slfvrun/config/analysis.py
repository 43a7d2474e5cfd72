"""The `analysis` section: choices that `aggregate` can change without simulating again.

A *probe* is a point of a recorded row or ray. τ is when it is first covered, and σ is when its line
is covered all the way up to it.
"""

from fractions import Fraction

from slfvrun.config.corrections import whole_multiple
from slfvrun.config.topics import WINDOWS
from slfvrun.keys.tree import Node
from slfvrun.keys.values import Resolved, Section, as_literal, list_items, non_negative, positive
from slfvrun.model.simulation import Simulation

# The two ends of the range over which a curve is fitted. None keeps that end's default.
WindowEnds = tuple[float | None, float | None]


def read_analysis(config: Section, simulation: Simulation) -> Resolved:
    """Return a case's `analysis` section, with its defaults written out."""
    section = config.section("analysis", ("probes", "front_interval", "windows", "resamples"))
    record = simulation.record
    spacing = record.probe_spacing
    first, stride = _read_probes(section, spacing, simulation.model.domain.length)
    resolved: Resolved = {"probes": {"first": first * spacing, "spacing": stride * spacing}}

    if interval := section.get("front_interval"):
        if record.samples_per_decade:
            raise interval.error("the front was sampled at log-spaced times; remove this key")
        sample_stride = whole_multiple(interval, record.first_sample, "record.front_interval")
        resolved["front_interval"] = sample_stride * record.first_sample

    window_section = section.section("windows", WINDOWS)
    windows = {key: _read_window(node) for key in WINDOWS if (node := window_section.get(key))}
    resamples = section.count("resamples", least=20, most=10_000, default=500)
    return resolved | {"windows": windows, "resamples": resamples}


def _read_probes(section: Section, recorded_spacing: Fraction, length: Fraction) -> tuple[int, int]:
    """Return the first analysed probe and the step to the next, in units of `recorded_spacing`."""
    probes = section.section("probes", ("first", "spacing"))
    # The defaults are the paper's points, unless the domain would hold very few or very many. Then
    # they are scaled to it from the paper's domain, whose length is 60.
    scale = 1 if 2 <= length <= 500 else length / 60

    def in_spacings(key: str, default: Fraction) -> int:
        if node := probes.get(key):
            return whole_multiple(node, recorded_spacing, "the spacing of recorded sites")
        return max(round(default * scale / recorded_spacing), 1)

    first = in_spacings("first", default=Fraction(3, 10))
    stride = in_spacings("spacing", default=Fraction(1, 2))
    node = probes.get("first")
    if node and positive(node) > length:
        raise node.error(
            f"{node.value} is beyond the domain's length, {as_literal(length)}; lower it"
        )
    return first, stride


def _read_window(node: Node) -> WindowEnds:
    ends = list_items(node, example="[10, 60] or [10, null]", length=2)
    low, high = (None if end.value is None else float(non_negative(end)) for end in ends)
    if high is not None and high <= (low or 0):
        raise node.error("the window is empty; give [from, to] in rising order")
    return low, high
