"""Shards that are copied into a folder count by what they hold, and never by their names."""

import json
import shutil
from dataclasses import replace
from unittest import mock

import pytest

import slfvrun as api
from slfvrun.analysis.study import analyse_study
from slfvrun.results.replicates import write_replicates
from slfvrun.store import shard
from slfvrun.store.layout import ExperimentFolder
from tests.cli.in_process import aggregated, invoke
from tests.support import CLEAN, assert_same, only_shard


def simulated(out, overrides):
    return api.simulate(api.load_config(CLEAN, {"replicates": 5, **overrides}), out, workers=1)


def summary_of(folder):
    return api.aggregate(folder)["summary"].set_index("case")


def test_cases_that_the_manifest_does_not_list_count_and_are_listed_again(tmp_path, caplog):
    here = simulated(tmp_path / "here", {"sweep.theta": [1000, 200]})
    there = simulated(tmp_path / "there", {"sweep.theta": [300]})
    speeds = {**summary_of(here)["speed"], **summary_of(there)["speed"]}
    shutil.copytree(there, here, dirs_exist_ok=True)
    names = ["theta=300", "theta=200", "theta=1000"]
    assert list(summary_of(here)["speed"].items()) == [(name, speeds[name]) for name in names]
    assert len(api.read_case(here, "theta=200")) == 5
    status = json.loads(invoke("status", here, "--json"))
    assert [(row["case"], row["done"]) for row in status["cases"]] == [(name, 5) for name in names]
    assert "not used" not in caplog.text
    assert "Ran 3 replicates" in invoke("simulate", here, "--set", "replicates=6")
    listed = json.loads((here / "experiment.json").read_text())["cases"]
    assert [case["name"] for case in listed] == names


def test_cases_whose_names_collide_are_told_apart(tmp_path):
    here, there = (simulated(tmp_path / str(theta), {"theta": theta}) for theta in (200, 300))
    own, other = (api.read_case(folder).case.key for folder in (here, there))
    # Even the file's name claims that it is of the listed case.
    shutil.copy(only_shard(there), here / "shards" / f"clean.{own}.000000-000004.00.h5")

    def thetas():
        return {
            name: api.read_case(here, name).case.config["theta"] for name in summary_of(here).index
        }

    assert thetas() == {"clean": 200, f"clean@{other[:8]}": 300}
    for manifest in here.glob("*.json"):
        manifest.unlink()
    assert thetas() == {f"clean@{own[:8]}": 200, f"clean@{other[:8]}": 300}
    simulated(here.parent, {"theta": 300})
    assert thetas() == {f"clean@{own[:8]}": 200, "clean": 300}


def add_copies(results, name, indices, release, created="2001-01-01T00:00:00+00:00"):
    """Store other values for some replicates, which also end ten times sooner."""
    case = api.read_case(results).case
    others = {}
    for index in indices:
        found = api.read_replicate(results, 19 - index % 20)
        others[index] = replace(found, end_time=found.end_time / 10)
    provenance = shard.provenance() | {"created": created, "host": "elsewhere"}
    with mock.patch.multiple(shard, __version__=release, provenance=lambda: provenance):
        path = write_replicates(ExperimentFolder(results / "clean"), case, 10, others)
    path.rename(path.with_name(name))
    return others


@pytest.mark.parametrize("name", ["a.h5", "z.h5"])
@pytest.mark.parametrize(
    "loser",
    [{"release": "0.2.0"}, {"release": api.__version__, "created": "2999-01-01T00:00:00+00:00"}],
    ids=["earlier release", "written later"],
)
def test_a_copy_that_is_not_used_is_reported_and_has_no_effect(
    undisturbed, results, caplog, name, loser
):
    add_copies(results, name, range(20), **loser)
    assert aggregated(results) == undisturbed[1]
    study = analyse_study(results)
    assert study.provenance == analyse_study(undisturbed[0]).provenance
    (warning,) = [warning for warning in study.warnings if name in warning]
    assert "copies of 20 replicates that differ" in warning
    caplog.clear()
    assert_same(api.read_replicate(results, 3), api.read_replicate(undisturbed[0], 3))
    assert "copies of 1 replicate that differ" in caplog.text


@pytest.mark.parametrize("name", ["a.h5", "z.h5"])
def test_the_latest_release_is_used_replicate_by_replicate(undisturbed, results, name):
    others = add_copies(results, name, [18, 19, 20], release="0.100.0")
    end_times = api.read_case(results).end_time.tolist()
    assert end_times[:18] == api.read_case(undisturbed[0]).end_time[:18].tolist()
    assert end_times[18:] == [replicate.end_time for replicate in others.values()]


def test_the_unused_part_of_a_shard_does_not_shorten_the_windows(results, tmp_path):
    own = api.read_replicate(results, 0)
    case, folder = api.read_case(results).case, ExperimentFolder(results / "clean")
    with mock.patch.object(shard, "__version__", "0.2.0"):
        alone = write_replicates(folder, case, 10, {20: own})
        expected = aggregated(results)
        alone.unlink()
        write_replicates(folder, case, 10, {0: replace(own, end_time=own.end_time / 10), 20: own})
    assert aggregated(results) == expected


def test_copies_that_agree_are_not_worth_a_warning(results, caplog):
    simulated(results.parent / "again", {})
    shutil.copy(only_shard(results.parent / "again"), results / "clean" / "shards")
    assert len(api.read_case(results)) == 20
    assert not caplog.text
