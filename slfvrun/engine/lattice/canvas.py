"""Dense pictures of the grid, painted from traced events: occupancy, or genetic types."""

from typing import NamedTuple

import numpy as np

from slfvrun.engine.frame import EMPTY
from slfvrun.engine.jit import entry_point, inlined
from slfvrun.engine.lattice.stencils import Stencils, row_half_width
from slfvrun.model.domain import Domain


class Canvas(NamedTuple):
    """Every `stride`-th site of part of the grid."""

    pixels: np.ndarray  # by row and column: EMPTY, or a type
    front: np.ndarray  # by row: the rightmost occupied column of the whole grid
    left: int
    bottom: int
    stride: int
    rows: int  # of the grid
    periodic: bool


def occupancy_canvas(domain: Domain, columns: range, rows: range) -> Canvas:
    pixels = np.full((len(rows), len(columns)), EMPTY, np.int32)
    pixels[:, np.array(columns) <= domain.origin] = 0
    front = np.full(len(rows), domain.origin)
    return Canvas(pixels, front, columns.start, rows.start, rows.step, domain.rows, domain.periodic)


def type_canvas(domain: Domain) -> Canvas:
    """The whole grid, with the initial sites numbered row by row."""
    canvas = occupancy_canvas(domain, range(domain.columns), range(domain.rows))
    founders = canvas.pixels[:, : domain.origin + 1]
    founders[:] = np.arange(founders.size).reshape(founders.shape)
    return canvas


@inlined
def _cover(canvas: Canvas, stencils: Stencils, event: np.void, value: int) -> None:
    shape, stride = stencils.shapes[event["shape"]], canvas.stride
    for offset in range(2 * shape["half_height"] + 1):
        y = event["y"] - shape["half_height"] + offset
        row, between = divmod((y % canvas.rows if canvas.periodic else y) - canvas.bottom, stride)
        if between or not 0 <= row < len(canvas.pixels):
            continue
        half_width, x = row_half_width(stencils, shape, offset), event["x"] - canvas.left
        canvas.front[row] = max(canvas.front[row], event["x"] + half_width)
        start, end = max(-((half_width - x) // stride), 0), max((x + half_width) // stride + 1, 0)
        pixels = canvas.pixels[row, start:end]
        for column in range(len(pixels)):
            pixels[column] = value


@inlined
def _parent(canvas: Canvas, stencils: Stencils, event: np.void, rng: np.random.Generator) -> int:
    """The type of a uniform occupied site of an event, by rejection."""
    shape = stencils.shapes[event["shape"]]
    while True:
        offset = int(rng.random() * (2 * shape["half_height"] + 1))
        dx = int(rng.random() * (2 * shape["half_width"] + 1)) - shape["half_width"]
        x, y = event["x"] + dx, event["y"] - shape["half_height"] + offset
        y = y % canvas.rows if canvas.periodic else y
        on_grid = 0 <= y < canvas.rows and 0 <= x < canvas.pixels.shape[1]
        covered = on_grid and abs(dx) <= row_half_width(stencils, shape, offset)
        if covered and canvas.pixels[y, x] != EMPTY:
            return canvas.pixels[y, x]


@entry_point
def paint_occupancy(canvas: Canvas, stencils: Stencils, events: np.ndarray) -> None:
    for index in range(len(events)):
        _cover(canvas, stencils, events[index], 0)


@entry_point
def paint_types(
    canvas: Canvas, stencils: Stencils, events: np.ndarray, rng: np.random.Generator
) -> None:
    """Fill each event, which must touch an occupied site, with its parent's type."""
    for index in range(len(events)):
        _cover(canvas, stencils, events[index], _parent(canvas, stencils, events[index], rng))
