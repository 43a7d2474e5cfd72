"""Whether points and boxes meet the occupied set, with even its smallest holes."""

import numpy as np

from slfvrun.engine.compile.jit import called_from_python, inlined
from slfvrun.engine.plane.ancestry.background import nearest_image
from slfvrun.engine.plane.ancestry.codes import FOUND, FOUNDER, NO_ROOM, REFUSED, UNOCCUPIED
from slfvrun.engine.plane.ancestry.lineages import Lineages
from slfvrun.engine.plane.ancestry.search import (
    NO_EVENT,
    Search,
    SearchResult,
    covers,
    latest_over,
    list_candidates,
    list_from_history,
)
from slfvrun.engine.plane.events.event import read_event
from slfvrun.engine.plane.inputs.coordinates import Bounds


@called_from_python
def find_occupied(
    search: Search, lineages: Lineages, boxes: np.ndarray, before: np.ndarray, codes: np.ndarray
) -> bool:
    """Write a code of `codes.py` in place of each NO_ROOM among the boxes' `codes`.

    Return False if more room is needed. A second call then goes on where this one stopped.
    """
    for index in range(len(boxes)):
        if codes[index] == NO_ROOM:
            box = Bounds(boxes[index, 0], boxes[index, 1], boxes[index, 2], boxes[index, 3])
            codes[index] = _outcome_of_box(search, lineages, box, before[index])
            if codes[index] == NO_ROOM:
                return False
    return True


@inlined
def _is_point(box: Bounds) -> bool:
    return box.left == box.right and box.bottom == box.top


@inlined
def _nearest_in(box: Bounds, x: float, y: float) -> tuple[float, float]:
    """Return a box's nearest point to (x, y). A shape about (x, y) meets the box if it holds it."""
    return min(max(x, box.left), box.right), min(max(y, box.bottom), box.top)


@inlined
def _outcome_of_box(search: Search, lineages: Lineages, box: Bounds, before: float) -> int:
    """Look through a box, in parts as large as a tile, until one is occupied."""
    x, y = _nearest_in(box, 0.0, 0.0)
    if search.start.holds(x, y):
        return FOUNDER
    width, height = search.grid.layout.tile_width, search.grid.layout.tile_height
    for column in range(int((box.right - box.left) / width) + 1):
        for row in range(int((box.top - box.bottom) / height) + 1):
            left, bottom = box.left + column * width, box.bottom + row * height
            part = Bounds(left, min(left + width, box.right), bottom, min(bottom + height, box.top))
            outcome = _outcome_of_part(search, lineages, part, before)
            if outcome != UNOCCUPIED:
                return outcome
    return UNOCCUPIED


@inlined
def _outcome_of_part(search: Search, lineages: Lineages, box: Bounds, before: float) -> int:
    outcome = UNOCCUPIED
    if search.history.settles_every_event:  # so they need no lineage to tell that they happened
        outcome = _latest_listed(search, box, list_from_history(search, box, before))[0]
    # Behind the front, one point settles it, and the events would be too many to list.
    for part in (Bounds(box.left, box.left, box.bottom, box.bottom), box):
        time = before
        while outcome in (UNOCCUPIED, REFUSED):
            if _is_point(part):
                outcome, event, time = latest_over(search, part.left, part.bottom, time)
            else:
                count = list_candidates(search, part, time)
                outcome, event, time = _latest_listed(search, part, count)
            if outcome != FOUND:
                break
            outcome = search.inheritance.fate_of(search, lineages, event, time)
        if _is_point(box):
            break
    return outcome


@inlined
def _latest_listed(search: Search, box: Bounds, count: int) -> SearchResult:
    """Find the latest of the first `count` candidates that meets a box."""
    outcome, latest, time = min(count, UNOCCUPIED), NO_EVENT, 0.0
    for index in range(count):
        event = read_event(search.candidates[index])
        image = nearest_image(search.background, event.y, (box.bottom + box.top) / 2)
        x, y = _nearest_in(box, event.x, image)
        if search.candidates[index]["time"] > time and covers(search, event, x, y):
            outcome, latest, time = FOUND, event, search.candidates[index]["time"]
    return outcome, latest, time
