"""The paint of ellipses: worked out for any, and looked up for the small ones."""

import numpy as np
from numba import float32, int64, uint32, uint64

from slfvrun.engine.jit import inlined
from slfvrun.engine.kernel.grid import SURE, Frame, Span
from slfvrun.engine.kernel.sizes import Event, Sizes
from slfvrun.engine.kernel.tiling import TILE, Tiling
from slfvrun.engine.vectors.functions import converted, square_root
from slfvrun.engine.vectors.lanes import lane_numbers, where
from slfvrun.engine.vectors.memory import load
from slfvrun.engine.vectors.operators import larger, smaller
from slfvrun.engine.vectors.vector import Vector

# Some paint is worked out in single precision, so all keeps this far on the safe side.
_RELATIVE_CARE, _PIXELS_OF_CARE = 1e-5, 1e-3
_NO_PIXEL = -1e9  # as a half-width
_STAMP_ROWS = 3 * TILE  # one tile of them is blank, for the rows below the paint


def stamps_of(sizes: Sizes, tiling: Tiling) -> np.ndarray:
    """Rows of 32 pixels from the corner of the paint's box, maybe and then sure.

    They are by class, and by the part of a pixel in x and in y in which that corner lies.
    """
    parts = 8 if len(sizes.classes) <= 16 else 2
    size = sizes.classes[:, None, None, None]
    half_part = 0.5 / parts + _PIXELS_OF_CARE
    outer_a, inner_a = (
        (size["least_a"] + size[name]) * TILE / tiling.width for name in ("outer_a", "inner_a")
    )
    outer_b, inner_b = (
        (size["least_b"] + size[name]) * TILE / tiling.height for name in ("outer_b", "inner_b")
    )
    corners = (np.arange(parts) + 0.5) / parts
    x, y = corners[:, None, None] + outer_a, corners[:, None] + outer_b
    rises = np.abs(np.arange(_STAMP_ROWS) - TILE + 0.5 - y)  # to the middle of each row

    def half_widths(a: np.ndarray, b: np.ndarray, rises: np.ndarray) -> np.ndarray:
        return np.where(rises <= b, a * np.sqrt(np.maximum(1 - (rises / b) ** 2, 0)), _NO_PIXEL)

    def bits_from(places: np.ndarray) -> np.ndarray:
        return -1 << np.clip(places, 0, 2 * TILE).astype(np.int64)

    outer = half_widths(outer_a, outer_b, np.maximum(rises - 0.5 - half_part, 0)) + half_part
    inner = half_widths(inner_a, inner_b, rises + 0.5 + half_part) - half_part
    maybe = bits_from(x - outer) & ~bits_from(x + outer + 1)
    sure = bits_from(x - inner + 1) & ~bits_from(x + inner)
    return np.stack([maybe, sure], axis=3).astype(np.uint32)


@inlined
def small_paint(
    stamps: np.ndarray, frame: Frame, event: Event, size: np.void, box: Span
) -> tuple[Vector, ...]:
    parts = stamps.shape[1]
    left = (event.x - (event.a + size["outer_a"]) - frame.x) * frame.pixels_per_x
    bottom = (event.y - (event.b + size["outer_b"]) - frame.y) * frame.pixels_per_y
    part_x, part_y = int64(np.floor(left * parts)), int64(np.floor(bottom * parts))
    stamp = (event.kind * parts + (part_x & (parts - 1))) * parts + (part_y & (parts - 1))
    start = uint64(stamp * 2 * _STAMP_ROWS + TILE - (box.bottom & (TILE - 1)))
    shift = box.left & (TILE - 1)
    lower_maybe, lower_sure = (
        load(stamps, start) << shift,
        load(stamps, start + _STAMP_ROWS) << shift,
    )
    start += TILE
    upper_maybe, upper_sure = (
        load(stamps, start) << shift,
        load(stamps, start + _STAMP_ROWS) << shift,
    )
    return (
        lower_maybe << TILE | lower_sure & SURE,
        lower_maybe & (SURE << TILE) | lower_sure >> TILE,
        upper_maybe << TILE | upper_sure & SURE,
        upper_maybe & (SURE << TILE) | upper_sure >> TILE,
    )


@inlined
def _half_widths(a: float, b: float, rises: Vector) -> Vector:
    room = 1 - rises * rises * float32(1 / (b * b))
    return where(room < 0, _NO_PIXEL, square_root(larger(room, 0)) * float32(a))


@inlined
def paint_of_rows(
    frame: Frame, event: Event, size: np.void, box: Span, row: int
) -> tuple[Vector, Vector]:
    """For each row of pixels, the paint's half-width where it is widest, and where narrowest."""
    y, period = (event.y - frame.y) * frame.pixels_per_y, frame.period * TILE
    if period:  # the box may be on the other side of the seam
        y += np.rint(((box.bottom + box.top + 1) / 2 - y) / period) * period
    bottoms = lane_numbers(float32(0)) + (row * TILE - y)
    nearest = larger(larger(bottoms, -1 - bottoms), 0)
    farthest = larger(0 - bottoms, bottoms + 1)
    grown, shrunk = 1 + _RELATIVE_CARE, 1 - _RELATIVE_CARE
    outer_a = (event.a + size["outer_a"]) * frame.pixels_per_x * grown + _PIXELS_OF_CARE
    outer_b = (event.b + size["outer_b"]) * frame.pixels_per_y * grown + _PIXELS_OF_CARE
    inner_a = (event.a + size["inner_a"]) * frame.pixels_per_x * shrunk - _PIXELS_OF_CARE
    inner_b = (event.b + size["inner_b"]) * frame.pixels_per_y * shrunk - _PIXELS_OF_CARE
    return _half_widths(outer_a, outer_b, nearest), _half_widths(inner_a, inner_b, farthest)


@inlined
def _bits_from(places: Vector) -> Vector:
    """The pixels from the one that holds each place on, and some bits above them."""
    return -1 << converted(smaller(larger(places, 0), TILE), uint32)


@inlined
def paint_of_tile(frame: Frame, event: Event, rows: tuple[Vector, Vector], column: int) -> Vector:
    outer, inner = rows
    x = (event.x - frame.x) * frame.pixels_per_x - column * TILE
    maybe = _bits_from(x - outer) & (_bits_from((x + 1) + outer) ^ -1)
    sure = _bits_from((x + 1) - inner) & (_bits_from(x + inner) ^ -1)
    return maybe << TILE | sure
