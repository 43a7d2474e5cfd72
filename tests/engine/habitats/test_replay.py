"""In random habitats, the events that the kernel leaves out change nothing that it records."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from slfvrun.engine.plane.grid.tiles import RETIRED
from slfvrun.engine.plane.habitats import compaction
from slfvrun.engine.plane.inputs.coordinates import HalfSides
from slfvrun.engine.plane.kernel import stepping
from slfvrun.engine.plane.terrain.lookups import LIVE, UNCOVERABLE, kinds_of_points, terrain_of
from tests.engine.habitats.landscapes import (
    LAWS,
    box,
    qualities_at,
    random_simulation,
    simulation_in,
)
from tests.engine.replaying import logged_run, reference_process, run_tuned, spec_of
from tests.engine.test_replay import events_with_extras
from tests.support import assert_same, sizes


def live_events(kernel, count, rng):
    """Draw events anywhere that the quality allows."""
    model = kernel.simulation.model
    x, y = rng.uniform(*np.array(model.space.bounds or [(-12, 12)] * 2, float).T, (count, 2)).T
    is_live = qualities_at(kernel.simulation, x, y) > 0
    half_sides = np.divide(model.law.sample(count, rng)[:2], 2)[:, is_live]
    return x[is_live], y[is_live], *half_sides, np.zeros(is_live.sum(), int)


def check_by_replay(run, extras=16):
    """Return how many events behind the front were added, to no effect on the record."""
    simulation, added = run.simulation, Counter()
    process = reference_process(simulation)
    x, y = (lines.coordinates for lines in simulation.arrival_grid)
    left, right = simulation.model.start.chords(y)
    arrivals = np.where((left[:, None] <= x) & (x <= right[:, None]), 0.0, np.nan)
    for event in events_with_extras(run, process, added, extras, live_events):
        shape = event.shape
        assert qualities_at(simulation, [shape.x], [shape.y]) > 0
        if process.apply(event):
            dx = (x - shape.x) / shape.half_width
            dy = simulation.model.space.wrapped(y - shape.y)[:, None] / shape.half_height
            is_round = simulation.model.law.outline.is_round
            covers = (np.hypot(dx, dy) if is_round else np.maximum(abs(dx), abs(dy))) <= 1
            arrivals[covers & np.isnan(arrivals)] = event.time
    found = run.result()
    grid = {"arrival_x": x, "arrival_y": y, "arrival_time": arrivals}
    expected = process.readings.replicate(found.end_time)
    assert_same(found, replace(expected, **grid, stall_time=found.stall_time), tolerance=1e-9)
    return added[RETIRED]


@pytest.mark.parametrize(
    "seed", [*range(5), *(pytest.param(k, marks=pytest.mark.verify) for k in range(5, 45))]
)
def test_replay_gives_the_same_record(seed):
    check_by_replay(logged_run(random_simulation(seed), seed))


RIVER = {"patches": [{"x": [7, 9.6], "quality": 0}, {"x": 3, "y": 0, "radius": 2, "quality": 0}]}
ACROSS_A_RIVER = {
    "domain": box(16, 12, margin=2),
    "stop": {"time": 60},
    "record": {"arrival": {"spacing": 4}, "profile_spacing": 12, "probe_spacing": 4},
}


@pytest.mark.parametrize("seed", range(3))
def test_a_rare_jump_over_a_river_is_never_left_out(seed):
    simulation = simulation_in(RIVER, sizes((1, 1, 300), (4, 1, 1)), **ACROSS_A_RIVER)
    assert check_by_replay(logged_run(simulation, seed)) > 100


def test_a_tile_that_retires_too_soon_is_seen():
    ponds = [
        {"x": x, "y": y, "radius": 0.8, "quality": 0} for x in (2, 5, 8, 11) for y in (-3, 0, 3)
    ]
    keys = {"domain": box(14, 9), "stop": {"time": 14}, "record": {"arrival": {"spacing": 7}}}
    keys["record"]["profile_spacing"] = 9
    with pytest.raises(AssertionError):
        for seed in range(5):
            run = logged_run(simulation_in({"patches": ponds}, **keys), seed)
            state = run.kernel.state
            blind = state.rules._replace(influence=HalfSides(0.0, 0.0))
            run.kernel.state = state._replace(rules=blind)
            check_by_replay(run, extras=60)


@pytest.mark.parametrize("seed", range(10))
def test_compacting_the_ring_of_edges_changes_no_number(seed, monkeypatch):
    """The events that are dropped or moved would otherwise have settled later tests."""
    values = np.random.default_rng(seed).choice([0, 0.01, 1, 1, 1], (6, 150))
    keys = {"domain": box(300, 12, margin=2), "rule": ("contact", "contact", "centre")[seed % 3]}
    keys |= {"record": {"arrival": {"spacing": 4}}, "stop": {"time": 1500}}
    simulation = simulation_in({"map": values}, list(LAWS.values())[seed % 5], **keys)
    monkeypatch.setattr(compaction, "_SHORTEST_RING", 2**40)
    expected = run_tuned(simulation, simulation.stream(0, 0))
    monkeypatch.setattr(stepping, "_EDGES_OF_A_ROW", 0)
    monkeypatch.setattr(compaction, "_SHORTEST_RING", 0)
    monkeypatch.setattr(compaction, "_MOST_KEPT_SHARE", 0.8)
    copies, copy = [], compaction._copy_lists
    monkeypatch.setattr(compaction, "_copy_lists", lambda *a: copies.append(copy(*a)) or copies[-1])
    assert_same(run_tuned(simulation, simulation.stream(0, 0)), expected)
    assert any(copies)


@pytest.mark.parametrize("seed", range(5))
def test_pausing_and_restoring_change_no_number(seed):
    simulation = random_simulation(seed, stop=("covered", "bulk", "barrier")[seed % 3])
    run = logged_run(simulation, 5)
    while not run.finished:
        saved = {key: array.copy() for key, array in run.checkpoint().items()}
        run = logged_run(simulation, 6)
        run.restore(saved)
        for _ in range(20):
            if not run.finished:
                run.step(200)
    assert_same(run.result(), run_tuned(simulation, simulation.stream(5, 0)))


@pytest.mark.parametrize("seed", range(0, 100, 5))
def test_the_kernel_knows_which_points_are_live_and_which_can_be_covered(seed):
    simulation, rng = random_simulation(seed), np.random.default_rng(seed)
    domain = np.array(simulation.model.space.domain, float)
    x, y = rng.uniform(*(domain + np.array([0.5, -0.5])).T, (300, 2)).T
    (kinds,) = kinds_of_points(terrain_of(spec_of(simulation)), x[None], y[None])
    assert np.array_equal(kinds == LIVE, qualities_at(simulation, x, y) > 0)
    near, habitat = np.linspace(-0.5, 0.5, 301), simulation.model.habitat
    for point in np.flatnonzero(kinds != LIVE):
        is_coverable = habitat.qualities_on(x[point] + near, y[point] + near).any()
        assert is_coverable == (kinds[point] != UNCOVERABLE)
