"""Measuring what a replicate costs, by a *pilot*: a brief run that stores nothing.

A small case is timed whole. A large one is begun on a narrower front, and what that took is scaled
up by the counts of `model/size.py`.
"""

import itertools
import time
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from isal import isal_zlib

from slfvrun.engine.choice import engine_for
from slfvrun.engine.common.protocol import Run
from slfvrun.engine.memory import BASE_MEMORY, record_memory, working_memory
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation
from slfvrun.model.size import ReplicateSize, Stage, last_stage, size_at
from slfvrun.results.datasets import is_coordinate
from slfvrun.run.parallel import call_in_parallel
from slfvrun.run.scale_model import scale_model

# These are seconds of CPU time.
_ENOUGH = 0.05  # a pilot begins no more replicates after this
_LONGEST = 1.0  # it breaks off after this, or sooner if there are many
_LONGEST_OF_ALL = 30.0
_LONG_STEP = 0.02

# A wide front is slowed by the CPU's cache, so the pilot's is as wide as can still go far enough to
# settle. With ancestry that is much farther.
_FRONT_OF_A_SECOND = 30_000
_FRESH_BYTES = 2**27
_FIRST_TICKS = 256  # of a step; they double until a step is long


class Cost(NamedTuple):
    """What one replicate takes."""

    seconds: float  # of CPU time
    memory: float  # bytes, for the whole worker
    disk: float  # bytes


Costs = dict[Simulation, Cost]


def pilot_costs(
    simulations: Iterable[Simulation], progress: bool = True, at_once: int | None = None
) -> Costs:
    """Run a pilot of each simulation, and return the cost of one replicate of each."""
    distinct = list(dict.fromkeys(simulations))
    seconds = float(np.clip(_LONGEST_OF_ALL / max(len(distinct), 1), 2 * _ENOUGH, _LONGEST))
    pilots = [_Pilot(simulation, seconds).cost for simulation in distinct]
    costs = call_in_parallel(pilots, noun="pilots", progress=progress, at_once=at_once)
    return dict(zip(distinct, costs, strict=True))


class _Pilot:
    """The pilot of one simulation, which breaks off after `most_seconds`."""

    def __init__(self, simulation: Simulation, most_seconds: float) -> None:
        front = _FRONT_OF_A_SECOND * most_seconds / (10 if simulation.needs_parents else 1)
        self.simulation, self.small = simulation, scale_model(simulation, front)
        self.most_seconds = most_seconds
        self.ticks, self.first_bytes = _FIRST_TICKS, 0

    def cost(self) -> Cost:
        """Return the mean time and disk of a few replicates, and their greatest memory."""
        self._simulate(0, most_seconds=0)  # loads or compiles the kernel
        costs, until = [], time.thread_time() + _ENOUGH
        for index in itertools.count():
            costs.append(self._scaled_up(*self._simulate(index, self.most_seconds)))
            if time.thread_time() > until:
                break
        seconds, memory, disk = np.array(costs).T
        return Cost(float(seconds.mean()), float(memory.max()), float(disk.mean()))

    def _simulate(self, index: int, most_seconds: float) -> tuple[Run, float, int]:
        """Return a run that has ended or used up its time, with its seconds and its peak bytes."""
        started = time.thread_time()
        run = engine_for(self.small).start_run(self.small, self.small.stream(0, index))
        seconds, peak, self.first_bytes = time.thread_time() - started, 0, run.state_bytes
        while True:
            started = time.thread_time()
            run.step(self.ticks)
            step = time.thread_time() - started
            if step < _LONG_STEP:
                self.ticks = min(2 * self.ticks, 2**30)
            seconds += step
            peak = max(peak, run.state_bytes)
            if run.finished or seconds > most_seconds:
                return run, seconds, peak

    def _scaled_up(self, run: Run, seconds: float, state_bytes: int) -> Cost:
        """Return the cost of a whole replicate, from that of a run of the scale model."""
        seen = run.stage
        done = size_at(self.small, seen)
        wait = self.simulation.model.initial_wait - self.small.model.initial_wait
        end = Stage(min(seen.time + wait, self.simulation.stop.time), seen.distance)
        if not run.finished:
            end = last_stage(self.simulation, end, run.speed)
        whole = size_at(self.simulation, end)

        # What the rough count of the state has missed is taken to grow with the front, except for
        # the room that any run begins with.
        missed = max(state_bytes - working_memory(self.small, done), 0)
        fixed = min(missed, self.first_bytes)
        state = working_memory(self.simulation, whole) + fixed
        state += (missed - fixed) * whole.front / done.front
        storing_seconds, disk = _storing(run.result(), done, whole)
        return Cost(
            seconds=seconds * whole.events / done.events + storing_seconds,
            memory=BASE_MEMORY + state + record_memory(whole),
            disk=disk,
        )


def _storing(
    replicate: Replicate, done: ReplicateSize, whole: ReplicateSize
) -> tuple[float, float]:
    """Return the seconds and the bytes of storing a whole replicate, from a part of one."""
    seconds = disk = 0.0
    for name, array in vars(replicate).items():
        if not isinstance(array, np.ndarray) or not array.size:
            continue
        is_blank = np.isnan(array) | (array == 0) | (name == "x")
        for part, factor in (
            (array[~is_blank], whole.values / done.values),
            (array[is_blank], whole.blanks / done.blanks),
        ):
            started = time.thread_time()
            size = len(isal_zlib.compress(part, level=1)) if len(part) else 0
            seconds += (time.thread_time() - started) * factor if len(part) else 0
            disk += 0 if is_coordinate(name) else size * factor  # a shard has those only once
    if record_memory(whole) > _FRESH_BYTES:  # then the system supplies each replicate's pages anew
        started = time.thread_time()
        np.ones(_FRESH_BYTES, np.uint8)
        seconds += (time.thread_time() - started) * record_memory(whole) / _FRESH_BYTES
    return seconds, disk
