"""An engine that puts its model to the kernel as a scene."""

import functools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slfvrun.engine.cost import Cost
from slfvrun.engine.driver import forecast
from slfvrun.engine.kernel.scene import Scene
from slfvrun.engine.protocol import Film, Run
from slfvrun.engine.toolchain import blaming_untested_numba
from slfvrun.model.process import Model
from slfvrun.model.simulation import Simulation


class KernelEngine:
    def __init__(
        self, scene_of: Callable[[Model], Scene], describe: Callable[[Model], list[str]]
    ) -> None:
        self._scene_of, self._describe = functools.lru_cache(maxsize=16)(scene_of), describe

    def scene(self, simulation: Simulation) -> Scene:
        return self._scene_of(simulation.model)

    def cost(self, simulation: Simulation) -> Cost:
        return forecast.cost(simulation, self.scene(simulation))

    def film_memory(self, simulation: Simulation) -> float:
        return forecast.film_memory(simulation, replace(self.scene(simulation), keep_holes=True))

    def crossing_time(self, simulation: Simulation) -> float:
        return forecast.crossing_time(self.scene(simulation))

    def describe(self, simulation: Simulation) -> list[str]:
        return self._describe(simulation.model)

    def start(self, simulation: Simulation, stream: np.random.SeedSequence) -> Run:
        with blaming_untested_numba():
            from slfvrun.engine.driver.run import KernelRun
        return KernelRun(simulation, self.scene(simulation), stream)

    def film(self, simulation: Simulation, stream: np.random.SeedSequence) -> Film:
        with blaming_untested_numba():
            from slfvrun.engine.driver.film import KernelFilm
        return KernelFilm(simulation, replace(self.scene(simulation), keep_holes=True), stream)
