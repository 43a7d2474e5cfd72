"""An event's parent: the latest event over a uniform point of its occupied part.

Under the centre rule, that point is the event's centre. Refused events count as any other here.

The point is computed from the event's key, so it is the same whenever it is asked for. The
*candidates* are the earlier events whose bounding boxes meet the event's. If the start alone covers
the point, the parent is that point itself. A negative count is one of `codes.py`.
"""

import math

import numpy as np
from numba import int64

from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.plane.ancestry.background import nearest_image
from slfvrun.engine.plane.ancestry.codes import FOUND, FOUNDER, UNKNOWN, UNOCCUPIED
from slfvrun.engine.plane.ancestry.hashing import keyed_uniform, subkey
from slfvrun.engine.plane.ancestry.history import retirement_times
from slfvrun.engine.plane.ancestry.search import (
    NO_EVENT,
    Search,
    SearchResult,
    covers,
    latest_over,
    list_candidates,
)
from slfvrun.engine.plane.events.event import Event, bounds_of, read_event
from slfvrun.engine.plane.inputs.coordinates import Bounds

# Bounds on what an event shares with an earlier shape. The weight is (top − bottom) × widest.
OVERLAP = np.dtype([(name, float) for name in ("bottom", "top", "widest", "weight")])

Draw = tuple[SearchResult, float, float]  # what lies over a point, with that point's x and y

_TRIES = 6  # of plain rejection sampling
_TRIES_IN_THE_BULK = 200  # behind the front, where tries seldom miss and overlaps are very many
_SEARCH_STEPS = 60  # along y, for the widest chord of an overlap
_START_CLASS = -1  # the `size_class` of the shape that stands for the start
_GOLDEN = (math.sqrt(5) - 1) / 2


@compiled_apart
def parent_of(search: Search, event: Event, time: float, key: int) -> Draw:
    """Find an event's parent by plain rejection sampling, or else among its overlaps.

    Both methods are exact, so the second can take over after any number of failed tries.
    """
    centre = Bounds(event.x, event.x, event.y, event.y)
    retired_at, _, is_forgotten = retirement_times(search.history, search.grid, centre)
    if is_forgotten:
        return (UNKNOWN, NO_EVENT, 0.0), 0.0, 0.0
    if search.background.sizes.by_centre:
        result = latest_over(search, event.x, event.y, time)
        if result[0] != UNOCCUPIED:  # which only rounding can cause
            return result, event.x, event.y
    box = bounds_of(event)
    for attempt in range(_TRIES_IN_THE_BULK if retired_at < time else _TRIES):
        x = _point_between(search, box.left, box.right, keyed_uniform(key, 2 * attempt))
        y = _point_between(search, box.bottom, box.top, keyed_uniform(key, 2 * attempt + 1))
        if _point_exists(search, x, y) and covers(search, event, x, y):
            result = latest_over(search, x, y, time)
            if result[0] != UNOCCUPIED:
                return result, x, y
    return _parent_among_overlaps(search, event, time, subkey(key, -1))


@compiled_apart
def _parent_among_overlaps(search: Search, event: Event, time: float, key: int) -> Draw:
    """Find a parent by Karp and Luby's method, whose cost does not grow for a thin occupied part.

    It draws a point in the overlap with one earlier shape, chosen by area, and keeps it only if
    that shape is the latest there.
    """
    count = list_candidates(search, bounds_of(event), time)
    if count < 0:
        return (count, NO_EVENT, 0.0), 0.0, 0.0
    site = search.background.on_lattice  # 1 on a lattice, where lengths count both end sites
    total = 0.0
    for piece in range(2 * count + 1):
        bottom, top, widest = _bound_overlap(search, event, _piece(search, event, piece, count))
        overlap = search.overlaps[piece]
        overlap["bottom"], overlap["top"], overlap["widest"] = bottom, top, widest
        overlap["weight"] = (top - bottom + site) * widest
        total += overlap["weight"]
    if not total:
        return _parent_by_touch(search, event, count), event.x, event.y
    while True:
        key = subkey(key, 0)
        piece, remainder = -1, keyed_uniform(key, 1) * total
        while remainder >= 0 and piece < 2 * count:
            piece += 1
            remainder -= search.overlaps[piece]["weight"]
        overlap = search.overlaps[piece]
        y = _point_between(search, overlap["bottom"], overlap["top"], keyed_uniform(key, 2))
        left, right = _shared_chord(search, event, _piece(search, event, piece, count), y)
        x = _point_between(search, left, left + overlap["widest"] - site, keyed_uniform(key, 3))
        if x > right or not _point_exists(search, x, y):
            continue
        piece_time = search.candidates[piece // 2]["time"] if piece < 2 * count else 0.0
        is_latest = True
        for index in range(count):
            other = search.candidates[index]
            is_later = other["time"] > piece_time
            is_latest &= not (is_later and covers(search, read_event(other), x, y))
        if is_latest and piece < 2 * count:
            return (FOUND, read_event(search.candidates[piece // 2]), piece_time), x, y
        if is_latest:
            return (FOUNDER, Event(x, y, 0.0, 0.0, 0), 0.0), x, y


@inlined
def _parent_by_touch(search: Search, event: Event, count: int) -> SearchResult:
    """Find the parent of an event whose occupied part has no area.

    That is so for the first event over a point start, and otherwise only through rounding.
    """
    for index in range(count):
        other = _piece(search, event, 2 * index, count)
        if search.geometry.meet(event, other, abs(event.y - other.y)):
            return FOUND, read_event(search.candidates[index]), search.candidates[index]["time"]
    x, y = search.start.nearest_to(event.x, event.y)
    return FOUNDER, Event(x, y, 0.0, 0.0, 0), 0.0


@inlined
def _piece(search: Search, event: Event, piece: int, count: int) -> Event:
    """Return shape number `piece` of the 2 × `count` + 1 that an event may overlap.

    Each of the `count` candidates gives two: its nearest periodic images on either side of the
    event. The last shape is the start.
    """
    if piece == 2 * count:
        return Event(0.0, 0.0, math.inf, search.start.reach, _START_CLASS)
    other = read_event(search.candidates[piece // 2])
    y = nearest_image(search.background, other.y, event.y)
    if piece % 2:
        y += math.copysign(search.background.period, event.y - y)
    return Event(other.x, y, other.half_width, other.half_height, other.size_class)


@compiled_apart
def _bound_overlap(search: Search, event: Event, other: Event) -> tuple[float, float, float]:
    """Return the bottom, the top and the greatest width of what two shapes share."""

    def width_at(y: float) -> float:
        left, right = _shared_chord(search, event, other, y)
        return right - left + search.background.on_lattice  # a lattice counts both end sites

    bottom = max(event.y - event.half_height, other.y - other.half_height)
    top = min(event.y + event.half_height, other.y + other.half_height)
    if bottom > top:
        return 0.0, 0.0, 0.0
    if search.background.on_lattice:
        widest = 0.0
        for y in range(int64(bottom), int64(top) + 1):
            widest = max(widest, width_at(float(y)))
        return bottom, top, widest
    at_bottom = width_at(bottom)
    if at_bottom == width_at(top) == width_at((bottom + top) / 2):
        return bottom, top, max(at_bottom, 0.0)
    # The width is concave in y. Find its peak, and then where it ends on either side.
    low, high = bottom, top
    for _ in range(_SEARCH_STEPS):
        lower, upper = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        low, high = (lower, high) if width_at(lower) < width_at(upper) else (low, upper)
    widest = width_at(low)
    if widest <= 0:
        return 0.0, 0.0, 0.0
    # Bisect for each end. `low` and `high` stay in the overlap; `bottom` and `top` bound it.
    for _ in range(_SEARCH_STEPS // 2):
        below, above = (bottom + low) / 2, (top + high) / 2
        bottom, low = (bottom, below) if width_at(below) > 0 else (below, low)
        top, high = (top, above) if width_at(above) > 0 else (above, high)
    return bottom, top, widest * (1 + 1e-9)  # an upper bound, despite rounding


@compiled_apart
def _shared_chord(search: Search, event: Event, other: Event, y: float) -> tuple[float, float]:
    """Return the ends of what two shapes share of the horizontal line at y, which crosses both.

    If they share nothing there, the left end is greater than the right.
    """
    half_width = search.geometry.half_width_at(event, y - event.y)
    if other.size_class == _START_CLASS:
        other_left, other_right = search.start.ends_at(y)
    else:
        other_half = search.geometry.half_width_at(other, y - other.y)
        other_left, other_right = other.x - other_half, other.x + other_half
    return max(event.x - half_width, other_left), min(event.x + half_width, other_right)


@inlined
def _point_between(search: Search, low: float, high: float, quantile: float) -> float:
    """Return a quantile of the uniform law on the points, or the sites, from `low` to `high`."""
    if search.background.on_lattice:
        return low + np.floor(quantile * (high - low + 1))
    return low + quantile * (high - low)


@inlined
def _point_exists(search: Search, x: float, y: float) -> bool:
    """Return whether a point can be occupied, which on a lattice means that it is in the box."""
    box = search.background.centres  # where events are centred; its edges lie between sites
    in_y = search.background.period < math.inf or box.bottom < y < box.top
    return not search.background.on_lattice or (box.left < x < box.right and in_y)
