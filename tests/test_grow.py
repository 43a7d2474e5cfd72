"""`grow` gives the growth that `snapshot` draws, and answers for any point of it."""

import numpy as np
import pytest
import tskit

import slfvrun as api
from slfvrun.engine.choice import engine_for
from slfvrun.engine.common.protocol import PixelCentres
from slfvrun.errors import InputError
from tests.support import sizes

BOX = {"width": 14, "height": 8, "margin": 1, "step": 0}
BASE = {"seed": 3, "replicates": 1, "intensity": 1, "record": {"types": True}}
CONFIGS = {
    "periodic": {"domain": BOX | {"boundary": "periodic"}, "shapes": sizes((1, 1))},
    "centre": {"domain": BOX, "shapes": sizes((1, 2), (2, 1)), "rule": "centre"},
    "point": {"start": "point", "domain": {"radius": 8}, "shapes": sizes((1, 1), kind="ellipses")},
}


@pytest.fixture(scope="module", params=CONFIGS)
def experiment(request):
    return api.load_config(BASE | CONFIGS[request.param])


@pytest.fixture(scope="module")
def growth(experiment):
    return api.grow(experiment, replicate=2)


def points_in(growth, count):
    domain = np.array(growth.case.simulation.model.space.domain, float)
    return np.random.default_rng(0).uniform(*domain.T, (count, 2)).T


def test_its_types_are_those_of_the_picture(experiment, growth):
    simulation = growth.case.simulation
    source = engine_for(simulation).frame_source(simulation, simulation.stream(3, 2))
    view = PixelCentres(np.linspace(-0.9, 7.9, 50), np.linspace(-3.9, 3.9, 40))
    times = [growth.time / 3, growth.time]
    for frame in source.frames(view, times):
        assert np.array_equal(growth.types(view.x, view.y[:, None], frame.time), frame.pixels)
    title = api.snapshot(experiment, replicate=2, zoom=1).axes[0].get_title("left")
    assert title == f"t = {growth.time:.5g}"


def test_its_events_make_up_the_occupied_set_at_any_time(growth):
    model, events = growth.case.simulation.model, growth.events
    x, y = points_in(growth, 4000)
    time = np.random.default_rng(1).uniform(growth.time / 2, growth.time, len(x))
    dx = 2 * (x[:, None] - events.x.to_numpy()) / events.width.to_numpy()
    dy = 2 * model.space.wrapped(y[:, None] - events.y.to_numpy()) / events.height.to_numpy()
    covers = (np.maximum(abs(dx), abs(dy)) if model.space.bounds else np.hypot(dx, dy)) <= 1
    expected = (covers & (events.t.to_numpy() <= time[:, None])).any(axis=1)
    expected |= (x <= 0) & bool(model.space.bounds)
    assert 0.1 < expected.mean() < 0.9
    assert np.array_equal(growth.occupied(x, y, time), expected)
    assert events.t.is_monotonic_increasing


def test_an_earlier_growth_is_the_start_of_a_later_one(experiment, growth):
    earlier = api.grow(experiment, None, 2, growth.time / 2)
    assert earlier.events.equals(growth.events[growth.events.t <= earlier.time])
    x, y = points_in(growth, 500)
    assert np.array_equal(earlier.types(x, y), growth.types(x, y, earlier.time))


def test_points_share_a_root_just_if_they_share_a_type(growth):
    x, y = points_in(growth, 150)
    time = growth.time * np.resize([1, 0.8], len(x))
    x, y, time = (values[growth.occupied(x, y, time)] for values in (x, y, time))
    trees = growth.tree_sequence(x, y, time, sequence_length=10)
    tree, types = trees.first(), growth.types(x, y, time)
    related = [[tree.mrca(u, v) != tskit.NULL for u in trees.samples()] for v in trees.samples()]
    assert np.array_equal(related, types[:, None] == types)
    np.testing.assert_allclose(trees.nodes_time[: len(x)], growth.time - time)
    np.testing.assert_array_equal(trees.individuals_location[: len(x)].T, [x, y])


def test_a_single_point_no_points_and_far_points_are_answered(growth):
    assert growth.occupied(0, 0).shape == ()
    assert growth.types([], []).shape == (0,)
    assert growth.types(1e8, [0, 1e8]).tolist() == [-1, -1]
    assert growth.occupied(-1e8, 0) == bool(growth.case.simulation.model.space.bounds)


@pytest.mark.parametrize(
    ("x", "y", "time", "words"),
    [
        ([0, 500], 0, None, r"point 1, at \(500, 0\), is not occupied"),
        (np.nan, 0, None, "x must be finite"),
        ([1, 2], [1, 2, 3], None, "shapes that match"),
        ("east", 0, None, "must be numbers"),
        (0, 0, 1e6, "give `grow` that time"),
    ],
)
def test_bad_points_are_refused(growth, x, y, time, words):
    with pytest.raises(InputError, match=words):
        growth.tree_sequence(x, y, time)


@pytest.mark.parametrize(("name", "words"), [("quick", "continuum"), ("cubes", "two dimensions")])
def test_it_needs_the_continuous_plane(name, words):
    with pytest.raises(InputError, match=words):
        api.grow(api.load_config(name))
