"""The plane's two engines, which differ only in how they write a model as a `KernelSpec`."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slfvrun.engine.common.protocol import FrameSource, Run
from slfvrun.engine.plane.inputs import continuum, lattice
from slfvrun.engine.plane.inputs.coordinates import PAGE
from slfvrun.engine.plane.inputs.rarity import with_rarest_apart
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.inputs.tiling import tiling_of
from slfvrun.model.process import Model
from slfvrun.model.simulation import Simulation

_BYTES_OF_A_LAYER = 1000  # of pixels and lists, for each event along the front
_BYTES_OF_A_TRACKER = 40_000  # likewise; a very rare event may call for one, unseen by a pilot


class KernelEngine:
    """An engine that runs the tuned kernel. `Engine` documents the methods."""

    def __init__(
        self, spec_of: Callable[[Model], KernelSpec], describe: Callable[[Model], list[str]]
    ) -> None:
        self.spec_of = functools.lru_cache(maxsize=16)(spec_of)
        self._spec_of_runs = functools.lru_cache(maxsize=16)(
            lambda model: with_rarest_apart(self.spec_of(model), model)
        )
        self._describe = describe

    def front_memory(self, simulation: Simulation, front: float) -> float:
        model = simulation.model
        # A tile's width in events, which huge events make huge. All a tile's events are listed.
        tile = tiling_of(self.spec_of(model)).width * model.space.unit / model.event_size[0]
        memory = _BYTES_OF_A_LAYER * front * max(tile, 1)
        if self._spec_of_runs(model).rare_probabilities is not None:
            memory += _BYTES_OF_A_TRACKER * front
        if model.space.volume:
            return memory
        # A colony's directory has 4 bytes for each page of a square around it, and is copied.
        across = front * model.volume_moment() / math.prod(model.event_size) / math.pi
        return memory + 8 * (across / tile / PAGE) ** 2

    def describe(self, simulation: Simulation) -> list[str]:
        return self._describe(simulation.model)

    def start_run(self, simulation: Simulation, stream: np.random.SeedSequence) -> Run:
        from slfvrun.engine.plane.run import KernelRun

        return KernelRun(simulation, self._spec_of_runs(simulation.model), stream)

    def frame_source(self, simulation: Simulation, stream: np.random.SeedSequence) -> FrameSource:
        from slfvrun.engine.plane.frames import KernelFrameSource

        with_holes = replace(self.spec_of(simulation.model), keep_holes=True)
        return KernelFrameSource(simulation, with_holes, stream)


CONTINUUM = KernelEngine(continuum.spec_of, continuum.describe)
LATTICE = KernelEngine(lattice.spec_of, lattice.describe)
