"""The `record` keys that say along which lines the front, τ and σ are recorded."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from slfvrun.config import limits
from slfvrun.config.corrections import Correctable
from slfvrun.config.tree import Node
from slfvrun.config.values import Section, items, number, plain, positive, whole
from slfvrun.errors import for_caller
from slfvrun.model.process import Model
from slfvrun.model.record import Lines, rays

ROW_KEYS = ("front_rows", "front_span", "profile_spacing", "probe_rows")
KEYS = (*ROW_KEYS, "rays", "probe_spacing")

_ROWS_IN_AN_EVENT = 8
_USUAL_RAYS = (24, 72, 120, 360)
_EVENTS_BETWEEN_RAYS = 10  # at the barrier, if that many rays allow it
_MOST_USUAL_PROBES = 100_000
_FEWEST_USUAL_PROBES_ON_A_RAY = 30


@dataclass(frozen=True)
class RecordedLines:
    front: Lines
    profile_stride: int
    probes: Lines
    probe_spacing: Fraction
    resolved: dict[str, Any]


def read_lines(section: Section, model: Model, samples: int) -> RecordedLines:
    """By default, the front has lines for a whole multiple of some samples, where it can."""
    _check_within(section.get("probe_spacing"), model.domain.length)
    if model.radial:
        return _rays(section, model, samples)
    if node := section.get("rays"):
        raise node.error("rays go with `start: point` or `start: {disc: R}`; remove this key")
    _check_within(section.get("profile_spacing"), model.box.height)
    section.exclusive("front_rows", "front_span")
    if model.on_lattice:
        return _lattice_rows(section, model)
    return _continuum_rows(section, model, samples)


def _null() -> str:
    return for_caller(command="null", python="null (None in Python)")


def _check_within(spacing: Node | None, size: Fraction) -> None:
    if spacing and not spacing.stored and positive(spacing) > size:
        raise spacing.error(f"must be at most the size of the domain, {plain(size)}")


def multiple(node: Node | None, unit: Fraction, unit_name: str) -> int:
    """How many units a value is; 1 if it is left out."""
    if node is None:
        return 1
    if (count := positive(node) / unit).denominator != 1:
        nearest = dict.fromkeys([max(round(count), 1), max(math.floor(count), 1)])
        raise Correctable(
            node,
            f"{node.value} is not a whole multiple of {unit_name} = {plain(unit)}",
            [{node.path: plain(each * unit)} for each in nearest],
        )
    return int(count)


def round_number(ideal: float, leading: tuple[str, ...] = ("1", "2", "5")) -> Fraction:
    """The nearest number, on a log scale, with some leading digits."""
    decade = Fraction(10) ** math.floor(math.log10(ideal))
    choices = [decade * Fraction(digits) for digits in (*leading, "10")]
    return min(choices, key=lambda each: abs(math.log(each / ideal)))


def _lattice_rows(section: Section, model: Model) -> RecordedLines:
    domain = model.box
    low, high = domain.inner_rows
    inner_count = high - low + 1
    if node := section.get("front_rows"):
        front = numbered_rows(node, model)
    elif node := section.get("front_span"):
        front = _rows_within(node, model, domain.step)
    else:
        front = Lines(domain.y_of(low), domain.step, inner_count)
    probe_count = whole(node, 1, inner_count) if (node := section.get("probe_rows")) else 1
    profile_stride = multiple(section.get("profile_spacing"), domain.step, "domain.step")
    probe_stride = multiple(section.get("probe_spacing"), domain.step, "domain.step")
    return RecordedLines(
        front=front,
        profile_stride=profile_stride,
        probes=_about_the_axis(probe_count, inner_count // probe_count * domain.step),
        probe_spacing=probe_stride * domain.step,
        resolved={
            "front_rows": [domain.row_at(front.first), domain.row_at(front.last)],
            "profile_spacing": plain(profile_stride * domain.step),
            "probe_rows": probe_count,
            "probe_spacing": plain(probe_stride * domain.step),
        },
    )


def _continuum_rows(section: Section, model: Model, samples: int) -> RecordedLines:
    domain = model.box
    if node := section.get("front_rows"):
        raise node.error(
            "these count the rows of a lattice; in the continuum give the rows' y instead, as in "
            f"`front_span: [-27, 27]`, or set this to {_null()}"
        )
    node = section.get("profile_spacing")
    spacing = positive(node) if node else _usual_row_spacing(model)
    inner_height = domain.height if domain.periodic else domain.height * 9 / 10
    span = section.get("front_span")
    if samples and not node:
        low, high = _span(span) if span else (-inner_height / 2, inner_height / 2)
        if high > low:
            spacing = (high - low) / samples / max(round((high - low) / samples / spacing), 1)
    if span:
        front = _rows_within(span, model, spacing)
    else:
        front = _multiples_between(-inner_height / 2, inner_height / 2, spacing, model)
    if front.count > limits.ROWS and not section.node.stored:
        raise (node or section.node).error(
            f"the front would have {front.count:.3g} rows, past the limit of {limits.ROWS:,}; "
            "raise record.profile_spacing, or lower domain.height"
        )
    probe_count = whole(node, 1, limits.ROWS) if (node := section.get("probe_rows")) else 1
    ideal = max(model.law.moment(1, 0) / 4, 10 * float(domain.barrier) / _MOST_USUAL_PROBES)
    probe_spacing = _probe_spacing(section, model, ideal)
    return RecordedLines(
        front=front,
        profile_stride=1,
        probes=_about_the_axis(probe_count, inner_height / probe_count),
        probe_spacing=probe_spacing,
        resolved={
            "front_span": [plain(front.first), plain(front.last)],
            "profile_spacing": plain(spacing),
            "probe_rows": probe_count,
            "probe_spacing": plain(probe_spacing),
        },
    )


def _rays(section: Section, model: Model, samples: int) -> RecordedLines:
    for key in ROW_KEYS:
        if node := section.get(key):
            raise node.error(
                f"a point or a disc has record.rays in place of rows; set this to {_null()}"
            )
    size = math.sqrt(model.law.moment(1, 1))
    room = 2 * math.pi * model.domain.barrier / size / _EVENTS_BETWEEN_RAYS
    count = max((each for each in _USUAL_RAYS if each <= room), default=_USUAL_RAYS[0])
    if samples:
        count += -count % math.lcm(8, samples)
        if count > limits.RAYS:
            count = samples + -samples % 8
    if node := section.get("rays"):
        count = whole(node, 8, limits.RAYS)
        if count % 8:
            finding = "must be a multiple of 8, to include 45°"
            raise Correctable(node, finding, [{node.path: count + -count % 8}])
    ideal = float(model.domain.barrier / _FEWEST_USUAL_PROBES_ON_A_RAY)
    probe_spacing = _probe_spacing(section, model, ideal)
    return RecordedLines(
        front=rays(count),
        profile_stride=1,
        probes=rays(count),
        probe_spacing=probe_spacing,
        resolved={"rays": count, "probe_spacing": plain(probe_spacing)},
    )


def _probe_spacing(section: Section, model: Model, ideal: float) -> Fraction:
    """By default a power of ten, so that the round numbers that one would analyse are probes."""
    if node := section.get("probe_spacing"):
        return positive(node)
    at_most = min(ideal, float(model.domain.length) / 10)
    return Fraction(10) ** math.floor(math.log10(at_most) + 1e-9)


def _usual_row_spacing(model: Model) -> Fraction:
    domain = model.box
    ideal = min(model.law.moment(0, 1), float(domain.height)) / _ROWS_IN_AN_EVENT
    spacing = round_number(ideal, ("1", "2", "2.5", "5"))
    if domain.periodic:  # the rows go evenly all the way round
        return domain.height / round(domain.height / spacing)
    return spacing


def _about_the_axis(count: int, spacing: Fraction) -> Lines:
    return Lines(-(count // 2) * spacing, spacing, count)


def numbered_rows(node: Node, model: Model) -> Lines:
    domain = model.box
    first, last = (whole(item, 0) for item in items(node, "[901, 12001]", 2))
    if not first <= last < domain.rows:
        raise node.error(
            f"[{first}, {last}] is not a range within the grid's rows, 0 to {domain.rows - 1}; "
            f"change it, or set it to {_null()} for the default"
        )
    return Lines(domain.y_of(first), domain.step, last - first + 1)


def _span(node: Node) -> tuple[Fraction, Fraction]:
    low, high = items(node, "[-27, 27]", 2)
    return number(low), number(high)


def _rows_within(node: Node, model: Model, spacing: Fraction) -> Lines:
    low, high = _span(node)
    top = model.box.full_height / 2
    bottom = -top
    if model.on_lattice:
        top = min(top, model.box.y_of(model.box.rows - 1))
        high = top if top < high <= model.box.full_height / 2 else high
    rows = _multiples_between(low, high, spacing, model)
    if not bottom <= low <= high <= top or rows.count < 1:
        raise node.error(
            f"y from {plain(low)} to {plain(high)} is not a range of rows within the box, "
            f"{plain(bottom)} to {plain(top)}; change it, or set it to {_null()} for the default"
        )
    return rows


def _multiples_between(low: Fraction, high: Fraction, spacing: Fraction, model: Model) -> Lines:
    first, last = math.ceil(low / spacing), math.floor(high / spacing)
    if model.box.periodic and (last - first) * spacing == model.box.height:  # the first again
        last -= 1
    return Lines(first * spacing, spacing, last - first + 1)
