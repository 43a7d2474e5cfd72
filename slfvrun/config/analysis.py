"""The `analysis` section: choices that `aggregate` can change without simulating again."""

from dataclasses import dataclass
from fractions import Fraction

from slfvrun.config.topics import WINDOWS
from slfvrun.keys.declarations import Key, names_under
from slfvrun.keys.resolved import Number, Resolved, as_literal, count_of, exact, values_of
from slfvrun.keys.tree import Node
from slfvrun.keys.values import Section, list_items, non_negative, positive, whole_multiple
from slfvrun.model.simulation import Simulation

ANALYSIS_KEYS = (
    Key("analysis"),
    *(Key(f"analysis.{name}") for name in ("probes", "front_interval", "windows", "resamples")),
    *(Key(f"analysis.probes.{name}") for name in ("first", "spacing")),
    *(Key(f"analysis.windows.{name}") for name in WINDOWS),
)
# The two ends of the range over which a curve is fitted. None keeps that end's default.
WindowEnds = tuple[float | None, float | None]


@dataclass(frozen=True)
class Analysis:
    """The `analysis` section of a config, with its defaults filled in."""

    probes: slice  # which of the probes (the points where τ and σ are recorded) are analysed
    samples: slice  # which of the times at which the front is recorded are analysed
    windows: dict[str, WindowEnds]  # the ends of those that the config sets
    resamples: int  # the number of bootstrap resamples


def build_analysis(
    simulation: Simulation,
    *,
    probes: Resolved,
    windows: Resolved,
    resamples: int,
    front_interval: Number = 0,
) -> Analysis:
    """Return the analysis of a resolved `analysis` section."""

    def as_float(end: Number | None) -> float | None:
        return None if end is None else float(exact(end))

    if unknown := windows.keys() - WINDOWS:
        raise KeyError(", ".join(sorted(unknown)))
    first, stride = (
        count_of(x, simulation.probes.spacing) for x in values_of(probes, "first", "spacing")
    )
    every = count_of(front_interval, simulation.front.first_sample) if front_interval else 1
    return Analysis(
        probes=slice(first, None, stride),
        samples=slice(every - 1, None, every),
        windows={name: (as_float(low), as_float(high)) for name, (low, high) in windows.items()},
        resamples=count_of(resamples),
    )


def read_analysis(config: Section, simulation: Simulation) -> Resolved:
    """Return a case's `analysis` section, with its defaults written out."""
    section = config.section("analysis", names_under("analysis", ANALYSIS_KEYS))
    front, spacing = simulation.front, simulation.probes.spacing
    first, stride = _read_probes(section, spacing, simulation.model.space.length)
    resolved: Resolved = {"probes": {"first": first * spacing, "spacing": stride * spacing}}

    if interval := section.get("front_interval"):
        if front.samples_per_decade:
            raise interval.error("the front was sampled at log-spaced times; remove this key")
        sample_stride = whole_multiple(interval, front.first_sample, "record.front_interval")
        resolved["front_interval"] = sample_stride * front.first_sample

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
