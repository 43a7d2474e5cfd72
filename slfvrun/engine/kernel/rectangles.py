"""The geometry of rectangles. ellipses.py has the same methods."""

import math
from typing import NamedTuple

import numpy as np

from slfvrun.engine.jit import inlined, with_methods
from slfvrun.engine.kernel.grid import Grid, Span
from slfvrun.engine.kernel.pixels import box_columns, box_rows, small_box
from slfvrun.engine.kernel.sizes import Event
from slfvrun.engine.vectors.vector import Vector


@with_methods
class Rectangles(NamedTuple):
    on_lattice: bool

    def meet(self, event: Event, other: Event, rise: float) -> bool:
        """`rise` is the distance in y between their centres."""
        return (abs(event.x - other.x) <= event.a + other.a) & (rise <= event.b + other.b)

    def meets_disc(self, event: Event, radius: float) -> bool:
        across, up = max(abs(event.x) - event.a, 0.0), max(abs(event.y) - event.b, 0.0)
        return across * across + up * up <= radius * radius

    def farthest(self, event: Event) -> float:
        """The distance from the origin of its farthest point."""
        return math.sqrt((abs(event.x) + event.a) ** 2 + (abs(event.y) + event.b) ** 2)

    def half_width(self, event: Event, rise: float) -> float:
        """On a row that crosses it."""
        return event.a

    def right_ends(self, event: Event, rise: float, spacing: float, front: np.ndarray) -> Vector:
        """On a vector of rows, from a given height above its centre up. One number will do."""
        return event.x + event.a

    def chord(self, event: Event, cosine: float, sine: float) -> tuple[float, float]:
        """Where a line through the origin enters it and leaves it; in reverse if it misses."""
        along_x, half_x = _slab(event.x, event.a, cosine)
        along_y, half_y = _slab(event.y, event.b, sine)
        return max(along_x - half_x, along_y - half_y), min(along_x + half_x, along_y + half_y)

    def paint_of_rows(self, grid: Grid, event: Event, size: np.void, box: Span, row: int) -> Vector:
        """What `paint_of_tile` needs to know of a row of tiles. The box holds the paint."""
        return box_rows(box, row)

    def paint_of_tile(
        self, grid: Grid, event: Event, box: Span, rows: Vector, column: int
    ) -> Vector:
        return rows & box_columns(box, column)

    def small_paint(self, grid: Grid, event: Event, size: np.void, box: Span) -> tuple[Vector, ...]:
        """On 2 × 2 tiles that hold it, from the lower left to the upper right."""
        return small_box(box)

    def sweep_meets_sure(self, grid: Grid, event: Event, a: float, b: float) -> bool:
        """Whether a sweep with these half-axes meets a sure pixel, given that its box does."""
        return True


@inlined
def _slab(centre: float, half: float, direction: float) -> tuple[float, float]:
    """The middle and half the length of the part of a line that lies between two sides."""
    if direction == 0:
        return 0.0, math.inf if abs(centre) <= half else -math.inf
    return centre / direction, half / abs(direction)
