"""The rows of a flat front, in the continuum and on a lattice."""

from fractions import Fraction

from slfvrun.keys import limits
from slfvrun.keys.resolved import Resolved, as_literal, count_of, exact
from slfvrun.keys.tree import Node
from slfvrun.keys.values import (
    Section,
    list_items,
    number,
    positive,
    round_number,
    whole_multiple,
    whole_number,
)
from slfvrun.model.lines import ONE_LINE, Lines, rows_about_axis, rows_between
from slfvrun.model.observers.layout import LineLayout, check_spacing, null_text
from slfvrun.model.spaces.box import Box
from slfvrun.model.spaces.lattice import Lattice

# These set the defaults.
_ROWS_PER_EVENT = {2: 8, 3: 1}  # within an event's mean height or depth, by dimension
_LEAST_ROWS = 8  # roughly, across a box
_MOST_PROBES = 100_000  # on a row


class _FlatLayout(LineLayout):
    """What all the layouts of rows share."""

    how_to_add_lines = "give the front more rows"

    def read_front(self, record: Section, samples: int) -> Resolved:
        if node := record.get("rays"):
            raise node.error("rays go with `start: point` or `start: {disc: R}`; remove this key")
        check_spacing(record.get("profile_spacing"), self.model.box.height)
        record.refuse_both("front_rows", "front_span")
        return {}

    def read_probes(self, record: Section) -> Resolved:
        # The default is rounded down to a power of ten, which may make it up to ten times finer.
        least = 10 * float(self.model.space.barrier) / _MOST_PROBES
        widest = max(self.model.law.moment(width_power=1) / 4, least)
        return {"probe_spacing": self._read_probe_spacing(record, widest)}


class OneRow(_FlatLayout):
    """The only row of one dimension."""

    def front_lines(self, record: Resolved) -> Lines:
        return ONE_LINE

    def probe_lines(self, record: Resolved) -> Lines:
        return ONE_LINE


class Rows(_FlatLayout):
    """Rows in the continuum, which in three dimensions are repeated in layers."""

    def read_front(self, record: Section, samples: int) -> Resolved:
        super().read_front(record, samples)
        box, law = self.model.box, self.model.law
        if node := record.get("front_rows"):
            raise node.error(
                "these count the rows of a lattice; in the continuum give the rows' y instead, as "
                f"in `front_span: [-27, 27]`, or set this to {null_text()}"
            )
        given, span = record.get("profile_spacing"), record.get("front_span")
        spacing = positive(given) if given else _default_spacing(box, box.height, law.moment(0, 1))
        inner_height = box.clear_of_borders(box.height)
        low, high = _read_span(span) if span else (-inner_height / 2, inner_height / 2)
        if samples and not given and high > low:
            sample_spacing = (high - low) / samples
            spacing = sample_spacing / max(round(sample_spacing / spacing), 1)
        rows = rows_between(low, high, spacing, box.front_period)
        if span:
            rows = _read_row_span(span, box, spacing, top=box.full_height / 2)
        resolved = {"front_span": [rows.first, rows.last], "profile_spacing": spacing}
        if box.depth:
            check_spacing(record.get("profile_spacing_z"), box.depth)
            default = _default_spacing(box, box.depth, law.moment(depth_power=1))
            given = record.get("profile_spacing_z") or given
            resolved["profile_spacing_z"] = min(positive(given), box.depth) if given else default
        return resolved

    def read_probes(self, record: Section) -> Resolved:
        count = record.count("probe_rows", 1, limits.ROWS, default=1)
        return {"probe_rows": count, **super().read_probes(record)}

    def front_lines(self, record: Resolved) -> Lines:
        low, high = map(exact, record["front_span"])
        spacing = exact(record["profile_spacing"])
        return rows_between(low, high, spacing, self.model.space.front_period)

    def probe_lines(self, record: Resolved) -> Lines:
        box, count = self.model.box, count_of(record["probe_rows"])
        return rows_about_axis(count, box.clear_of_borders(box.height) / count)

    def layers(self, record: Resolved) -> Lines:
        box = self.model.box
        if not box.depth:
            return ONE_LINE
        half, period = box.clear_of_borders(box.depth) / 2, box.depth if box.periodic else None
        return rows_between(-half, half, exact(record["profile_spacing_z"]), period)


class LatticeRows(_FlatLayout):
    """Rows of sites. The front has every row of a range, and a profile may keep fewer."""

    def read_front(self, record: Section, samples: int) -> Resolved:
        super().read_front(record, samples)
        box = self.model.lattice
        first, last = box.inner_rows
        if node := record.get("front_rows"):
            first, last = read_row_numbers(node, box)
        elif node := record.get("front_span"):
            rows = _read_row_span(node, box, box.step, top=box.y_of(box.rows - 1))
            first, last = box.row_at(rows.first), box.row_at(rows.last)
        stride = whole_multiple(record.get("profile_spacing"), box.step, "domain.step")
        return {"front_rows": [first, last], "profile_spacing": stride * box.step}

    def read_probes(self, record: Section) -> Resolved:
        low, high = self.model.lattice.inner_rows
        count, step = record.count("probe_rows", 1, high - low + 1, default=1), self.model.box.step
        stride = whole_multiple(record.get("probe_spacing"), step, "domain.step")
        return {"probe_rows": count, "probe_spacing": stride * step}

    def front_lines(self, record: Resolved) -> Lines:
        box, (first, last) = self.model.lattice, record["front_rows"]
        return Lines(box.y_of(first), box.step, count_of(last - first + 1))

    def probe_lines(self, record: Resolved) -> Lines:
        count, (low, high) = count_of(record["probe_rows"]), self.model.lattice.inner_rows
        return rows_about_axis(count, (high - low + 1) // count * self.model.box.step)

    def profile_stride(self, record: Resolved) -> int:
        return count_of(record["profile_spacing"], self.model.box.step)


def _default_spacing(box: Box, side: Fraction, mean_event_side: float) -> Fraction:
    """Return the default distance between the front's lines, along y or along z."""
    ideal = min(mean_event_side / _ROWS_PER_EVENT[box.dimension], float(side) / _LEAST_ROWS)
    spacing = round_number(ideal, ("1", "2", "2.5", "5"))
    return side / round(side / spacing) if box.periodic else spacing  # evenly all the way round


def read_row_numbers(node: Node, lattice: Lattice) -> tuple[int, int]:
    """Return the first and the last of the rows that `front_rows` gives."""
    first, last = (
        whole_number(item, 0) for item in list_items(node, example="[901, 12001]", length=2)
    )
    if not first <= last < lattice.rows:
        raise node.error(
            f"[{first}, {last}] is not a range within the grid's rows, 0 to {lattice.rows - 1}; "
            f"change it, or set it to {null_text()} for the default"
        )
    return first, last


def _read_span(node: Node) -> tuple[Fraction, Fraction]:
    low, high = list_items(node, example="[-27, 27]", length=2)
    return number(low), number(high)


def _read_row_span(node: Node, box: Box, spacing: Fraction, top: Fraction) -> Lines:
    """Return the rows within the range of y that `front_span` gives, up to the `top` one."""
    low, high = _read_span(node)
    edge = box.full_height / 2  # with the margin
    if top < high <= edge:  # a periodic lattice ends one step below the box's edge
        high = top
    rows = rows_between(low, high, spacing, box.front_period)
    if not -edge <= low <= high <= top or rows.count < 1:
        raise node.error(
            f"y from {as_literal(low)} to {as_literal(high)} is not a range of rows within the "
            f"box, {as_literal(-edge)} to {as_literal(top)}; change it, or set it to "
            f"{null_text()} for the default"
        )
    return rows
