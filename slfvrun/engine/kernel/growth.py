"""The kernel as Python sees it: advanced in short steps, and given more room between them."""

from collections.abc import Sequence

import numpy as np

from slfvrun.engine.kernel import edges, loop, pages, probes
from slfvrun.engine.kernel.draws import TICKS
from slfvrun.engine.kernel.scene import Scene
from slfvrun.engine.kernel.start import first_state
from slfvrun.engine.kernel.tiling import tiling_of
from slfvrun.engine.kernel.trace import empty_trace
from slfvrun.engine.tuples import leaves, lengthened, rebuilt
from slfvrun.model.simulation import Simulation

_TICKS_OF_A_STEP = 2**20  # a few hundredths of a second
_TRACED_EVENTS = 2**15  # in a step


class Growth:
    def __init__(
        self,
        simulation: Simulation,
        scene: Scene,
        stream: np.random.SeedSequence,
        traced: bool = False,
        sample_times: Sequence[float] = (),
    ) -> None:
        """Sample times other than the simulation's may be given. They change nothing else."""
        self._own_times = np.append(sample_times, np.inf) if len(sample_times) else None
        self.simulation, self.scene, self.traced = simulation, scene, traced
        self.state = first_state(simulation, scene, stream)
        self.stopped = False
        self.budget = _TICKS_OF_A_STEP
        self._lengthen_samples()

    @property
    def samples(self) -> int:
        return int(self.state.recorder.front.marks["samples"][0])

    @property
    def now(self) -> float:
        """The time of the last tick or sample."""
        sampled = self.state.recorder.front.times[self.samples - 1] if self.samples else 0
        return float(max(self.state.clock["now"][0], sampled))

    @property
    def front(self) -> np.ndarray:
        """Each line's farthest occupied point."""
        front = self.state.recorder.front
        return front.ends[: front.lines]

    @property
    def fired(self) -> np.ndarray:
        """The events of the last step, if they are traced. The next step overwrites them."""
        return self.state.trace.events[: self.state.trace.counts["events"][0]]

    @property
    def retired(self) -> np.ndarray:
        """Its tiles, likewise."""
        return self.state.trace.retirements[: self.state.trace.counts["retirements"][0]]

    def step(self, until_sample: int | None = None) -> None:
        """Advance a little, and at most to a given number of samples."""
        if self.traced:
            self._clear_trace()
        samples = until_sample or len(self.state.recorder.front.times)
        status = loop.advance(self.state, samples, self.budget)
        self.stopped = status == loop.STOPPED or self.now >= self.simulation.stop_time
        if status == loop.NEEDS_ROOM:
            self._make_room()
        if self.samples == len(self.state.recorder.front.times):
            self._lengthen_samples()

    def _clear_trace(self) -> None:
        trace, active = self.state.trace, int(self.state.grid.totals["active"][0])
        trace.counts[:] = 0
        if len(trace.retirements) < 2 * active + TICKS:
            trace = empty_trace(_TRACED_EVENTS, 4 * active + _TRACED_EVENTS // 8)
            self.state = self.state._replace(trace=trace)

    def _lengthen_samples(self) -> None:
        recorder, front = self.state.recorder, self.state.recorder.front
        at_first = 256 if self.simulation.record.samples_per_decade else 4096
        times = self._own_times
        if times is None:
            times = self.simulation.sample_times(2 * len(front.times) or at_first)
        front = front._replace(times=times, moments=lengthened(front.moments, len(times)))
        self.state = self.state._replace(recorder=recorder._replace(front=front))

    def _make_room(self) -> None:
        state = self.state
        grid = pages.with_room(state.grid, self.scene, tiling_of(self.scene))
        ring = edges.with_room(state.edges, len(grid.states))
        recorder = state.recorder._replace(probes=probes.with_room(state.recorder.probes))
        self.state = state._replace(grid=grid, edges=ring, recorder=recorder)

    def checkpoint(self) -> dict[str, np.ndarray]:
        untraced = self.state._replace(trace=empty_trace(events=0, retirements=0))
        return dict(leaves(untraced, "growth"))

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        self.state = rebuilt(self.state, "growth", arrays)
