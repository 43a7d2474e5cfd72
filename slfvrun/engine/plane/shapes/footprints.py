"""The geometry on a lattice of any outline but the rectangle, read from its rows of sites.

`rectangles.py` documents the methods. Those for a radial front are left out, as that is in the
continuum only.
"""

from typing import NamedTuple

import numpy as np
from numba import int32, int64, uint64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.vectors.memory import load
from slfvrun.engine.compile.vectors.vector import MOST_LANES, Vector
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.events.sizes import minkowski_sum
from slfvrun.engine.plane.grid.pixels import chord_meets_sure_pixel
from slfvrun.engine.plane.grid.tiles import Grid, pixel_row
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.shapes.ellipse_painter import EllipsePainter


@by_reference
class Footprints(NamedTuple):
    """The sites that each size class of events covers. Two events meet if they share a site."""

    painter: EllipsePainter
    half_widths: np.ndarray  # of the rows of every class in turn, with padding for a vector
    middle_rows: np.ndarray  # by class: the index of its middle row among those
    core_class: int  # as in `KernelSpec`
    greatest_dx: np.ndarray  # by dy: the largest dx at which two cores meet, and then −1

    def meet(self, event: Event, other: Event, dy: float) -> bool:
        dx = abs(event.x - other.x)
        if (event.size_class == self.core_class) & (other.size_class == self.core_class):
            return dx <= self.greatest_dx[min(uint64(int64(dy)), uint64(len(self.greatest_dx) - 1))]
        if dx > event.half_width + other.half_width or dy > event.half_height + other.half_height:
            return False
        # Each event is widest at its middle row, so only the rows between the middles need a test.
        first, last = int64(max(dy - other.half_height, 0.0)), int64(min(event.half_height, dy))
        for row in range(first, last + 1):
            if dx <= self.half_width_at(event, row) + self.half_width_at(other, dy - row):
                return True
        return False

    def half_width_at(self, event: Event, dy: float) -> float:
        return self.half_widths[self.middle_rows[event.size_class] + int64(dy)]

    def right_ends(self, event: Event, dy: float, spacing: float, front: np.ndarray) -> Vector:
        first_row = self.middle_rows[event.size_class] + int64(dy)
        return load(self.half_widths, first_row) + int32(event.x)

    def erosion_meets_sure_pixel(self, grid: Grid, erosion: Event) -> bool:
        # The erosion is the whole event: this is asked only if events are not shrunk at all.
        for dy in range(-int64(erosion.half_height), int64(erosion.half_height) + 1):
            row = pixel_row(grid.layout, erosion.y + dy)
            if chord_meets_sure_pixel(grid, erosion.x, self.half_width_at(erosion, dy), row):
                return True
        return False


def footprints_of(spec: KernelSpec, painter: EllipsePainter) -> Footprints:
    """Return the tables of a lattice model's rows of sites."""
    row_counts = np.array([len(taper) for taper in spec.tapers])  # a taper is half-widths, by row
    core = spec.core_taper
    greatest_dx = np.append(minkowski_sum(core, core)[len(core) - 1 :], -1)
    return Footprints(
        painter=painter,
        half_widths=np.concatenate([*spec.tapers, np.zeros(MOST_LANES)]).astype(spec.front_dtype),
        middle_rows=np.cumsum(row_counts) - row_counts + row_counts // 2,
        core_class=spec.core_class,
        greatest_dx=greatest_dx.astype(float),
    )
