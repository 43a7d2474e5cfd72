"""Reading a case whole, and one replicate after another."""

import os
import re
import sys

import numpy as np
import pytest

import slfvrun as api
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import ARRAYS
from slfvrun.results import cached_inventories as rereading
from slfvrun.results.datasets import is_coordinate
from tests.support import CLEAN, DATA, only_shard, wait_until

COLONY = {
    "seed": 1,
    "replicates": 3,
    "start": "point",
    "domain": {"radius": 8, "step": 0},
    "intensity": 1,
    "shapes": {"kind": "square", "a": 1},
    "record": {"types": True, "ancestry": {"samples": 6}},
}


def assert_stacks_its_replicates(folder, name=None):
    case = api.read_case(folder, name)
    assert case.index.tolist() == list(range(len(case)))
    for index in case.index:
        replicate = api.read_replicate(folder, index, name)
        for field, spec in ARRAYS.items():
            array = getattr(replicate, field)
            stacked = getattr(case, field)
            row = stacked if is_coordinate(field) else stacked[index]
            if np.ndim(array):
                np.testing.assert_array_equal(row[: len(array)], array)
                if not is_coordinate(field):
                    np.testing.assert_array_equal(row[len(array) :], spec.padding)
            else:
                np.testing.assert_equal(row, array)
        np.testing.assert_array_equal(case.sigma[index], replicate.sigma)
    return case


def test_a_case_is_in_index_order_whatever_its_shards_are_called(results):
    api.simulate(api.load_config(CLEAN, {"replicates": 23}), results, workers=1)
    later = max(results.rglob("*.h5"))
    later.rename(later.with_name("a.h5"))
    case = assert_stacks_its_replicates(results)
    assert len(case) == 23
    assert np.isnan(case.front_width).any()
    data = case.to_xarray()
    assert data.tau.sel(replicate=21, x=3).item() == api.read_replicate(results, 21).tau[60]
    assert data.profiles.units == "sites"
    assert "tree_time" not in data


@pytest.mark.parametrize("name", ["plain", "types", "continuous"])
def test_the_first_format_stacks(name):
    assert assert_stacks_its_replicates(DATA / "formats" / "1.0", name).to_xarray().sizes["x"] > 1


@pytest.mark.verify
def test_crossings_and_trees_stack(tmp_path):
    data = assert_stacks_its_replicates(api.simulate(api.load_config(COLONY), tmp_path)).to_xarray()
    assert data.crossing_times.sel(direction="+y").shape == (3, data.sizes["x"])
    assert (data.tree_time.isel(node=slice(6)) == 0).all()
    assert data.profile_line.units == "degrees"


def test_every_array_is_documented_with_its_dimensions():
    documented = {}
    for names, kind in re.findall(r"^ *([\w, ]+) : (.*)$", Replicate.__doc__, re.MULTILINE):
        dimensions = tuple(re.findall(r"\w+", kind.partition("shape")[2]))
        documented |= dict.fromkeys(names.split(", "), dimensions)
    declared = {name: spec.dimensions for name, spec in ARRAYS.items()}
    assert documented == declared | {"tau": ("x",), "sigma": ("x",)}


def test_xarray_is_optional(undisturbed, monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(api.SlfvError, match="pip install xarray"):
        api.read_case(undisturbed[0]).to_xarray()


def damage(shard):
    """In place, with the same size and date."""
    before = shard.stat()
    with shard.open("r+b") as file:
        file.seek(before.st_size // 2)
        file.write(b"changed")
    os.utime(shard, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_a_shard_is_verified_once_and_again_when_it_changes(results, monkeypatch, caplog):
    shard = only_shard(results)
    wait_until(lambda: rereading._file_version(shard))
    verified = []
    open_shard = rereading.open_shard
    monkeypatch.setattr(rereading, "open_shard", lambda at: verified.append(at) or open_shard(at))
    for index in range(5):
        api.read_replicate(results, index)
    assert verified == [shard]
    damage(shard)
    for _ in ("at once", "and later"):
        with pytest.raises(api.InputError, match="not stored"):
            api.read_replicate(results, 4)
        wait_until(lambda: rereading._file_version(shard))
    assert "checksum fails" in caplog.text
    with pytest.raises(api.InputError, match="no replicate of clean"):
        api.read_case(results)
