"""A box of sites, on which events are rounded down to whole sites."""

import functools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType

import numpy as np

from slfvrun.keys import limits
from slfvrun.keys.resolved import as_literal
from slfvrun.keys.values import CorrectableError, Section, round_number
from slfvrun.model.laws.law import ShapeLaw
from slfvrun.model.laws.outlines import Footprint
from slfvrun.model.lines import Lines, multiples
from slfvrun.model.spaces.box import Box
from slfvrun.model.spaces.rounding import corrections_to_fit, exact_text, just_short_of_sites
from slfvrun.model.spaces.space import Interval

_LEAST_SHARE_KEPT = 0.9  # of its area and of the lower bound; with less, the user is warned


@functools.lru_cache(maxsize=16)
def _footprints(law: ShapeLaw, step: Fraction) -> Mapping[Footprint, float]:
    return MappingProxyType(law.footprints(step))


@dataclass(frozen=True)
class Lattice(Box):
    """The multiples of the step in a box. Columns count from the left and rows from the bottom."""

    profile_unit = "sites"

    def steps_in(self, length: Fraction) -> int:
        """Return the number of whole lattice steps in a length."""
        return length // self.step

    @cached_property
    def columns(self) -> int:
        """The number of columns of sites, with the margins."""
        return self.steps_in(self.width + 2 * self.margin) + 1

    @cached_property
    def rows(self) -> int:
        """The number of rows of sites, with any margins."""
        if self.periodic:
            return self.steps_in(self.height)
        return self.steps_in(self.full_height) + 1

    @cached_property
    def origin_column(self) -> int:
        """The column at x = 0, which is the last one that starts occupied."""
        return self.steps_in(self.margin)

    @property
    def axis_row(self) -> int:
        """The row at y = 0."""
        return self.rows // 2

    def y_of(self, row: int) -> Fraction:
        """Return the y of a row of sites."""
        return (row - self.axis_row) * self.step

    def row_at(self, y: Fraction) -> int:
        """Return the row of sites at y, or the nearest one below it."""
        return self.axis_row + self.steps_in(y)

    @property
    def inner_rows(self) -> tuple[int, int]:
        """The first and last rows that are clear of the open borders, where the front lags."""
        border = 0 if self.periodic else self.steps_in(self.margin + self.height / 20)
        return border, self.rows - 1 - border

    def footprints(self, law: ShapeLaw) -> Mapping[Footprint, float]:
        """Return the probability of each footprint, which is the set of sites of an event."""
        return _footprints(law, self.step)

    def share_of_bound_kept(self, law: ShapeLaw) -> float:
        """Return the paper's bound γ_lb,sto for the rounded events, over that for the law itself.

        It is the speed of one row that grows with no help from the others. Each site is the centre
        of events at rate C δ², and a jump of one site is δ long. A row of half-width k covers the
        front in 2k + 1 ways, which move it by k sites on average. `jumps` sums k (2k + 1) over an
        event's rows.
        """
        jumps = sum(
            share * sum(half * (2 * half + 1) for half in footprint.row_half_widths)
            if footprint.taper
            else share * footprint.sites * footprint.half_width  # a rectangle's rows are all equal
            for footprint, share in self.footprints(law).items()
        )
        unrounded = law.outline.area_fraction * law.outline.mean_advance * law.moment(2, 1)
        return float(self.step**3) * jumps / unrounded

    def identity_of(self, lines: Lines) -> tuple[object, ...]:
        return self.row_at(lines.first), self.row_at(lines.last)

    def check_events(self, law: ShapeLaw, config: Section) -> None:
        self._check_sites(config.section("domain", keys=None))
        super().check_events(law, config)

    def _check_sites(self, domain: Section) -> None:
        """Refuse a lattice that is too large, or whose step does not divide the box's lengths."""
        nodes = domain.entries
        for key, count, unit, limit in (
            ("height", self.rows, "rows", limits.ROWS),
            ("width", self.columns, "columns", limits.COLUMNS),
        ):
            if count > limit:
                margins = 0 if self.periodic and key == "height" else 2 * self.margin
                node = nodes["margin" if margins > getattr(self, key) else key]
                raise node.error(
                    f"{node.value} gives {count:.3g} {unit} at step {nodes['step'].value}, "
                    f"past the limit of {limit:,}; lower it, or raise domain.step"
                )
        height = {"height": self.height} if self.periodic else {"height / 2": self.height / 2}
        lengths = {"width": self.width, **height, "margin": self.margin}
        for name, length in lengths.items():
            if length % self.step:
                step = as_literal(self.step)
                problem = f"{name} = {as_literal(length)} is not a whole multiple of {step}"
                corrections = corrections_to_fit(self, [*lengths.values()])
                raise CorrectableError(nodes["step"], problem, corrections)

    def _check_resolution(self, law: ShapeLaw, config: Section) -> None:
        """Refuse events that are too large or too varied, or too small to advance."""
        shapes, remedy = config.entries["shapes"], "raise domain.step"
        if (sites := self.steps_in(max(law.largest[:2]))) > limits.EVENT_SITES:
            limit = f"the limit of {limits.EVENT_SITES:,}"
            raise shapes.error(f"an event spans {sites:,} sites, past {limit}; {remedy}")
        if (count := law.footprint_count(self.step)) > limits.FOOTPRINTS:
            limit = f"the limit of {limits.FOOTPRINTS:,}"
            raise shapes.error(f"events have {count:,} lattice sizes, past {limit}; {remedy}")
        if not any(footprint.half_width for footprint in self.footprints(law)):
            raise CorrectableError(
                shapes,
                f"no event is two steps wide ({as_literal(2 * self.step)}), so the front can never "
                "advance; widen the events or lower domain.step",
                # A step of 0 asks for the continuum.
                [{"domain.step": round_number(float(law.largest[0]) / 8)}, {"domain.step": 0}],
            )

    def warnings(self, law: ShapeLaw) -> Iterator[str]:
        """Warn if the lattice makes events noticeably smaller than the config says."""
        step, remedy = float(self.step), "or set domain.step to 0 for no rounding"
        short = just_short_of_sites(law, self.step)
        for side, near in sorted(short.items()):
            yield (
                f"a side of {float(side)!r} falls just short of {exact_text(near)}, so at step "
                f"{step:g} it loses whole sites; write {exact_text(near)} for that side, by "
                f"rounding the values that give it, {remedy}"
            )
        bound_kept = self.share_of_bound_kept(law)
        sites = sum(share * each.sites for each, share in self.footprints(law).items())
        area_kept = sites * step**2 / (law.outline.area_fraction * law.moment(1, 1))
        if not short and min(bound_kept, area_kept) < _LEAST_SHARE_KEPT:
            yield (
                f"rounding to step {step:g} leaves events with {area_kept:.0%} of their area, and "
                f"{bound_kept:.0%} of their lower bound on the speed; choose a step that divides "
                f"half of each side, {remedy}"
            )

    def tallest_event(self, law: ShapeLaw) -> Fraction:
        return (2 * max(each.half_height for each in self.footprints(law)) + 1) * self.step

    def datasets_of_probes(self, lines: Lines) -> dict[str, np.ndarray]:
        return {"probe_row": (lines.coordinates_in(self.step) + self.axis_row).astype(np.int64)}

    def founder_ids(self, x: np.ndarray, y: np.ndarray, hashes: np.ndarray) -> np.ndarray:
        """Return the numbers of the founders' sites, which count the start row by row."""
        rows, columns = y.astype(np.int64) + self.axis_row, x.astype(np.int64) + self.origin_column
        return rows * (self.origin_column + 1) + columns

    def numbered_types(self, founder_ids: np.ndarray) -> np.ndarray:
        """Return the integers that are stored as genetic types: their founders' sites."""
        start_sites = self.rows * (self.origin_column + 1)
        return founder_ids.astype(np.int32 if start_sites <= 2**31 else np.int64)

    def points_within(self, x: Interval, y: Interval, most: int) -> tuple[np.ndarray, np.ndarray]:
        (left, right), (bottom, top), step = x, y, self.step
        stride = max(math.ceil((max(right - left, top - bottom) / step + 1) / most), 1)
        # Columns and rows count from the origin here. A periodic box has no row on its top edge.
        last_row = min(top // step, self.rows - 1 - self.axis_row)
        columns = np.arange(math.ceil(left / step), right // step + 1, stride)
        rows = np.arange(math.ceil(bottom / step), last_row + 1, stride)
        return multiples(columns, step), multiples(rows, step)
