"""The engine's arrays follow the front, and not the volume behind it."""

import numpy as np

from slfvrun.engine.choice import engine_for
from tests.engine.voxels.models import CUBES, box


def finished_kernel(simulation):
    run = engine_for(simulation).start_run(simulation, simulation.stream(0, 0))
    while not run.finished:
        run.step()
    return run.kernel


def test_ten_times_the_length_needs_no_larger_arrays():
    def size(length):
        state = finished_kernel(box(CUBES, length, 20, 20)).checkpoint()
        return sum(array.nbytes for name, array in state.items() if "recorder" not in name)

    assert size(1500) < 1.6 * size(150)  # a pool grows by half at a time


def test_a_full_box_has_given_back_all_its_memory():
    state = finished_kernel(box(CUBES, 30, 12, 12, stop={"time": 40})).state
    assert not state.cells.status["active"][0]
    for pool, shared in zip(state.blocks[:3], (3, 1, 0), strict=True):
        unused = np.sort(pool.stack[: pool.unused[0]])
        assert unused.tolist() == list(range(shared, len(pool.entries)))
