"""The exact facts of habitats, and the forward brute force on a map with no symmetry."""

import functools

import numpy as np
import pytest
from scipy import stats

import slfvrun as api
from slfvrun.engine.plane.ancestry import tracker
from tests import forward
from tests.engine.ancestry.test_sites import disc, forgetful
from tests.engine.continuum.test_exact_facts import LIMIT, replicates, z_score
from tests.engine.habitats.landscapes import LAWS, box, simulation_in
from tests.engine.replaying import run_tuned
from tests.reference.samples import largest_z, means_of
from tests.support import assert_same, sizes

MAP = np.array([[1, 0.05, 0.6, 1], [0.5, 1, 0.1, 0.8], [0.02, 0.7, 1, 0]])
LAKE = {"x": 6, "y": 3, "radius": 2}
SITES = {
    "rich": disc(2, -1, 1.5),
    "poor": disc(12, 0, 1.5),
    "shore": disc(6, 3, 2.5, time=10),
    "marsh": {"x": [0, 3], "y": [-4, -2], "samples": 4},
}
WORLDS = {
    "squares": (LAWS["squares"], forward.World((), np.array([[1.0, 1, 1]]), 8.0)),
    "two discs": (
        sizes((1, 1, 4), (2, 2, 1), kind="ellipses"),
        forward.World((), np.array([[1, 1, 0.8], [2, 2, 0.2]]), 8.0, is_round=True),
    ),
    "centre": (
        sizes((2, 2, 1), (1, 2, 1)),
        forward.World((), np.array([[2, 2, 0.5], [1, 2, 0.5]]), 8.0, by_centre=True),
    ),
}
END, REPLICATES = 16, 1200


@functools.cache
def on_the_map(name):
    shapes, world = WORLDS[name]
    simulation = simulation_in(
        {"map": MAP, "patches": [LAKE | {"quality": 0}]},
        shapes,
        domain=box(18, 8),
        rule="centre" if world.by_centre else "contact",
        stop={"time": END},
        record={"arrival": {"spacing": 2}, "ancestry": {"sites": SITES}},
    )
    lakes = np.array([list(LAKE.values())], float)
    return simulation, world._replace(box=(-1.0, 19.0, -4.0, 4.0), quality=MAP, lakes=lakes)


@functools.cache
def from_tuned(name):
    rows = [
        [*np.nan_to_num(each.arrival_time, nan=END).ravel(), *forward.stored_site_statistics(each)]
        for each in replicates(on_the_map(name)[0], REPLICATES)
    ]
    return means_of(np.array(rows))


def from_brute_force(simulation, world):
    rng, rows = np.random.default_rng(3), []
    x, y = (each.ravel() for each in np.meshgrid(*(a.coordinates for a in simulation.arrival_grid)))
    for _ in range(REPLICATES):
        nodes = forward.grow(world, float(END), rng)
        times = np.nan_to_num(forward.arrivals(world, nodes, x, y), nan=END)
        at_sites = forward.forward_site_statistics(world, nodes, simulation.sites, END, rng)
        rows.append([*times, *at_sites])
    return means_of(np.array(rows))


@pytest.mark.verify
@pytest.mark.parametrize("name", WORLDS)
def test_arrivals_and_genealogies_agree_with_the_brute_force(name):
    assert largest_z(from_tuned(name), from_brute_force(*on_the_map(name))) < LIMIT


@pytest.mark.verify
def test_one_pixel_that_is_a_little_off_is_seen():
    simulation, world = on_the_map("squares")
    biased = world._replace(quality=np.where(MAP == 0.5, 0.58, MAP))
    assert largest_z(from_tuned("squares"), from_brute_force(simulation, biased)) > LIMIT


@pytest.mark.verify
@pytest.mark.parametrize(
    "habitat",
    [
        {"map": [[0.25]]},
        # The rich spot is out of reach, but has the background thinned from its quality.
        {"patches": [{"quality": 0.25}, {"x": [60, None], "quality": 1.7}]},
    ],
    ids=["map", "patches"],
)
def test_a_uniform_quality_multiplies_the_intensity(habitat):
    sites = {"behind": disc(3, 0, 2, samples=8)}
    keys = {"domain": box(70, 40), "stop": {"time": 80}, "record": {"ancestry": {"sites": sites}}}
    positions, diversities = [], []
    for simulation in (simulation_in(habitat, **keys), simulation_in(None, intensity=0.25, **keys)):
        runs = replicates(simulation, 600)
        positions.append(np.array([each.front_position[-1] for each in runs]))
        diversities.append([forward.stored_site_statistics(each)[-2] for each in runs])
    assert abs(z_score(*positions)) < LIMIT < abs(z_score(1.02 * positions[0], positions[1]))
    assert abs(z_score(*diversities)) < LIMIT


@pytest.mark.parametrize(("name", "widest"), [("squares", 1), ("discs", 1.2), ("jumpers", 4)])
def test_a_band_is_crossed_just_if_it_is_narrower_than_some_event(name, widest):
    for share in (0.9, 1.001):
        band = {"patches": [{"x": [6, 6 + share * widest], "quality": 0}]}
        keys = {"domain": box(16, 12, margin=2), "stop": {"time": 2000}}
        for replicate in replicates(simulation_in(band, LAWS[name], **keys), 3):
            assert (replicate.profiles[-1].max() > 6 + widest / 2) == (share < 1)


@pytest.mark.verify
@pytest.mark.parametrize("name", ["squares", "ellipses"])
def test_duality(name):
    """A rich point A reaches a poor point B by any time as often as B reaches A."""
    times = []
    for start, end in (((2, 5), (10, 1)), ((10, 1), (2, 5))):
        habitat = {"map": MAP.clip(min=0.15) * (MAP > 0), "x": [0, 16], "y": [-1, 8]}
        keys = {"start": "point", "domain": {"radius": 9}, "stop": {"time": 40}}
        keys["record"] = {"arrival": {"spacing": 4}, "rays": 8}
        runs = replicates(simulation_in(habitat | {"origin": start}, LAWS[name], **keys), 2500)
        x, y = np.subtract(end, start)
        place = runs[0].arrival_y == y, runs[0].arrival_x == x
        times.append(np.nan_to_num([each.arrival_time[place].item() for each in runs], nan=40))
    assert stats.ks_2samp(*times).pvalue > 1e-3
    assert abs(z_score(*times)) < LIMIT < abs(z_score(1.08 * times[0], times[1]))


@pytest.mark.verify
def test_the_front_follows_the_least_time_and_snells_law():
    """Discs go from a point into a half-plane of half the quality, and along it as a head wave."""
    habitat = {"patches": [{"x": [150, None], "quality": 0.5}]}
    keys = {"start": "point", "domain": {"radius": 400}, "record": {"arrival": {"spacing": 50}}}
    runs = replicates(simulation_in(habitat, LAWS["discs"], stop={"time": 460}, **keys), 12)
    times, x, y = np.mean([each.arrival_time for each in runs], axis=0), *[runs[0].arrival_x] * 2
    slowness = times[y == 0, x == -400].item() / 400
    crossings = np.linspace(-400, 400, 8001)
    for point in ((300, 0), (300, 200), (250, -350), (350, 300)):
        beyond = np.hypot(point[0] - 150, point[1] - crossings)
        least = slowness * np.min(np.hypot(150, crossings) + beyond / 0.5)
        assert times[y == point[1], x == point[0]].item() == pytest.approx(least, rel=0.025)
    straight = slowness * np.hypot(250, 350) * (150 + 100 / 0.5) / 250
    assert times[y == -350, x == 250].item() < 0.97 * straight


@pytest.mark.parametrize("rule", ["contact", "centre"])
def test_a_growth_has_every_event_that_creeps_over_a_rim(rule):
    habitat = {"map": MAP, "patches": [LAKE | {"quality": 0}]}
    keys = {"seed": 1, "replicates": 1, "intensity": 1, "shapes": LAWS["squares"], "rule": rule}
    experiment = api.load_config(keys | {"domain": box(18, 8), "habitat": habitat})
    growth = api.grow(experiment, time=150)
    x, y = np.random.default_rng(0).uniform((3, 0), (9, 4), (20_000, 2)).T
    is_covered = np.zeros(len(x), bool)
    for event in growth.events.query("2 < x < 10").itertuples():
        is_covered |= (abs(x - event.x) <= 0.5) & (abs((y - event.y + 4) % 8 - 4) <= 0.5)
    assert 0.5 < is_covered.mean() < 0.95
    assert np.array_equal(growth.occupied(x, y), is_covered)


def test_forgetting_changes_nothing_beside_lakes_and_coasts(monkeypatch):
    patches = [{"x": 100, "y": 0, "radius": 6, "quality": 0}, {"y": [9, 12], "quality": 0}]
    patches.append({"x": [200, 230], "y": [-20, 0], "quality": 0.2})
    sites = {"shore": disc(100, 6, 2), "marsh": disc(210, -3, 2, time=200)}
    record = {"types": True, "ancestry": {"samples": 8, "sites": sites}}
    simulation = simulation_in({"patches": patches}, domain=box(900, 24), record=record)
    expected = run_tuned(simulation, simulation.stream(0, 0))
    forgetful(monkeypatch)
    forget, times = tracker.AncestryTracker._forget, []
    monkeypatch.setattr(tracker.AncestryTracker, "_forget", lambda *a: times.append(forget(*a)))
    assert_same(run_tuned(simulation, simulation.stream(0, 0)), expected)
    assert len(times) > 3
