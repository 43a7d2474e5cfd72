import numpy as np
import pytest

from slfvrun.engine.choice import engine_for
from slfvrun.engine.common.protocol import EMPTY, PixelCentres
from tests.engine.voxels.models import MODELS
from tests.engine.voxels.test_replay import as_reference_event, logged_run
from tests.reference.space import SpaceProcess


def source_and_events(simulation):
    """Return a replicate's frames, an empty reference, and the events that fire in it."""
    run, events = logged_run(simulation, 0, keep_holes=True), []
    process = SpaceProcess(simulation, np.random.default_rng(0))
    while not run.finished:
        run.step()
        fired = run.kernel.events[run.kernel.events["fired"]]
        events += [as_reference_event(process, time, solid) for time, solid, _ in fired.tolist()]
    source = engine_for(simulation).frame_source(simulation, np.random.SeedSequence(0))
    assert source.end_time() == run.kernel.now
    return source, process, events


def is_occupied(process, *point):
    point = np.array(point)
    return process.rules.start_contains(point) or any(b.contains(point) for b in process.bodies)


@pytest.mark.parametrize(
    "name", ["contact: ellipsoids", "centre: several boxes", "contact: boxes, from a ball"]
)
def test_a_frame_shows_the_slice_through_zero(name):
    source, process, events = source_and_events(MODELS[name])
    view = PixelCentres(np.arange(-0.5, 7, 0.53), np.arange(-1.9, 2, 0.47))
    for frame in source.frames(view, np.array([0.2, 0.4]) * events[-1].time):
        while events[0].time <= frame.time:
            assert process.apply(events.pop(0))
        occupied = np.array([[is_occupied(process, x, y, 0) for x in view.x] for y in view.y])
        assert np.array_equal(frame.pixels != EMPTY, occupied)
        assert np.all(np.where(occupied, view.x, -np.inf).max(axis=1) <= frame.front)
    assert 0.1 < occupied.mean() < 1


def test_the_map_of_the_front_is_its_height_by_y_and_z():
    simulation = MODELS["contact: ellipsoids"]
    source, process, events = source_and_events(simulation)
    y, z = simulation.front.lines.coordinates, simulation.front.layers.coordinates
    for event in events[: len(events) // 3]:
        process.apply(event)
    (frame,) = source.frames(PixelCentres(np.zeros(1), y, PixelCentres(z, y)), [event.time])
    expected = process.readings.fronts[-1].reshape(len(y), len(z))
    np.testing.assert_allclose(frame.front_map, expected, atol=1e-9)
    np.testing.assert_allclose(frame.front, expected[:, z == 0].ravel(), atol=1e-9)
    assert expected.std() > 0.1


@pytest.mark.parametrize("name", ["centre: line", "contact: from an interval"])
def test_on_a_line_each_row_shows_one_time(name):
    source, process, events = source_and_events(MODELS[name])
    view = PixelCentres(np.arange(-40.0, 50, 3), np.linspace(0.1, 0.9, 9) * events[-1].time)
    (frame,) = source.frames(view, [view.y[6]])
    for time, row in zip(view.y[:7], frame.pixels, strict=False):
        while events[0].time <= time:
            process.apply(events.pop(0))
        assert list(row != EMPTY) == [is_occupied(process, x) for x in view.x]
    assert np.all(frame.pixels[7:] == EMPTY)
    assert (frame.pixels[6] != EMPTY).sum() > (frame.pixels[0] != EMPTY).sum()
