"""The geometry of ellipses in the continuum. `rectangles.py` documents the methods.

As in the usual formulas, `a` and `b` are an ellipse's half-axes along x and y.
"""

import math
from typing import NamedTuple

import numpy as np

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.compile.vectors.functions import square_root
from slfvrun.engine.compile.vectors.lanes import lane_numbers
from slfvrun.engine.compile.vectors.operators import larger
from slfvrun.engine.compile.vectors.vector import Vector
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.grid.pixels import chord_meets_sure_pixel
from slfvrun.engine.plane.grid.tiles import Grid, pixel_row
from slfvrun.engine.plane.shapes.ellipse_painter import EllipsePainter

_BISECTIONS = 40  # to find a maximum, whose error is then of the order of the last step squared


@by_reference
class Ellipses(NamedTuple):
    """The geometry of closed ellipses whose axes are along x and y."""

    painter: EllipsePainter

    def meet(self, event: Event, other: Event, dy: float) -> bool:
        a, b = event.half_width, event.half_height
        return ellipses_meet(event.x - other.x, dy, a, b, other.half_width, other.half_height)

    def meets_disc(self, event: Event, radius: float) -> bool:
        return ellipses_meet(event.x, event.y, event.half_width, event.half_height, radius, radius)

    def max_distance(self, event: Event) -> float:
        x, y, a, b = abs(event.x), abs(event.y), event.half_width, event.half_height
        low, high = 0.0, math.pi / 2  # in this quadrant, the distance has one maximum
        for _ in range(_BISECTIONS):
            angle = (low + high) / 2
            cosine, sine = math.cos(angle), math.sin(angle)
            is_rising = (y + b * sine) * b * cosine > (x + a * cosine) * a * sine
            low, high = (angle, high) if is_rising else (low, angle)
        return math.sqrt((x + a * cosine) ** 2 + (y + b * sine) ** 2)

    def half_width_at(self, event: Event, dy: float) -> float:
        return event.half_width * math.sqrt(max(1 - (dy / event.half_height) ** 2, 0.0))

    def right_ends(self, event: Event, dy: float, spacing: float, front: np.ndarray) -> Vector:
        scaled_y = (lane_numbers(front) * spacing + dy) * (1 / event.half_height)
        return square_root(larger(1 - scaled_y * scaled_y, 0)) * event.half_width + event.x

    def chord(self, event: Event, cosine: float, sine: float) -> tuple[float, float]:
        a, b = event.half_width, event.half_height
        # The centre lies `along` the line and `aside` from it. The ellipse reaches `breadth` aside.
        along, aside = event.x * cosine + event.y * sine, event.y * cosine - event.x * sine
        breadth_squared = a**2 * sine**2 + b**2 * cosine**2
        if aside * aside > breadth_squared:
            return math.inf, -math.inf
        middle = along + aside * (a**2 - b**2) * sine * cosine / breadth_squared
        half_length = a * b * math.sqrt(breadth_squared - aside * aside) / breadth_squared
        return middle - half_length, middle + half_length

    def erosion_meets_sure_pixel(self, grid: Grid, erosion: Event) -> bool:
        layout = grid.layout
        y_in_pixels = (erosion.y - layout.y) * layout.pixels_per_y
        first_row = pixel_row(layout, erosion.y - erosion.half_height)
        for row in range(first_row, pixel_row(layout, erosion.y + erosion.half_height) + 1):
            dy = max(row - y_in_pixels, y_in_pixels - row - 1, 0.0) / layout.pixels_per_y
            if chord_meets_sure_pixel(grid, erosion.x, self.half_width_at(erosion, dy), row):
                return True
        return False


@inlined
def ellipses_meet(dx: float, dy: float, a: float, b: float, other_a: float, other_b: float) -> bool:
    """Return whether two ellipses meet, if their centres are (dx, dy) apart."""
    sum_a, sum_b = a + other_a, b + other_b
    if (dx * sum_b) ** 2 + (dy * sum_a) ** 2 <= (sum_a * sum_b) ** 2:
        return True
    # The test above is exact if the two ellipses have the same aspect ratio.
    if a * other_b == b * other_a or abs(dx) > sum_a or abs(dy) > sum_b:
        return False
    return _are_in_contact(dx, dy, a, b, other_a, other_b)


@compiled_apart
def _are_in_contact(
    dx: float, dy: float, a: float, b: float, other_a: float, other_b: float
) -> bool:
    """Return whether Perram and Wertheim's contact function, which is concave, stays ≤ 1."""
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        other_weight = (low + high) / 2
        weight = 1 - other_weight
        mixed_x = weight * a * a + other_weight * other_a**2
        mixed_y = weight * b * b + other_weight * other_b**2
        if other_weight * weight * (dx * dx / mixed_x + dy * dy / mixed_y) > 1:
            return False
        slope = (dx / mixed_x) ** 2 * ((weight * a) ** 2 - (other_weight * other_a) ** 2)
        slope += (dy / mixed_y) ** 2 * ((weight * b) ** 2 - (other_weight * other_b) ** 2)
        low, high = (other_weight, high) if slope > 0 else (low, other_weight)
    return True
