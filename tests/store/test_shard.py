"""Shards hold what was put in."""

import json

import h5py
import numpy as np
import pytest

import slfvrun as api
from slfvrun.results import replicates
from slfvrun.results.replicates import read_replicates, write_replicates
from slfvrun.store import chunks
from slfvrun.store import shard as shards
from slfvrun.store.layout import ExperimentFolder
from tests.engine.replaying import run_tuned
from tests.support import CLEAN, assert_same, case_of, only_shard, radial_case, sizes


def test_a_shard_holds_any_key_json_and_arrays(tmp_path):
    arrays = {"wide": np.arange(3000.0).reshape(3, -1), "few": np.int8([1, 2]), "none": np.empty(0)}
    datasets = {name: shards.Dataset(values, "furlongs") for name, values in arrays.items()}
    shards.write_shard(tmp_path / "a.h5", "k", 7, {"any": ["thing"]}, [4, 0, 9], datasets)
    shard = shards.open_shard(tmp_path / "a.h5")
    assert (shard.key, shard.seed, shard.description) == ("k", 7, {"any": ["thing"]})
    assert shard.indices.tolist() == [4, 0, 9]
    np.testing.assert_equal(shards.read_datasets(shard), arrays)
    some = shards.read_datasets(shard, ["wide", "absent"], slice(1, 2))
    np.testing.assert_equal(some, {"wide": arrays["wide"][1:2]})


@pytest.mark.parametrize(
    "record",
    [
        {},
        {"profiles": "none"},
        {"profiles": "all", "types": True, "probe_rows": 3},
        {"front_interval": 1e4},
    ],
)
def test_a_shard_gives_back_its_replicates(tmp_path, monkeypatch, record):
    monkeypatch.setattr(chunks, "_CHUNK_BYTES", 700)
    monkeypatch.setattr(chunks, "_LEAST_BYTES", 1)
    case, seed = case_of(sizes((4, 4)), 100, 30, 2, record=record), 2**200
    made = {
        index: run_tuned(case.simulation, case.simulation.stream(seed, index))
        for index in (9, 2, 5)
    }
    shard = shards.open_shard(write_replicates(ExperimentFolder(tmp_path), case, seed, made))
    found = dict(read_replicates(shard, case, made))
    assert (shard.seed, list(found)) == (seed, list(made))
    for index, replicate in made.items():
        assert_same(found[index], replicate)
        assert_same(dict(read_replicates(shard, case, [index]))[index], replicate)
    with h5py.File(shard.path) as file:  # through HDF5's own filters
        for dataset in file.values():
            np.testing.assert_array_equal(dataset[()], chunks.read_whole(dataset))


def test_replicates_read_one_by_one_share_batches_but_not_arrays(results, monkeypatch):
    shard = shards.open_shard(only_shard(results))
    (case,) = api.load_config(CLEAN).cases
    together = dict(read_replicates(shard, case, range(20)))
    monkeypatch.setattr(replicates, "_BATCH_BYTES", 7 * together[0].nbytes)
    replicates._replicates_per_batch.cache_clear()
    replicates._read_batch.cache_clear()
    for index, expected in together.items():
        for _ in range(2):
            ((found_index, found),) = read_replicates(shard, case, [index])
            assert found_index == index
            assert_same(found, expected)
            found.x[:] = found.probe_tau[:] = -1
    assert 2 <= replicates._read_batch.cache_info().misses <= 5


def test_a_shard_is_plain_hdf5(results):
    with h5py.File(only_shard(results)) as file:
        assert (file.attrs["format"], *file.attrs["format_version"]) == (b"slfvrun-shard", 3, 0)
        assert (file["tau"].shape, file["tau"].compression) == ((20, 1, 131), "gzip")
        assert json.loads(file["config"][()])["config"]["theta"] == 200
        assert json.loads(file["provenance"][()])["software"]["slfvrun"] == api.__version__


def test_every_flipped_bit_is_caught(results):
    path, rng = only_shard(results), np.random.default_rng(0)
    content = path.read_bytes()
    for place in [*range(0, 3000, 7), *rng.integers(len(content), size=100)]:
        spoilt = bytearray(content)
        spoilt[place] ^= 1 << rng.integers(8)
        path.write_bytes(spoilt)
        with pytest.raises(shards.ShardError, match="damaged"):
            shards.open_shard(path)


@pytest.mark.parametrize("start", ["half_plane", "point"])
def test_a_shard_of_the_continuum_gives_back_its_replicates_and_names_its_units(tmp_path, start):
    record, shapes = {"types": True, "ancestry": {"samples": 8}}, sizes((4, 4))
    if start == "point":
        case = radial_case(shapes, 40, record=record)
    else:
        case = case_of(shapes, 100, 30, 2, step=0, record=record)
    made = {
        index: run_tuned(case.simulation, case.simulation.stream(1, index)) for index in range(4)
    }
    shard = shards.open_shard(write_replicates(ExperimentFolder(tmp_path), case, 1, made))
    for index, replicate in read_replicates(shard, case, made):
        assert_same(replicate, made[index])
    with h5py.File(shard.path) as file:
        units = {name: file[name].attrs.get("units") for name in file}
    assert {name for name in units if not units[name]} == {"config", "provenance", "index"}
    assert units["profiles"] == b"length"
    assert units["probe_line"] == (b"degrees" if start == "point" else b"length")
