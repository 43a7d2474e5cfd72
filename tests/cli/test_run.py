"""`run`, shipped configs by name, and completion."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import slfvrun as api
from slfvrun.analysis import study
from slfvrun.config.shipped import shipped_configs
from tests.cli.in_process import invoke
from tests.support import CLEAN, slfvrun, tables_in


def test_run_gives_the_same_tables_and_a_report_from_one_analysis(
    undisturbed, tmp_path, monkeypatch
):
    analysed = []
    analyse = study.analyse_study
    monkeypatch.setattr(
        study, "analyse_study", lambda *a, **k: analysed.append(a) or analyse(*a, **k)
    )
    printed = invoke("run", CLEAN, "--out", tmp_path)
    assert len(analysed) == 1
    assert tables_in(tmp_path) == undisturbed[1]
    assert "\nWrote summary.csv" in printed
    assert "figures/process.pdf" in (tmp_path / "report.html").read_text()


def test_a_name_is_the_users_file_before_it_is_a_shipped_config(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [case.name for case in api.load_config("quick").cases] == ["n=1", "n=2", "n=3"]
    assert "600 replicates to run" in invoke("simulate", "quick", "--dry-run")
    Path("quick").mkdir()  # with no results in it
    assert "600 replicates to run" in invoke("simulate", "quick", "--dry-run")
    for absent in ("quick.yaml", "quik"):
        with pytest.raises(api.InputError, match="shipped config as `quick`"):
            api.load_config(absent)
    shutil.copy(CLEAN, "quick.yaml")
    assert api.load_config("quick").seed == 10


@pytest.mark.parametrize("name", shipped_configs())
def test_no_shipped_config_asks_for_a_warning(name):
    for case in api.load_config(name).cases:
        assert case.replicates >= 10
        assert not list(case.simulation.warnings())


@pytest.mark.verify
def test_a_first_run_says_that_it_compiles_and_a_second_does_not(tmp_path):
    options = {"cwd": tmp_path, "env": {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}}
    first = slfvrun("run", "quick", "--workers", 2, **options)
    assert first.stderr.count("compiling the kernel") == 1
    assert "compiling the kernel" in first.stderr.partition("replicates,")[0]
    assert "warning" not in first.stderr
    assert max(map(len, first.stdout.splitlines())) <= 100
    second = slfvrun("run", "quick", "--set", "replicates=201", **options)
    assert "Ran 3 replicates" in second.stdout
    assert "compiling" not in second.stderr


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("ag", "aggregate"), ("run qu", "quick quiet.yaml"), ("run --wo", "--workers")],
)
def test_bash_completes(typed, offered, tmp_path):
    (tmp_path / "quiet.yaml").touch()
    script = f"""
        eval "$(slfvrun --show-completion)"
        COMP_WORDS=(slfvrun {typed}) COMP_CWORD={len(typed.split())}
        _slfvrun_completion slfvrun
        echo "${{COMPREPLY[@]}}"
    """
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", script], cwd=tmp_path, env={**os.environ, "PATH": path}, capture_output=True
    )
    assert done.stdout.decode().strip() == offered, done.stderr


def test_the_trends_of_a_two_key_sweep_can_be_told_apart(tmp_path):
    config = yaml.safe_load(CLEAN.read_text()) | {"replicates": 3}
    config["sweep"] = {"shapes.n": [1, 2], "theta": [200, 400]}
    trends = api.aggregate(api.simulate(api.load_config(config), tmp_path))["across_cases"]
    slopes = trends[trends["quantity"] == "speed_slope"]
    assert sorted(slopes["case"]) == ["n=1", "n=2", "theta=200", "theta=400"]
