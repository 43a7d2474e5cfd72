"""Where the grid's pages lie for each shape of front: at time 0, and as the front moves on.

`page_plan_of` chooses the class, and `FlatPlan` documents the methods.
"""

import math

import numpy as np

from slfvrun.engine.plane.grid.tiles import Grid
from slfvrun.engine.plane.inputs.coordinates import PAGE, HalfSides, PixelLayout, Span
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.inputs.tiling import tiling_of
from slfvrun.model.starts.half_plane import HalfPlane

Pair = tuple[np.ndarray, np.ndarray]

_NO_LIMIT = 2**40  # tiles
_PAGES_AHEAD = 32  # the least room that a new directory leaves ahead of the front
_OFF_THE_SITES = math.pi / 10_000  # a shift that keeps the sides of pixels off a lattice's sites


class FlatPlan:
    """A band of pages that crosses a box, from the edge of the half-plane x ≤ 0."""

    def __init__(self, spec: KernelSpec) -> None:
        self.spec, self.tiling = spec, tiling_of(spec)
        assert spec.start == HalfPlane()

    def lay_out(self) -> tuple[PixelLayout, Span, Span]:
        """Return where pixels lie, the tiles that exist, and pages that hold the start's edge."""
        spec, tiling = self.spec, self.tiling
        # Tiles end at the box's right side. The first column of pages lies deep in the start.
        length = spec.centres.right + spec.core.half_width + 2 * spec.paint_slack
        columns = math.ceil(length / tiling.width) + PAGE + 1
        rows = round(spec.height / tiling.height)
        x = spec.centres.right - columns * tiling.width
        y = spec.centres.bottom - (_OFF_THE_SITES if spec.on_lattice else 0)
        limits = Span(0, columns - 1, 0, rows - 1)
        if spec.periodic:
            limits = limits._replace(bottom=-_NO_LIMIT, top=_NO_LIMIT)
        edge = math.floor((spec.core.half_width + spec.paint_slack - x) / (PAGE * tiling.width))
        pages = Span(0, min(edge, limits.right // PAGE), 0, (rows - 1) // PAGE)
        return tiling.layout(x, y, period=rows if spec.periodic else 0), limits, pages

    def classify_pages(self, x: np.ndarray, y: np.ndarray, page: HalfSides) -> Pair:
        """Return which pages, centred at (x, y), are retired at once, and which may be painted."""
        is_deep = x + page.half_width + self.spec.core.half_width + 2 * self.spec.paint_slack < 0
        return is_deep, np.ones(x.shape, bool)

    def painted_chords(self, bottoms: np.ndarray, tops: np.ndarray) -> tuple[Pair, Pair]:
        """Return the left and right ends of the start's paint, on the given rows of pixels.

        The first pair bounds all that the paint may touch, and the second what it surely covers.
        """
        edge = self.spec.paint_margin.half_width + self.spec.paint_slack
        chords = np.full(bottoms.shape, -np.inf), np.full(bottoms.shape, edge)
        return chords, chords

    def plan_directory(self, grid: Grid, in_use: Span, reach: Span) -> tuple[Span, Span, Span]:
        """Return a new directory's pages, and the grid's new `safe_pages` and `limits`.

        `reach` holds the pages that an event may paint, counted from the one that proposed it.
        """
        # Behind the front, one retired column of pages stands for all the rest.
        first = max(in_use.left - 1, grid.first_page_column)
        safe = Span(first, in_use.right + _PAGES_AHEAD, 0, grid.directory.shape[1] - 1)
        pages = safe._replace(right=safe.right + reach.right)
        return pages, safe, grid.limits._replace(left=first * PAGE)


class RadialPlan:
    """A ring of pages that widens, from the edge of a start about the origin."""

    def __init__(self, spec: KernelSpec) -> None:
        self.spec, self.tiling = spec, tiling_of(spec)
        self.radius = float(spec.start.radius)

    def _half_widths(self, y: np.ndarray) -> np.ndarray:
        return self.spec.start.chords(y)[1]

    def lay_out(self) -> tuple[PixelLayout, Span, Span]:
        core, tiling = self.spec.core, self.tiling
        columns = math.floor((self.radius + core.half_width) / (PAGE * tiling.width)) + 1
        rows = math.floor((self.radius + core.half_height) / (PAGE * tiling.height)) + 1
        limits = span_about_origin(_NO_LIMIT, _NO_LIMIT)
        return tiling.layout(0.0, 0.0, period=0), limits, span_about_origin(columns, rows)

    def classify_pages(self, x: np.ndarray, y: np.ndarray, page: HalfSides) -> Pair:
        core = self.spec.core
        far_x = np.abs(x) + page.half_width + 2 * core.half_width
        far_y = np.abs(y) + page.half_height + 2 * core.half_height
        near_x = np.maximum(np.abs(x) - page.half_width - core.half_width, 0)
        near_y = np.maximum(np.abs(y) - page.half_height - core.half_height, 0)
        return far_x < self._half_widths(far_y), near_x <= self._half_widths(near_y)

    def painted_chords(self, bottoms: np.ndarray, tops: np.ndarray) -> tuple[Pair, Pair]:
        margin = self.spec.paint_margin
        nearest = np.maximum(np.maximum(bottoms, -tops) - margin.half_height, 0)
        outer = self._half_widths(nearest) + margin.half_width
        inner = self._half_widths(np.maximum(-bottoms, tops))
        return (-outer, outer), (-inner, inner)

    def plan_directory(self, grid: Grid, in_use: Span, reach: Span) -> tuple[Span, Span, Span]:
        columns = max(-in_use.left, in_use.right) * 9 // 8 + _PAGES_AHEAD
        rows = max(-in_use.bottom, in_use.top) * 9 // 8 + _PAGES_AHEAD
        columns, rows = max(columns, grid.safe_pages.right), max(rows, grid.safe_pages.top)
        pages = span_about_origin(columns + reach.right, rows + reach.top)
        return pages, span_about_origin(columns, rows), grid.limits


_PLANS: dict[str, type[FlatPlan | RadialPlan]] = {"flat": FlatPlan, "radial": RadialPlan}


def page_plan_of(spec: KernelSpec) -> FlatPlan | RadialPlan:
    """Return the plan for a model's shape of front."""
    return _PLANS[spec.start.front_shape](spec)


def span_about_origin(columns: int, rows: int) -> Span:
    """Return the block that reaches `columns` and `rows` to either side of (0, 0)."""
    return Span(-columns, columns, -rows, rows)
