"""The Python side of a compiled event loop, which runs it in short steps."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from slfvrun.engine.common.tuples import flatten, lengthened, unflatten
from slfvrun.engine.recording import probes
from slfvrun.model.simulation import Simulation

PAUSED, NEEDS_ROOM, STOPPED = range(3)  # why an event loop has returned

planned_times = functools.lru_cache(maxsize=8)(Simulation.sample_times)  # shared by replicates


class Stepper(ABC):
    """The growth of one replicate's occupied set.

    `state` is a named tuple of all that the loop reads and writes. It has a `clock` with the field
    "now", a `log`, and a `recorder` with a `front` and `probes`. `sample_times` replace those of
    the simulation, and do not change the growth.
    """

    ticks_per_step: int
    unsaved: tuple[str, ...] = ("log",)  # the parts of the state that a checkpoint leaves out

    def __init__(self, simulation: Simulation, state: Any, sample_times: Sequence[float]) -> None:
        self._fixed_times = np.append(sample_times, np.inf) if len(sample_times) else None
        self.simulation, self.state = simulation, state
        self.stopped = False
        self._plan_more_samples()

    @abstractmethod
    def _advance(self, samples: int, ticks: int) -> int:
        """Run the loop briefly, up to that many samples or ticks, and return why it ended."""

    @abstractmethod
    def _make_room(self) -> None:
        """Enlarge whichever of the loop's own arrays are too small."""

    @property
    def samples(self) -> int:
        """The number of times that the front has been sampled."""
        return int(self.state.recorder.front.status["samples"][0])

    @property
    def sample_times(self) -> np.ndarray:
        """The times of the samples that have been taken, and of some that are to come."""
        return self.state.recorder.front.times

    @property
    def now(self) -> float:
        """The time of the last tick or sample."""
        last_sample = self.sample_times[self.samples - 1] if self.samples else 0
        return float(max(self.state.clock["now"][0], last_sample))

    @property
    def front(self) -> np.ndarray:
        """The farthest occupied point of each row or ray."""
        front = self.state.recorder.front
        return front.ends[: front.lines]

    def step(self, until_sample: int | None = None, most_ticks: int | None = None) -> None:
        """Advance a little, stopping early if the front has been sampled `until_sample` times."""
        ticks = min(self.ticks_per_step, most_ticks or self.ticks_per_step)
        outcome = self._advance(until_sample or len(self.sample_times), ticks)
        self.stopped = outcome == STOPPED or self.now >= self.simulation.stop.time
        if outcome == NEEDS_ROOM:
            self._make_room()
            recorder = self.state.recorder
            recorder = recorder._replace(probes=probes.with_room(recorder.probes))
            self.state = self.state._replace(recorder=recorder)
        if self.samples == len(self.sample_times):
            self._plan_more_samples()

    def _plan_more_samples(self) -> None:
        """Make the first list of sample times, or one that is twice as long."""
        recorder, front = self.state.recorder, self.state.recorder.front
        at_first = 256 if self.simulation.front.samples_per_decade else 4096
        times = self._fixed_times
        if times is None:
            times = planned_times(self.simulation, 2 * len(front.times) or at_first)
        front = front._replace(times=times, moments=lengthened(front.moments, len(times)))
        self.state = self.state._replace(recorder=recorder._replace(front=front))

    @property
    def saved_state(self) -> Any:
        """The state, with 0 in place of its `unsaved` parts."""
        return self.state._replace(**dict.fromkeys(self.unsaved, 0))

    def checkpoint(self) -> dict[str, np.ndarray]:
        """Return the `saved_state` as named arrays."""
        return dict(flatten(self.saved_state, "kernel"))

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        """Go on from the arrays that `checkpoint` returned."""
        restored = unflatten(self.saved_state, "kernel", arrays)
        self.state = restored._replace(**{name: getattr(self.state, name) for name in self.unsaved})
