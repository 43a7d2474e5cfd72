"""Finding the fired events over a point or a box, in both the history and the background."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.plane.ancestry.background import (
    Background,
    append_event,
    list_slab,
    may_reach,
    nearest_image,
    overlaps,
)
from slfvrun.engine.plane.ancestry.codes import FOUND, FOUNDER, NO_ROOM, UNKNOWN, UNOCCUPIED
from slfvrun.engine.plane.ancestry.history import (
    END_OF_LIST,
    History,
    look_up_tile,
    retirement_times,
    tiles_under,
)
from slfvrun.engine.plane.events.event import Event, read_event
from slfvrun.engine.plane.grid.tiles import Grid
from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.engine.plane.terrain.lookups import grown

# An outcome from `codes.py`, an event and its time. A founder is an event of no size at time 0.
SearchResult = tuple[int, Event, float]
NO_EVENT = Event(0.0, 0.0, 0.0, 0.0, 0)


@by_reference
class Search(NamedTuple):
    """All that a search reads, and the scratch space that it writes."""

    history: History
    background: Background
    grid: Grid
    geometry: Any  # the kernel's, such as `Rectangles`
    start: Any  # the kernel's, such as `DiscRegion`
    inheritance: Any  # `NoAlleles` or `Alleles`
    candidates: np.ndarray  # scratch space, of TIMED_EVENT
    overlaps: np.ndarray  # scratch space, of OVERLAP: two for each candidate, and one more


@inlined
def covers(search: Search, event: Event, x: float, y: float) -> bool:
    """Return whether an event covers a point, perhaps across the periodic boundary."""
    dx, dy = abs(x - event.x), abs(nearest_image(search.background, y, event.y) - event.y)
    if dx > event.half_width or dy > event.half_height:
        return False
    return dx <= search.geometry.half_width_at(event, dy)


@inlined
def look_up_point(search: Search, x: float, y: float) -> tuple[float, int]:
    """Return when the tile at a point retired (NaN if forgotten), and the head of its events."""
    tile = tiles_under(search.grid, Bounds(x, x, y, y))
    return look_up_tile(search.history, search.grid, tile.left, tile.bottom)


@inlined
def _background_begins(search: Search, box: Bounds) -> float:
    """Return a time before which no event of the background overlaps a box."""
    # Shrunk by (dx, dy), such an event lies wholly in retired tiles, and still meets `near`.
    dx, dy = search.background.sizes.core
    near = grown(box, dx, dy)
    first_retirement, _, any_forgotten = retirement_times(search.history, search.grid, near)
    return 0.0 if any_forgotten else first_retirement


@compiled_apart
def latest_over(search: Search, x: float, y: float, before: float) -> SearchResult:
    """Find the latest event over a point before the time `before`, or else the founder there."""
    history, background, grid = search.history, search.background, search.grid
    events = search.candidates
    retired_at, link = look_up_point(search, x, y)
    if math.isnan(retired_at):
        return UNKNOWN, NO_EVENT, 0.0
    latest, time = Event(x, y, 0.0, 0.0, 0), 0.0
    while link != END_OF_LIST and not time:
        # A tile on a coast may stay active for long, and so have many links that are too late.
        is_late = (
            background.terrain.has_qualities()
            and history.events[uint64(history.links[link]["events"][0])]["time"] >= before
        )
        for place in range(-1 if is_late else history.links[link]["count"] - 1, -1, -1):
            entry = history.events[uint64(history.links[link]["events"][place])]
            if entry["time"] < before and covers(search, read_event(entry), x, y):
                latest, time = read_event(entry), entry["time"]
                break
        link = int64(history.links[link]["next"])
    point = Bounds(x, x, y, y)
    earliest = _background_begins(search, point)
    for level in range(len(background.levels) if earliest < before else 0):
        if not may_reach(background, level, point):
            continue
        duration = background.levels[level]["slab_duration"]
        slab = int64(before / duration)
        while (slab + 1) * duration > max(time, earliest):
            times = time, before
            count = list_slab(background, history, grid, (level, slab), point, times, events, 0)
            if count < 0:  # UNKNOWN or NO_ROOM
                return count, NO_EVENT, 0.0
            for index in range(count):
                entry = events[index]
                if entry["time"] > time and covers(search, read_event(entry), x, y):
                    latest, time = read_event(entry), entry["time"]
            slab -= 1
    if time:
        return FOUND, latest, time
    return FOUNDER if search.start.holds(x, y) else UNOCCUPIED, latest, time


@compiled_apart
def list_candidates(search: Search, box: Bounds, before: float) -> int:
    """List in `search.candidates` the events before `before` whose bounding boxes meet a box.

    Return their count, or UNKNOWN if a forgotten tile was needed, or NO_ROOM if the array is full.
    """
    history, background, grid = search.history, search.background, search.grid
    events = search.candidates
    count = list_from_history(search, box, before)
    earliest = _background_begins(search, box)
    times = (0.0, before)
    for level in range(len(background.levels) if earliest < before else 0):
        if not may_reach(background, level, box):
            continue
        duration = background.levels[level]["slab_duration"]
        for slab in range(int64(earliest / duration), int64(before / duration) + 1):
            if count < 0:
                return count
            count = list_slab(background, history, grid, (level, slab), box, times, events, count)
    return count


@inlined
def list_from_history(search: Search, box: Bounds, before: float) -> int:
    """Start the list of `list_candidates` with the events that the kernel drew, and count them."""
    history = search.history
    tiles = tiles_under(search.grid, box)
    count = 0
    for column in range(tiles.left, tiles.right + 1):
        for row in range(tiles.bottom, tiles.top + 1):
            retired_at, link = look_up_tile(history, search.grid, column, row)
            if math.isnan(retired_at):
                return UNKNOWN
            from_others = count
            while link != END_OF_LIST:
                for place in range(history.links[link]["count"] - 1, -1, -1):
                    entry = history.events[uint64(history.links[link]["events"][place])]
                    event, time = read_event(entry), entry["time"]
                    is_wanted = time < before and overlaps(search.background, event, box)
                    if is_wanted and not _is_listed(search.candidates, from_others, count, entry):
                        count = append_event(search.candidates, count, event, time)
                        if count == NO_ROOM:
                            return NO_ROOM
                link = int64(history.links[link]["next"])
    return count


@inlined
def _is_listed(events: np.ndarray, from_others: int, count: int, entry: np.void) -> bool:
    """Return whether an event is among the first `from_others`, or is the last of `count`.

    A tile's own list repeats an event only at once, if the event wraps around onto that tile.
    """
    for place in range(min(from_others + 1, count)):
        other = events[place if place < from_others else count - 1]
        if other["time"] == entry["time"] and other["x"] == entry["x"]:
            return True
    return False
