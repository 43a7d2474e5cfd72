"""The geometry of ellipses, in the continuum and on a lattice. See rectangles.py first."""

import math
from typing import NamedTuple

import numpy as np
from numba import int32, int64

from slfvrun.engine.jit import inlined, outlined, with_methods
from slfvrun.engine.kernel import stamps
from slfvrun.engine.kernel.front import PADDING
from slfvrun.engine.kernel.grid import Grid, Span, pixel_column, pixel_row
from slfvrun.engine.kernel.pixels import look_at_box
from slfvrun.engine.kernel.scene import Scene
from slfvrun.engine.kernel.sizes import Event, doubled
from slfvrun.engine.vectors.functions import square_root
from slfvrun.engine.vectors.lanes import lane_numbers
from slfvrun.engine.vectors.memory import load
from slfvrun.engine.vectors.operators import larger
from slfvrun.engine.vectors.vector import Vector

_HALVINGS = 40  # of a bisection for a maximum, whose error is the square of the step


@inlined
def _half_chord(a: float, b: float, rise: float) -> float:
    return a * math.sqrt(max(1 - (rise / b) ** 2, 0.0))


@outlined
def _contact_stays_low(
    x: float, y: float, a: float, b: float, other_a: float, other_b: float
) -> bool:
    """Two ellipses meet if Perram and Wertheim's contact function, which is concave, stays ≤ 1."""
    low, high = 0.0, 1.0
    for _ in range(_HALVINGS):
        share = (low + high) / 2
        rest = 1 - share
        across, up = rest * a * a + share * other_a**2, rest * b * b + share * other_b**2
        if share * rest * (x * x / across + y * y / up) > 1:
            return False
        slope = (x / across) ** 2 * ((rest * a) ** 2 - (share * other_a) ** 2)
        slope += (y / up) ** 2 * ((rest * b) ** 2 - (share * other_b) ** 2)
        low, high = (share, high) if slope > 0 else (low, share)
    return True


@inlined
def ellipses_meet(x: float, y: float, a: float, b: float, other_a: float, other_b: float) -> bool:
    """Of two ellipses whose centres are (x, y) apart."""
    sum_a, sum_b = a + other_a, b + other_b
    if (x * sum_b) ** 2 + (y * sum_a) ** 2 <= (sum_a * sum_b) ** 2:
        return True
    if a * other_b == b * other_a or abs(x) > sum_a or abs(y) > sum_b:  # then that was all
        return False
    return _contact_stays_low(x, y, a, b, other_a, other_b)


@inlined
def _row_meets_sure(grid: Grid, x: float, half_width: float, row: int) -> bool:
    left, right = pixel_column(grid.frame, x - half_width), pixel_column(grid.frame, x + half_width)
    return look_at_box(grid, Span(left, right, row, row))[0]


@with_methods
class Ellipses(NamedTuple):
    on_lattice: bool
    stamps: np.ndarray

    def meet(self, event: Event, other: Event, rise: float) -> bool:
        return ellipses_meet(event.x - other.x, rise, event.a, event.b, other.a, other.b)

    def meets_disc(self, event: Event, radius: float) -> bool:
        return ellipses_meet(event.x, event.y, event.a, event.b, radius, radius)

    def farthest(self, event: Event) -> float:
        x, y, a, b = abs(event.x), abs(event.y), event.a, event.b
        low, high = 0.0, math.pi / 2  # in this quadrant, the distance has one maximum
        for _ in range(_HALVINGS):
            angle = (low + high) / 2
            cosine, sine = math.cos(angle), math.sin(angle)
            rising = (y + b * sine) * b * cosine > (x + a * cosine) * a * sine
            low, high = (angle, high) if rising else (low, angle)
        return math.sqrt((x + a * cosine) ** 2 + (y + b * sine) ** 2)

    def half_width(self, event: Event, rise: float) -> float:
        return _half_chord(event.a, event.b, rise)

    def right_ends(self, event: Event, rise: float, spacing: float, front: np.ndarray) -> Vector:
        rises = (lane_numbers(front) * spacing + rise) * (1 / event.b)
        return square_root(larger(1 - rises * rises, 0)) * event.a + event.x

    def chord(self, event: Event, cosine: float, sine: float) -> tuple[float, float]:
        along, aside = event.x * cosine + event.y * sine, event.y * cosine - event.x * sine
        a_squared, b_squared = event.a**2, event.b**2
        breadth_squared = a_squared * sine**2 + b_squared * cosine**2
        if aside * aside > breadth_squared:
            return math.inf, -math.inf
        middle = along + aside * (a_squared - b_squared) * sine * cosine / breadth_squared
        half = event.a * event.b * math.sqrt(breadth_squared - aside * aside) / breadth_squared
        return middle - half, middle + half

    def paint_of_rows(self, grid: Grid, event: Event, size: np.void, box: Span, row: int) -> Vector:
        return stamps.paint_of_rows(grid.frame, event, size, box, row)

    def paint_of_tile(
        self, grid: Grid, event: Event, box: Span, rows: Vector, column: int
    ) -> Vector:
        return stamps.paint_of_tile(grid.frame, event, rows, column)

    def small_paint(self, grid: Grid, event: Event, size: np.void, box: Span) -> tuple[Vector, ...]:
        return stamps.small_paint(self.stamps, grid.frame, event, size, box)

    def sweep_meets_sure(self, grid: Grid, event: Event, a: float, b: float) -> bool:
        frame = grid.frame
        y = (event.y - frame.y) * frame.pixels_per_y
        for row in range(pixel_row(frame, event.y - b), pixel_row(frame, event.y + b) + 1):
            rise = max(row - y, y - row - 1, 0.0) / frame.pixels_per_y
            if _row_meets_sure(grid, event.x, _half_chord(a, b, rise), row):
                return True
        return False


@with_methods
class LatticeEllipses(NamedTuple):
    """Two meet if they share a site."""

    on_lattice: bool
    stamps: np.ndarray
    half_widths: np.ndarray  # of the rows of every class, and then of some rows to spare
    middles: np.ndarray  # by class: where its middle row is
    sums: np.ndarray  # by rise: how far apart in x two events may meet; empty unless all are alike

    def meet(self, event: Event, other: Event, rise: float) -> bool:
        across = abs(event.x - other.x)
        if across > event.a + other.a or rise > event.b + other.b:
            return False
        if len(self.sums):
            return across <= self.sums[int64(rise)]
        # Both narrow away from their middles, so the best row lies between those.
        for row in range(int64(max(rise - other.b, 0.0)), int64(min(event.b, rise)) + 1):
            if across <= self.half_width(event, row) + self.half_width(other, rise - row):
                return True
        return False

    def half_width(self, event: Event, rise: float) -> float:
        return self.half_widths[self.middles[event.kind] + int64(rise)]

    def right_ends(self, event: Event, rise: float, spacing: float, front: np.ndarray) -> Vector:
        return load(self.half_widths, self.middles[event.kind] + int64(rise)) + int32(event.x)

    def paint_of_rows(self, grid: Grid, event: Event, size: np.void, box: Span, row: int) -> Vector:
        return stamps.paint_of_rows(grid.frame, event, size, box, row)

    def paint_of_tile(
        self, grid: Grid, event: Event, box: Span, rows: Vector, column: int
    ) -> Vector:
        return stamps.paint_of_tile(grid.frame, event, rows, column)

    def small_paint(self, grid: Grid, event: Event, size: np.void, box: Span) -> tuple[Vector, ...]:
        return stamps.small_paint(self.stamps, grid.frame, event, size, box)

    def sweep_meets_sure(self, grid: Grid, event: Event, a: float, b: float) -> bool:
        """The core is a point, or else the sweep would be one."""
        for rise in range(-int64(b), int64(b) + 1):
            row = pixel_row(grid.frame, event.y + rise)
            if _row_meets_sure(grid, event.x, self.half_width(event, rise), row):
                return True
        return False


def lattice_ellipses(scene: Scene, small_paint: np.ndarray, front_type: type) -> LatticeEllipses:
    lengths = np.array([len(taper) for taper in scene.tapers])
    sums = doubled(scene.tapers[0])[lengths[0] - 1 :] if len(lengths) == 1 else np.empty(0)
    return LatticeEllipses(
        on_lattice=True,
        stamps=small_paint,
        half_widths=np.concatenate([*scene.tapers, np.zeros(PADDING)]).astype(front_type),
        middles=np.cumsum(lengths) - lengths + lengths // 2,
        sums=np.array(sums, np.int32),
    )
