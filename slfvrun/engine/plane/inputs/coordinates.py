"""Rectangular regions of the plane, and how the plane is cut into pixels, tiles and pages."""

from typing import NamedTuple

PARTS_SHIFT = 3
PARTS = 1 << PARTS_SHIFT  # along the side of a pixel, in which the place of a paint is given
TILE = 16  # pixels along the side of a tile
PAGE = 8  # tiles along the side of a page


class Bounds(NamedTuple):
    """A rectangle, given by the coordinates of its four sides."""

    left: float
    right: float
    bottom: float
    top: float


class HalfSides(NamedTuple):
    """The size of a shape, measured from its centre."""

    half_width: float
    half_height: float


class Span(NamedTuple):
    """A block of pixels, tiles or pages, given by its first and last columns and rows."""

    left: int
    right: int
    bottom: int
    top: int


class PixelLayout(NamedTuple):
    """Where the pixels lie. The lower left corner of pixel (0, 0) is at (x, y)."""

    x: float
    y: float
    pixels_per_x: float  # pixels for each unit of x
    pixels_per_y: float
    tile_width: float
    tile_height: float
    period: int  # the rows of tiles in a periodic strip, or else 0
