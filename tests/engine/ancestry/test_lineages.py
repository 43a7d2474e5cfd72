"""Types and trees have the reference engines' law, and forgetting the deep past changes none."""

import functools
from dataclasses import replace

import numpy as np
import pytest

from slfvrun.engine.plane import run as runs
from slfvrun.engine.plane.ancestry import tracker
from slfvrun.engine.plane.ancestry.history import TILE_ENTRY
from slfvrun.engine.plane.ancestry.remembering import standings_of_events
from slfvrun.model.genealogy import founders_of
from slfvrun.model.heredity import Heredity
from slfvrun.model.observers.ancestry import Ancestry
from tests.engine.models import MODELS
from tests.engine.replaying import reference_process, run_reference, run_tuned, spec_of
from tests.reference import continuum, lattice
from tests.reference.samples import kept_means, largest_z, means_of
from tests.support import assert_same, radial_simulation, simulation_of, sizes

SAMPLES = 48
_RECORD = {"types": True, "ancestry": {"samples": SAMPLES}, "front_interval": 5, "profiles": "all"}
_KEYS = {"record": _RECORD, "stop": {"time": 15}}
_ROUND = sizes((4, 2), (8, 8), kind="ellipses")
LAWS = {
    "lattice": simulation_of(sizes((4, 4)), 36, 192, 2, "periodic", **_KEYS),
    "lattice, at the wall": simulation_of(_ROUND, 4, 100, 4, **_KEYS),
    "continuum": simulation_of(sizes((5, 5, 9), (9, 4, 1)), 44, 150, 4.5, "periodic", 0, **_KEYS),
    "from a disc": radial_simulation(sizes((5.5, 5.5), kind="ellipses"), 60, {"disc": 12}, **_KEYS),
    "centre": simulation_of(
        sizes((8, 8, 9), (14, 6, 1)), 30, 120, 7, "periodic", 0, rule="centre", **_KEYS
    ),
}
REPLICATES = {
    "lattice": 400,
    "lattice, at the wall": 400,
    "continuum": 120,
    "from a disc": 100,
    "centre": 120,
}


def with_ancestry(simulation):
    samples = min(8, simulation.front.lines.count)
    return replace(simulation, heredity=Heredity(has_types=True), observers=(Ancestry(samples),))


def ages_of_pairs(replicate, samples):
    """Yield the age of each two neighbours' common ancestor, or else the replicate's length."""
    for sample in range(samples - 1):
        one, other = sample, sample + 1
        while one != other and min(one, other) >= 0:
            one, other = replicate.tree_parent[min(one, other)], max(one, other)
        yield replicate.tree_time[one] if one == other else replicate.end_time


def statistics(engine, simulation, count):
    rows = []
    for index in range(count):
        each = engine(simulation, simulation.stream(engine is run_tuned, index))
        diversity = [len(set(types)) for types in each.front_types]
        founders = each.tree_parent < 0
        rows.append(
            [
                *diversity,
                np.count_nonzero(founders),
                np.mean(np.abs(each.tree_x[founders])),
                np.mean(each.tree_time[~founders]),
                np.mean(list(ages_of_pairs(each, SAMPLES))),
                *np.sqrt(each.lineage_wander),
            ]
        )
    return np.array(rows)


@functools.cache
def from_tuned(name):
    return means_of(statistics(run_tuned, LAWS[name], 800))


def from_reference(name, engine=run_reference, planted=""):
    draw = functools.partial(statistics, engine, LAWS[name])
    return kept_means(f"ancestry {name}{planted}", LAWS[name], draw, REPLICATES[name])


@pytest.mark.verify
@pytest.mark.parametrize("name", LAWS)
def test_two_samples_of_types_and_trees_agree(name):
    assert largest_z(from_tuned(name), from_reference(name)) < 4


@pytest.mark.verify
def test_a_planted_bias_toward_recent_parents_is_seen_on_the_lattice():
    class Biased:
        def __init__(self, rng):
            self.rng = rng

        def choice(self, nodes):  # the later of two
            return self.rng.choice(nodes, 2).max()

    def biased(simulation, stream):
        rng, process = np.random.default_rng(stream), reference_process(simulation)
        process.rng = Biased(rng)
        return process.run(lattice.poisson_events(simulation.model, rng))

    assert largest_z(from_tuned("lattice"), from_reference("lattice", biased, " biased")) > 4


@pytest.mark.verify
def test_a_planted_bias_toward_recent_parents_is_seen_in_the_continuum(monkeypatch):
    def later_of_two(process, shape):
        def time(node):
            return process.nodes[node][1]

        return max((fair(process, shape) for _ in range(2)), key=time)

    fair = continuum.ContinuumProcess._draw_parent
    monkeypatch.setattr(continuum.ContinuumProcess, "_draw_parent", later_of_two)
    assert largest_z(from_tuned("continuum"), from_reference("continuum", planted=" biased")) > 4


@pytest.mark.parametrize("name", MODELS)
def test_ancestry_changes_no_other_number_and_its_tree_is_sound(name):
    simulation, stream = with_ancestry(MODELS[name]), MODELS[name].stream(0, 0)
    found, plain = run_tuned(simulation, stream), run_tuned(MODELS[name], stream)
    assert_same(
        replace(
            plain,
            **{
                k: v
                for k, v in vars(found).items()
                if "tree" in k or "lineage" in k or "types" in k
            },
        ),
        found,
    )
    (ancestry,) = simulation.observers
    samples, parents = ancestry.samples, found.tree_parent
    children = np.bincount(parents[parents >= 0], minlength=len(parents))
    assert not children[:samples].any()
    assert not found.tree_time[:samples].any()
    assert np.all(np.diff(found.tree_time) >= 0)
    assert np.all((children[samples:] > 1) | (parents[samples:] < 0))
    assert np.all(found.tree_time[parents < 0] == found.end_time)
    if found.profile_t[-1] == found.end_time and simulation.front.profile_stride == 1:
        types = found.front_types[-1, ancestry.chosen_among(simulation.front.lines)]
        roots = founders_of(parents)[:samples]
        assert np.array_equal(types[:, None] == types, roots[:, None] == roots)


LONG = {
    "lattice": simulation_of(sizes((4, 4, 50), (20, 20, 1)), 1500, 200, 10),
    "continuum": simulation_of(sizes((4, 4, 200), (30, 30, 1)), 1500, 64, 15, "periodic", step=0),
    "radial": radial_simulation(
        sizes((6, 6, 200), (30, 30, 1), kind="ellipses"), 450, {"disc": 30}
    ),
}


@pytest.mark.parametrize("too_shallow", [False, True])
@pytest.mark.parametrize("name", LONG)
def test_forgetting_and_checkpoints_change_nothing_even_if_the_band_proves_too_shallow(
    name, too_shallow, monkeypatch
):
    simulation = with_ancestry(LONG[name])
    stream, spec = simulation.stream(0, 0), spec_of(simulation)
    expected = run_tuned(simulation, stream)
    monkeypatch.setattr(tracker, "EVENTS_BEFORE_FORGETTING", 1500)
    monkeypatch.setattr(tracker, "_BANDS_BEFORE_FORGETTING", 1.2)
    if too_shallow:
        monkeypatch.setattr(tracker, "_LIFETIMES_REMEMBERED", 1e-4)
    run, forgot = runs.KernelRun(simulation, spec, stream), set()
    while not run.finished:
        saved = {key: array.copy() for key, array in run.checkpoint().items()}
        run = runs.KernelRun(simulation, spec, stream)
        run.restore(saved)
        run.kernel.ticks_per_step = 1000
        for _ in range(5):
            if not run.finished:
                run.step()
                forgot.add(run.tracker.history.forgot_at)
    assert len(forgot) > 5
    assert not too_shallow or run.tracker.retention.caution > 1
    assert_same(run.result(), expected)


@pytest.mark.parametrize("count", [0, 12])
@pytest.mark.parametrize("name", ["continuum", "from a disc"])
def test_an_event_is_kept_for_just_the_tiles_that_its_box_meets(name, count):
    simulation = LAWS[name]
    run = runs.KernelRun(simulation, spec_of(simulation), simulation.stream(0, 0))
    while not run.finished:
        run.step()
    history, grid, events = run.tracker.history, run.kernel.state.grid, run.tracker.events
    layout, rng = grid.layout, np.random.default_rng(0)
    chosen = rng.choice(events, count, replace=False)
    chosen[:1] = events[events["y"].argmax()]  # which is at the boundary of a periodic strip
    places = (
        (chosen["x"] - layout.x) // layout.tile_width,
        (chosen["y"] - layout.y) // layout.tile_height,
    )
    places = np.unique(places, axis=1)
    tiles = np.zeros(places.shape[1], TILE_ENTRY)
    tiles["column"], tiles["row"] = places
    standings = rng.integers(1, 3, len(tiles))

    size = history.sizes[np.arange(len(events)) * history.has_sizes]
    dx = events["x"][:, None] - layout.x - (tiles["column"] + 0.5) * layout.tile_width
    dy = events["y"][:, None] - layout.y - (tiles["row"] + 0.5) * layout.tile_height
    if period := layout.period * layout.tile_height:
        dy -= period * np.round(dy / period)
    meets = np.abs(dx) < size["half_width"][:, None] + layout.tile_width / 2
    meets &= np.abs(dy) < size["half_height"][:, None] + layout.tile_height / 2
    expected = (meets * standings).max(axis=1, initial=0)
    assert set(expected) == ({0, 1, 2} if count else {0})
    assert np.array_equal(standings_of_events(history, grid, tiles, standings), expected)


def test_lineages_are_traced_long_after_the_front_has_met_the_wall():
    keys = {
        "intensity": 1 / 16,
        "stop": {"time": 16_000},
        "record": {"types": True, "front_times": {"first": 0.01}},
    }
    simulation = simulation_of(sizes((4, 4)), 20, 10, 2, **keys)
    types = run_tuned(simulation, simulation.stream(0, 0)).front_types
    assert len(set(types[0])) > len(set(types[-1])) == 1
