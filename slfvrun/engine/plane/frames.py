"""The frames of a picture or an animation of one replicate, drawn from the events that fire."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from slfvrun.engine.common.protocol import EMPTY, Frame, PixelCentres
from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import called_from_python, compile_unless_busy
from slfvrun.engine.plane.ancestry.growth import RememberedGrowth
from slfvrun.engine.plane.ancestry.points import (
    alleles_at,
    front_samples,
    pedigree_of,
    site_samples,
    types_at,
)
from slfvrun.engine.plane.ancestry.referee import step_traced
from slfvrun.engine.plane.ancestry.tracker import AncestryTracker, BandTooShallow, Retention
from slfvrun.engine.plane.events.event import read_event
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.kernel.stepping import Kernel
from slfvrun.engine.recording.axis import Axis, axis_of_points, indices_between
from slfvrun.model.observers.ancestry import Ancestry
from slfvrun.model.simulation import Simulation
from slfvrun.model.stops import NEVER


@by_reference
class _Canvas(NamedTuple):
    """What has been drawn so far, in the kernel's units."""

    occupied: np.ndarray  # by y and x
    front: np.ndarray  # by y
    x: Axis
    y: Axis
    period: float  # the height of a periodic strip, or else 0


@called_from_python
def _draw_events(canvas: _Canvas, geometry: Any, events: np.ndarray) -> None:
    """Mark the pixels that the events cover, and move each row's front up to them."""
    turns = 1 if canvas.period else 0
    for index in range(len(events)):
        event = read_event(events[index])
        for turn in range(-turns, turns + 1):
            y = event.y + turn * canvas.period
            first, end = indices_between(canvas.y, y - event.half_height, y + event.half_height)
            for row in range(first, end):
                half = geometry.half_width_at(event, canvas.y.first + row * canvas.y.spacing - y)
                canvas.front[row] = max(canvas.front[row], event.x + half)
                for column in range(*indices_between(canvas.x, event.x - half, event.x + half)):
                    canvas.occupied[row, column] = True


@dataclass(frozen=True)
class KernelFrameSource:
    """A `FrameSource` for one replicate, which is simulated again by each call."""

    simulation: Simulation
    spec: KernelSpec
    stream: np.random.SeedSequence

    def end_time(self) -> float:
        if self.simulation.stop.time < math.inf:
            return self.simulation.stop.time
        latest = math.inf
        if self.spec.habitat:
            # With holes kept, the poorest pixels would delay a stall far beyond the usual one.
            usual = self._run_until(latest, replace(self.spec, keep_holes=False))
            latest = usual.now if usual.state.rules.status[0]["has_stalled"] else latest
        return min(self._run_until(latest, self.spec).now, latest)

    def _run_until(self, latest: float, spec: KernelSpec) -> Kernel:
        is_traced = self.simulation.model.selection.changes_growth
        kernel = Kernel(self.simulation, spec, self.stream, logged=is_traced)
        step = self._stepper(kernel)
        while not kernel.stopped and kernel.now < latest:
            step()
        return kernel

    def _stepper(self, kernel: Kernel) -> Callable[..., None]:
        """Return what takes a kernel's steps, and traces only what its growth depends on."""
        if self.simulation.model.selection.changes_growth:
            return partial(step_traced, AncestryTracker(kernel, self.stream, Retention(math.inf)))
        return kernel.step

    def extent(self, time: float) -> float:
        kernel, extent = self._endless_kernel([time]), float(self.spec.start.radius)
        step = self._stepper(kernel)
        while not kernel.samples:
            step(until_sample=1)
            for centre, half_side in (("x", "half_width"), ("y", "half_height")):
                extent = (abs(kernel.fired[centre]) + kernel.fired[half_side]).max(initial=extent)
        return float(extent)

    def fronts(self, y: np.ndarray, times: Iterable[float]) -> np.ndarray:
        plain = replace(self, simulation=self.simulation.unwatched())
        return np.array(
            [frame.front for frame in plain.frames(PixelCentres(np.zeros(1), y), times)]
        )

    def frames(self, view: PixelCentres, times: Iterable[float]) -> Iterator[Frame]:
        times, shown = list(times), 0
        retention = Retention(math.inf if self.simulation.pictures_keep_every_event else 1.0)
        while shown < len(times):
            try:
                for frame in self._simulate_frames(view, times[shown:], retention):
                    yield frame
                    shown += 1
            except BandTooShallow:
                # A lineage needed forgotten events, so start again and remember them for longer.
                retention = retention.after_failing(times[shown])

    def growth(self, time: float) -> RememberedGrowth:
        kernel = self._endless_kernel([time])
        tracker = AncestryTracker(kernel, self.stream, Retention(caution=math.inf))
        while not kernel.samples:
            step_traced(tracker, until_sample=1)
        return RememberedGrowth(tracker)

    def _endless_kernel(self, times: list[float]) -> Kernel:
        """Return a kernel with no stop and no arrival grid, which samples at the given times.

        Its growth is the same, as no tile retires over a hole when holes are kept.
        """
        endless = replace(self.simulation, stop=NEVER, observers=())
        return Kernel(endless, self.spec, self.stream, logged=True, sample_times=times)

    def _simulate_frames(
        self, view: PixelCentres, times: list[float], retention: Retention
    ) -> Iterator[Frame]:
        simulation, x, y = self.simulation, view.x, view.y
        space, ancestry = simulation.model.space, simulation.observer(Ancestry)
        if self.spec.on_lattice:
            x, y = np.round(x / float(space.unit)), np.round(y / float(space.unit))
        kernel = self._endless_kernel(times)
        canvas = self._initial_canvas(x, y)
        is_traced = simulation.needs_parents
        tracker = AncestryTracker(kernel, self.stream, retention) if is_traced else None
        step = partial(step_traced, tracker) if tracker else kernel.step
        compile_unless_busy(_draw_events, canvas, kernel.state.geometry, kernel.fired)
        for number, time in enumerate(times, start=1):
            while kernel.samples < number:
                step(until_sample=number)
                _draw_events(canvas, kernel.state.geometry, kernel.fired)
                if tracker:
                    tracker.forget_if_due()
            pixels, pedigree = np.where(canvas.occupied, 0, EMPTY), None
            if tracker and (view.shows_alleles or simulation.heredity.has_types):
                look_up = alleles_at if view.shows_alleles else types_at
                rows, columns = np.nonzero(canvas.occupied)
                pixels[rows, columns] = look_up(tracker, x[columns], y[rows], time)
            if tracker and ancestry:
                groups = [
                    site_samples(tracker, site, min(site.time, time))
                    for site in ancestry.sites
                    if site.time <= time or site.exact_time is None
                ]
                pedigree = pedigree_of(tracker, [front_samples(tracker, ancestry, time), *groups])
            front = simulation.lengths(np.minimum(canvas.front, self.spec.wall))
            yield Frame(time, pixels, front, pedigree)

    def _initial_canvas(self, x: np.ndarray, y: np.ndarray) -> _Canvas:
        """Return a canvas that shows the start."""
        left, front = self.spec.start.chords(y)
        occupied = (left[:, None] <= x) & (x <= front[:, None])
        return _Canvas(occupied, front, axis_of_points(x), axis_of_points(y), self.spec.period)
