"""Frames of one replicate, painted from the events that fire."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.ancestry.history import event_of
from slfvrun.engine.ancestry.tracker import BandTooShallow, Tracker, usual_memory_time
from slfvrun.engine.driver.points import founder_names, pedigree_of_samples
from slfvrun.engine.driver.run import ancestry_stream
from slfvrun.engine.jit import entry_point, inlined
from slfvrun.engine.kernel.growth import Growth
from slfvrun.engine.kernel.scene import Scene
from slfvrun.engine.protocol import EMPTY, Frame, View
from slfvrun.model.simulation import Simulation


class _Axis(NamedTuple):
    first: float
    spacing: float
    points: int


class _Canvas(NamedTuple):
    occupied: np.ndarray  # by y and x
    front: np.ndarray
    x: _Axis
    y: _Axis
    period: float  # 0 unless y wraps


@inlined
def _between(axis: _Axis, low: float, high: float) -> range:
    first = int64(np.ceil((low - axis.first) / axis.spacing))
    last = int64(np.floor((high - axis.first) / axis.spacing))
    return range(max(first, 0), min(last + 1, axis.points))


@entry_point
def _paint(canvas: _Canvas, outline: Any, events: np.ndarray) -> None:
    turns = 1 if canvas.period else 0
    for index in range(len(events)):
        event = event_of(events[index])
        for turn in range(-turns, turns + 1):
            y = event.y + turn * canvas.period
            for row in _between(canvas.y, y - event.b, y + event.b):
                half = outline.half_width(event, canvas.y.first + row * canvas.y.spacing - y)
                canvas.front[row] = max(canvas.front[row], event.x + half)
                for column in _between(canvas.x, event.x - half, event.x + half):
                    canvas.occupied[row, column] = True


class KernelFilm:
    def __init__(
        self, simulation: Simulation, scene: Scene, stream: np.random.SeedSequence
    ) -> None:
        self.simulation, self.scene, self.stream = simulation, scene, stream

    def end_time(self) -> float:
        if self.simulation.stop_time < math.inf:
            return self.simulation.stop_time
        growth = Growth(self.simulation, self.scene, self.stream)
        while not growth.stopped:
            growth.step()
        return growth.now

    def extent(self, time: float) -> float:
        growth, extent = self._growth([time]), self.scene.start_radius or 0.0
        while not growth.samples:
            growth.step(1)
            fired = growth.fired
            reaches = np.maximum(abs(fired["x"]) + fired["a"], abs(fired["y"]) + fired["b"])
            extent = reaches.max(initial=extent)
        return float(extent)

    def fronts(self, y: np.ndarray, times: Iterable[float]) -> np.ndarray:
        record = replace(self.simulation.record, types=False, ancestry_samples=0)
        plain = KernelFilm(replace(self.simulation, record=record), self.scene, self.stream)
        return np.array([frame.front for frame in plain.frames(View(np.zeros(1), y), times)])

    def _growth(self, times: list[float]) -> Growth:
        endless = replace(self.simulation, stop=Fraction(10**100))
        return Growth(endless, self.scene, self.stream, traced=True, sample_times=times)

    def frames(self, view: View, times: Iterable[float]) -> Iterator[Frame]:
        times, shown = list(times), 0
        memory_time = math.inf if self.simulation.record.types else usual_memory_time(self.scene)
        while shown < len(times):
            try:
                for frame in self._frames(view, times[shown:], memory_time):
                    yield frame
                    shown += 1
            except BandTooShallow:
                memory_time *= 3

    def _frames(self, view: View, times: list[float], memory_time: float) -> Iterator[Frame]:
        record, (x, y) = self.simulation.record, self._in_units(view)
        growth = self._growth(times)
        tracker = None
        if record.types or record.ancestry_samples:
            tracker = Tracker(growth, ancestry_stream(self.stream), memory_time)
        canvas = self._first_canvas(x, y)
        for number, time in enumerate(times, start=1):
            while growth.samples < number:
                growth.step(number)
                _paint(canvas, growth.state.outline, growth.fired)
                if tracker:
                    tracker.follow()
            pixels, lineages = np.where(canvas.occupied, 0, EMPTY), None
            if tracker and record.types:
                rows, columns = np.nonzero(canvas.occupied)
                nodes = tracker.tops(x[columns], y[rows], time)
                known = nodes >= 0  # rounding may put a point on an edge outside
                pixels[rows, columns] = np.where(
                    known, founder_names(tracker, nodes * known), EMPTY
                )
            if tracker and record.ancestry_samples:
                lineages = pedigree_of_samples(tracker, growth.front, time)
            wall = self.scene.barrier if self.scene.start_radius is None else math.inf
            front = self.simulation.lengths(np.minimum(canvas.front, wall))
            yield Frame(time, pixels, front, lineages)

    def _in_units(self, view: View) -> tuple[np.ndarray, np.ndarray]:
        if not self.scene.on_lattice:
            return view.x, view.y
        step = float(self.simulation.model.unit)
        return np.round(view.x / step), np.round(view.y / step)

    def _first_canvas(self, x: np.ndarray, y: np.ndarray) -> _Canvas:
        def axis(points: np.ndarray) -> _Axis:
            spacing = np.ptp(points) / (len(points) - 1) if len(points) > 1 else 1
            return _Axis(float(points[0]), float(spacing), len(points))

        radius = self.scene.start_radius
        if radius is None:
            occupied, front = np.tile(x <= 0, (len(y), 1)), np.zeros(len(y))
        else:
            occupied = np.hypot(x, y[:, None]) <= radius
            front = np.where(abs(y) <= radius, np.sqrt(np.maximum(radius**2 - y**2, 0)), -np.inf)
        period = self.scene.height if self.scene.periodic else 0.0
        return _Canvas(occupied, front, axis(x), axis(y), period)
