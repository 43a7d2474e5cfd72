"""`submit` against stand-ins for SLURM's commands, for what a real one will not do on demand."""

import os
import shlex

import pytest

from tests.support import CLEAN, slfvrun


@pytest.fixture
def stand_ins(tmp_path, monkeypatch):
    """An sbatch that notes its arguments and refuses a third job, and a queue of three."""
    (folder := tmp_path / "bin").mkdir()
    calls = shlex.quote(str(folder / "calls"))
    scripts = {
        "sbatch": f'echo "$@" >> {calls}; n=$(wc -l < {calls})\n'
        '[ $n -le 2 ] && echo "$n;cluster" || { echo QOSMaxSubmitJobPerUserLimit >&2; exit 1; }',
        "squeue": 'case "$*" in *--user*) printf "7_%s PENDING other\\n" 1 2 3;; esac',
        "scontrol": "echo 'MaxArraySize            = 4'",
    }
    for name, text in scripts.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    return folder / "calls"


def dry_run(tmp_path, *options):
    return slfvrun("submit", CLEAN, "--out", tmp_path / "100% $out", "--dry-run", *options).stdout


def arrays_in(scripts):
    return [line.partition("=")[2] for line in scripts.splitlines() if "--array" in line]


def test_a_dry_run_prints_the_scripts_and_writes_nothing(tmp_path, stand_ins):
    (site := tmp_path / "site.yaml").write_text(
        "slurm:\n  account: a b\n  setup: [module load python]\n  options: {no-kill: true, qos: x}"
    )
    scripts = dry_run(
        tmp_path, "--tasks", 10, "--site", site, "--set", "slurm={time: 12:00:00, throttle: 2}"
    )
    assert arrays_in(scripts) == ["0-3%2", "0-3%2", "0-1%2"]
    assert scripts.count("--time=12:00:00\n") == 3
    for line in (
        '--account="a b"',
        "--no-kill",
        "--qos=x",
        "module load python",
    ):
        assert scripts.count(f"{line}\n") == 4
    assert "100%% $out" in scripts
    assert shlex.split(scripts.strip().splitlines()[-1])[-1] == str(tmp_path / "100% $out")
    assert not stand_ins.exists()
    assert not (tmp_path / "100% $out").exists()


def test_the_cap_on_queued_jobs_counts_other_jobs_and_the_aggregate(tmp_path, stand_ins):
    assert arrays_in(dry_run(tmp_path, "--tasks", 10, "--set", "slurm.max_queued=7")) == ["0-2"]
    refused = slfvrun("submit", CLEAN, "--out", tmp_path, "--set", "slurm.max_queued=4", status=1)
    assert "leaves no room" in refused.stderr


def test_a_refusal_part_way_says_what_was_queued(tmp_path, stand_ins):
    done = slfvrun(
        "submit", CLEAN, "--out", tmp_path, "--tasks", 10, "--set", "slurm.throttle=1", status=1
    )
    assert "QOSMaxSubmitJobPerUserLimit" in done.stderr
    assert "Only these jobs were queued: 1, 2" in done.stderr
    assert "--dependency=afterany:1:2 " in stand_ins.read_text().splitlines()[2]


def test_nothing_that_is_done_is_submitted(results, stand_ins):
    assert "Nothing to submit" in slfvrun("submit", CLEAN, "--out", results).stdout
    assert not stand_ins.exists()


def test_without_slurm_submit_fails_cleanly_and_status_works(results, tmp_path):
    bare = {"env": {"PATH": str(tmp_path)}}
    assert (
        "login node" in slfvrun("submit", CLEAN, "--out", tmp_path / "new", status=1, **bare).stderr
    )
    assert not (tmp_path / "new").exists()
    assert "Next: slfvrun aggregate" in slfvrun("status", results, **bare).stdout
