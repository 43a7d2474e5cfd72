"""The geometry and the paint of rectangles. Every outline has the methods that are documented here.

*Erosion*, *paint* and *sure* are defined in `kernel/__init__.py`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from slfvrun.engine.jit import inlined, with_methods
from slfvrun.engine.kernel.grid.pixels import column_mask, row_masks, small_box_masks
from slfvrun.engine.kernel.grid.tiles import Grid
from slfvrun.engine.kernel.inputs.coordinates import Span
from slfvrun.engine.kernel.shapes.events import Event
from slfvrun.engine.vectors.vector import Vector, Vectors


@with_methods
class BoxPainter(NamedTuple):
    """The paint of a rectangle, which fills its box of pixels.

    `size` is the event's row in the table of sizes, and `box` is the pixels that hold its paint.
    """

    unused: bool = False  # Numba cannot call the methods of an empty tuple

    def paint_of_rows(self, grid: Grid, event: Event, size: np.void, box: Span, row: int) -> Any:
        """Return what `paint_of_tile` needs to know of the paint in one row of tiles."""
        return row_masks(box, row)

    def paint_of_tile(self, grid: Grid, event: Event, box: Span, rows: Any, column: int) -> Vector:
        """Return the paint in one tile of that row, as a word for each row of pixels."""
        return rows & column_mask(box, column)

    def small_paint(self, grid: Grid, event: Event, size: np.void, box: Span) -> Vectors:
        """Return paint that fits 2 × 2 tiles, by tile from the lower left to the upper right."""
        return small_box_masks(box)


@with_methods
class Rectangles(NamedTuple):
    """The geometry of closed rectangles, in the continuum or on a lattice."""

    painter: BoxPainter

    def meet(self, event: Event, other: Event, dy: float) -> bool:
        """Return whether two events meet.

        Their distance in y is `dy` ≥ 0. It may be across the seam, so do not use their own `y`.
        """
        meet_in_x = abs(event.x - other.x) <= event.half_width + other.half_width
        return meet_in_x & (dy <= event.half_height + other.half_height)

    def meets_disc(self, event: Event, radius: float) -> bool:
        """Return whether an event meets the disc about the origin, whose radius may be 0."""
        dx = max(abs(event.x) - event.half_width, 0.0)
        dy = max(abs(event.y) - event.half_height, 0.0)
        return dx * dx + dy * dy <= radius * radius

    def max_distance(self, event: Event) -> float:
        """Return the distance from the origin to an event's farthest point."""
        x, y = abs(event.x) + event.half_width, abs(event.y) + event.half_height
        return math.sqrt(x**2 + y**2)

    def half_width_at(self, event: Event, dy: float) -> float:
        """Return an event's half-width on a row that crosses it `dy` above or below its centre."""
        return event.half_width

    def right_ends(self, event: Event, dy: float, spacing: float, front: np.ndarray) -> Vector:
        """Return an event's right end on the rows that are dy, dy + spacing, … above its centre.

        The result is a vector of the type of `front`, or one number for all the rows. The values
        for rows that miss the event are ignored.
        """
        return event.x + event.half_width

    def chord(self, event: Event, cosine: float, sine: float) -> tuple[float, float]:
        """Return the signed distances at which a line through the origin enters and leaves it.

        If the line misses the event, the first is greater than the second.
        """
        middle_x, half_x = _chord_of_strip(event.x, event.half_width, cosine)
        middle_y, half_y = _chord_of_strip(event.y, event.half_height, sine)
        return max(middle_x - half_x, middle_y - half_y), min(middle_x + half_x, middle_y + half_y)

    def erosion_meets_sure(self, grid: Grid, erosion: Event) -> bool:
        """Return whether an erosion meets a sure pixel, given that its bounding box does."""
        return True


@inlined
def _chord_of_strip(centre: float, half_side: float, direction: float) -> tuple[float, float]:
    """Return the middle and half the length of the part of a line between two opposite sides."""
    if direction == 0:
        return 0.0, math.inf if abs(centre) <= half_side else -math.inf
    return centre / direction, half_side / abs(direction)
