"""The qualities of a map's pixels, at a point and over a box."""

import math
from typing import NamedTuple

import numpy as np
from numba import float32, float64, int64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import called_from_python, inlined
from slfvrun.engine.compile.vectors.memory import prefetch
from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.engine.plane.inputs.tiling import Tiling
from slfvrun.model.habitats.maps import Map

# The least positive quality in some area, the greatest, and whether any is 0.
QualityRange = tuple[float, float, bool]
NO_QUALITIES = (math.inf, 0.0, False)

_EVERYWHERE = Bounds(-1e300, 1e300, -1e300, 1e300)
_LEAST_BLOCK = 16  # pixels; smaller blocks would take nearly as much memory as the map


@by_reference
class MapPixels(NamedTuple):
    """A map, which all workers share, and a summary of it in *blocks* if it is finer than tiles."""

    values: np.ndarray  # by row from the top and by column
    knots: np.ndarray  # rows of a value and its quality; there are none if the two are the same
    edges: Bounds
    pixels_per_x: float
    pixels_per_y: float
    blocks: np.ndarray  # their least positive quality, negated if any is 0, and their greatest
    block_shape: tuple[int, int]  # in rows and columns of pixels


def map_pixels(the_map: Map | None, tiling: Tiling) -> MapPixels:
    """Return a map's pixels, or one pixel of quality 1 that covers the plane."""
    values, knots, edges = np.ones((1, 1), np.float32), np.empty((0, 2)), _EVERYWHERE
    values.flags.writeable = False  # as a map's are, so that both use the same compiled code
    if the_map:
        values, knots = the_map.contents.values, the_map.knot_table
        edges = Bounds(*map(float, (*the_map.x, *the_map.y)))
    per_x = values.shape[1] / (edges.right - edges.left)
    per_y = values.shape[0] / (edges.top - edges.bottom)
    shape = math.ceil(tiling.height * per_y / 2), math.ceil(tiling.width * per_x / 2)
    counts = np.ceil(np.divide(values.shape, shape)) * (math.prod(shape) >= _LEAST_BLOCK)
    blocks = np.empty((*counts.astype(int), 2), np.float32)
    pixels = MapPixels(values, knots, edges, per_x, per_y, blocks, shape)
    if blocks.size:
        _fill_blocks(pixels)
    return pixels


@called_from_python
def _fill_blocks(pixels: MapPixels) -> None:
    height, width = pixels.block_shape
    for row in range(len(pixels.blocks)):
        for column in range(pixels.blocks.shape[1]):
            rows = row * height, min((row + 1) * height, len(pixels.values))
            columns = column * width, min((column + 1) * width, pixels.values.shape[1])
            least, peak, has_zero = _range_of_pixels(pixels, rows, columns)
            pixels.blocks[row, column, 0] = -least if has_zero else least
            pixels.blocks[row, column, 1] = peak


@inlined
def widened(qualities: QualityRange, quality: float) -> QualityRange:
    """Return a range that takes in one more quality."""
    least, peak, has_zero = qualities
    least = quality if 0 < quality < least else least
    return least, quality if quality > peak else peak, has_zero | (quality == 0)


@inlined
def _quality_of(pixels: MapPixels, row: int, column: int) -> float:
    value, knots = float64(pixels.values[row, column]), pixels.knots
    if math.isnan(value):
        return 0.0
    if not len(knots):
        return value
    low, high = 0, len(knots) - 1
    if not knots[low, 0] < value < knots[high, 0]:
        return float64(float32(knots[low if value <= knots[low, 0] else high, 1]))
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if knots[middle, 0] <= value else (low, middle)
    share = (value - knots[low, 0]) / (knots[high, 0] - knots[low, 0])
    return float64(float32(knots[low, 1] + share * (knots[high, 1] - knots[low, 1])))


@inlined
def _row_at(pixels: MapPixels, y: float) -> int:
    return int64(min(max((pixels.edges.top - y) * pixels.pixels_per_y, 0), len(pixels.values) - 1))


@inlined
def _column_at(pixels: MapPixels, x: float) -> int:
    last = pixels.values.shape[1] - 1
    return int64(min(max((x - pixels.edges.left) * pixels.pixels_per_x, 0), last))


@inlined
def prefetch_pixel(pixels: MapPixels, x: float, y: float) -> None:
    prefetch(pixels.values, _row_at(pixels, y) * pixels.values.shape[1] + _column_at(pixels, x))


@inlined
def quality_on_map(pixels: MapPixels, x: float, y: float) -> float:
    """Return the map's quality at a point."""
    left, right, bottom, top = pixels.edges
    if left <= x <= right and bottom <= y <= top:
        return _quality_of(pixels, _row_at(pixels, y), _column_at(pixels, x))
    return 0.0


@inlined
def _range_of_pixels(
    pixels: MapPixels, rows: tuple[int, int], columns: tuple[int, int]
) -> QualityRange:
    qualities = NO_QUALITIES
    for row in range(rows[0], rows[1]):
        for column in range(columns[0], columns[1]):
            qualities = widened(qualities, _quality_of(pixels, row, column))
    return qualities


@inlined
def range_on_map(pixels: MapPixels, box: Bounds, by_blocks: bool) -> QualityRange:
    """Return the range of the map's qualities over a box, or over all the blocks that it meets."""
    left, right, bottom, top = pixels.edges
    if box.right < left or right < box.left or box.top < bottom or top < box.bottom:
        return math.inf, 0.0, True
    rows = _row_at(pixels, box.top), _row_at(pixels, box.bottom) + 1
    columns = _column_at(pixels, box.left), _column_at(pixels, box.right) + 1
    least, peak, has_zero = NO_QUALITIES
    if by_blocks and len(pixels.blocks):
        height, width = pixels.block_shape
        for row in range(rows[0] // height, (rows[1] - 1) // height + 1):
            for column in range(columns[0] // width, (columns[1] - 1) // width + 1):
                signed = float64(pixels.blocks[row, column, 0])
                least, has_zero = min(least, abs(signed)), has_zero | (signed < 0)
                peak = max(peak, float64(pixels.blocks[row, column, 1]))
    else:
        least, peak, has_zero = _range_of_pixels(pixels, rows, columns)
    sticks_out = box.left < left or right < box.right or box.bottom < bottom or top < box.top
    return least, peak, has_zero | sticks_out
