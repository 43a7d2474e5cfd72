"""The geometry and the paint of rectangles. Every outline has the methods documented here."""

import math
from typing import Any, NamedTuple

import numpy as np

from slfvrun.engine.common.tuples import deep_copy
from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import inlined
from slfvrun.engine.compile.vectors.memory import load
from slfvrun.engine.compile.vectors.vector import Vector, Vectors
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.grid.pixels import column_masks, masks_between, row_masks
from slfvrun.engine.plane.grid.tiles import MASKS_SHIFT, Grid
from slfvrun.engine.plane.inputs.coordinates import PARTS_SHIFT, TILE, Span

_NEXT_TILE = 1 << MASKS_SHIFT
# The masks of a strip within two tiles: by its breadth in pixels, its first pixel, and the tile.
_BREADTHS, _FIRSTS, _CORNERS = np.ogrid[: 2 * TILE, :TILE, : 2 * TILE : TILE]
_COLUMNS, _ROWS = map(deep_copy, masks_between(_FIRSTS - _CORNERS, _FIRSTS - _CORNERS + _BREADTHS))


@by_reference
class BoxPainter(NamedTuple):
    """The paint of a rectangle, as bit masks of the pixels that it makes sure and maybe."""

    strips_of_columns: np.ndarray = _COLUMNS
    strips_of_rows: np.ndarray = _ROWS

    def prepare_row(self, grid: Grid, event: Event, size: np.void, box: Span, row: int) -> Any:
        """Return the part of `tile_paint`'s work that is the same for a whole row of tiles.

        `size` is the event's entry in the table of sizes, and `box` bounds its paint, in pixels.
        """
        return row_masks(box, row)

    def tile_paint(self, grid: Grid, event: Event, box: Span, prepared: Any, column: int) -> Vector:
        """Return the paint in one tile, as a vector of masks, given the result of `prepare_row`."""
        return prepared & column_masks(box, column)

    def small_paint_keys(self, size_class: Vector, boxes: Vectors) -> Vectors:
        """Return the two arguments of `small_paint`, for a vector of events.

        `boxes` is a span that bounds each paint, in parts of pixels from the corner of any tile.
        """
        return _place_of_strip(boxes[0], boxes[1]), _place_of_strip(boxes[2], boxes[3])

    def small_paint(self, first_key: int, second_key: int) -> Vectors:
        """Return the masks of paint that fits 2 × 2 tiles, from lower left to upper right."""
        columns, rows = self.strips_of_columns, self.strips_of_rows
        left, right = load(columns, first_key), load(columns, first_key + _NEXT_TILE)
        lower, upper = load(rows, second_key), load(rows, second_key + _NEXT_TILE)
        return lower & left, lower & right, upper & left, upper & right


@inlined
def _place_of_strip(first: Vector, last: Vector) -> Vector:
    """Return where the tables of strips hold the ones between some parts of pixels."""
    first, last = first >> PARTS_SHIFT, last >> PARTS_SHIFT
    return ((last - first) * TILE + (first & (TILE - 1))) * (2 * _NEXT_TILE)


@by_reference
class Rectangles(NamedTuple):
    """The geometry of closed rectangles, in the continuum or on a lattice."""

    painter: BoxPainter

    def meet(self, event: Event, other: Event, dy: float) -> bool:
        """Return whether two events meet.

        `dy` ≥ 0 is their distance in y. It may be measured across the periodic boundary, so do not
        use the events' own `y`.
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
        """Return an event's half-width at a distance `dy` above or below its centre, within it."""
        return event.half_width

    def right_ends(self, event: Event, dy: float, spacing: float, front: np.ndarray) -> Vector:
        """Return an event's right end on horizontal lines dy, dy + spacing, … above its centre.

        The result is a vector of the type of `front`, or one number for all the lines. The values
        for lines that miss the event are ignored.
        """
        return event.x + event.half_width

    def chord(self, event: Event, cosine: float, sine: float) -> tuple[float, float]:
        """Return where a line through the origin enters and leaves an event.

        They are signed distances from the origin. If the line misses the event, the first is
        greater than the second.
        """
        return chord_of_box(event, cosine, sine)

    def erosion_meets_sure_pixel(self, grid: Grid, erosion: Event) -> bool:
        """Return whether an event's erosion meets a sure pixel, given that its bounding box does.

        If so, the event fires. A rectangle's erosion fills its bounding box.
        """
        return True


@inlined
def chord_of_box(box: Event, cosine: float, sine: float) -> tuple[float, float]:
    """Return what `chord` does, for the bounding box of an event of any outline."""
    middle_x, half_x = _chord_of_strip(box.x, box.half_width, cosine)
    middle_y, half_y = _chord_of_strip(box.y, box.half_height, sine)
    return max(middle_x - half_x, middle_y - half_y), min(middle_x + half_x, middle_y + half_y)


@inlined
def _chord_of_strip(centre: float, half_side: float, direction: float) -> tuple[float, float]:
    """Return the middle and half the length of the part of a line between two opposite sides."""
    if direction == 0:
        return 0.0, math.inf if abs(centre) <= half_side else -math.inf
    return centre / direction, half_side / abs(direction)
