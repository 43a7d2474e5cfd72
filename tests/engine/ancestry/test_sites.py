"""Samples from anywhere and any time have the brute force's law, whatever is forgotten."""

import functools
import math

import numpy as np
import pytest
from scipy import stats

from slfvrun.engine.plane import run as runs
from slfvrun.engine.plane.ancestry import pins, tracker
from slfvrun.engine.plane.ancestry.sampling import sample_site
from slfvrun.model import size
from tests import forward
from tests.engine.ancestry.test_parents import trackers
from tests.engine.replaying import run_tuned, spec_of
from tests.reference.samples import largest_z, means_of
from tests.support import assert_same, radial_simulation, simulation_of, sizes

SQUARES, DISCS = sizes((1, 1)), sizes((1, 1), kind="ellipses")


def disc(x, y, radius, **keys):
    return {"x": x, "y": y, "radius": radius, "samples": 4, **keys}


def keys(end=None, samples=None, **sites):
    record = {"ancestry": {"sites": sites, "samples": samples}, "front_interval": 1}
    return {"intensity": 1, "record": record, **({"stop": {"time": end}} if end else {})}


def in_a_box(shapes, width, height, boundary="periodic", margin=1, **others):
    return simulation_of(shapes, width, height, margin, boundary, 0, **others)


ALONG_THE_BOX = {
    "origin": {"x": [-1, 2], "y": [-2, 2], "samples": 4},
    "seam": disc(6, 3.5, 1.5),
    "fossil": disc(6, 3.5, 1.5, time=5),
    "edge": disc(15, 0, 1),
    "band": {"x": [9, None], "samples": 4, "time": 7},
}
IN_A_COLONY = {
    "all": {"samples": 4},
    "young": {"samples": 4, "time": 1},
    "middle": disc(0, 0, 1.5),
    "edge": {"x": [4.5, None], "y": [None, 1], "samples": 4},
}
LAWS = {
    "squares": (
        in_a_box(SQUARES, 22, 8, **keys(10, **ALONG_THE_BOX)),
        forward.World((-1.0, 23.0, -4.0, 4.0), np.array([[1.0, 1, 1]]), period=8.0),
    ),
    "two sizes, centre": (
        in_a_box(
            sizes((2, 2, 4), (2, 4, 1)), 22, 8, margin=1, rule="centre", **keys(8, **ALONG_THE_BOX)
        ),
        forward.World(
            (-1.0, 23.0, -4.0, 4.0), np.array([[2, 2, 0.8], [2, 4, 0.2]]), 8.0, False, True
        ),
    ),
    "discs from a point": (
        radial_simulation(DISCS, 12, **keys(6, **IN_A_COLONY)),
        forward.World((-12.0, 12.0) * 2, np.array([[1.0, 1, 1]]), is_round=True, start=0.0),
    ),
    "squares from a disc": (
        radial_simulation(SQUARES, 12, {"disc": 2}, **keys(2.5, **IN_A_COLONY)),
        forward.World((-12.0, 12.0) * 2, np.array([[1.0, 1, 1]]), start=2.0),
    ),
}
REPLICATES = 1500


@functools.cache
def from_tuned(name):
    simulation = LAWS[name][0]
    replicates = (run_tuned(simulation, simulation.stream(1, k)) for k in range(REPLICATES))
    return means_of(np.array(list(map(forward.stored_site_statistics, replicates))))


def from_brute_force(simulation, world):
    rng, end = np.random.default_rng(2), simulation.stop.time
    growths = (forward.grow(world, end, rng) for _ in range(REPLICATES))
    sites = simulation.sites
    rows = [forward.forward_site_statistics(world, nodes, sites, end, rng) for nodes in growths]
    return means_of(np.array(rows))


@pytest.mark.verify
@pytest.mark.parametrize("name", LAWS)
def test_samples_and_their_ancestors_agree_with_the_brute_force(name):
    assert largest_z(from_tuned(name), from_brute_force(*LAWS[name])) < 4


@pytest.mark.verify
def test_a_bias_in_the_parent_or_in_a_sampling_time_is_seen():
    simulation, world = LAWS["squares"]
    ours = from_tuned("squares")
    assert largest_z(ours, from_brute_force(simulation, world._replace(parent_draws=2))) > 4
    later = ALONG_THE_BOX | {"fossil": disc(6, 3.5, 1.5, time=5.5)}
    assert (
        largest_z(ours, from_brute_force(in_a_box(SQUARES, 22, 8, **keys(10, **later)), world)) > 4
    )


def samples_over(events, region, shapes=SQUARES, count=4000, boundary="periodic"):
    """Return a site's samples if just these unit events, given by their centres, have fired."""
    simulation = in_a_box(shapes, 50, 40, boundary, **keys(site={**region, "samples": count}))
    timed = [(1e-9 * k, x, y, 0.5, 0.5, 0) for k, (x, y) in enumerate(events, start=1)]
    return sample_site(next(trackers(simulation, timed, 1)), simulation.sites[0], 1e-6)


def is_uniform(values, low, high):
    return stats.kstest(values, stats.uniform(low, high - low).cdf).pvalue > 1e-3


def test_overlapping_events_count_once():
    x, y = samples_over([(5, 0), (5.25, 0), (5.5, 0), (5.5, 0)], {"x": [0, None]})
    assert is_uniform(x, 4.5, 6)
    assert is_uniform(y, -0.5, 0.5)


@pytest.mark.parametrize("x", [[0, 9], [0, None], [0.1, 9]])
@pytest.mark.parametrize("y", [None, [0, None], [None, 25]])
def test_an_unbounded_site_beside_the_start_of_an_open_box_is_sampled_beyond_its_margin(x, y):
    x, y = samples_over([(0.7, 20.9)], {"x": x, "y": y}, boundary="open")
    assert is_uniform(x, 0.2, 1.2)
    assert is_uniform(y, 20.4, 21.4)


def test_slivers_far_apart_are_sampled_by_their_areas():
    x, y = samples_over([(9.5 + 1e-5, -12), (9.5 + 3e-5, 17)], {"x": [10, 40]}, count=2000)
    assert stats.binomtest(np.count_nonzero(y > 0), len(y), 3 / 4).pvalue > 1e-3
    assert is_uniform(x[y > 0], 10, 10 + 3e-5)


@pytest.mark.parametrize("shapes", [SQUARES, DISCS], ids=["square", "disc"])
@pytest.mark.parametrize("overlap", [1e-6, -1e-6])
def test_a_site_is_empty_just_if_nothing_reaches_it(shapes, overlap):
    reach = 3 / math.sqrt(2) + (0.5 if shapes is SQUARES else 0.5 / math.sqrt(2)) - overlap
    x, y = samples_over([(20 - reach, reach)], disc(20, 0, 3), shapes, count=5)
    assert len(x) == 5 * (overlap > 0)
    assert np.all(np.hypot(x - 20, y) <= 3)


@pytest.mark.parametrize("region", [{"x": [0, 4]}, disc(2, 0, 2)], ids=["side", "tangent"])
def test_touching_the_start_is_not_being_occupied(region):
    assert not samples_over([(30, 0)], region).size


@pytest.mark.parametrize(
    "region", [disc(8, -19, 3), disc(30, 7, 29), {"x": [1, 9], "y": [0, 500]}, {"x": [1, 9]}]
)
def test_a_site_wraps_around_a_periodic_box(region):
    _, y = samples_over([(8, 19.9)], region)
    assert is_uniform(y % 40, 19.4, 20.4)
    assert np.abs(y).max() <= 20


@pytest.mark.parametrize("samples", [None, 8])
@pytest.mark.parametrize(
    "make",
    [functools.partial(in_a_box, SQUARES, 30, 10), functools.partial(radial_simulation, DISCS, 15)],
    ids=["flat", "radial"],
)
def test_sites_change_neither_the_growth_nor_each_other(make, samples):
    a, b = disc(3, 0, 2, time=4), disc(8, 1, 2)
    plain = keys(samples=samples) if samples else {"intensity": 1, "record": {"front_interval": 1}}
    cases = make(**plain), make(**keys(None, samples, b=b)), make(**keys(None, samples, a=a, b=b))
    assert len({case.key for case in cases}) == 3
    without, one, two = (run_tuned(case, case.stream(5, 2)) for case in cases)
    for name, array in vars(without).items():
        if not name.startswith(("tree", "site")):
            np.testing.assert_array_equal(getattr(two, name), array, name)
    np.testing.assert_array_equal(one.tree_x[one.tree_site == 0], two.tree_x[two.tree_site == 1])
    assert two.site_time.tolist() == [4, two.end_time]


def test_a_site_that_is_empty_or_too_late_has_no_samples():
    sites = {"early": disc(15, 0, 1, time=1), "late": disc(3, 0, 1, time=500)}
    simulation = in_a_box(SQUARES, 20, 8, **keys(**sites))
    replicate = run_tuned(simulation, simulation.stream(0, 0))
    np.testing.assert_array_equal(replicate.site_time, [1, np.nan])
    trees = replicate.tree_sequence()
    assert (trees.num_nodes, trees.num_populations) == (0, 3)


FAR_APART = {
    "start": {"x": [-40, 3], "y": [-3, 3], "samples": 6},
    "early": disc(30, 14, 2, time=40),
    "behind": disc(90, -14, 2),
    "sliver": {"x": [128, None], "y": [0, 1], "samples": 3, "time": 80},
}
LONG = {
    "flat": in_a_box(SQUARES, 900, 30, **keys(None, 6, **FAR_APART)),
    "rare": in_a_box(sizes((1, 1, 300), (4, 4, 1)), 900, 30, "open", 2, **keys(**FAR_APART)),
    "radial": radial_simulation(DISCS, 170, {"disc": 45}, **keys(110, **FAR_APART)),
}


def forgetful(monkeypatch):
    monkeypatch.setattr(tracker, "EVENTS_BEFORE_FORGETTING", 3000)
    monkeypatch.setattr(tracker, "_BANDS_BEFORE_FORGETTING", 2)
    monkeypatch.setattr(tracker, "_MOST_PINNED_SHARE", 1)


@pytest.mark.parametrize("too_small", [False, True])
@pytest.mark.parametrize("name", LONG)
def test_forgetting_and_checkpoints_change_nothing_even_if_a_pin_proves_too_small(
    name, too_small, monkeypatch
):
    simulation = LONG[name]
    stream, spec = simulation.stream(0, 0), spec_of(simulation)
    expected = run_tuned(simulation, stream)
    forgetful(monkeypatch)
    if too_small:
        monkeypatch.setattr(size, "_DEVIATIONS_STRAYED", 0.1)
        monkeypatch.setattr(pins, "_SPARE_TILES", 0)
    run, forgot = runs.KernelRun(simulation, spec, stream), set()
    while not run.finished:
        saved = {key: array.copy() for key, array in run.checkpoint().items()}
        run = runs.KernelRun(simulation, spec, stream)
        run.restore(saved)
        for _ in range(5):
            if not run.finished:
                run.step(3000)
                forgot.add(run.tracker.history.forgot_at)
    assert len(forgot) > 3
    assert (run.tracker.retention.caution > 1) == too_small
    assert_same(run.result(), expected)


def test_a_restart_is_rare_and_most_of_a_long_run_is_forgotten(monkeypatch):
    forgetful(monkeypatch)
    sites = {str(x): disc(x, 0, 2, samples=20) for x in (200, 800)}
    simulation, restarts = in_a_box(SQUARES, 1500, 24, **keys(**sites)), 0
    for index in range(20):
        run = runs.KernelRun(simulation, spec_of(simulation), simulation.stream(0, index))
        while not run.finished:
            run.step()
        restarts += run.tracker.retention.caution > 1
        assert run.tracker.retention.caution > 1 or len(run.tracker.events) < 3.4 * 1500 * 24 / 2
    assert restarts <= 1
