"""Choosing the part of the plane that a picture shows, and the points of its pixels.

A *viewport* is the rectangle that is asked for. Its *view* is the grid of points, one for each
pixel, that covers as much of it as lies in the domain. In one dimension, its y is the time.
"""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from slfvrun.engine.common.protocol import FrameSource, PixelCentres
from slfvrun.errors import InputError, for_caller, option_name
from slfvrun.keys.tree import Node
from slfvrun.keys.values import number, positive
from slfvrun.model.process import Model
from slfvrun.model.spaces.box import Box
from slfvrun.model.spaces.space import cell_centres

MOST_PIXELS = 2000  # along a side
_ROOM_AROUND_GROWTH = 1.04  # without a box or a zoom, the viewport is this times the growth's size
_ROWS_TO_LOCATE_FRONT = 200
_MOST_PIXELS_OF_A_MAP = 500  # along a side


class Viewport(NamedTuple):
    """A rectangle of the plane, in length units."""

    left: Fraction
    right: Fraction
    bottom: Fraction
    top: Fraction


# A rectangle to show, or the side of a square on the front, or None to show everything.
Zoom = Viewport | Fraction | None


def read_zoom(value: Any, model: Model) -> Zoom:
    """Check a user's zoom: None, one length, four edges, or the text `X0:X1,Y0:Y1`."""
    if value is None:
        return None
    name = option_name("zoom")
    subject = for_caller(command=f"--zoom {value}", python=name)
    edges: Sequence[object]
    if isinstance(value, str) and ":" in value:
        match = re.fullmatch(r"([^:,]+):([^:,]+),([^:,]+):([^:,]+)", value)
        if not match:
            form = for_caller(command="X0:X1,Y0:Y1, such as 10:14,-2:2", python="(x0, x1, y0, y1)")
            raise InputError(f"{subject}: expected {form}, or one length")
        edges = match.groups()
    elif np.array(value, object).ndim == 0:
        return positive(Node(str(value), name))
    elif len(value) == 4:
        edges = value
    else:
        raise InputError("zoom must be one length, or four numbers: (x0, x1, y0, y1)")
    viewport = Viewport(*(number(Node(str(edge).strip(), name)) for edge in edges))
    view = pixel_grid(model, viewport, MOST_PIXELS)
    if len(view.x) < 2 or len(view.y) < 2:
        raise InputError(
            f"{subject}: that rectangle holds none of the domain; "
            "give ranges within it, each from low to high"
        )
    return viewport


def choose_viewport(zoom: Zoom, model: Model, source: FrameSource, time: float) -> Viewport:
    """Return the rectangle that a zoom stands for, in a replicate at a given time."""
    if isinstance(zoom, Viewport):
        return zoom
    if zoom is not None:
        viewport = _square_on_front(zoom, model, source, time)
    elif bounds := model.space.bounds:
        viewport = Viewport(*bounds[0], *(bounds[1] if model.dimension > 1 else bounds[0]))
    else:
        largest_event = float(max(model.largest_sides))
        half_side = Fraction(_ROOM_AROUND_GROWTH * max(source.extent(time), largest_event))
        viewport = _around_origin(half_side, model)
    if model.dimension > 1:
        return viewport
    # On a line, a zoom shows the time that the front takes to cross it.
    end = Fraction(time or 1 / model.growth_rate)
    duration = zoom / Fraction(model.gamma_lb_sto) if zoom else end
    return viewport._replace(bottom=end - duration, top=end)


def _around_origin(half_side: Fraction, model: Model) -> Viewport:
    """Return a square that holds a growth. In a habitat it holds the barrier, but just the map."""
    habitat = model.habitat
    if not habitat.is_uniform:
        half_side = max(half_side, model.space.barrier)
    sides = [-half_side, half_side] * 2
    if habitat.map:
        border = max(max(model.largest_sides), model.start.radius)
        patches = [patch.region.sides for patch in habitat.patches if patch.quality]
        boxes = np.array([(*habitat.map.x, *habitat.map.y), *patches], float)
        for place, sign in enumerate((-1, 1, -1, 1)):
            sides[place] = sign * Fraction(min(half_side, max(sign * boxes[:, place]) + border))
    return Viewport(*sides)


def _square_on_front(side: Fraction, model: Model, source: FrameSource, time: float) -> Viewport:
    """Return a square centred on y = 0, with the front's median x at 3/5 of its width."""
    centre_line = Viewport(Fraction(0), Fraction(0), -side / 2, side / 2)
    y = pixel_grid(model, centre_line, _ROWS_TO_LOCATE_FRONT).y
    front = Fraction(np.median(np.maximum(source.fronts(y, [time]), 0)))
    return Viewport(front - side * 3 / 5, front + side * 2 / 5, -side / 2, side / 2)


def pixel_grid(model: Model, viewport: Viewport, most_pixels: int) -> PixelCentres:
    """Return a viewport's view, with at most `most_pixels` along a side.

    On a lattice, its points are evenly spaced sites. It is empty if the viewport misses the domain.
    """
    ranges = [viewport[:2], viewport[2:]]
    for axis, (low, high) in enumerate(model.space.bounds[:2]):
        ranges[axis] = max(ranges[axis][0], low), min(ranges[axis][1], high)
    (left, right), (bottom, top) = ranges
    if model.dimension == 1:
        bottom = max(bottom, Fraction(0))
    if left > right or bottom > top:
        return PixelCentres(np.empty(0), np.empty(0))
    if model.dimension == 1:  # lengths and times have pixels of their own
        x = cell_centres(left, right, (right - left) / most_pixels)
        return PixelCentres(x, cell_centres(bottom, top, (top - bottom) / most_pixels))
    return PixelCentres(*model.space.points_within((left, right), (bottom, top), most_pixels))


def front_map_grid(box: Box, viewport: Viewport) -> PixelCentres:
    """Return the z and the y of a map of the front: all of it, or a square if y is zoomed."""
    _, height, depth = box.full_sides
    bottom, top = max(viewport.bottom, -height / 2), min(viewport.top, height / 2)
    if top - bottom < height:
        depth = min(depth, top - bottom)
    pixel = max(top - bottom, depth) / _MOST_PIXELS_OF_A_MAP
    z = cell_centres(-depth / 2, depth / 2, pixel)
    return PixelCentres(z, cell_centres(bottom, top, pixel))
