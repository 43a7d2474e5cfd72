"""Unsound shards never reach a table, and sound ones always do."""

import json
import shlex
import shutil

import h5py
import numpy as np
import pytest

import slfvrun as api
from slfvrun.lock import directory_lock
from slfvrun.run import launch
from slfvrun.store import shard as shards
from slfvrun.store.checkpoint import load_checkpoint, save_checkpoint
from tests.cli.in_process import aggregated, invoke
from tests.support import CLEAN, only_shard, slfvrun, tables_in


@pytest.mark.parametrize(
    "keep", [pytest.param(size, marks=pytest.mark.verify) for size in (0, 100)] + [5000]
)
def test_a_truncated_shard_is_named_and_redone(undisturbed, results, keep):
    path = only_shard(results)
    path.write_bytes(path.read_bytes()[:keep])
    assert f"{path.name} is damaged" in slfvrun("aggregate", results, status=1).stderr
    assert tables_in(results) == undisturbed[1]
    (row,) = json.loads(invoke("status", results, "--json"))["cases"]
    assert (row["done"], row["missing"], row["damaged"]) == (0, 20, 1)
    assert path.name in slfvrun("simulate", CLEAN, "--out", results).stderr
    assert aggregated(results) == undisturbed[1]
    assert len(list(results.rglob("*.damaged"))) == 1


def test_foreign_too_new_and_repeated_shards_change_no_table(
    undisturbed, results, tmp_path, monkeypatch, caplog
):
    own = only_shard(results)
    shutil.copy(own, own.with_name("copy.h5"))
    with h5py.File(own.with_name("other.h5"), "w") as file:
        file["data"] = [1]
    monkeypatch.setattr(launch, "can_fork", lambda: True)  # so that workers see the new version
    for name, overrides in {"seed": {"seed": 11}, "future": {}}.items():
        if name == "future":
            monkeypatch.setattr(shards, "VERSION", (9, 0))
        folder = api.simulate(
            api.load_config(CLEAN, {"replicates": 30, **overrides}), tmp_path / name, workers=1
        )
        shutil.copy(only_shard(folder), own.with_name(f"{name}.h5"))
    monkeypatch.undo()
    invoke("aggregate", results)
    warnings = caplog.text
    assert all(f"{name}.h5 is foreign" in warnings for name in ("other", "seed"))
    assert "future.h5 is too new: it has format 9; upgrade" in warnings
    assert aggregated(results) == undisturbed[1]


def test_a_damaged_or_lost_manifest_changes_no_table(undisturbed, results, caplog):
    for name in ("experiment.json", "experiment.spare.json"):
        manifest = results / "clean" / name
        manifest.write_text("{")
        assert aggregated(results) == undisturbed[1]
    assert "experiment.json is damaged" in caplog.text
    for manifest in results.glob("clean/*.json"):
        manifest.unlink()
    assert aggregated(results) == undisturbed[1]


@pytest.mark.parametrize("spare", ["kept", "lost"])
def test_the_shards_overrule_a_garbled_seed(undisturbed, results, spare):
    manifest = results / "clean" / "experiment.json"
    manifest.write_text(manifest.read_text().replace('"seed": "10"', '"seed": "11"'))
    if spare == "lost":
        manifest.with_name("experiment.spare.json").unlink()
    assert aggregated(results) == undisturbed[1]
    assert "Nothing to run" in invoke("simulate", results)
    assert json.loads(manifest.read_text())["seed"] == "10"
    assert len(list(results.glob("clean/damaged/*"))) == 1


def test_another_programs_manifest_is_passed_over(undisturbed, results):
    (results / "notes").mkdir()
    (results / "notes" / "experiment.json").write_text('{"a": 1}')
    assert aggregated(results) == undisturbed[1]


def test_the_lock_of_a_killed_writer_is_taken_over(tmp_path):
    (tmp_path / ".lock").mkdir()
    with directory_lock(tmp_path, stale_after=0.1):
        assert (tmp_path / ".lock").exists()
    assert not list(tmp_path.iterdir())


@pytest.mark.verify
def test_a_partial_study_says_how_much_is_there_and_how_to_finish(tmp_path):
    slfvrun("simulate", CLEAN, "--out", tmp_path, "--share", "0/4", "--set", "theta=300")
    done = slfvrun("aggregate", tmp_path)
    assert "only 5 of 20" in done.stderr
    assert "5 of 20" in done.stdout
    _, *command = shlex.split(json.loads(invoke("status", tmp_path, "--json"))["next_command"])
    assert "Ran 15 replicates" in slfvrun(*command).stdout


def test_a_checkpoint_that_is_spoilt_or_stale_is_ignored(tmp_path):
    path = tmp_path / "a.npz"
    save_checkpoint(path, "tag", {"state": np.arange(999)})
    assert load_checkpoint(path, "tag")["state"].sum() == 498501
    assert load_checkpoint(path, "other") is None
    path.write_bytes(path.read_bytes()[:4000] + b"!" + path.read_bytes()[4001:])
    assert load_checkpoint(path, "tag") is None
