"""An `Engine` for any model that can be written as a `KernelSpec`."""

import functools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slfvrun.engine.cost import Cost
from slfvrun.engine.driver import forecast
from slfvrun.engine.kernel.inputs.spec import KernelSpec
from slfvrun.engine.kernel.inputs.starts import start_of
from slfvrun.engine.protocol import FrameSource, Run
from slfvrun.engine.toolchain import explain_untested_numba
from slfvrun.model.process import Model
from slfvrun.model.simulation import Simulation


class KernelEngine:
    """An engine that runs the tuned kernel. `Engine` documents the methods."""

    def __init__(
        self, spec_of: Callable[[Model], KernelSpec], describe: Callable[[Model], list[str]]
    ) -> None:
        self.spec_of = functools.lru_cache(maxsize=16)(spec_of)
        self._describe = describe

    def _spec_with_holes(self, simulation: Simulation) -> KernelSpec:
        """Return the spec for a picture, in which even the filling of small holes is simulated."""
        return replace(self.spec_of(simulation.model), keep_holes=True)

    def cost(self, simulation: Simulation) -> Cost:
        return forecast.replicate_cost(simulation, self.spec_of(simulation.model))

    def picture_memory(self, simulation: Simulation) -> float:
        return forecast.picture_memory(simulation, self._spec_with_holes(simulation))

    def crossing_time(self, simulation: Simulation) -> float:
        return start_of(self.spec_of(simulation.model)).crossing_time()

    def describe(self, simulation: Simulation) -> list[str]:
        return self._describe(simulation.model)

    def start_run(self, simulation: Simulation, stream: np.random.SeedSequence) -> Run:
        with explain_untested_numba():
            from slfvrun.engine.driver.run import KernelRun

            return KernelRun(simulation, self.spec_of(simulation.model), stream)

    def frame_source(self, simulation: Simulation, stream: np.random.SeedSequence) -> FrameSource:
        with explain_untested_numba():
            from slfvrun.engine.driver.frames import KernelFrameSource
        return KernelFrameSource(simulation, self._spec_with_holes(simulation), stream)
