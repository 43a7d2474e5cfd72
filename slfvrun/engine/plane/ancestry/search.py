"""Finding the fired events over a point or a box, in both the history and the background."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined, unpredictable
from slfvrun.engine.plane.ancestry.background import (
    Background,
    append_event,
    list_slab,
    may_reach,
    nearest_image,
    overlaps,
)
from slfvrun.engine.plane.ancestry.codes import FOUND, FOUNDER, NO_ROOM, UNKNOWN, UNOCCUPIED
from slfvrun.engine.plane.ancestry.event_index import (
    END_OF_LIST,
    NO_NUMBER,
    bins_near,
    first_link,
    next_link,
    number_at,
)
from slfvrun.engine.plane.ancestry.history import History, remembered, retirement_times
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
    half_width = search.geometry.half_width_at(event, min(dy, event.half_height))
    return (dx <= half_width) & (dy <= event.half_height)


@inlined
def _background_begins(search: Search, box: Bounds) -> float:
    """Return a time before which no event of the background overlaps a box.

    It is NaN if one of the box's own tiles has been forgotten.
    """
    # Shrunk by (dx, dy), such an event lies wholly in retired tiles, and still meets `near`.
    dx, dy = search.background.sizes.core
    near = grown(box, dx, dy)
    first_retirement, _, any_forgotten = retirement_times(search.history, search.grid, near)
    if not any_forgotten:
        return first_retirement
    return math.nan if retirement_times(search.history, search.grid, box)[2] else 0.0


@inlined
def _latest_remembered(search: Search, x: float, y: float, before: float) -> int:
    """Return the number of the latest remembered event over a point, or NO_NUMBER.

    Four lists are followed side by side, without a branch, since no test here can be predicted.
    """
    index, events = search.history.lists, search.history.events
    bins, best = bins_near(index, Bounds(x, x, y, y)), NO_NUMBER
    for column in range(bins.left, bins.right + 1, 2):
        for row in range(bins.bottom, bins.top + 1, 2):
            a = first_link(index, events, column, row, before)
            b = first_link(index, events, column, row + 1, before)
            c = first_link(index, events, column + 1, row, before)
            d = first_link(index, events, column + 1, row + 1, before)
            while best < number_at(index, max(max(a, b), max(c, d))):
                best = _later_if_over(search, best, a, x, y, before)
                best = _later_if_over(search, best, b, x, y, before)
                best = _later_if_over(search, best, c, x, y, before)
                best = _later_if_over(search, best, d, x, y, before)
                a, b = next_link(index, a), next_link(index, b)
                c, d = next_link(index, c), next_link(index, d)
    return best


@inlined
def _later_if_over(search: Search, best: int, link: int, x: float, y: float, before: float) -> int:
    number = number_at(search.history.lists, link)
    event, time = remembered(search.history, max(number, 0))
    is_over = covers(search, event, x, y) & (time < before)
    return unpredictable(is_over & (number > best), number, best)


@compiled_apart
def latest_over(search: Search, x: float, y: float, before: float) -> SearchResult:
    """Find the latest event over a point before the time `before`, or else the founder there."""
    history, background, grid = search.history, search.background, search.grid
    events, point = search.candidates, Bounds(x, x, y, y)
    latest, time = Event(x, y, 0.0, 0.0, 0), 0.0
    number = _latest_remembered(search, x, y, before)
    if number != NO_NUMBER:
        latest, time = remembered(history, number)
    earliest = _background_begins(search, point)
    if math.isnan(earliest):
        return UNKNOWN, NO_EVENT, 0.0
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
    if math.isnan(earliest):
        return UNKNOWN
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


@compiled_apart
def list_from_history(search: Search, box: Bounds, before: float) -> int:
    """Start the list of `list_candidates` with the remembered events, and count them.

    They are sorted by time, so that their order does not depend on how the index is laid out.
    """
    index, events, found = search.history.lists, search.history.events, search.candidates
    bins, count = bins_near(index, box), 0
    for column in range(bins.left, bins.right + 1):
        for row in range(bins.bottom, bins.top + 1):
            link, place = first_link(index, events, column, row, before), 0
            while link != END_OF_LIST:
                event, time = remembered(search.history, number_at(index, link))
                link = next_link(index, link)
                if not (overlaps(search.background, event, box) and time < before):
                    continue
                while place < count and found[place]["time"] > time:
                    place += 1
                if _is_listed_from(found[:count], place, event, time):  # as it is in several bins
                    continue
                if count == len(found):
                    return NO_ROOM
                for later in range(count, place, -1):
                    found[later] = found[later - 1]
                append_event(found, place, event, time)
                count += 1
    return count


@inlined
def _is_listed_from(events: np.ndarray, place: int, event: Event, time: float) -> bool:
    """Return whether an event is among those from `place` on. Several may share a time."""
    while place < len(events) and events[place]["time"] == time:
        if events[place]["x"] == event.x and events[place]["y"] == event.y:
            return True
        place += 1
    return False
