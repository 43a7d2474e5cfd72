"""Stored genealogies as tskit sees them."""

import dataclasses
import io
import json
import pickle

import numpy as np
import pytest
import tskit
import yaml

import slfvrun as api
from slfvrun.errors import InputError
from slfvrun.results.replicates import read_replicates, write_replicates
from slfvrun.store.layout import ExperimentFolder
from slfvrun.store.shard import open_shard
from tests.analysis.made_up import made_up
from tests.engine.replaying import run_tuned
from tests.support import DATA, assert_same, case_of, radial_case, sizes

SQUARES = sizes((2, 2))
RECORD = {"ancestry": {"samples": 24}}
CASES = {
    "lattice": case_of(SQUARES, 30, 48, 2, "periodic", record=RECORD),
    "bulk": case_of(SQUARES, 20, 30, 2, step=0, stop="bulk", record=RECORD),
    "disc": radial_case(SQUARES, 20, {"disc": 5}, record=RECORD),
    "point": radial_case(SQUARES, 20, record=RECORD),
}


def stored(case, folder, seed=2**70, index=3):
    made = run_tuned(case.simulation, case.simulation.stream(seed, index))
    shard = open_shard(write_replicates(ExperimentFolder(folder), case, seed, {index: made}))
    return dict(read_replicates(shard, case, [index]))[index]


@pytest.mark.parametrize("name", CASES)
def test_the_tree_is_the_recorded_one(name, tmp_path):
    replicate = stored(CASES[name], tmp_path)
    trees = replicate.tree_sequence()
    tree = trees.first()
    assert (trees.num_trees, trees.sequence_length, trees.time_units) == (1, 1, "model time")
    assert trees.samples().tolist() == list(range(24))
    assert not trees.nodes_time[:24].any()
    np.testing.assert_array_equal(tree.parent_array[:-1], replicate.tree_parent)
    np.testing.assert_allclose(trees.nodes_time, replicate.tree_time, rtol=0, atol=1e-5)
    assert {tree.time(root) for root in tree.roots} == {replicate.end_time}
    places = trees.individuals_location[trees.nodes_individual]
    np.testing.assert_array_equal(places.T, [replicate.tree_x, replicate.tree_y])
    assert trees.simplify(keep_input_roots=True).num_nodes == trees.num_nodes
    if name == "point":
        assert places[tree.root].tolist() == [0, 0]


def with_short_branches(stop):
    """Two events at the stop itself, and two more that are a rounding error apart."""
    ages = stop * np.array([0, 0, 0, 0, 0, 0.5, 0.5 + 1e-15, 1])
    parents = np.array([3, 3, 4, 4, 5, 6, 7, -1])
    return made_up(tree_parent=parents, tree_time=ages, tree_x=ages, tree_y=ages)


@pytest.mark.parametrize("stop", [1e-7, 0.05, 50, 1e13])
def test_the_least_branch_is_negligible_and_survives_a_shift(stop):
    replicate = with_short_branches(stop)
    tables = replicate.tree_sequence().dump_tables()
    np.testing.assert_allclose(tables.nodes.time, replicate.tree_time, atol=3e-4 * stop)
    assert tables.nodes.time[[0, -1]].tolist() == [0, stop]
    assert replicate.tree_time[3] == 0
    tables.nodes.time += 100
    assert tables.tree_sequence().first().branch_length(3) > 0


@pytest.mark.parametrize("stop", [0.02, 50, 1e13])
def test_the_least_branch_survives_text(stop):
    replicate = with_short_branches(stop)
    nodes, edges, individuals = (io.StringIO() for _ in range(3))
    replicate.tree_sequence().dump_text(nodes, edges, individuals=individuals)
    for file in (nodes, edges, individuals):
        file.seek(0)
    tree = tskit.load_text(nodes, edges, individuals=individuals).first()
    np.testing.assert_array_equal(tree.parent_array[:-1], replicate.tree_parent)


def test_before_any_event_the_samples_are_the_point_itself(tmp_path):
    case = radial_case(SQUARES, 20, stop={"time": 1e-6}, record=RECORD)
    trees = stored(case, tmp_path).tree_sequence()
    assert trees.first().children(trees.first().root) == tuple(range(24))
    assert trees.nodes_time[24] == 1e-6
    assert not trees.individuals_location.any()


def test_the_provenance_is_enough_to_simulate_it_again(tmp_path):
    replicate = stored(CASES["lattice"], tmp_path)
    (provenance,) = replicate.tree_sequence(1e4).provenances()
    record = json.loads(provenance.record)
    tskit.validate_provenance(record)
    told = record["parameters"]
    assert (told["case"], told["sequence_length"]) == ("test", 1e4)
    (tmp_path / "again.yaml").write_text(yaml.safe_dump(told["config"]))
    simulation = api.load_config(tmp_path / "again.yaml").cases[0].simulation
    assert_same(
        run_tuned(simulation, simulation.stream(told["seed"], told["replicate"])), replicate
    )


def test_a_stored_replicate_keeps_its_source_apart_from_its_arrays(tmp_path):
    replicate = stored(CASES["lattice"], tmp_path)
    assert list(vars(replicate)) == [each.name for each in dataclasses.fields(replicate)]
    copied = pickle.loads(pickle.dumps(replicate)).tree_sequence()
    assert json.loads(copied.provenance(0).record)["parameters"]["replicate"] == 3


def test_results_of_the_first_release_say_how_to_get_a_tree():
    replicate = api.read_replicate(DATA / "formats/1.0/stored", 1, "types")
    with pytest.raises(InputError, match=r"replicate 1 of types .* `record: {ancestry: "):
        replicate.tree_sequence()


@pytest.mark.parametrize(
    "length", [0, -1, np.nan, np.inf, 10**400, "long", None], ids=lambda each: str(each)[:5]
)
def test_a_bad_length_is_refused(length, tmp_path):
    with pytest.raises(InputError, match="positive number"):
        stored(CASES["lattice"], tmp_path).tree_sequence(length)
