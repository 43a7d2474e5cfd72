"""The `Engine` for one and three dimensions."""

import numpy as np

from slfvrun.engine.common.protocol import FrameSource, Run
from slfvrun.engine.voxels.spec import spec_of
from slfvrun.model.simulation import Simulation

_BYTES_OF_A_LAYER = 500  # of voxels and lists, for each event on the front
_BYTES_OF_A_SPARE_CELL = 700  # the room that is kept for each cell of the largest paint


class VoxelEngine:
    """The engine that runs this folder's event loop. `Engine` documents the methods."""

    def front_memory(self, simulation: Simulation, front: float) -> float:
        spare_cells = spec_of(simulation.model).most_painted_cells
        return _BYTES_OF_A_LAYER * front + _BYTES_OF_A_SPARE_CELL * spare_cells

    def describe(self, simulation: Simulation) -> list[str]:
        lines = ["in the continuum, with no rounding of sizes or places"]
        if simulation.front.is_a_grid:
            rows, layers = simulation.front.profile_shape
            lines.append(f"the front is recorded on {rows:,} × {layers:,} lines")
        return lines

    def start_run(self, simulation: Simulation, stream: np.random.SeedSequence) -> Run:
        from slfvrun.engine.recording.run import RecordedRun
        from slfvrun.engine.voxels.stepping import VoxelKernel

        return RecordedRun(VoxelKernel(simulation, spec_of(simulation.model), stream))

    def frame_source(self, simulation: Simulation, stream: np.random.SeedSequence) -> FrameSource:
        from slfvrun.engine.voxels.frames import frame_source

        return frame_source(simulation, stream)


ENGINE = VoxelEngine()
