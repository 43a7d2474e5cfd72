"""The `record` keys that say along which lines the front and the hitting times are recorded.

The lines are rows, parallel to x, for a flat front, and rays for a radial one. A *probe* is a point
of a line at which hitting times are recorded. The *samples* are the points of the final front whose
ancestry is recorded. The *barrier* is the far end of the box, or a given circle around the start. A
*profile* is the front's position on each row or ray, at one time. In three dimensions, a flat
front has the same rows in each of several *layers*, which differ in z.
"""

import math
from fractions import Fraction

from slfvrun.config.corrections import CorrectableError, whole_multiple
from slfvrun.config.resolved import clear_of_borders, rows_between
from slfvrun.errors import for_caller
from slfvrun.keys import limits
from slfvrun.keys.tree import Node
from slfvrun.keys.values import (
    Resolved,
    Section,
    as_literal,
    list_items,
    number,
    positive,
    round_number,
    whole_number,
)
from slfvrun.model.domain import Box
from slfvrun.model.process import Model
from slfvrun.model.record import Lines, RecordSettings

_ROW_KEYS = ("front_rows", "front_span", "profile_spacing", "probe_rows", "profile_spacing_z")
LINE_KEYS = (*_ROW_KEYS, "rays", "probe_spacing")

# These set the defaults.
_ROWS_PER_EVENT = {2: 8, 3: 1}  # within an event's mean height or depth, by dimension
_LEAST_ROWS = 8  # roughly, across a box
_RAY_COUNTS = (24, 72, 120, 360)
_EVENTS_BETWEEN_RAYS = 10  # the least gap between rays at the barrier, in event sides
_MAX_PROBES_PER_ROW = 100_000
_MIN_PROBES_PER_RAY = 30


def read_lines(section: Section, model: Model, samples: int) -> Resolved:
    """Return the resolved keys of the lines, for a `record` section that asks for `samples`.

    By default the front's number of lines is a multiple of `samples`, where it can be.
    """
    _check_spacing(section.get("probe_spacing"), model.domain.length)
    read, _ = _READERS[model.start.front_shape]
    return read(section, model, samples)


def check_line_count(section: Section, model: Model, record: RecordSettings) -> None:
    """Refuse a front that has too many lines, or too few for its samples."""
    if (count := record.front_line_count) > limits.ROWS:
        has_layers = model.dimension == 3
        along_z = "; along z, the keys are profile_spacing_z and depth" if has_layers else ""
        raise (section.get("profile_spacing") or section.node).error(
            f"the front would have {count:.3g} rows, past the limit of {limits.ROWS:,}; "
            f"raise record.profile_spacing, or lower domain.height{along_z}"
        )
    if record.ancestry_samples > count:
        _, how_to_add_lines = _READERS[model.start.front_shape]
        raise section.entries["ancestry"].error(
            f"{record.ancestry_samples:,} samples are too many for a front of {count:,} "
            f"{model.start.line_name}s; {how_to_add_lines}, or take fewer samples"
        )


def _read_rows(section: Section, model: Model, samples: int) -> Resolved:
    if node := section.get("rays"):
        raise node.error("rays go with `start: point` or `start: {disc: R}`; remove this key")
    if model.dimension == 1:
        return {"probe_spacing": _read_row_probe_spacing(section, model)}
    _check_spacing(section.get("profile_spacing"), model.box.height)
    section.refuse_both("front_rows", "front_span")
    if model.on_lattice:
        return _read_lattice_rows(section, model.box)
    return _read_continuum_rows(section, model, samples)


def _read_lattice_rows(section: Section, box: Box) -> Resolved:
    low, high = box.inner_rows
    inner_count = high - low + 1
    if node := section.get("front_rows"):
        front = read_row_numbers(node, box)
    elif node := section.get("front_span"):
        front = _read_row_span(node, box, box.step)
    else:
        front = Lines(box.y_of(low), box.step, inner_count)
    probe_count = section.count("probe_rows", 1, inner_count, default=1)
    profile_stride = whole_multiple(section.get("profile_spacing"), box.step, "domain.step")
    probe_stride = whole_multiple(section.get("probe_spacing"), box.step, "domain.step")
    return {
        "front_rows": [box.row_at(front.first), box.row_at(front.last)],
        "profile_spacing": profile_stride * box.step,
        "probe_rows": probe_count,
        "probe_spacing": probe_stride * box.step,
    }


def _read_continuum_rows(section: Section, model: Model, samples: int) -> Resolved:
    box = model.box
    if node := section.get("front_rows"):
        raise node.error(
            "these count the rows of a lattice; in the continuum give the rows' y instead, as in "
            f"`front_span: [-27, 27]`, or set this to {_null_text()}"
        )
    spacing_node = section.get("profile_spacing")
    default = _default_spacing(model, box.height, model.law.moment(height_power=1))
    spacing = positive(spacing_node) if spacing_node else default
    inner_height = clear_of_borders(box.height, box)
    span = section.get("front_span")
    low, high = _read_span(span) if span else (-inner_height / 2, inner_height / 2)
    if samples and not spacing_node and high > low:
        sample_spacing = (high - low) / samples
        spacing = sample_spacing / max(round(sample_spacing / spacing), 1)
    front = rows_between(low, high, spacing, box.front_period)
    if span:
        front = _read_row_span(span, box, spacing)
    return {
        "front_span": [front.first, front.last],
        "profile_spacing": spacing,
        **({"profile_spacing_z": _read_layer_spacing(section, model)} if box.depth else {}),
        "probe_rows": section.count("probe_rows", 1, limits.ROWS, default=1),
        "probe_spacing": _read_row_probe_spacing(section, model),
    }


def _read_layer_spacing(section: Section, model: Model) -> Fraction:
    """Return the distance in z between the layers of a flat front in three dimensions."""
    depth = model.box.depth
    _check_spacing(section.get("profile_spacing_z"), depth)
    if node := section.get("profile_spacing_z") or section.get("profile_spacing"):
        return min(positive(node), depth)
    return _default_spacing(model, depth, model.law.moment(depth_power=1))


def _read_row_probe_spacing(section: Section, model: Model) -> Fraction:
    # The default is rounded down to a power of ten, which may make it up to ten times finer.
    least_spacing = 10 * float(model.domain.barrier) / _MAX_PROBES_PER_ROW
    widest = max(model.law.moment(width_power=1) / 4, least_spacing)
    return _read_probe_spacing(section, model, widest)


def _read_rays(section: Section, model: Model, samples: int) -> Resolved:
    for key in _ROW_KEYS:
        if node := section.get(key):
            raise node.error(
                f"a point or a disc has record.rays in place of rows; set this to {_null_text()}"
            )
    spacing = _read_probe_spacing(section, model, float(model.domain.barrier / _MIN_PROBES_PER_RAY))
    if model.dimension == 1:
        return {"probe_spacing": spacing}
    count = section.count("rays", 8, limits.RAYS, default=_default_ray_count(model, samples))
    if count % 8:
        problem = "must be a multiple of 8, to include 45°"
        corrected = {"record.rays": _round_up(count, 8)}
        raise CorrectableError(section.entries["rays"], problem, [corrected])
    return {"rays": count, "probe_spacing": spacing}


# For each shape of front: the reader of its lines, and the advice for when they are too few.
_READERS = {
    "flat": (_read_rows, "give the front more rows"),
    "radial": (_read_rays, "raise record.rays"),
}


def _default_ray_count(model: Model, samples: int) -> int:
    event_side = math.sqrt(model.law.moment(width_power=1, height_power=1))
    most = 2 * math.pi * model.domain.barrier / event_side / _EVENTS_BETWEEN_RAYS
    count = max((choice for choice in _RAY_COUNTS if choice <= most), default=_RAY_COUNTS[0])
    if not samples:
        return count
    count = _round_up(count, math.lcm(8, samples))
    return count if count <= limits.RAYS else _round_up(samples, 8)


def _round_up(count: int, factor: int) -> int:
    """Return the least multiple of `factor` that is at least `count`."""
    return count + -count % factor


def _default_spacing(model: Model, box_side: Fraction, mean_event_side: float) -> Fraction:
    """Return the default distance between the front's lines, along y or along z."""
    ideal = min(mean_event_side / _ROWS_PER_EVENT[model.dimension], float(box_side) / _LEAST_ROWS)
    spacing = round_number(ideal, ("1", "2", "2.5", "5"))
    if model.box.periodic:  # the rows go evenly all the way round
        return box_side / round(box_side / spacing)
    return spacing


def _read_probe_spacing(section: Section, model: Model, widest_default: float) -> Fraction:
    """Return the probes' spacing. The default is a power of ten, to give round distances."""
    if node := section.get("probe_spacing"):
        return positive(node)
    widest = min(widest_default, float(model.domain.length) / 10)
    return Fraction(10) ** math.floor(math.log10(widest) + 1e-9)


def _check_spacing(spacing: Node | None, size: Fraction) -> None:
    if spacing and positive(spacing) > size:
        raise spacing.error(f"must be at most the size of the domain, {as_literal(size)}")


def read_row_numbers(node: Node, box: Box) -> Lines:
    """Return the rows of a lattice that `front_rows` gives by their first and last numbers."""
    first, last = (
        whole_number(item, 0) for item in list_items(node, example="[901, 12001]", length=2)
    )
    if not first <= last < box.rows:
        raise node.error(
            f"[{first}, {last}] is not a range within the grid's rows, 0 to {box.rows - 1}; "
            f"change it, or set it to {_null_text()} for the default"
        )
    return Lines(box.y_of(first), box.step, last - first + 1)


def _read_span(node: Node) -> tuple[Fraction, Fraction]:
    low, high = list_items(node, example="[-27, 27]", length=2)
    return number(low), number(high)


def _read_row_span(node: Node, box: Box, spacing: Fraction) -> Lines:
    """Return the rows that lie within the range of y that `front_span` gives."""
    low, high = _read_span(node)
    edge = box.full_height / 2  # with the margin
    top = min(edge, box.y_of(box.rows - 1)) if box.step else edge
    if top < high <= edge:  # a periodic lattice ends one step below the box's edge
        high = top
    rows = rows_between(low, high, spacing, box.front_period)
    if not -edge <= low <= high <= top or rows.count < 1:
        raise node.error(
            f"y from {as_literal(low)} to {as_literal(high)} is not a range of rows within the "
            f"box, {as_literal(-edge)} to {as_literal(top)}; change it, or set it to "
            f"{_null_text()} for the default"
        )
    return rows


def _null_text() -> str:
    """Return how the user writes an empty value, for a message."""
    return for_caller(command="null", python="null (None in Python)")
