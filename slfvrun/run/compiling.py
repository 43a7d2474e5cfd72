"""A second process that shares the work of compiling, for a picture that is made in this one."""

import contextlib
import functools
import multiprocessing
from collections.abc import Iterator

import numpy as np

from slfvrun.engine.choice import engine_for
from slfvrun.engine.common.protocol import PixelCentres
from slfvrun.engine.memory import BASE_MEMORY, picture_memory
from slfvrun.machine import allowed_cpus, allowed_memory
from slfvrun.model.simulation import Simulation
from slfvrun.run.child import Child
from slfvrun.run.launch import Children
from slfvrun.run.progress import when_compiling

_MOST_OF_THE_MEMORY = 0.25  # the helper starts a replicate of its own


@contextlib.contextmanager
def help_with_compiling(simulation: Simulation) -> Iterator[None]:
    """Start the helper if this process begins to compile within the block, and end it after."""
    helpers = Children(work=())

    @functools.cache
    def start_once() -> None:
        fits = BASE_MEMORY + picture_memory(simulation) < _MOST_OF_THE_MEMORY * allowed_memory()
        # A worker of the caller's own pool has no spare core.
        if fits and allowed_cpus() > 1 and not multiprocessing.current_process().daemon:
            with contextlib.suppress(OSError):  # then this process compiles it all
                helpers.start(1, functools.partial(_draw_one_pixel, simulation))

    with contextlib.closing(helpers), when_compiling(start_once):
        yield


def _draw_one_pixel(simulation: Simulation, _: Child) -> None:
    source = engine_for(simulation).frame_source(simulation, simulation.stream(0, 0))
    next(source.frames(PixelCentres(np.zeros(1), np.zeros(1)), [0.0]))
