import numpy as np
import pytest

from slfvrun.engine.frame import EMPTY, View
from slfvrun.engine.lattice import film, reference
from slfvrun.engine.lattice.growth import Growth, substream
from tests.engine.lattice.models import MODELS, events_of_step
from tests.support import simulation_of, sizes


@pytest.mark.parametrize("name", ["several sizes", "periodic discs"])
def test_frames_show_the_occupied_set_at_their_times(name):
    simulation = MODELS[name]
    stream, domain = simulation.stream(0, 0), simulation.model.domain
    growth, timing = (
        Growth(simulation, stream, "holes", traced=True),
        np.random.default_rng(substream(stream, 3)),
    )
    process = reference.Process(simulation, timing)
    while not growth.stopped:
        start = growth.now
        growth.step()
        for event in events_of_step(growth, start, timing):
            process.apply(event)
    assert film.end_time(simulation, stream) == growth.now
    view = View(range(7, domain.columns - 20, 3), range(1, domain.rows, 3))
    times = growth.state.recorder.times[: growth.samples : growth.samples // 4]
    for frame in film.frames(simulation, stream, view, times):
        occupied = process.arrival[view.rows] <= frame.time
        assert np.array_equal(frame.pixels != EMPTY, occupied[:, view.columns])
        assert frame.front.tolist() == [np.flatnonzero(row)[-1] for row in occupied]


def test_a_frame_does_not_depend_on_the_frames_before_it():
    simulation = simulation_of(sizes((4, 4)), 40, 30, 2, record={"types": True})
    view, stream = View(range(45), range(35)), simulation.stream(0, 0)
    *_, last = film.frames(simulation, stream, view, [1.3, 7.7, 20.1])
    (alone,) = film.frames(simulation, stream, view, [20.1])
    assert np.array_equal(last.pixels, alone.pixels)
    assert len(np.unique(alone.pixels[:, 10:])) > 2
