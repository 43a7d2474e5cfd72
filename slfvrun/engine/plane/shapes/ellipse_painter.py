"""The paint of any outline but the rectangle, bounded by an outer and an inner ellipse.

A pixel is marked maybe if the outer ellipse touches it, and sure if the inner one covers it.

Large paint is computed for each row of pixels. Paint within 2 × 2 tiles is copied from a table of
ready-made *stamps*.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import float32, int32, uint16, uint32

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import inlined
from slfvrun.engine.compile.vectors.functions import converted, square_root
from slfvrun.engine.compile.vectors.lanes import joined, lane_numbers, where
from slfvrun.engine.compile.vectors.memory import load_sixteen
from slfvrun.engine.compile.vectors.operators import larger, smaller
from slfvrun.engine.compile.vectors.vector import Vector, Vectors
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.events.sizes import size_table
from slfvrun.engine.plane.grid.tiles import Grid
from slfvrun.engine.plane.inputs.coordinates import PARTS, PARTS_SHIFT, TILE, Span
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.inputs.tiling import tiling_of

# Some paint is computed in single precision, so both ellipses keep this far on the safe side.
_RELATIVE_SAFETY = 1e-5
_SAFETY_PIXELS = 1e-3
_EMPTY_ROW = -1e9  # the half-width of a row that misses an ellipse
_STAMP_ROWS = 3 * TILE  # of pixels; the first 16 lie below the paint, and are blank


@by_reference
class EllipsePainter(NamedTuple):
    """Paint that is bounded by two ellipses. `BoxPainter` documents the methods."""

    # Masks from the lower left corner of the paint's box. The axes are: the class, the fractions of
    # a pixel in x and in y at which that corner lies, the first 16 pixels or the next 16, sure or
    # maybe, and the row.
    stamps: np.ndarray

    def prepare_row(self, grid: Grid, event: Event, size: np.void, box: Span, row: int) -> Any:
        """Return the outer and inner half-widths on the 16 rows of pixels in a row of tiles."""
        layout = grid.layout
        y, period = (event.y - layout.y) * layout.pixels_per_y, layout.period * TILE
        if period:  # the box may be across the periodic boundary
            y += np.rint(((box.bottom + box.top + 1) / 2 - y) / period) * period
        bottoms = lane_numbers(float32(0)) + (row * TILE - y)
        nearest = larger(larger(bottoms, -1 - bottoms), 0)
        farthest = larger(0 - bottoms, bottoms + 1)
        outer_x = (event.half_width + size["outer_margin_x"]) * layout.pixels_per_x
        outer_y = (event.half_height + size["outer_margin_y"]) * layout.pixels_per_y
        inner_x = (event.half_width + size["inner_margin_x"]) * layout.pixels_per_x
        inner_y = (event.half_height + size["inner_margin_y"]) * layout.pixels_per_y
        outer = _half_widths(outer_x, outer_y, nearest, 1.0)
        return outer, _half_widths(inner_x, inner_y, farthest, -1.0)

    def tile_paint(self, grid: Grid, event: Event, box: Span, prepared: Any, column: int) -> Vector:
        outer, inner = prepared
        x = (event.x - grid.layout.x) * grid.layout.pixels_per_x - column * TILE
        maybe = _bits_from(x - outer) & (_bits_from((x + 1) + outer) ^ -1)
        sure = _bits_from((x + 1) - inner) & (_bits_from(x + inner) ^ -1)
        return joined(converted(sure, uint16), converted(maybe, uint16))

    def small_paint_keys(self, size_class: Vector, boxes: Vectors) -> Vectors:
        left, bottom, parts = boxes[0], boxes[2], self.stamps.shape[1]
        part_x = (left & (PARTS - 1)) * parts >> PARTS_SHIFT
        part_y = (bottom & (PARTS - 1)) * parts >> PARTS_SHIFT
        stamp = (converted(size_class, int32) * parts + part_x) * parts + part_y
        first_row = stamp * (4 * _STAMP_ROWS) + TILE - (bottom >> PARTS_SHIFT & (TILE - 1))
        return first_row, left >> PARTS_SHIFT & (TILE - 1)

    def small_paint(self, first_key: int, second_key: int) -> Vectors:
        lower_left, lower_right = _stamp_on_two_tiles(self.stamps, first_key, second_key)
        upper_left, upper_right = _stamp_on_two_tiles(self.stamps, first_key + TILE, second_key)
        return lower_left, lower_right, upper_left, upper_right


@inlined
def _stamp_on_two_tiles(stamps: np.ndarray, first_row: int, shift: int) -> tuple[Vector, Vector]:
    """Return the masks of two tiles side by side, for 16 rows of a stamp moved to the right."""
    near, far = _masks_from(stamps, first_row), _masks_from(stamps, first_row + 2 * _STAMP_ROWS)
    return near << shift, far << shift | near >> 1 >> (TILE - 1 - shift)


@inlined
def _masks_from(stamps: np.ndarray, first_row: int) -> Vector:
    return joined(load_sixteen(stamps, first_row), load_sixteen(stamps, first_row + _STAMP_ROWS))


@inlined
def _half_widths(axis_x: float, axis_y: float, dy: Vector, sign: float) -> Vector:
    """Return an ellipse's half-widths on some rows, erring outward or inward as `sign` is ±1."""
    axis_x = axis_x * (1 + sign * _RELATIVE_SAFETY) + sign * _SAFETY_PIXELS
    axis_y = axis_y * (1 + sign * _RELATIVE_SAFETY) + sign * _SAFETY_PIXELS
    squares = 1 - dy * dy * float32(1 / (axis_y * axis_y))
    return where(squares < 0, _EMPTY_ROW, square_root(larger(squares, 0)) * float32(axis_x))


@inlined
def _bits_from(places: Vector) -> Vector:
    """Return masks of the pixel that holds each place, and of all the bits above it."""
    return -1 << converted(smaller(larger(places, 0), TILE), uint32)


def ellipse_painter(spec: KernelSpec) -> EllipsePainter:
    """Compute the stamps of a model's classes of sizes."""
    tiling, size = tiling_of(spec), size_table(spec).classes[:, None, None, None]
    parts = PARTS if len(size) <= 16 else 2  # of a pixel, along each axis
    half_part = 0.5 / parts + _SAFETY_PIXELS
    margins = ("outer_margin", "inner_margin")
    outer_x, inner_x = ((size["least_x"] + size[f"{m}_x"]) * TILE / tiling.width for m in margins)
    outer_y, inner_y = ((size["least_y"] + size[f"{m}_y"]) * TILE / tiling.height for m in margins)
    corners = (np.arange(parts) + 0.5) / parts
    x, y = corners[:, None, None] + outer_x, corners[:, None] + outer_y
    dy = np.abs(np.arange(_STAMP_ROWS) - TILE + 0.5 - y)  # from the centre to each row's middle

    def half_widths(axis_x: np.ndarray, axis_y: np.ndarray, dy: np.ndarray) -> np.ndarray:
        squares = np.maximum(1 - (dy / axis_y) ** 2, 0)
        return np.where(dy <= axis_y, axis_x * np.sqrt(squares), _EMPTY_ROW)

    def bits_from(places: np.ndarray) -> np.ndarray:
        return -1 << np.clip(places, 0, 2 * TILE).astype(np.int64)

    outer = half_widths(outer_x, outer_y, np.maximum(dy - 0.5 - half_part, 0)) + half_part
    inner = half_widths(inner_x, inner_y, dy + 0.5 + half_part) - half_part
    maybe = bits_from(x - outer) & ~bits_from(x + outer + 1)
    sure = bits_from(x - inner + 1) & ~bits_from(x + inner)
    rows = np.stack([sure, maybe], axis=3)
    return EllipsePainter(np.stack([rows, rows >> TILE], axis=3).astype(np.uint16))
