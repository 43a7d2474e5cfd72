"""`simulate`, `aggregate` and the Python API, as a user meets them."""

import json
import os
import pty
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import slfvrun as api
from slfvrun.run.jobs import all_jobs, shares
from tests.support import CLEAN, COMMAND, DATA, ROOT, TABLES, aggregated, slfvrun


def test_the_tables_have_the_promised_columns(undisturbed):
    summary, hitting, front, fits = (pd.read_csv(undisturbed[0] / name) for name in TABLES)
    estimates = [
        "speed",
        "speed_ratio",
        "var_tau_exponent",
        "var_sigma_exponent",
        "lag",
        "detach_time",
        "beta1",
        "beta2",
    ]
    wanted = [
        "replicates",
        "gamma_determ",
        "gamma_lb_sto",
        *estimates,
        *(f"{name}_se" for name in estimates),
    ]
    assert summary[wanted].notna().all(axis=None)
    assert summary.iloc[0, :3].tolist() == ["clean", "clean", 20]
    assert {"x", "tau_mean", "tau_var", "sigma_mean", "sigma_var"} < set(hitting)
    assert hitting["x"].tolist()[:3] == [0.3, 0.8, 1.3]
    assert {"t", "position_mean", "width_mean"} < set(front)
    assert {"quantity", "window", "points", "slope", "intercept", "r_squared"} < set(fits)
    assert all(list(table)[:2] == ["experiment", "case"] for table in (hitting, front, fits))


def test_workers_and_topping_up_change_no_number(undisturbed, tmp_path):
    slfvrun("simulate", CLEAN, "--out", tmp_path, "--set", "replicates=7", "--workers", 3)
    assert "Ran 13 replicates" in slfvrun("simulate", CLEAN, "--out", tmp_path).stdout
    assert "Nothing to run" in slfvrun("simulate", CLEAN, "--out", tmp_path).stdout
    assert aggregated(tmp_path) == undisturbed[1]


def test_shares_make_up_the_whole(undisturbed, tmp_path):
    for share in (2, 0, 1):
        slfvrun("simulate", CLEAN, "--out", tmp_path, "--share", f"{share}/3")
    assert aggregated(tmp_path) == undisturbed[1]


def test_shares_have_similar_costs(tmp_path):
    jobs = all_jobs([api.load_config(ROOT / "configs" / "kpz_step.yaml")], tmp_path)
    parts = shares(jobs, 7).values()
    costs = [sum(job.seconds for job in part) for part in parts]
    assert max(costs) - min(costs) <= 2 * max(job.cost.seconds for job in jobs)
    cut = [(job.case.name, index) for part in parts for job in part for index in job.indices]
    assert cut == [(job.case.name, index) for job in jobs for index in job.indices]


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


def test_topping_up_one_swept_value_keeps_its_name_and_place(tmp_path):
    (config := tmp_path / "sweep.yaml").write_text(
        f"{CLEAN.read_text()}sweep: {{shapes.n: [2, 3, 4]}}"
    )
    for overrides in ({}, {"shapes.n": 3, "replicates": 22}, {"shapes.n": 4, "replicates": 21}):
        folder = api.simulate(api.load_config(config, overrides), tmp_path)
    summary = api.aggregate(folder)["summary"]
    assert summary[["shapes.n", "replicates"]].to_numpy().tolist() == [[2, 20], [3, 22], [4, 21]]


def test_stated_errors_match_the_scatter_of_real_studies(tmp_path):
    thetas = [200 + k / 1e6 for k in range(60)]  # as good as equal, but independent
    overrides = {
        "sweep.theta": thetas,
        "replicates": 60,
        "domain.width": 12,
        "analysis.resamples": 100,
        "record.profiles": "none",
    }
    summary = api.aggregate(api.simulate(api.load_config(CLEAN, overrides), tmp_path))["summary"]
    for name in ("speed", "var_tau_exponent", "var_sigma_exponent", "lag", "beta1", "beta2"):
        assert summary[name].std() == pytest.approx(summary[f"{name}_se"].mean(), rel=0.3), name


def test_a_drawn_seed_is_printed_and_kept(tmp_path):
    arguments = "simulate", CLEAN, "--out", tmp_path, "--set", "seed=null"
    drawn = slfvrun(*arguments).stderr
    assert json.loads((tmp_path / "clean" / "experiment.json").read_text())["seed"] in drawn
    assert "Nothing to run" in slfvrun(*arguments).stdout


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ("shapes.n=3", "shapes.n = 2, not 3"),
        ("domain.step=0.1", "domain.step = 0.05"),
        ("seed=4", "seed = 10"),
        ("stop=bulk", "stop = barrier"),
    ],
)
def test_a_different_model_under_the_same_name_is_refused(results, setting, named):
    before = sorted(results.rglob("*"))
    assert named in slfvrun("simulate", CLEAN, "--out", results, "--set", setting, status=2).stderr
    assert sorted(results.rglob("*")) == before


@pytest.mark.parametrize(
    "arguments",
    [
        ["simulate", CLEAN, DATA / "inputs" / "refused" / "two-rates.yaml"],
        ["simulate", CLEAN, CLEAN],
        ["simulate", "absent.yaml"],
        ["simulate", CLEAN, "--workers", 0],
        ["simulate", CLEAN, "--share", "3/3"],
        ["simulate", CLEAN, "--out", CLEAN / "below"],
        ["submit", CLEAN, "--site", "absent.yaml"],
        ["aggregate", "."],
        ["status", "absent"],
        ["init", "quik"],
        ["cgp", "--N", 1],
        ["cgp", "--eps", "nan"],
        ["snapshot", CLEAN, "--out", "a.txt"],
        ["snapshot", CLEAN, "--out", "a.png", "--zoom", "50:60,0:1"],
        ["snapshot", CLEAN, "--out", "a.png", "--time", "-1"],
        [
            "snapshot",
            CLEAN,
            "--out",
            "a.png",
            "--types",
            "--set",
            "domain={width: 1e4, height: 1e4}",
        ],
    ],
    ids=lambda words: " ".join(str(word)[-14:] for word in words),
)
def test_bad_input_exits_with_2_and_writes_nothing(arguments, tmp_path):
    done = slfvrun(*arguments, status=2, cwd=tmp_path)
    assert done.stderr.strip()
    assert not done.stdout
    assert not list(tmp_path.iterdir())


def test_a_dry_run_shows_the_cases_and_writes_nothing(tmp_path):
    assert "setting2" in slfvrun("init").stdout
    slfvrun("init", "setting2", cwd=tmp_path)
    shown = slfvrun("simulate", "setting2.yaml", "--dry-run", cwd=tmp_path).stdout
    assert all(
        part in shown for part in ("n=7", "13,281 × 13,281", "2,208 replicates", "memory", "disk")
    )
    assert [path.name for path in tmp_path.iterdir()] == ["setting2.yaml"]


def test_analysis_keys_change_at_aggregate(results, tmp_path):
    slfvrun("aggregate", results, "--out", tmp_path / "t", "--set", "analysis.probes.spacing=1")
    assert pd.read_csv(tmp_path / "t" / "hitting_times.csv")["x"].tolist()[:2] == [0.3, 1.3]
    assert "only analysis" in slfvrun("aggregate", results, "--set", "theta=1", status=2).stderr


def test_cgp_prints_json():
    found = json.loads(slfvrun("cgp", "--N", 400, "--eps", "1e-5", "--json", "--simulate").stdout)
    assert found["speed"] == pytest.approx(1.464714286963362, abs=1e-12)
    assert found["simulated_speed"] == pytest.approx(
        found["exact_speed"], abs=4 * found["simulated_speed_se"]
    )


@pytest.mark.parametrize("arguments", [["--help"], ["cgp"], ["status", "."]])
def test_light_commands_import_neither_numba_nor_matplotlib(arguments, results):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    imported = subprocess.run(
        command, cwd=results, capture_output=True, text=True, check=True
    ).stderr
    assert "typer" in imported
    assert "numba" not in imported
    assert "matplotlib" not in imported


def test_a_terminal_gets_a_progress_bar(tmp_path):
    reader, terminal = pty.openpty()
    command = [*COMMAND, "simulate", CLEAN, "--out", tmp_path, "--set", "replicates=2000"]
    with subprocess.Popen(
        command, stderr=terminal, env={**os.environ, "TQDM_NCOLS": "80", "TQDM_NROWS": "24"}
    ):
        os.close(terminal)
        seen = b""
        while b"left" not in seen:
            seen += os.read(reader, 4096)
    assert b"of 2,000 replicates" in seen


def test_the_api(undisturbed, tmp_path):
    folder = api.simulate(
        api.load_config(CLEAN, {"replicates": np.int64(20)}), tmp_path, progress=False
    )
    stored = pd.read_csv(undisturbed[0] / "front.csv", dtype=str)["width_mean_se"]
    assert api.aggregate(folder)["front"]["width_mean_se"].tolist() == list(map(float, stored))
    replicate = api.read_replicate(folder, 3)
    assert np.array_equal(replicate.sigma, np.maximum.accumulate(replicate.tau), equal_nan=True)
    assert (replicate.x[-1], replicate.end_time) == (6.5, replicate.barrier_time)
    with pytest.raises(api.InputError, match="not stored"):
        api.read_replicate(folder, 20)


def test_different_models_get_independent_streams():
    cases = api.load_config(CLEAN, {"sweep.theta": [200, 400]}).cases
    states = {
        tuple(case.simulation.stream(seed, index).generate_state(2))
        for case in cases
        for seed in (1, 2**32 + 1)
        for index in (0, 1)
    }
    assert len(states) == 8


def test_odd_names_stay_text_in_files_and_csv(tmp_path):
    names = ["=1+1", "../up", 'a "b", $c %d', "-x", "é"]
    cases = json.dumps({name: {"theta": 200 + k} for k, name in enumerate(names)})
    (config := tmp_path / "@my 100%.yaml").write_text(f"{CLEAN.read_text()}cases: {cases}")
    slfvrun("simulate", config, "--out", tmp_path / "out", "--set", "replicates=2")
    slfvrun("aggregate", tmp_path / "out")
    summary = pd.read_csv(tmp_path / "out" / "summary.csv")
    assert summary["case"].tolist() == ["'=1+1", "../up", 'a "b", $c %d', "'-x", "é"]
    assert set(summary["experiment"]) == {"'@my 100%"}
    assert {path.parent.name for path in tmp_path.rglob("*.h5")} == {"shards"}
