"""`aggregate`, as a user meets it."""

import json

import pandas as pd

from tests.cli.in_process import invoke
from tests.support import CLEAN, TABLES, slfvrun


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


def test_analysis_keys_change_at_aggregate(results, tmp_path):
    invoke("aggregate", results, "--out", tmp_path / "t", "--set", "analysis.probes.spacing=1")
    assert pd.read_csv(tmp_path / "t" / "hitting_times.csv")["x"].tolist()[:2] == [0.3, 1.3]
    assert "only analysis" in slfvrun("aggregate", results, "--set", "theta=1", status=2).stderr


def test_odd_names_stay_text_in_files_and_csv(tmp_path):
    names = ["=1+1", "../up", 'a "b", $c %d', "-x", "é"]
    cases = json.dumps({name: {"theta": 200 + k} for k, name in enumerate(names)})
    config = tmp_path / "@my 100%.yaml"
    config.write_text(f"{CLEAN.read_text()}cases: {cases}")
    slfvrun("simulate", config, "--out", tmp_path / "out", "--set", "replicates=2")
    invoke("aggregate", tmp_path / "out")
    summary = pd.read_csv(tmp_path / "out" / "summary.csv")
    assert summary["case"].tolist() == ["'=1+1", "../up", 'a "b", $c %d', "'-x", "é"]
    assert set(summary["experiment"]) == {"'@my 100%"}
    assert {path.parent.name for path in tmp_path.rglob("*.h5")} == {"shards"}
