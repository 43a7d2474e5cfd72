"""Growth from the half-plane, recorded along rows. radial.py has the same methods."""

from typing import Any, NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.hints import opaque
from slfvrun.engine.jit import inlined, outlined, with_methods
from slfvrun.engine.kernel.front import Front, check_detachment, has_met_barrier, has_stopped
from slfvrun.engine.kernel.probes import Probes, cover
from slfvrun.engine.kernel.scene import Box
from slfvrun.engine.kernel.sizes import Event
from slfvrun.engine.vectors.functions import absolute, floor, floor_as_integer
from slfvrun.engine.vectors.lanes import any_lane, first_lanes, lane_count, where
from slfvrun.engine.vectors.memory import load, store
from slfvrun.engine.vectors.operators import larger, smaller
from slfvrun.engine.vectors.vector import Vector

_ROUNDING = 1e-6  # more than that of a row's number


class Rows(NamedTuple):
    first: float  # its y
    spacing: float
    per_unit: float  # 1 / spacing
    lines: int


@inlined
def _rows_between(rows: Rows, bottom: float, top: float) -> tuple[int, int]:
    """The first of them, and the one after the last."""
    first = int64(np.ceil((bottom - rows.first) / rows.spacing))
    last = int64(np.floor((top - rows.first) / rows.spacing))
    return max(first, 0), min(last + 1, rows.lines)


@inlined
def _rows_near(rows: Rows, bottom: float, top: float) -> tuple[int, int]:
    """The same more quickly, but perhaps with a row that rounding has put inside."""
    first = int64(np.ceil((bottom - rows.first) * rows.per_unit - _ROUNDING))
    last = int64(np.floor((top - rows.first) * rows.per_unit + _ROUNDING))
    return max(first, 0), min(last + 1, rows.lines)


@with_methods
class Flat(NamedTuple):
    front: Front
    probes: Probes
    front_rows: Rows
    probe_rows: Rows
    barrier: float
    period: float  # 0 unless y wraps
    plain: tuple[float, float]  # an event between these heights meets no row across the seam

    def meets_start(self, outline: Any, event: Event) -> bool:
        return event.x <= event.a

    def foresee(self, x: Vector, y: Vector, a: Vector, b: Vector) -> tuple[Vector, Vector, Vector]:
        """For some events: the range of the front's lines that each may cross, and whether it may
        have anything else to record.
        """
        rows, probe_rows = self.front_rows, self.probe_rows
        first = 0 - floor_as_integer((rows.first - (y - b)) * rows.per_unit)
        end = floor_as_integer((y + b - rows.first) * rows.per_unit) + 1
        place = (y - probe_rows.first) * probe_rows.per_unit
        nearest = smaller(larger(floor(place + 0.5), 0), probe_rows.lines - 1)
        is_rare = absolute(place - nearest) <= b * probe_rows.per_unit + _ROUNDING
        is_attached = self.front.marks[0]["attached"] < self.front.lines
        is_rare = is_rare | ((-np.inf if is_attached else self.barrier) <= x + a)
        is_rare = is_rare | (y - b <= self.plain[0]) | (self.plain[1] <= y + b)
        first = smaller(larger(first, 0), rows.lines)
        return first, smaller(end, rows.lines), is_rare

    def note(
        self, outline: Any, event: Event, time: float, first: int, end: int, is_rare: bool
    ) -> bool:
        """Record an event that has fired. Returns False only if it gives no reason to pause."""
        _advance_front(self, outline, event, event.y, first, end)
        if is_rare:
            _note_the_rest(self, outline, event, time)
            return has_stopped(self.front, self.probes) | (self.probes.marks[0]["cramped"] != 0)
        return False

    def is_done_with(self, box: Box) -> bool:
        """Whether nothing that is recorded would change if all of a box were occupied."""
        if box.right >= self.barrier and not has_met_barrier(self.front):
            return False
        right = min(box.right, self.barrier)
        if not _rows_have_passed(self, right, box.bottom, box.top):
            return False
        if box.bottom <= self.plain[0] or box.top >= self.plain[1]:
            turns = int64(np.ceil((box.top - box.bottom) / self.period))
            for turn in range(-turns, turns + 1):
                shift = turn * self.period
                if not _rows_have_passed(self, right, box.bottom + shift, box.top + shift):
                    return False
        return True


@inlined
def _advance_front(flat: Flat, outline: Any, event: Event, y: float, row: int, end: int) -> None:
    rows, ends = flat.front_rows, flat.front.ends
    while opaque(row) < end:
        rise = rows.first + row * rows.spacing - y
        before = load(ends, row)
        after = larger(before, outline.right_ends(event, rise, rows.spacing, ends))
        store(ends, row, where(first_lanes(ends, end - row), smaller(after, flat.barrier), before))
        row += lane_count(ends)


@outlined
def _note_the_rest(flat: Flat, outline: Any, event: Event, time: float) -> None:
    """An event's images across the seam, the probe rows and the milestones."""
    rows, turns = flat.probe_rows, 1 if flat.period else 0
    for turn in range(-turns, turns + 1):
        y = event.y + turn * flat.period
        if turn:
            first, end = _rows_between(flat.front_rows, y - event.b, y + event.b)
            _advance_front(flat, outline, event, y, first, end)
        first, end = _rows_between(rows, y - event.b, y + event.b)
        for row in range(first, end):
            half = outline.half_width(event, rows.first + row * rows.spacing - y)
            if event.x + half > flat.probes.bulk[row]:
                cover(flat.probes, row, event.x - half, event.x + half, time)
    if event.x + event.a >= flat.barrier and not has_met_barrier(flat.front):
        flat.front.marks[0]["barrier_time"] = time
    check_detachment(flat.front, time)


@inlined
def _rows_have_passed(flat: Flat, x: float, bottom: float, top: float) -> bool:
    ends = flat.front.ends
    row, end = _rows_near(flat.front_rows, bottom, top)
    behind = first_lanes(ends, 0)
    while opaque(row) < end:
        behind = behind | (load(ends, row) < x) & first_lanes(ends, end - row)
        row += lane_count(ends)
    if any_lane(behind):
        return False
    row, end = _rows_near(flat.probe_rows, bottom, top)
    while row < end and flat.probes.bulk[row] >= x:
        row += 1
    return row >= end
