"""What holds exactly in every replicate that has alleles, whatever is forgotten."""

import io

import msprime
import numpy as np
import pytest

import slfvrun as api
from slfvrun.engine.plane import run as runs
from slfvrun.engine.plane.ancestry import pins, tracker
from slfvrun.errors import SlfvError
from slfvrun.keys import limits
from tests.engine.ancestry.test_sites import DISCS, SQUARES, disc, forgetful
from tests.engine.habitats.landscapes import box
from tests.engine.replaying import run_tuned, spec_of
from tests.support import assert_same

WILD_AND_WEAK = {"wild": {"fitness": 1}, "weak": {"fitness": 0.6, "share": 0.3}}
BOTH_WAYS = [
    {"from": "wild", "to": "weak", "probability": 0.05},
    {"from": "weak", "to": "wild", "probability": 0.01},
]


def experiment(alleles=WILD_AND_WEAK, mutations=BOTH_WAYS, **keys):
    config = {"seed": 1, "replicates": 1, "intensity": 1, "shapes": SQUARES, "domain": box(30, 12)}
    return api.load_config(config | {"alleles": alleles, "mutations": mutations, **keys})


def ladder(count, fitness, probability):
    alleles = {f"m{k}": {"fitness": round(fitness**k, 6)} for k in range(count)}
    steps = [{"from": f"m{k}", "to": f"m{k + 1}"} for k in range(count - 1)]
    return alleles, [step | {"probability": probability} for step in steps]


def replicate_of(*arguments, **keys):
    simulation = experiment(*arguments, **keys).cases[0].simulation
    return run_tuned(simulation, simulation.stream(0, 0))


SITES = {"early": disc(30, 0, 2, time=30), "behind": disc(250, 0, 2)}
RECORD = {"types": True, "ancestry": {"samples": 6, "sites": SITES}}
LONG = {
    "hard": {"domain": box(300, 16)},
    "soft": {"domain": box(300, 16), "selection": "soft"},
    "hard, with all that is recorded": {"domain": box(300, 16), "record": RECORD},
    "soft, with all that is recorded": {
        "domain": box(300, 16),
        "record": RECORD,
        "selection": "soft",
    },
    "hard, round a lake": {
        "domain": box(300, 16),
        "habitat": {"patches": [{"x": 100, "y": 0, "radius": 5, "quality": 0}]},
    },
    "hard, from a disc": {"start": {"disc": 3}, "domain": {"radius": 70}, "shapes": DISCS},
}


@pytest.mark.parametrize("too_shallow", [False, True])
@pytest.mark.parametrize("name", LONG)
def test_forgetting_and_checkpoints_change_nothing_even_if_the_band_is_too_shallow(
    name, too_shallow, monkeypatch
):
    simulation = experiment(**LONG[name]).cases[0].simulation
    stream, spec = simulation.stream(0, 0), spec_of(simulation)
    expected = run_tuned(simulation, stream)
    forgetful(monkeypatch)
    if too_shallow:
        monkeypatch.setattr(tracker, "_LIFETIMES_REMEMBERED", 0.01)
        monkeypatch.setattr(pins, "straying", lambda _, duration: (0.01 * duration,) * 2)
        trace = tracker.AncestryTracker._trace_tiles

        def trace_only_after_a_restart(self, *arguments):
            return self.retention.caution > 1 and trace(self, *arguments)

        monkeypatch.setattr(tracker.AncestryTracker, "_trace_tiles", trace_only_after_a_restart)
    run, forgot = runs.KernelRun(simulation, spec, stream), set()
    while not run.finished:
        saved = {key: array.copy() for key, array in run.checkpoint().items()}
        run = runs.KernelRun(simulation, spec, stream)
        run.restore(saved)
        for _ in range(9):
            if not run.finished:
                run.step(1000)
                forgot.add(run.tracker.history.forgot_at)
    assert len(forgot) > 2
    assert run.tracker.retention.caution > 1 or not too_shallow
    assert_same(run.result(), expected)


@pytest.mark.parametrize("selection", ["hard", "soft"])
def test_a_growth_gives_the_same_alleles_whatever_was_asked_before(selection):
    x, y, time = np.random.default_rng(0).uniform((-1, -6, 0), (30, 6, 20), (3000, 3)).T
    one, other = (api.grow(experiment(selection=selection), time=20) for _ in range(2))
    alleles = one.alleles(x, y, time)
    assert set(alleles) == {"", "wild", "weak"}
    assert np.array_equal(other.occupied(x, y, time), alleles != "")
    assert np.array_equal(other.alleles(x[::-1], y[::-1], time[::-1])[::-1], alleles)

    found = alleles != ""
    (variant,) = one.tree_sequence(x[found], y[found], time[found]).variants()
    assert np.array_equal(np.array(variant.alleles)[variant.genotypes], alleles[found])


def test_just_the_events_that_happen_are_listed_and_occupy():
    growth = api.grow(experiment(), time=15)
    x, y = np.random.default_rng(0).uniform((0, -6), (30, 6), (5000, 2)).T
    dx, dy = (np.subtract.outer(a, growth.events[b].to_numpy()) for a, b in ((x, "x"), (y, "y")))
    is_covered = ((abs(dx) <= 0.5) & (abs((dy + 6) % 12 - 6) <= 0.5)).any(axis=1)
    assert np.array_equal(growth.alleles(x, y) != "", is_covered)


@pytest.mark.parametrize("selection", ["hard", "soft"])
def test_without_mutation_a_type_has_one_allele(selection):
    growth = api.grow(experiment(mutations=[], selection=selection), time=6)
    x, y = np.meshgrid(np.arange(-1, 12, 0.2), np.arange(-6, 6, 0.2))
    types, alleles = growth.types(x, y).ravel(), growth.alleles(x, y).ravel()
    assert len(set(zip(types, alleles, strict=True))) == len(set(types)) > 10


def test_founders_go_by_the_last_region_that_holds_them_and_otherwise_by_share():
    alleles = {
        "wild": None,
        "seam": {"founders": {"y": [4, 8]}},
        "spot": {"founders": {"x": -1, "y": -5.5, "radius": 1}},
        "rare": {"share": 0.1},
        "common": {"share": 0.6},
    }
    x, y = np.random.default_rng(0).uniform((-3, -6), (0, 6), (40_000, 2)).T
    found = api.grow(experiment(alleles, []), time=0).alleles(x, y)
    in_spot = np.hypot(x + 1, (y + 11.5) % 12 - 6) <= 1
    assert np.array_equal(found == "spot", in_spot)
    assert np.array_equal(found == "seam", (abs(y) >= 4) & ~in_spot)
    shares = [np.mean(found[abs(y) < 4] == name) for name in ("wild", "rare", "common")]
    assert shares == pytest.approx([0.3, 0.1, 0.6], abs=0.012)


@pytest.mark.parametrize("selection", ["hard", "soft"])
def test_every_step_of_a_ladder_is_a_mutation_in_the_tree(selection):
    record = {"ancestry": {"samples": 12}, "profile_spacing": 1}
    keys = {"record": record, "selection": selection, "domain": box(120, 12)}
    replicate = replicate_of(*ladder(60, 0.99, 0.2), **keys)
    counts = np.bincount(replicate.tree_allele[:12], minlength=60)
    assert np.array_equal(counts, replicate.final_allele_counts)
    assert counts[:20].sum() == 0
    trees = replicate.tree_sequence()
    for mutation in trees.mutations():
        before = trees.mutation(mutation.parent).derived_state if mutation.parent >= 0 else "_0"
        assert int(mutation.derived_state.split("_")[1]) == int(before.split("_")[1]) + 1
    (variant,) = trees.variants()
    assert list(variant.states()) == [f"allele_{k}" for k in replicate.tree_allele[:12]]


@pytest.mark.filterwarnings("ignore::msprime.TimeUnitsMismatchWarning")
@pytest.mark.parametrize("length", [1, 1000])
def test_a_vcf_has_the_alleles_beside_neutral_mutations_and_after_recapitation(length):
    alleles = {"wild type": None, "a,b": {"fitness": 1.1, "share": 0.5}}
    growth, y = api.grow(experiment(alleles, []), time=3), np.linspace(-6, 5, 30)
    trees = growth.tree_sequence(0, y, sequence_length=length)
    trees = msprime.sim_ancestry(initial_state=trees, population_size=10, random_seed=1)
    trees = msprime.sim_mutations(trees, rate=0.01 * (length > 1), random_seed=1)
    vcf = trees.as_vcf(individuals=range(30), allow_position_zero=length > 1)
    (row,) = (line.split("\t") for line in io.StringIO(vcf) if "wild%20type" in line)
    assert (row[1], row[3], row[4]) == ("1", "wild%20type", "a%2Cb")
    assert [int(cell) for cell in row[9:]] == (growth.alleles(0, y) == "a,b").tolist()


def test_a_past_that_matters_too_widely_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "TRACED_EVENTS", 2**12)
    with pytest.raises(SlfvError, match="depend on over 4,096 events"):
        replicate_of({"wild": None, "absent": {"fitness": 20}}, [])
