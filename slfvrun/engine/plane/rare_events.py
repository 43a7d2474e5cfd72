"""Sizes of event that almost never fall near the front, which the kernel does not draw.

They would shrink its core, and so slow every tick. Instead they are drawn here, all over the box,
and the kernel pauses for each. One whose paint is near no active tile changes nothing. Whether any
other fires depends on the holes that are smaller than the core, so ancestry's tracker is asked.
"""

import math
from typing import Any

import numpy as np

from slfvrun.engine.compile.jit import called_from_python
from slfvrun.engine.compile.vectors.lanes import lane_at, lane_numbers
from slfvrun.engine.plane.ancestry.history import History, retirement_times
from slfvrun.engine.plane.ancestry.tracker import AncestryTracker, BandTooShallow, substream
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.events.log import log_event
from slfvrun.engine.plane.grid.painting import paint
from slfvrun.engine.plane.grid.tiles import COLUMN, ROW, Grid, pixel_column, pixel_row
from slfvrun.engine.plane.inputs.coordinates import Bounds, Span
from slfvrun.engine.plane.kernel.stepping import Kernel
from slfvrun.engine.recording.front import has_stopped


class RareEvents:
    """One replicate's rare events, of which only the next has been drawn."""

    def __init__(self, kernel: Kernel, stream: np.random.SeedSequence) -> None:
        self._kernel, self._stream = kernel, stream
        self._probabilities = np.array(kernel.spec.rare_probabilities)
        self._draw_next()

    @property
    def is_due(self) -> bool:
        """Whether the kernel has paused for one."""
        return self._kernel.now == self._kernel.state.clock["pause_time"][0]

    def _generator(self, purpose: int) -> np.random.Generator:
        """Return random numbers that go by the present time, so that a checkpoint needs no more."""
        bits = int(np.float64(self._kernel.now).view(np.uint64))
        return np.random.default_rng(substream(self._stream, 2, bits, purpose))

    def _draw_next(self) -> None:
        spec, now = self._kernel.spec, self._kernel.now
        rate = spec.rate * self._probabilities.sum() * spec.height
        rate *= spec.centres.right - spec.centres.left
        wait = self._generator(0).exponential() / rate
        self._kernel.state.clock["pause_time"] = max(now + wait, math.nextafter(now, math.inf))

    def _due_event(self) -> Event:
        spec, rng = self._kernel.spec, self._generator(1)
        x, y = rng.uniform(spec.centres[::2], spec.centres[1::2])
        if spec.on_lattice:
            x, y = np.floor([x + 0.5, y + 0.5])
        chances = self._probabilities / self._probabilities.sum()
        size = int(rng.choice(len(chances), p=chances))
        half_width, half_height = spec.classes[["half_width", "half_height"]][size]
        return Event(x, y, half_width, half_height, size)

    def settle(self, tracker: AncestryTracker | None) -> None:
        """Add the due event if it fires. Raise `BandTooShallow` if that takes more memory."""
        kernel, event = self._kernel, self._due_event()
        size = kernel.state.sizes.classes[event.size_class]
        dx, dy = (
            event.half_width + size["outer_margin_x"],
            event.half_height + size["outer_margin_y"],
        )
        box = Bounds(event.x - dx, event.x + dx, event.y - dy, event.y + dy)  # around its paint
        if kernel.logged:
            kernel.clear_log()
        if not tracker and _is_near_active_tile(kernel.state.grid, box):
            raise BandTooShallow
        may_matter = tracker and not _is_all_forgotten(tracker.history, kernel.state.grid, box)
        if tracker and may_matter and _fires(event, tracker):
            kernel.stopped = _occupy(kernel.state, event, box, kernel.now)
            tracker.read_log()
        self._draw_next()


def _fires(event: Event, tracker: AncestryTracker) -> bool:
    """Decide by boxes around and within slices of an event, which are halved until those agree."""
    kernel, x, y = tracker.kernel, event.x, event.y
    if kernel.spec.by_centre:
        return tracker.are_occupied(np.array([(x, x, y, y)]), kernel.now)[0]
    slices = [(0.0, event.half_height)]  # ranges of the distance above or below its centre
    while slices:
        near, far = slices.pop()
        half_widths = (_half_width_at(kernel.state.geometry, event, dy) for dy in (near, far))
        rows = (y + near, y + far), (y - far, y - near)
        around, within = (np.array([(x - dx, x + dx, *ys) for ys in rows]) for dx in half_widths)
        if tracker.are_occupied(around, kernel.now).any():
            if tracker.are_occupied(within, kernel.now).any():
                return True
            middle = (near + far) // 2 if kernel.spec.on_lattice else (near + far) / 2
            slices += (middle + kernel.spec.on_lattice, far), (near, middle)
    return False


@called_from_python
def _half_width_at(geometry: Any, event: Event, dy: float) -> float:
    return geometry.half_width_at(event, dy)


def _is_near_active_tile(grid: Grid, box: Bounds) -> bool:
    layout, active = grid.layout, grid.active[: grid.status["active"][0]]
    dx = layout.x + (active[:, COLUMN] + 0.5) * layout.tile_width - (box.left + box.right) / 2
    dy = layout.y + (active[:, ROW] + 0.5) * layout.tile_height - (box.bottom + box.top) / 2
    if period := layout.period * layout.tile_height:
        dy -= period * np.round(dy / period)
    is_near = np.abs(dx) < (box.right - box.left) / 2 + layout.tile_width
    return bool(np.any(is_near & (np.abs(dy) < (box.top - box.bottom) / 2 + layout.tile_height)))


@called_from_python
def _is_all_forgotten(history: History, grid: Grid, box: Bounds) -> bool:
    first, last, _ = retirement_times(history, grid, box)
    return first > last


@called_from_python
def _occupy(state: Any, event: Event, box: Bounds, time: float) -> bool:
    """Paint and record an event in a `KernelState`, and return whether the run has then stopped."""
    layout, recorder = state.grid.layout, state.recorder
    size = state.sizes.classes[event.size_class]
    left, right = pixel_column(layout, box.left), pixel_column(layout, box.right)
    pixels = Span(left, right, pixel_row(layout, box.bottom), pixel_row(layout, box.top))
    paint(state.grid, state.edges, state.geometry.painter, event, size, pixels)
    log_event(state.log, event, time)
    zeros = lane_numbers(time) * 0
    sides = zeros + event.half_width, zeros + event.half_height
    firsts, ends, _ = recorder.screen(zeros + event.x, zeros + event.y, sides[0], sides[1])
    recorder.record(state.geometry, event, time, lane_at(firsts, 0), lane_at(ends, 0), True)
    state.arrivals.note_arrivals(state.geometry, event, time, recorder.front)
    return has_stopped(recorder.front, recorder.probes)
