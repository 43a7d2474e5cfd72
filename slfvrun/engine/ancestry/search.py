"""Finding the fired events, drawn by the kernel or not, that lie over a point or a box."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.ancestry.background import (
    UNKNOWN,
    Background,
    add_slab,
    append,
    nearest_image,
    overlaps,
)
from slfvrun.engine.ancestry.history import END_OF_LIST, History, event_of, look_up, tiles_under
from slfvrun.engine.jit import inlined, outlined
from slfvrun.engine.kernel.grid import Grid, Span
from slfvrun.engine.kernel.scene import Box
from slfvrun.engine.kernel.sizes import Event, Sizes

# What a search for one event gives, besides UNKNOWN and NO_ROOM.
EMPTY, FOUND, FOUNDER = range(3)
OVERLAP = np.dtype([("bottom", float), ("top", float), ("widest", float)])
NO_EVENT = Event(0.0, 0.0, 0.0, 0.0, 0)


class Past(NamedTuple):
    history: History
    background: Background
    grid: Grid
    sizes: Sizes
    outline: Any
    start_radius: float  # infinite for the half-plane
    found: np.ndarray  # scratch, of TIMED_EVENT
    overlaps: np.ndarray  # scratch, of OVERLAP: for two pieces of each of those, and the start


@inlined
def covers(past: Past, event: Event, x: float, y: float) -> bool:
    rise = abs(nearest_image(past.background, y, event.y) - event.y)
    if abs(x - event.x) > event.a or rise > event.b:
        return False
    return abs(x - event.x) <= past.outline.half_width(event, rise)


@inlined
def is_in_start(past: Past, x: float, y: float) -> bool:
    if past.start_radius == math.inf:
        return x <= 0
    return x * x + y * y <= past.start_radius**2


@inlined
def _first_retirement(past: Past, box: Box) -> float:
    """No event of the background overlaps a box before this time."""
    a, b = past.sizes.core_a, past.sizes.core_b
    tiles = tiles_under(past.grid, Box(box.left - a, box.right + a, box.bottom - b, box.top + b))
    first = math.inf
    for column in range(tiles.left, tiles.right + 1):
        for row in range(tiles.bottom, tiles.top + 1):
            retired = look_up(past.history, past.grid, column, row)[0]
            first = 0.0 if math.isnan(retired) else min(first, retired)
    return first


@outlined
def latest_over(past: Past, x: float, y: float, before: float) -> tuple[int, Event, float]:
    """What is found, the event and its time. A founder is an event of no size at time 0."""
    history, background, point = past.history, past.background, Box(x, x, y, y)
    tiles = tiles_under(past.grid, point)
    retired, link = look_up(history, past.grid, tiles.left, tiles.bottom)
    if math.isnan(retired):
        return UNKNOWN, NO_EVENT, 0.0
    latest, time = Event(x, y, 0.0, 0.0, 0), 0.0
    while link != END_OF_LIST:
        entry = history.events[uint64(history.links[link]["event"])]
        if entry["time"] < before and covers(past, event_of(entry), x, y):
            latest, time = event_of(entry), entry["time"]
            break
        link = int64(history.links[link]["next"])
    earliest = _first_retirement(past, point)
    for level in range(len(background.levels) if earliest < before else 0):
        length = background.levels[level]["slab"]
        slab = int64(before / length)
        while (slab + 1) * length > max(time, earliest):
            count = add_slab(
                background,
                history,
                past.grid,
                past.sizes,
                level,
                slab,
                point,
                (time, before),
                past.found,
                0,
            )
            if count < 0:
                return count, NO_EVENT, 0.0
            for index in range(count):
                entry = past.found[index]
                if entry["time"] > time and covers(past, event_of(entry), x, y):
                    latest, time = event_of(entry), entry["time"]
            slab -= 1
    if time:
        return FOUND, latest, time
    return FOUNDER if is_in_start(past, x, y) else EMPTY, latest, time


@inlined
def _is_listed(found: np.ndarray, count: int, entry: np.void) -> bool:
    for index in range(count):
        if found[index]["time"] == entry["time"] and found[index]["x"] == entry["x"]:
            return True
    return False


@inlined
def _add_drawn(past: Past, tiles: Span, box: Box, before: float) -> int:
    history, count = past.history, 0
    for column in range(tiles.left, tiles.right + 1):
        for row in range(tiles.bottom, tiles.top + 1):
            retired, link = look_up(history, past.grid, column, row)
            if math.isnan(retired):
                return UNKNOWN
            while link != END_OF_LIST and count >= 0:
                entry = history.events[uint64(history.links[link]["event"])]
                wanted = entry["time"] < before and overlaps(past.background, event_of(entry), box)
                if wanted and not _is_listed(past.found, count, entry):
                    count = append(past.found, count, event_of(entry), entry["time"])
                link = int64(history.links[link]["next"])
    return count


@outlined
def list_over(past: Past, box: Box, before: float) -> int:
    """Put in `found` all earlier events whose box overlaps a given one, and return their count."""
    background, count = past.background, _add_drawn(past, tiles_under(past.grid, box), box, before)
    earliest = _first_retirement(past, box)
    for level in range(len(background.levels) if earliest < before else 0):
        length = background.levels[level]["slab"]
        for slab in range(int64(earliest / length), int64(before / length) + 1):
            if count < 0:
                return count
            count = add_slab(
                background,
                past.history,
                past.grid,
                past.sizes,
                level,
                slab,
                box,
                (0.0, before),
                past.found,
                count,
            )
    return count
