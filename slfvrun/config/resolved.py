"""Building a case's objects from its *resolved* config, in which every default is written out.

New cases and stored ones are both built here. Stored ones come here directly, so no default, limit
or check of the other modules can lock them out. Nothing here may become stricter, or build another
thing from the same config.

A section's keys are the keyword parameters of its function, so an unknown key is a TypeError.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from slfvrun.config.topics import WINDOWS
from slfvrun.model.densities import FixedAspect, IndependentSides, PowerLaw
from slfvrun.model.domain import Box, Domain, Plane
from slfvrun.model.laws import DiscreteLaw, ShapeLaw, Size, mixture, rare_extreme
from slfvrun.model.outlines import ELLIPSE, RECTANGLE, Outline
from slfvrun.model.process import Model, Rule
from slfvrun.model.record import ONE_LINE, Lines, Profiles, RecordSettings
from slfvrun.model.record import rays as even_rays
from slfvrun.model.simulation import Simulation, Stop
from slfvrun.model.starts import Disc

Number = Fraction | int | float | str  # text is a fraction, such as "1/3"
Keys = dict[str, Any]

_RULES: dict[str, Rule] = {"contact": "contact", "centre": "centre"}
_STOPS: dict[str, Stop] = {"barrier": "barrier", "bulk": "bulk"}
_PROFILES: dict[str, Profiles] = {"all": "all", "none": "none"}


@dataclass(frozen=True)
class Analysis:
    """The `analysis` section of a config, with its defaults filled in."""

    probes: slice  # which of the probes (the points where τ and σ are recorded) are analysed
    samples: slice  # which of the times at which the front is recorded are analysed
    windows: dict[str, tuple[float | None, float | None]]  # the ends of those that the config sets
    resamples: int  # the number of bootstrap resamples


def build_case(
    *, replicates: int, stop: str | Keys, record: Keys, analysis: Keys, **model_keys: Any
) -> tuple[int, Simulation, Analysis]:
    """Return a case's number of replicates, its simulation and its analysis."""
    if _count(replicates) >= 2**32:  # an index has 32 bits in its random stream
        raise ValueError(f"{replicates} replicates are too many")
    model = build_model(**model_keys)
    simulation = Simulation(model, build_stop(stop), build_record(model, **record))
    return _count(replicates), simulation, _analysis(simulation.record, **analysis)


def _exact(number: Number) -> Fraction:
    return Fraction(str(number))  # so the float 0.1 is 1/10


def _count(number: Number, unit: Fraction = Fraction(1)) -> int:
    """Return how many units make up a number."""
    count = _exact(number) / unit
    if count.denominator != 1 or count < 1:
        raise ValueError(f"{count} is not a count")
    return int(count)


def _values(section: Keys, *keys: str) -> list[Any]:
    """Return the values of a small section, which must have just these keys."""
    if wrong := section.keys() ^ keys:
        raise KeyError(", ".join(sorted(wrong)))
    return [section[key] for key in keys]


def build_stop(stop: str | Keys) -> Stop:
    """Return the rule that stops a run."""
    return _exact(*_values(stop, "time")) if isinstance(stop, dict) else _STOPS[stop]


def build_model(
    *,
    domain: Keys,
    shapes: Keys,
    start: str | Keys = "half_plane",
    dimension: int = 2,
    rule: str = "contact",
    **rate: Number,
) -> Model:
    """Return the process. Its `rate` is either `theta` or `intensity`."""
    space = build_domain(start, dimension, domain)
    ((name, value),) = rate.items()
    theta = _exact(value) * {"theta": Fraction(1), "intensity": space.volume}[name]
    return Model(space, theta, build_law(**shapes), _RULES[rule])


def build_domain(start: str | Keys, dimension: int, domain: Keys) -> Domain:
    """Return the box for a half-plane, or the plane for a point or a disc."""
    if start == "half_plane":
        return _box(dimension, **domain)
    (radius,) = _values(start, "disc") if isinstance(start, dict) else {"point": [0]}[start]
    return _plane(Disc(_exact(radius)), dimension, **domain)


def _box(dimension: int, *, boundary: str = "open", height: Number = 0, **lengths: Number) -> Box:
    periodic = {"open": False, "periodic": True}[boundary]
    exact = {name: _exact(length) for name, length in lengths.items()}
    return Box(height=_exact(height), periodic=periodic, dimension=dimension, **exact)


def _plane(start: Disc, dimension: int, *, radius: Number, step: Number) -> Plane:
    if step:
        raise ValueError("a plane has no lattice")
    return Plane(_exact(radius), start, dimension)


def build_law(*, kind: str, **keys: Any) -> ShapeLaw:
    """Return the law of the events' shapes."""
    return _LAWS[kind](**keys)


def _listed_sizes(outline: Outline, *, sizes: Sequence[Keys]) -> ShapeLaw:
    def size(*, width: Number, weight: Number, height: Number = 0, depth: Number = 0) -> Size:
        return Size(*map(_exact, (width, height or width, depth or height or width, weight)))

    return DiscreteLaw.of(outline, [size(**each) for each in sizes])


def _ranges(
    *,
    width: Sequence[Number],
    height: Sequence[Number] = (),
    aspect: Number = 1,
    exponent: Number = 0,
) -> ShapeLaw:
    def side(least: Number, greatest: Number) -> PowerLaw:
        return PowerLaw(_exact(least), _exact(greatest), _exact(exponent))

    if height:
        return IndependentSides(side(*width), side(*height))
    return FixedAspect(side(*width), _exact(aspect))


_LAWS: dict[str, Callable[..., ShapeLaw]] = {
    "square": lambda a: rare_extreme(_exact(a), 1),
    "rare_extreme": lambda a, n: rare_extreme(_exact(a), _count(n)),
    "mixture": lambda a, weights: mixture(_exact(a), list(map(_exact, weights))),
    "rectangles": partial(_listed_sizes, RECTANGLE),
    "ellipses": partial(_listed_sizes, ELLIPSE),
    "uniform": _ranges,
    "power_law": _ranges,
}


def build_record(
    model: Model,
    *,
    profiles: str | Keys,
    probe_spacing: Number,
    types: bool,
    front_interval: Number = 0,
    front_times: Keys | None = None,
    ancestry: Keys | None = None,
    **line_keys: Any,
) -> RecordSettings:
    """Return what a replicate of the model records."""
    if not model.domain.is_bounded:
        lines = _rays(**line_keys)
    elif model.dimension == 1:
        lines = _one_row(**line_keys)
    else:
        lines = (_lattice_rows if model.on_lattice else _continuum_rows)(model.box, **line_keys)
    first, per_decade = front_interval, None
    if front_times:
        first, per_decade = _values(front_times, "first", "per_decade")
    return RecordSettings(
        probe_spacing=_exact(probe_spacing),
        first_sample=_exact(first),
        samples_per_decade=per_decade and _count(per_decade),
        profiles=_profiles(profiles),
        types=types,
        ancestry_samples=_count(*_values(ancestry, "samples")) if ancestry else 0,
        **{"profile_stride": 1, **lines},
    )


def _profiles(kept: str | Keys) -> Profiles:
    return _count(*_values(kept, "per_decade")) if isinstance(kept, dict) else _PROFILES[kept]


# Each of the next four functions returns the fields of `RecordSettings` that place its lines.


def _rays(*, rays: int = 2) -> Keys:  # a line has two
    return dict.fromkeys(("front_lines", "probe_lines"), even_rays(_count(rays)))


def _one_row() -> Keys:
    return dict.fromkeys(("front_lines", "probe_lines"), ONE_LINE)


def _lattice_rows(
    box: Box, *, front_rows: Sequence[int], profile_spacing: Number, probe_rows: int
) -> Keys:
    first, last = front_rows
    low, high = box.inner_rows
    return {
        "front_lines": Lines(box.y_of(first), box.step, _count(last - first + 1)),
        "probe_lines": _about_axis(probe_rows, (high - low + 1) // probe_rows * box.step),
        "profile_stride": _count(profile_spacing, box.step),
    }


def _continuum_rows(
    box: Box,
    *,
    front_span: Sequence[Number],
    profile_spacing: Number,
    probe_rows: int,
    profile_spacing_z: Number = 0,
) -> Keys:
    low, high = map(_exact, front_span)
    layers = ONE_LINE
    if box.depth:
        half, period = clear_of_borders(box.depth, box) / 2, box.depth if box.periodic else None
        layers = rows_between(-half, half, _exact(profile_spacing_z), period)
    return {
        "front_lines": rows_between(low, high, _exact(profile_spacing), box.front_period),
        "probe_lines": _about_axis(probe_rows, clear_of_borders(box.height, box) / probe_rows),
        "front_layers": layers,
    }


def _about_axis(count: int, spacing: Fraction) -> Lines:
    return Lines(-(count // 2) * spacing, spacing, _count(count))


def clear_of_borders(side: Fraction, box: Box) -> Fraction:
    """Return a box's height or depth, less a twentieth at each open border, where fronts lag."""
    return side if box.periodic else side * 9 / 10


def rows_between(
    low: Fraction, high: Fraction, spacing: Fraction, period: Fraction | None
) -> Lines:
    """Return the rows from `low` to `high` whose y, or z, is a multiple of the spacing."""
    first = math.ceil(low / spacing)
    last = math.floor(high / spacing)
    if (last - first) * spacing == period:  # the last row would be the first again
        last -= 1
    return Lines(first * spacing, spacing, last - first + 1)


def _analysis(
    record: RecordSettings,
    *,
    probes: Keys,
    windows: Keys,
    resamples: int,
    front_interval: Number = 0,
) -> Analysis:
    def as_float(end: Number | None) -> float | None:
        return None if end is None else float(_exact(end))

    if unknown := windows.keys() - WINDOWS:
        raise KeyError(", ".join(sorted(unknown)))
    first, stride = (_count(x, record.probe_spacing) for x in _values(probes, "first", "spacing"))
    every = _count(front_interval, record.first_sample) if front_interval else 1
    return Analysis(
        probes=slice(first, None, stride),
        samples=slice(every - 1, None, every),
        windows={name: (as_float(low), as_float(high)) for name, (low, high) in windows.items()},
        resamples=_count(resamples),
    )
