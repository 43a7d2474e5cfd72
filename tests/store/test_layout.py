"""Results are found through links and among clutter, once each, and never lost in silence."""

import os
import shutil
import sys

import pytest

import slfvrun as api
from slfvrun.results.inventory import take_inventories
from slfvrun.store.layout import ExperimentFolder, check_output_folder, find_experiments
from tests.support import CLEAN, only_shard, slfvrun, tables_in
from tests.unprivileged import as_ordinary_user, with_mode


def assert_only_clean(root):
    ((name, inventory),) = take_inventories(root).items()
    (case,) = inventory.experiment.cases
    assert name == "clean"
    assert not inventory.faults
    assert len(inventory.done(case)) == 20
    assert len(inventory.shards[case.key]) == 1


def move_and_link(path, target):
    target.parent.mkdir(exist_ok=True)
    path.rename(target)
    path.symlink_to(target)


@pytest.mark.parametrize("linked", ["", "clean", "clean/shards"])
def test_any_folder_may_be_a_link(results, tmp_path, linked):
    move_and_link(results / linked, tmp_path / "scratch" / "run7")
    assert_only_clean(results)
    api.simulate(api.load_config(CLEAN, {"replicates": 21}), results, progress=False)
    assert len(list((tmp_path / "scratch" / "run7").rglob("*.000020-000020.*.h5"))) == 1
    assert len(list((tmp_path / "scratch" / "run7").rglob("*.h5"))) == 2


def test_what_has_two_names_counts_once_under_its_own(results):
    shard = only_shard(results)
    (results / "best").symlink_to("clean")
    (results / "clean" / "again").symlink_to("shards")
    shard.with_name("alias.h5").symlink_to(shard.name)
    assert_only_clean(results)


def test_the_place_where_linked_shards_lie_is_no_second_experiment(results):
    move_and_link(results / "clean" / "shards", results / "big" / "shards")
    assert_only_clean(results)


def test_shards_are_found_in_a_linked_folder_above(results):
    shard = only_shard(results)
    shard.rename(results / shard.name)
    shard.parent.rmdir()
    shard.parent.symlink_to("..")
    assert_only_clean(results)


def test_loops_end_and_bring_in_nothing_from_outside(results, tmp_path):
    shutil.copytree(results / "clean", tmp_path / "outside")
    for link, target in {"up": "..", "here": ".", "clean/shards/top": "/", "self": "self"}.items():
        (results / link).symlink_to(target)
    assert_only_clean(results)
    assert_only_clean(results / "clean")


def test_a_dangling_link_is_named(results, caplog):
    (results / "other").symlink_to("/unmounted/other")
    assert_only_clean(results)
    assert f"{results / 'other'} is a link to /unmounted/other" in caplog.text
    for use in (find_experiments, check_output_folder):
        with pytest.raises(api.InputError, match="is a link to /unmounted/other"):
            use(results / "other")


@pytest.mark.parametrize("target", ["/unmounted/shards", "shards"])
def test_shards_behind_a_broken_link_are_not_run_again(results, target):
    shutil.rmtree(results / "clean" / "shards")
    (results / "clean" / "shards").symlink_to(target)
    with pytest.raises(api.SlfvError, match=f"shards is a link to {target}"):
        api.simulate(api.load_config(CLEAN), results)
    with pytest.raises(api.SlfvError, match=f"shards is a link to {target}"):
        api.aggregate(results)


@pytest.mark.parametrize(
    ("closed", "mode", "command"),
    [
        ("clean", 0o000, "aggregate"),
        ("clean", 0o444, "status"),
        ("clean", 0o000, "simulate"),
        ("clean/shards", 0o000, "status"),
        ("clean/shards", 0o333, "simulate"),
        ("clean/experiment.json", 0o000, "status"),
    ],
)
def test_what_cannot_be_read_is_named(undisturbed, results, closed, mode, command):
    words = [CLEAN, "--out", results] if command == "simulate" else [results]
    status = 2 if (closed, command) == ("clean", "simulate") else 1
    with with_mode(results / closed, mode):
        done = slfvrun(command, *words, status=status, preexec_fn=as_ordinary_user)
    assert f"cannot read {results / closed}: Permission denied" in done.stderr
    assert only_shard(results)
    assert tables_in(results) == undisturbed[1]


def test_clutter_that_cannot_be_read_is_passed_over(results):
    (results / "lost+found").mkdir()
    with with_mode(results / "lost+found", 0o000):
        assert not slfvrun("status", results, preexec_fn=as_ordinary_user).stderr


@pytest.mark.parametrize(
    "clutter",
    ["__MACOSX", ".ipynb_checkpoints", ".Trash-1000/files", ".snapshot/daily", "$RECYCLE.BIN"],
)
def test_copies_in_clutter_folders_are_passed_over(undisturbed, results, clutter):
    for parent in (results, results / "clean", results / "clean" / "shards"):
        shutil.copytree(undisturbed[0] / "clean", parent / clutter / "clean")
        (parent / clutter / "half.h5").write_bytes(b"\0")
    assert_only_clean(results)


def test_clutter_files_are_passed_over(results, caplog):
    shard = only_shard(results)
    conflicts = [" (conflicted copy 2025-01-02)", ".sync-conflict-20250102-030405-ABCDEFG"]
    for name in [f"._{shard.name}", *(f"{shard.stem}{mark}.h5" for mark in conflicts)]:
        shard.with_name(name).write_bytes(shard.read_bytes()[:4096])
    (results / ".#notes.txt").symlink_to("an editor's lock")
    assert_only_clean(results)
    assert not caplog.text


def test_a_sync_conflict_neither_doubles_nor_loses_results(results, caplog):
    shard = only_shard(results)
    shard.rename(shard.with_stem(f"{shard.stem} (conflicted copy)"))
    shutil.copytree(results / "clean", results / "clean (conflicted copy)")
    assert_only_clean(results)
    assert "clean (conflicted copy) is a sync conflict's copy" in caplog.text


def test_an_experiment_may_have_the_name_of_clutter(results):
    (results / "clean").rename(results / ".draft")
    assert find_experiments(results) == {".draft": ExperimentFolder(results / ".draft")}


def test_a_spare_manifest_alone_is_enough_only_when_asked(results):
    shutil.rmtree(results / "clean" / "shards")
    (results / "clean" / "experiment.json").unlink()
    for name in ("clean (conflicted copy)", ".snapshot"):
        shutil.copytree(results / "clean", results / name)
    for root in (results, results / "clean"):
        assert find_experiments(root, spare_is_enough=True) == {
            "clean": ExperimentFolder(results / "clean")
        }
        with pytest.raises(api.InputError, match="no results"):
            find_experiments(root)


def test_a_name_that_is_too_long_is_refused(tmp_path):
    for use in (find_experiments, check_output_folder):
        with pytest.raises(api.InputError, match=r"too long|shorter"):
            use(tmp_path / ("x" * 300))


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_name_that_is_not_utf8_becomes_text(results):
    (results / "clean").rename(results / os.fsdecode(b"caf\xe9"))
    assert list(find_experiments(results)) == [r"caf\xe9"]
