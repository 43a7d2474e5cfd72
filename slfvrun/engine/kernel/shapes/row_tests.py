"""Tests of whether a shape that does not fill its box meets a sure pixel, made row by row.

A pixel is *sure* if an event fires whenever its erosion meets that pixel.
"""

from typing import Any

from slfvrun.engine.jit import inlined
from slfvrun.engine.kernel.grid.pixels import read_box
from slfvrun.engine.kernel.grid.tiles import Grid, pixel_column, pixel_row
from slfvrun.engine.kernel.inputs.coordinates import Span
from slfvrun.engine.kernel.shapes.events import Event


@inlined
def chord_meets_sure(grid: Grid, x: float, half_width: float, row: int) -> bool:
    """Return whether a row of pixels has a sure one within `half_width` of x."""
    left = pixel_column(grid.layout, x - half_width)
    right = pixel_column(grid.layout, x + half_width)
    return read_box(grid, Span(left, right, row, row))[0]


@inlined
def shape_meets_sure(grid: Grid, geometry: Any, shape: Event) -> bool:
    """Return whether a shape in the continuum meets a sure pixel."""
    layout = grid.layout
    y = (shape.y - layout.y) * layout.pixels_per_y
    first_row = pixel_row(layout, shape.y - shape.half_height)
    for row in range(first_row, pixel_row(layout, shape.y + shape.half_height) + 1):
        dy = max(row - y, y - row - 1, 0.0) / layout.pixels_per_y
        if chord_meets_sure(grid, shape.x, geometry.half_width_at(shape, dy), row):
            return True
    return False
