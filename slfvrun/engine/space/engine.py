"""The `Engine` for one and three dimensions."""

import numpy as np

from slfvrun.engine.cost import Cost
from slfvrun.engine.protocol import FrameSource, Run
from slfvrun.engine.space import forecast
from slfvrun.engine.space.spec import spec_of
from slfvrun.engine.toolchain import explain_untested_numba
from slfvrun.model.simulation import Simulation


class SpaceEngine:
    """The engine that runs this folder's event loop. `Engine` documents the methods."""

    def cost(self, simulation: Simulation) -> Cost:
        return forecast.replicate_cost(simulation, spec_of(simulation.model))

    def picture_memory(self, simulation: Simulation) -> float:
        with_holes = spec_of(simulation.model, keep_holes=True)
        return forecast.replicate_cost(simulation, with_holes).memory

    def crossing_time(self, simulation: Simulation) -> float:
        return forecast.crossing_time(spec_of(simulation.model))

    def describe(self, simulation: Simulation) -> list[str]:
        lines = ["in the continuum, with no rounding of sizes or places"]
        if simulation.front_is_a_grid:
            rows, layers = simulation.profile_shape
            lines.append(f"the front is recorded on {rows:,} × {layers:,} lines")
        return lines

    def start_run(self, simulation: Simulation, stream: np.random.SeedSequence) -> Run:
        with explain_untested_numba():
            from slfvrun.engine.recording.run import RecordedRun
            from slfvrun.engine.space.stepping import SpaceKernel

            return RecordedRun(SpaceKernel(simulation, spec_of(simulation.model), stream))

    def frame_source(self, simulation: Simulation, stream: np.random.SeedSequence) -> FrameSource:
        with explain_untested_numba():
            from slfvrun.engine.space.frames import frame_source

        return frame_source(simulation, stream)


ENGINE = SpaceEngine()
