from dataclasses import replace

import numpy as np
import pytest

from slfvrun.engine.choice import engine_for
from slfvrun.engine.common.protocol import EMPTY, PixelCentres
from slfvrun.model.starts.half_plane import HalfPlane
from tests.engine.models import MODELS
from tests.engine.replaying import as_reference_events, logged_kernel, reference_process, spec_of
from tests.support import simulation_of, sizes


def is_occupied(process, x, y):
    model = process.simulation.model
    if model.space.step:
        return (
            process.arrival[int(y) + model.lattice.axis_row, int(x) + model.lattice.origin_column]
            < np.inf
        )
    is_in_half_plane = x <= 0 and model.start == HalfPlane()
    return is_in_half_plane or any(shape.contains(x, y) for shape in process.shapes)


@pytest.mark.parametrize(
    "name",
    [
        "lattice: several sizes",
        "lattice: periodic discs",
        "continuum: ellipses",
        "radial: many rays",
        "centre: ellipses",
    ],
)
def test_frames_show_the_occupied_set_at_their_times(name):
    simulation = MODELS[name]
    kernel = logged_kernel(simulation, 0, replace(spec_of(simulation), keep_holes=True))
    source, events = engine_for(simulation).frame_source(simulation, simulation.stream(0, 0)), []
    while not kernel.stopped:
        kernel.step()
        events += as_reference_events(simulation, kernel.fired.tolist())
    assert source.end_time() == kernel.now
    view = PixelCentres(np.arange(-3.0, 100, 7), np.arange(-29.0, 30, 4))
    process = reference_process(simulation)
    for frame in source.frames(view, np.linspace(0.1, 0.6, 3) * kernel.now):
        while events[0].time <= frame.time:
            assert process.apply(events.pop(0))
        occupied = np.array([[is_occupied(process, x, y) for x in view.x] for y in view.y])
        assert np.array_equal(frame.pixels != EMPTY, occupied)
        assert np.all(np.where(occupied, view.x, -np.inf).max(axis=1) <= frame.front)
        if simulation.model.space.step:
            box = simulation.model.box
            rows = process.arrival[view.y.astype(int) + box.axis_row] < np.inf
            assert frame.front.tolist() == [
                np.flatnonzero(row)[-1] - box.origin_column for row in rows
            ]
    assert 0.2 < occupied.mean() < 1


@pytest.mark.parametrize("step", [0, 1])
def test_a_frame_does_not_depend_on_the_frames_before_it(step):
    simulation = simulation_of(sizes((4, 4)), 40, 30, 2, step=step, record={"types": True})
    source = engine_for(simulation).frame_source(simulation, simulation.stream(0, 0))
    view = PixelCentres(np.arange(-2.0, 43), np.arange(-17.0, 18))
    *_, last = source.frames(view, [1.3, 7.7, 20.1])
    (alone,) = source.frames(view, [20.1])
    assert np.array_equal(last.pixels, alone.pixels)
    assert len(np.unique(alone.pixels[:, 10:])) > 2
