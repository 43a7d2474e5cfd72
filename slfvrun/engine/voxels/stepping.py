"""The Python side of the event loop: its first state, and more memory between its steps."""

import functools
from collections.abc import Sequence

import numpy as np

from slfvrun.engine.common.tuples import deep_copy
from slfvrun.engine.recording.stepping import Stepper
from slfvrun.engine.voxels import blocks, loop, window
from slfvrun.engine.voxels.boxes import Boxes
from slfvrun.engine.voxels.cells import Cells
from slfvrun.engine.voxels.ellipsoids import Ellipsoids
from slfvrun.engine.voxels.grid_recorder import grid_recorder
from slfvrun.engine.voxels.proposals import TICKS, seeded_proposals
from slfvrun.engine.voxels.ray_recorder import ray_recorder
from slfvrun.engine.voxels.solids import as_tuple
from slfvrun.engine.voxels.spec import VoxelSpec
from slfvrun.model.simulation import Simulation

_TICKS_OF_A_STEP = 2**18  # a few hundredths of a second
_RECORDERS = {"flat": grid_recorder, "radial": ray_recorder}


class VoxelKernel(Stepper):
    """The growth of one replicate's occupied set, in one or three dimensions.

    If it is `logged`, it lists the events of each step, which changes no number.
    """

    def __init__(
        self,
        simulation: Simulation,
        spec: VoxelSpec,
        stream: np.random.SeedSequence,
        logged: bool = False,
        sample_times: Sequence[float] = (),
    ) -> None:
        cells, doubtful = _initial_cells(spec)
        clock = np.zeros(1, loop.CLOCK)
        clock["tick"] = TICKS  # as if the random numbers drawn were all used up
        state = loop.VoxelState(
            lowest_centre=as_tuple(spec.bounds[0]),
            highest_centre=as_tuple(spec.bounds[1]),
            periods=as_tuple(spec.periods),
            core=as_tuple(spec.core),
            paint_margin=as_tuple(spec.paint_margin),
            by_centre=spec.by_centre,
            geometry=Ellipsoids() if spec.is_round else Boxes(),
            recorder=_RECORDERS[spec.model.space.front_shape](simulation, spec),
            cells=deep_copy(cells),
            blocks=blocks.initial_blocks(doubtful, spare=spec.most_painted_cells),
            proposals=seeded_proposals(spec, stream),
            log=np.empty(_TICKS_OF_A_STEP if logged else 0, loop.LOGGED_EVENT),
            clock=clock,
        )
        super().__init__(simulation, state, sample_times)
        self.spec, self.ticks_per_step = spec, _TICKS_OF_A_STEP

    @property
    def events(self) -> np.ndarray:
        """The events of the last step, fired or not, if logged. The next step overwrites them."""
        return self.state.log[: self.state.clock["logged"][0]]

    def _advance(self, samples: int, ticks: int) -> int:
        return loop.advance(self.state, samples, ticks)

    def _make_room(self) -> None:
        cells = window.with_room(self.state.cells, self.spec)
        self.state = self.state._replace(cells=cells, blocks=blocks.with_room(self.state.blocks))


@functools.lru_cache(maxsize=1)
def _initial_cells(spec: VoxelSpec) -> tuple[Cells, int]:
    """Return `window.initial_cells`, which all the replicates of a case share."""
    return window.initial_cells(spec)
