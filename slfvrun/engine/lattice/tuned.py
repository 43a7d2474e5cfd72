"""The tuned engine: one replicate in short steps, between which it can be saved and restored."""

import json

import numpy as np

from slfvrun.engine.lattice.canvas import paint_types, type_canvas
from slfvrun.engine.lattice.growth import Detail, Growth, substream
from slfvrun.engine.lattice.trace import untimed_events
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation


def simulate(simulation: Simulation, stream: np.random.SeedSequence) -> Replicate:
    run = Run(simulation, stream)
    while not run.finished:
        run.step()
    return run.result()


def inheritance_rng(stream: np.random.SeedSequence) -> np.random.Generator:
    return np.random.default_rng(substream(stream, 2))


class Run:
    def __init__(
        self, simulation: Simulation, stream: np.random.SeedSequence, traced: bool = False
    ) -> None:
        types = simulation.record.types
        detail: Detail = "bulk" if types else "numbers"
        self.simulation = simulation
        self.growth = Growth(simulation, stream, detail, traced=traced or types)
        self._canvas = type_canvas(simulation.model.domain) if types else None
        self._inheritance = inheritance_rng(stream)
        self._profiles: list[np.ndarray] = []
        self._types: list[np.ndarray] = []
        self._profile_samples = np.empty(0, int)  # the sample counts at which profiles are due
        self._planned_samples = 0

    @property
    def finished(self) -> bool:
        return self.growth.stopped

    @property
    def fraction(self) -> float:
        """Roughly how much of the replicate is done."""
        if self.simulation.stop_time < np.inf:
            return self.growth.now / self.simulation.stop_time
        domain, totals = self.simulation.model.domain, self.growth.state.active.totals
        return max(int(totals["rear"][0]) - domain.origin, 0) / (domain.columns - domain.origin)

    def step(self) -> None:
        growth, due = self.growth, self._next_profile()
        growth.step(due)
        if self._canvas is not None:
            events = untimed_events(growth.state.trace)
            paint_types(self._canvas, growth.stencils, events, self._inheritance)
        if growth.samples == due:
            span = self.simulation.profile_rows
            rows = slice(span.start, span.stop, span.step)
            front = growth.front[rows]
            self._profiles.append(front - self.simulation.model.domain.origin)
            if self._canvas is not None:
                self._types.append(self._canvas.pixels[rows][np.arange(len(front)), front])

    def _next_profile(self) -> int | None:
        times = self.growth.state.recorder.times
        if len(times) != self._planned_samples:
            self._profile_samples = np.flatnonzero(self.simulation.has_profile(times)) + 1
            self._planned_samples = len(times)
        remaining = self._profile_samples[len(self._profiles) :]
        return int(remaining[0]) if len(remaining) else None

    def result(self) -> Replicate:
        simulation, recorder = self.simulation, self.growth.state.recorder
        times = recorder.times[: self.growth.samples].copy()
        position, width = simulation.lengths(recorder.moments[: len(times)].T)
        count, rows = len(self._profiles), len(simulation.profile_rows)
        dtype = self.growth.state.grid.front.dtype
        return Replicate(
            x=simulation.probe_x,
            probe_tau=recorder.tau,
            probe_sigma=recorder.sigma,
            t=times,
            front_position=position,
            front_width=width,
            profile_t=times[self._profile_samples[:count] - 1],
            profiles=np.array(self._profiles, dtype).reshape(count, rows),
            front_types=np.array(self._types, np.int32).reshape(
                count, rows * simulation.record.types
            ),
            detach_time=float(recorder.marks["detach_time"][0]),
            barrier_time=float(recorder.marks["barrier_time"][0]),
            end_time=self.growth.now,
        )

    def checkpoint(self) -> dict[str, np.ndarray]:
        """Arrays from which `restore` goes on with the very same numbers."""
        states = [rng.bit_generator.state for rng in (self.growth.rng, self._inheritance)]
        arrays = {
            **self.growth.arrays(),
            "rngs": np.array(json.dumps(states)),
            "profiles": np.array(self._profiles),
            "types": np.array(self._types),
        }
        return arrays if self._canvas is None else {**arrays, "pixels": self._canvas.pixels}

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        self.growth.restore(arrays)
        states = json.loads(arrays["rngs"].item())
        self.growth.rng.bit_generator.state, self._inheritance.bit_generator.state = states
        self._profiles, self._types = list(arrays["profiles"]), list(arrays["types"])
        if self._canvas is not None:
            self._canvas = self._canvas._replace(pixels=arrays["pixels"])
