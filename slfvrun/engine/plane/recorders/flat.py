"""Growth from the half-plane, recorded along rows. Every recorder has `FlatRecorder`'s methods."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined, opaque
from slfvrun.engine.compile.vectors.functions import absolute, floor, floor_as_integer
from slfvrun.engine.compile.vectors.lanes import (
    any_lane,
    first_lanes,
    lane_count,
    lane_numbers,
    where,
)
from slfvrun.engine.compile.vectors.memory import load, store
from slfvrun.engine.compile.vectors.operators import larger, smaller
from slfvrun.engine.compile.vectors.vector import Vector, Vectors
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.recorders.gaps import has_only_final_gaps
from slfvrun.engine.plane.terrain.lookups import Terrain, may_be_covered
from slfvrun.engine.recording.axis import Axis, axis_of_lines, indices_between
from slfvrun.engine.recording.front import (
    Front,
    check_detachment,
    has_met_barrier,
    initial_front,
    must_pause,
)
from slfvrun.engine.recording.probes import Probes, cover, initial_probes
from slfvrun.model.simulation import Simulation

_ROUNDING = 1e-6  # more than the rounding error in a row's number


@by_reference
class FlatRecorder(NamedTuple):
    """The front on some rows, and τ and σ on others."""

    front: Front
    probes: Probes
    front_rows: Axis
    probe_rows: Axis
    barrier: float
    period: float  # the height of a periodic strip, or else 0
    wraps_at: tuple[float, float]  # a periodic strip's bottom and top, or else ∓∞

    def screen(self, x: Vector, y: Vector, half_width: Vector, half_height: Vector) -> Vectors:
        """Return `record`'s arguments `first`, `end` and `records_more`, for a vector of events.

        An event can cross only the front's rows from `first` up to `end`. It *records more* if it
        may have anything else to record.
        """
        rows, probe_rows = self.front_rows, self.probe_rows
        bottom, top = y - half_height, y + half_height
        first = 0 - floor_as_integer((rows.first - bottom) * rows.per_unit)  # rounded up
        end = floor_as_integer((top - rows.first) * rows.per_unit) + 1
        place = (y - probe_rows.first) * probe_rows.per_unit
        nearest = smaller(larger(floor(place + 0.5), 0), probe_rows.points - 1)
        to_probes = absolute(place - nearest) - (half_height * probe_rows.per_unit + _ROUNDING)
        is_attached = self.front.status[0]["first_attached"] < self.front.lines
        more_beyond = -np.inf if is_attached else self.barrier  # until detachment, all do
        to_sides = smaller(bottom - self.wraps_at[0], self.wraps_at[1] - top)
        records_more = smaller(smaller(to_probes, to_sides), more_beyond - (x + half_width)) <= 0
        return smaller(larger(first, 0), rows.points), smaller(end, rows.points), records_more

    def record(
        self, geometry: Any, event: Event, time: float, first: int, end: int, records_more: bool
    ) -> bool:
        """Record an event that has fired, and return whether the loop may have to pause."""
        _advance_front(self, geometry, event, event.y, first, end)
        if records_more:
            _record_the_rest(self, geometry, event, time)
            return must_pause(self.front, self.probes)
        return False

    def is_done_with(self, box: Bounds, first: int, end: int) -> bool:
        """Return whether nothing that is recorded would change if all of a box were occupied.

        `first` and `end` are the lines that `screen` gives for the box. They save a search among
        rays, and rows do without them.
        """
        if box.right >= self.barrier and not has_met_barrier(self.front):
            return False
        right = min(box.right, self.barrier)
        turns = _turns(self, box)
        if not turns:
            return _rows_have_passed(self, right, box.bottom, box.top)
        for turn in range(-turns, turns + 1):
            shift = turn * self.period
            if not _rows_have_passed(self, right, box.bottom + shift, box.top + shift):
                return False
        return True

    def may_meet_barrier(self, terrain: Terrain, box: Bounds) -> bool:
        """Return whether the coverable part of a box may be the first to meet the barrier."""
        if box.right < self.barrier or has_met_barrier(self.front):
            return False
        return may_be_covered(terrain, Bounds(self.barrier, box.right, box.bottom, box.top))

    def may_move_front(self, terrain: Terrain, box: Bounds, first: int, end: int) -> bool:
        """Return whether that part may be ahead of the front. The lines are as `screen` gives."""
        rows, ends, right = self.front_rows, self.front.ends, min(box.right, self.barrier)
        for turn in range(-_turns(self, box), _turns(self, box) + 1):
            shift = turn * self.period
            for row in range(*_rows_near(rows, box.bottom + shift, box.top + shift)):
                if ends[row] < right:
                    y = rows.first + row * rows.spacing
                    if may_be_covered(terrain, Bounds(max(ends[row], box.left), right, y, y)):
                        return True
        return False

    def has_gap(self, terrain: Terrain, box: Bounds, first: int, end: int, least_kind: int) -> bool:
        """Return whether a box meets a gap that is not final, as `gaps.py` defines it."""
        right = min(box.right, self.barrier)
        for turn in range(-_turns(self, box), _turns(self, box) + 1):
            shift = turn * self.period
            for row in range(*_rows_near(self.probe_rows, box.bottom + shift, box.top + shift)):
                if not has_only_final_gaps(self, terrain, row, box.left, right, least_kind):
                    return True
        return False

    def point_on(self, line: int, distance: float) -> tuple[float, float]:
        """Return the x and the y of a point on a line of probes."""
        return distance, self.probe_rows.first + line * self.probe_rows.spacing

    def extra_arrays(self) -> dict[str, np.ndarray]:
        """Return the fields of a `Replicate` that only this shape of front has (not compiled)."""
        return {}


@inlined
def _turns(recorder: FlatRecorder, box: Bounds) -> int:
    """Return how many periodic images of a box, on each side, may meet the rows."""
    wraps = box.bottom <= recorder.wraps_at[0] or recorder.wraps_at[1] <= box.top
    return int64(np.ceil((box.top - box.bottom) / recorder.period)) if wraps else 0


def flat_recorder(simulation: Simulation, spec: KernelSpec) -> FlatRecorder:
    """Return the recorder at time 0."""
    unit, centres = simulation.model.space.unit, spec.centres
    return FlatRecorder(
        front=initial_front(simulation, spec.front_dtype),
        probes=initial_probes(simulation),
        front_rows=axis_of_lines(simulation.front.lines, unit),
        probe_rows=axis_of_lines(simulation.probes.lines, unit),
        barrier=spec.barrier,
        period=spec.period,
        wraps_at=(centres.bottom, centres.top) if spec.periodic else (-math.inf, math.inf),
    )


@inlined
def _rows_near(rows: Axis, bottom: float, top: float) -> tuple[int, int]:
    """Return the range of the rows from `bottom` to `top`, and perhaps a row just outside it.

    This is quicker than the exact `indices_between`.
    """
    first = int64(np.ceil((bottom - rows.first) * rows.per_unit - _ROUNDING))
    last = int64(np.floor((top - rows.first) * rows.per_unit + _ROUNDING))
    return max(first, 0), min(last + 1, rows.points)


@inlined
def _advance_front(
    recorder: FlatRecorder, geometry: Any, event: Event, y: float, row: int, end: int
) -> None:
    """Move the front up to an event centred at y, on the rows from `row` up to `end`."""
    rows, ends = recorder.front_rows, recorder.front.ends
    barriers = lane_numbers(ends) * 0 + recorder.barrier
    while opaque(row) < end:
        dy = rows.first + row * rows.spacing - y
        reached = smaller(geometry.right_ends(event, dy, rows.spacing, ends), barriers)
        reached = where(first_lanes(ends, end - row), reached, 0)  # no end is below 0
        store(ends, row, larger(load(ends, row), reached))
        row += lane_count(ends)


@compiled_apart
def _record_the_rest(recorder: FlatRecorder, geometry: Any, event: Event, time: float) -> None:
    """Record an event's periodic images, its probe rows, the barrier and detachment."""
    rows = recorder.probe_rows
    turns = 1 if recorder.period else 0
    for turn in range(-turns, turns + 1):
        y = event.y + turn * recorder.period
        bottom, top = y - event.half_height, y + event.half_height
        if turn:
            first, end = indices_between(recorder.front_rows, bottom, top)
            _advance_front(recorder, geometry, event, y, first, end)
        first, end = indices_between(rows, bottom, top)
        for row in range(first, end):
            half_width = geometry.half_width_at(event, rows.first + row * rows.spacing - y)
            if event.x + half_width > recorder.probes.bulk[row]:
                cover(recorder.probes, row, event.x - half_width, event.x + half_width, time)
    if event.x + event.half_width >= recorder.barrier and not has_met_barrier(recorder.front):
        recorder.front.status[0]["barrier_time"] = time
    check_detachment(recorder.front, time)


@inlined
def _rows_have_passed(recorder: FlatRecorder, x: float, bottom: float, top: float) -> bool:
    """Return whether the front and the probes' bulk have reached x, on the rows in a range of y."""
    ends = recorder.front.ends
    row, end = _rows_near(recorder.front_rows, bottom, top)
    behind = first_lanes(ends, 0)
    while opaque(row) < end:
        behind = behind | (load(ends, row) < x) & first_lanes(ends, end - row)
        row += lane_count(ends)
    if any_lane(behind):
        return False
    row, end = _rows_near(recorder.probe_rows, bottom, top)
    while row < end and recorder.probes.bulk[row] >= x:
        row += 1
    return row >= end
