"""`simulate`, as a user meets it."""

import json

import pandas as pd
import pytest

import slfvrun as api
from tests.cli.in_process import aggregated, invoke
from tests.support import CLEAN, slfvrun


def test_workers_and_topping_up_change_no_number(undisturbed, tmp_path):
    slfvrun("simulate", CLEAN, "--out", tmp_path, "--set", "replicates=7", "--workers", 3)
    assert "Ran 13 replicates" in slfvrun("simulate", CLEAN, "--out", tmp_path).stdout
    assert "Nothing to run" in invoke("simulate", CLEAN, "--out", tmp_path)
    assert aggregated(tmp_path) == undisturbed[1]


@pytest.mark.verify
def test_shares_make_up_the_whole(undisturbed, tmp_path):
    for share in (2, 0, 1):
        slfvrun("simulate", CLEAN, "--out", tmp_path, "--share", f"{share}/3")
    assert aggregated(tmp_path) == undisturbed[1]


def test_a_new_swept_value_runs_alone_and_leaves_the_others_numbers(undisturbed, results):
    done = slfvrun("simulate", CLEAN, "--out", results, "--set", "sweep.shapes.n=[3, 2]")
    assert "Ran 20 replicates" in done.stdout
    assert aggregated(results)["summary.csv"].splitlines()[2].startswith("clean,n=2,2,20,")
    before, after = (pd.read_csv(folder / "summary.csv") for folder in (undisturbed[0], results))
    assert after["case"].tolist() == ["n=3", "n=2"]
    assert (
        after.loc[1, ["speed", "speed_se"]].tolist()
        == before.loc[0, ["speed", "speed_se"]].tolist()
    )


def test_a_drawn_seed_is_printed_and_kept(tmp_path):
    arguments = "simulate", CLEAN, "--out", tmp_path, "--set", "seed=null"
    drawn = slfvrun(*arguments).stderr
    assert json.loads((tmp_path / "clean" / "experiment.json").read_text())["seed"] in drawn
    assert "Nothing to run" in invoke(*arguments)


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ("shapes.n=3", "shapes.n = 2, not 3"),
        ("domain.step=0.1", "domain.step = 0.05"),
        ("seed=4", "seed = 10"),
        ("stop=bulk", "stop = barrier"),
        ("stop.time=4", "stop = barrier, not {time: 4}"),
    ],
)
def test_a_different_model_under_the_same_name_is_refused(results, setting, named):
    before = sorted(results.rglob("*"))
    with pytest.raises(api.InputError, match=named):
        invoke("simulate", CLEAN, "--out", results, "--set", setting)
    assert sorted(results.rglob("*")) == before


def test_the_refusal_passes_over_a_rate_that_is_only_written_another_way(results):
    intensity = api.load_config(CLEAN).cases[0].simulation.model.intensity
    changed = api.load_config(CLEAN, {"intensity": str(intensity), "shapes.n": 3})
    with pytest.raises(api.InputError, match=r"shapes\.n = 2, not 3"):
        api.simulate(changed, results)


def test_a_dry_run_shows_the_cases_and_writes_nothing(tmp_path, monkeypatch):
    assert "setting2" in invoke("init")
    monkeypatch.chdir(tmp_path)
    invoke("init", "setting2")
    shown = invoke("simulate", "setting2.yaml", "--dry-run")
    assert all(
        part in shown for part in ("n=7", "13,281 × 13,281", "2,208 replicates", "memory", "disk")
    )
    assert [path.name for path in tmp_path.iterdir()] == ["setting2.yaml"]
