"""Every run in a habitat ends, not too soon, and with work and memory that follow its front."""

import math

import numpy as np
import pytest

from slfvrun.engine.choice import engine_for
from slfvrun.errors import SlfvError
from slfvrun.keys import limits
from tests.engine.continuum.test_exact_facts import replicates
from tests.engine.habitats.landscapes import LAWS, box, random_simulation, simulation_in
from tests.engine.replaying import logged_run, run_tuned
from tests.support import sizes

GRID = {"arrival": {"spacing": 1}}
COLONY = {"start": "point", "domain": {"radius": 20}, "record": GRID}
FLAT = {"domain": box(30, 12), "record": GRID}
LAKE = {"x": 12, "y": 0, "radius": 4, "quality": 0}
ISLAND = [{"quality": 0}, {"x": 0, "y": 0, "radius": 6, "quality": 1}]


def run(habitat, shapes=LAWS["squares"], **keys):
    simulation = simulation_in(habitat, shapes, **keys)
    return run_tuned(simulation, simulation.stream(0, 0))


@pytest.mark.parametrize("stop", ["barrier", "bulk", "covered"])
def test_a_closed_pass_ends_a_run_as_stalled(stop):
    replicate = run({"patches": [{"x": [10, 11.5], "quality": 0}]}, stop=stop, **FLAT)
    assert 5 < replicate.stall_time <= replicate.end_time < 2000
    assert replicate.profiles[-1].max() < 10.5


def test_an_island_stalls_a_run_to_the_barrier_but_can_be_covered():
    assert run({"patches": ISLAND}, **COLONY).stall_time > 0
    for stop in ("covered", "bulk"):
        assert math.isnan(run({"patches": ISLAND}, stop=stop, **COLONY).stall_time)


@pytest.mark.parametrize("stop", ["barrier", "bulk", "covered"])
def test_a_start_in_an_obstacle_ends_a_run_and_is_told_apart(stop):
    record = GRID | {"types": True, "ancestry": {"samples": 4}}
    replicate = run({"patches": [LAKE | {"x": 0}]}, stop=stop, **COLONY | {"record": record})
    assert replicate.stall_time == 0 < replicate.end_time
    assert np.count_nonzero(replicate.arrival_time >= 0) == 1


@pytest.mark.parametrize(("patches", "end"), [(ISLAND, 5000), ([{"quality": 0}], 1e12)])
def test_a_fixed_time_is_always_reached(patches, end):
    replicate = run({"patches": patches}, stop={"time": end}, **COLONY)
    assert (replicate.end_time, math.isnan(replicate.stall_time)) == (end, True)


@pytest.mark.parametrize("keys", [FLAT, COLONY], ids=["flat", "radial"])
@pytest.mark.parametrize("patches", [None, [{"x": [9.2, 14.8], "y": [-3.2, 3.2], "quality": 0}]])
def test_covered_ends_with_the_last_point_that_can_be_covered(patches, keys):
    replicate = run({"patches": patches}, stop="covered", **keys)
    x, y = np.meshgrid(replicate.arrival_x, replicate.arrival_y)
    is_deep = (x > 9.7) & (x < 14.3) & (abs(y) < 2.7) & bool(patches)
    assert np.array_equal(np.isnan(replicate.arrival_time), is_deep)
    assert replicate.end_time == np.nanmax(replicate.arrival_time)
    assert math.isnan(replicate.stall_time)


def test_an_island_in_a_lake_does_not_keep_an_endless_plain_going():
    replicate = run(
        {"patches": [LAKE, LAKE | {"radius": 1, "quality": 1}]}, stop="covered", **COLONY
    )
    assert np.isnan(replicate.arrival_time).sum() > 20
    assert 0 < replicate.stall_time <= replicate.end_time < 500


def test_bulk_does_not_wait_for_a_line_to_cross_a_lake():
    lake = {"patches": [{"x": [9, 15], "y": [-3, 3], "quality": 0}]}
    replicate = run(lake, stop="bulk", domain=box(30, 12), record={"probe_spacing": 0.2})
    x, is_reached = replicate.x, replicate.tau >= 0
    assert np.array_equal(is_reached[x <= 30], (abs(x - 12) > 2.5)[x <= 30])
    assert np.array_equal(replicate.sigma >= 0, x < 9.5)
    assert replicate.end_time < 100
    assert math.isnan(replicate.stall_time)


@pytest.mark.parametrize(
    ("patches", "keys"),
    [
        ([{"x": [10, 16], "quality": 1e-3}], {}),
        ([{"x": [10, 10.95], "quality": 0}], {}),
        ([{"x": [5, 25], "y": [0.2, 12], "quality": 0}], {}),
        ([{"quality": 1e-6}], {}),
        ([{"x": [10, 13], "quality": 0}], {"shapes": sizes((1, 1, 3e4), (6, 6, 1))}),
        ([LAKE], COLONY | {"start": {"disc": 0.02}, "rule": "centre"}),
    ],
    ids=["marsh", "strait", "corridor", "desert", "rare jump", "small start"],
)
def test_a_slow_way_on_is_not_taken_for_a_dead_end(patches, keys):
    keys = {"shapes": LAWS["squares"], "domain": box(30, 12, margin=3)} | keys
    for replicate in replicates(simulation_in({"patches": patches}, **keys), 5):
        assert replicate.barrier_time == replicate.end_time


@pytest.mark.parametrize("stop", ["barrier", "bulk", "covered"])
def test_random_habitats_end(stop):
    for seed in range(0, 100, 5):
        simulation = random_simulation(seed, stop)
        assert run_tuned(simulation, simulation.stream(0, 0)).end_time < 20_000


@pytest.mark.parametrize("stop", ["barrier", "bulk", "covered"])
def test_a_habitat_that_fades_out_is_filled_without_waiting_for_its_poorest_pixel(stop):
    x, y = np.meshgrid(*[np.linspace(-20, 20, 83)] * 2)
    habitat = {"map": (1 - np.hypot(x - 0.3, 1.1 * y) / 15).clip(0)}
    simulation = simulation_in(habitat, LAWS["discs"], stop=stop, **COLONY)
    for replicate in replicates(simulation, 3):
        qualities = simulation.model.habitat.qualities_on(replicate.arrival_x, replicate.arrival_y)
        assert (replicate.arrival_time[qualities > 0] >= 0).all()
        assert replicate.end_time < 5000
    pictured = engine_for(simulation).frame_source(simulation, simulation.stream(0, 0))
    assert pictured.end_time() < 5000


def work_and_memory(habitat, length, shapes):
    run = logged_run(simulation_in(habitat, shapes, domain=box(length, 40, "open", 2)), 0)
    while not run.finished:
        run.step()
    return run.kernel.state.clock["total_ticks"][0], len(run.kernel.state.edges.ring)


@pytest.mark.parametrize("name", ["squares", "discs", "jumpers"])
@pytest.mark.parametrize(
    ("patches", "most_work"),
    [
        ([LAKE | {"x": 30, "radius": 10}], 1.1),
        # Rows on the rims wait for the rare events that reach them.
        ([{"y": [15, None], "quality": 0}, {"y": [None, -15], "quality": 0}], 2),
        ([{"x": [k, k + 500], "quality": 0.01} for k in (500, 2000)], 1.5),
    ],
    ids=["lake", "walls", "marshes"],
)
def test_a_habitat_adds_few_ticks_to_a_long_run(patches, most_work, name):
    ticks, _ = work_and_memory({"patches": patches}, 3000, LAWS[name])
    assert ticks < most_work * work_and_memory(None, 3000, LAWS[name])[0]


def test_an_island_that_is_just_out_of_reach_does_not_hold_on_to_the_past():
    habitat = {"patches": [LAKE, LAKE | {"radius": 2.4, "quality": 1}]}
    short, long = (work_and_memory(habitat, length, LAWS["squares"])[1] for length in (2000, 12000))
    assert long == short


def test_sampling_after_an_age_is_refused_with_a_remedy_that_works(monkeypatch):
    monkeypatch.setattr(limits, "LINEAGE_STEPS", 10_000)
    fading, site = {"map": np.geomspace(1, 1e-6, 32)[None]}, {"x": [0, 4], "samples": 3}
    records = (GRID | {"ancestry": {"sites": {"a": each}}} for each in (site, site | {"time": 30}))
    late, soon = (
        simulation_in(fading, stop="covered", **FLAT | {"record": record}) for record in records
    )
    assert "give each site a `time`" in "".join(late.warnings())
    with pytest.raises(SlfvError, match="a `time` for each site"):
        run_tuned(late, late.stream(0, 0))
    assert not list(soon.warnings())
    assert run_tuned(soon, soon.stream(0, 0)).site_time.tolist() == [30]
