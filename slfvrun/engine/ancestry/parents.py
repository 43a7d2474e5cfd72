"""An event's parent: the latest event over a uniform point of its occupied part.

The point is drawn from the event's own name, so it is the same whenever it is asked for.
"""

import math

import numpy as np
from numba import int64

from slfvrun.engine.ancestry.background import UNKNOWN, nearest_image
from slfvrun.engine.ancestry.hashing import mixed
from slfvrun.engine.ancestry.history import box_of, event_of, look_up, tiles_under
from slfvrun.engine.ancestry.search import (
    EMPTY,
    FOUND,
    FOUNDER,
    NO_EVENT,
    Past,
    covers,
    latest_over,
    list_over,
)
from slfvrun.engine.jit import inlined, outlined
from slfvrun.engine.kernel.draws import uniform
from slfvrun.engine.kernel.scene import Box
from slfvrun.engine.kernel.sizes import Event

_PLAIN_TRIES = 6
_PLAIN_TRIES_IN_THE_BULK = 200  # where they seldom miss, and the overlaps may be very many
_STEPS = 60  # of a search along y
_THE_START = -1  # as a class of size
_GOLDEN = (math.sqrt(5) - 1) / 2


@inlined
def _between(past: Past, low: float, high: float, share: float) -> float:
    """A uniform point or site."""
    if past.background.on_lattice:
        return low + np.floor(share * (high - low + 1))
    return low + share * (high - low)


@inlined
def _exists(past: Past, x: float, y: float) -> bool:
    """A lattice ends with its box, but events reach out of the box of a continuum."""
    box = past.background.box
    in_y = past.background.period < math.inf or box.bottom < y < box.top
    return not past.background.on_lattice or (box.left < x < box.right and in_y)


@outlined
def parent_of(past: Past, event: Event, time: float, key: int) -> tuple[int, Event, float]:
    """As `latest_over` gives it. Any exact way may take over from one that has failed so far."""
    own = tiles_under(past.grid, Box(event.x, event.x, event.y, event.y))
    retired = look_up(past.history, past.grid, own.left, own.bottom)[0]
    if math.isnan(retired):
        return UNKNOWN, NO_EVENT, 0.0
    for attempt in range(_PLAIN_TRIES_IN_THE_BULK if retired < time else _PLAIN_TRIES):
        x = _between(past, event.x - event.a, event.x + event.a, uniform(mixed(key, 2 * attempt)))
        y = _between(
            past, event.y - event.b, event.y + event.b, uniform(mixed(key, 2 * attempt + 1))
        )
        if _exists(past, x, y) and covers(past, event, x, y):
            found = latest_over(past, x, y, time)
            if found[0] != EMPTY:
                return found
    return _parent_among_overlaps(past, event, time, mixed(key, -1))


@outlined
def _shared_chord(past: Past, event: Event, other: Event, y: float) -> tuple[float, float]:
    """The ends of what two shapes share of a row that crosses both; in reverse if nothing."""
    half = past.outline.half_width(event, y - event.y)
    if other.kind != _THE_START:
        other_half = past.outline.half_width(other, y - other.y)
        other_left, other_right = other.x - other_half, other.x + other_half
    elif past.start_radius == math.inf:
        other_left, other_right = -math.inf, 0.0
    else:
        other_right = math.sqrt(max(past.start_radius**2 - y * y, 0.0))
        other_left = -other_right
    return max(event.x - half, other_left), min(event.x + half, other_right)


@inlined
def _shared_width(past: Past, event: Event, other: Event, y: float) -> float:
    left, right = _shared_chord(past, event, other, y)
    return right - left + past.background.on_lattice


@outlined
def _bound_overlap(past: Past, event: Event, other: Event) -> tuple[float, float, float]:
    """The bottom, the top and the greatest width of what two shapes share."""
    bottom, top = (
        max(event.y - event.b, other.y - other.b),
        min(event.y + event.b, other.y + other.b),
    )
    widest = 0.0
    if bottom > top:
        return 0.0, 0.0, 0.0
    if past.background.on_lattice:
        for y in range(int64(bottom), int64(top) + 1):
            widest = max(widest, _shared_width(past, event, other, float(y)))
        return bottom, top, widest
    at_bottom = _shared_width(past, event, other, bottom)
    if (
        at_bottom
        == _shared_width(past, event, other, top)
        == _shared_width(past, event, other, (bottom + top) / 2)
    ):
        return bottom, top, max(at_bottom, 0.0)
    # The width is concave in y. Find its peak, and then where it ends on either side.
    low, high = bottom, top
    for _ in range(_STEPS):
        lower, upper = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        rising = _shared_width(past, event, other, lower) < _shared_width(past, event, other, upper)
        low, high = (lower, high) if rising else (low, upper)
    widest = _shared_width(past, event, other, low)
    if widest <= 0:
        return 0.0, 0.0, 0.0
    for _ in range(_STEPS // 2):
        below, above = (bottom + low) / 2, (top + high) / 2
        bottom, low = (
            (bottom, below) if _shared_width(past, event, other, below) > 0 else (below, low)
        )
        top, high = (top, above) if _shared_width(past, event, other, above) > 0 else (above, high)
    return bottom, top, widest * (1 + 1e-9)


@inlined
def _shape(past: Past, event: Event, piece: int, count: int) -> Event:
    """Each found event has two pieces, its images on either side of a seam. The start is last."""
    if piece == 2 * count:
        return Event(0.0, 0.0, past.start_radius, past.start_radius, _THE_START)
    other = event_of(past.found[piece // 2])
    y = nearest_image(past.background, other.y, event.y)
    if piece % 2:
        y += math.copysign(past.background.period, event.y - y)
    return Event(other.x, y, other.a, other.b, other.kind)


@outlined
def _parent_among_overlaps(
    past: Past, event: Event, time: float, key: int
) -> tuple[int, Event, float]:
    """Karp and Luby's way, whose cost does not grow as the occupied part shrinks to a sliver.

    Draw a point in the overlap with one earlier event, chosen by area, and keep it only if that
    event is the latest there.
    """
    count = list_over(past, box_of(event), time)
    if count < 0:
        return count, NO_EVENT, 0.0
    pieces, site, total = past.overlaps, past.background.on_lattice, 0.0
    for piece in range(2 * count + 1):
        bottom, top, widest = _bound_overlap(past, event, _shape(past, event, piece, count))
        bound = pieces[piece]
        bound["bottom"], bound["top"], bound["widest"] = bottom, top, widest
        total += (top - bottom + site) * widest
    if not total:  # it only touches, as the first event does a point, or else by rounding
        for index in range(count):
            other = _shape(past, event, 2 * index, count)
            if past.outline.meet(event, other, abs(event.y - other.y)):
                return FOUND, event_of(past.found[index]), past.found[index]["time"]
        if past.start_radius == math.inf:
            return FOUNDER, Event(0.0, event.y, 0.0, 0.0, 0), 0.0
        scale = past.start_radius / max(math.sqrt(event.x**2 + event.y**2), 1e-300)
        return FOUNDER, Event(event.x * scale, event.y * scale, 0.0, 0.0, 0), 0.0
    while True:
        key = mixed(key, 0)
        piece, rest = -1, uniform(mixed(key, 1)) * total
        while rest >= 0 and piece < 2 * count:
            piece += 1
            rest -= (pieces[piece]["top"] - pieces[piece]["bottom"] + site) * pieces[piece][
                "widest"
            ]
        y = _between(past, pieces[piece]["bottom"], pieces[piece]["top"], uniform(mixed(key, 2)))
        left, right = _shared_chord(past, event, _shape(past, event, piece, count), y)
        x = _between(past, left, left + pieces[piece]["widest"] - site, uniform(mixed(key, 3)))
        if x > right or not _exists(past, x, y):
            continue
        own_time = past.found[piece // 2]["time"] if piece < 2 * count else 0.0
        is_latest = True
        for index in range(count):
            later = past.found[index]
            is_latest &= not (later["time"] > own_time and covers(past, event_of(later), x, y))
        if is_latest and piece < 2 * count:
            return FOUND, event_of(past.found[piece // 2]), own_time
        if is_latest:
            return FOUNDER, Event(x, y, 0.0, 0.0, 0), 0.0
