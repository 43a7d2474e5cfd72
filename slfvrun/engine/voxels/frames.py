"""The frames of a picture of one replicate, in three dimensions or in one.

In three dimensions a frame shows the slice z = 0. In one, it shows the whole history of the
occupied set: each row of pixels is the line at the time that the row's y gives.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from slfvrun.engine.common.protocol import EMPTY, Frame, FrameSource, PixelCentres
from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import called_from_python, compile_unless_busy
from slfvrun.engine.recording.axis import Axis, axis_of_points, indices_between
from slfvrun.engine.voxels.grid_recorder import Grid, advance_front, image_of, turns_of
from slfvrun.engine.voxels.solids import as_tuple, read_solid
from slfvrun.engine.voxels.spec import spec_of
from slfvrun.engine.voxels.stepping import VoxelKernel
from slfvrun.model.simulation import Simulation
from slfvrun.model.stops import NEVER


def frame_source(simulation: Simulation, stream: np.random.SeedSequence) -> FrameSource:
    """Return the source of a replicate's frames."""
    return (_Histories if simulation.model.dimension == 1 else _Slices)(simulation, stream)


@dataclass(frozen=True)
class _Rerun:
    """One replicate, which is simulated again by each call. `FrameSource` documents the methods."""

    simulation: Simulation
    stream: np.random.SeedSequence

    def end_time(self) -> float:
        if self.simulation.stop.time < math.inf:
            return self.simulation.stop.time
        spec = spec_of(self.simulation.model, keep_holes=True)
        kernel = VoxelKernel(self.simulation, spec, self.stream)
        while not kernel.stopped:
            kernel.step()
        return kernel.now

    def _endless_kernel(self, times: Sequence[float]) -> VoxelKernel:
        """Return a kernel with no rule to stop it, which takes its samples at the given times."""
        endless = replace(self.simulation, stop=NEVER)
        spec = spec_of(endless.model, keep_holes=True)
        return VoxelKernel(endless, spec, self.stream, logged=True, sample_times=times)


class _Histories(_Rerun):
    """The frames of a replicate in one dimension."""

    def _ends(self, times: Iterable[float]) -> np.ndarray:
        """Return, by time, how far the occupied set reaches toward −x and toward +x."""
        times, ends = list(times), []
        kernel = self._endless_kernel(times)
        for number in range(1, len(times) + 1):
            while kernel.samples < number:
                kernel.step(until_sample=number)
            ends.append([math.inf, *kernel.front][-2:])  # a half-line has only its right end
        return np.array(ends)

    def extent(self, time: float) -> float:
        return float(self._ends([time]).max())

    def fronts(self, y: np.ndarray, times: Iterable[float]) -> np.ndarray:
        return np.tile(self._ends(times)[:, 1:], len(y))

    def frames(self, view: PixelCentres, times: Iterable[float]) -> Iterator[Frame]:
        left, right = self._ends(view.y).T
        is_occupied = (-left[:, None] <= view.x) & (view.x <= right[:, None])
        for time in times:
            is_past = view.y <= time
            pixels = np.where(is_occupied & is_past[:, None], 0, EMPTY)
            yield Frame(time, pixels, np.where(is_past, right, np.nan))


@by_reference
class _Canvas(NamedTuple):
    """What has been drawn so far."""

    occupied: np.ndarray  # in the slice, by y and x
    x: Axis
    slice_lines: Grid  # the rows of pixels
    front: np.ndarray  # on those lines
    map_lines: Grid
    heights: np.ndarray  # the front on those lines; empty if no map is wanted
    wall: float


@called_from_python
def _draw_events(canvas: _Canvas, geometry: Any, events: np.ndarray) -> None:
    """Mark the pixels that the fired events cover, and move the fronts up to them."""
    rows, period = canvas.slice_lines.rows, canvas.slice_lines.periods[1]
    for index in range(len(events)):
        if not events[index]["fired"]:
            continue
        event = read_solid(events[index]["solid"])
        if len(canvas.heights):
            advance_front(canvas.map_lines, canvas.heights, geometry, event, canvas.wall)
        (x, y, z), (_, b, c) = event
        if abs(z) > c:
            continue
        advance_front(canvas.slice_lines, canvas.front, geometry, event, canvas.wall)
        for turn in range(*turns_of(y, b, period)):
            at_y = image_of(y, turn, period)
            for row in range(*indices_between(rows, at_y - b, at_y + b)):
                half = geometry.half_chord(event, rows.first + row * rows.spacing - at_y, z)
                if half >= 0:
                    for column in range(*indices_between(canvas.x, x - half, x + half)):
                        canvas.occupied[row, column] = True


class _Slices(_Rerun):
    """The frames of a replicate in three dimensions."""

    def extent(self, time: float) -> float:
        kernel, extent = self._endless_kernel([time]), float(self.simulation.model.start.radius)
        while not kernel.samples:
            kernel.step(until_sample=1)
            solids = kernel.events["solid"][kernel.events["fired"]]
            extent = (np.abs(solids[:, :2]) + solids[:, 3:5]).max(initial=extent)
        return float(extent)

    def fronts(self, y: np.ndarray, times: Iterable[float]) -> np.ndarray:
        return np.array([frame.front for frame in self.frames(PixelCentres(np.zeros(1), y), times)])

    def frames(self, view: PixelCentres, times: Iterable[float]) -> Iterator[Frame]:
        times = list(times)
        kernel = self._endless_kernel(times)
        canvas = self._initial_canvas(view, as_tuple(kernel.spec.periods))
        compile_unless_busy(_draw_events, canvas, kernel.state.geometry, kernel.events)
        for number, time in enumerate(times, start=1):
            while kernel.samples < number:
                kernel.step(until_sample=number)
                _draw_events(canvas, kernel.state.geometry, kernel.events)
            heights = None
            if view.front_map:
                heights = canvas.heights.reshape(len(view.front_map.y), -1).copy()
            pixels = np.where(canvas.occupied, 0, EMPTY)
            yield Frame(time, pixels, canvas.front.copy(), front_map=heights)

    def _initial_canvas(self, view: PixelCentres, periods: tuple) -> _Canvas:
        """Return a canvas that shows the start."""
        model, x, y = self.simulation.model, view.x, view.y
        left, right = model.start.chords(y)
        slice_lines = map_lines = Grid(axis_of_points(y), axis_of_points(np.zeros(1)), periods)
        heights = np.zeros(0)
        if grid := view.front_map:  # whose horizontal axis is z
            map_lines = Grid(axis_of_points(grid.y), axis_of_points(grid.x), periods)
            heights = np.zeros(len(grid.y) * len(grid.x))
        return _Canvas(
            occupied=(left[:, None] <= x) & (x <= right[:, None]),
            x=axis_of_points(x),
            slice_lines=slice_lines,
            front=right,
            map_lines=map_lines,
            heights=heights,
            wall=model.space.wall,
        )
