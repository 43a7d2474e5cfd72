"""Timeouts and unsure answers lose no job, and queue none twice."""

import os

import pytest

from slfvrun.errors import SlfvError
from slfvrun.slurm.scheduler import client, commands
from tests.slurm.stand_in import TIMED_OUT, run, status

WARNED = {"SLFVRUN_WARNED": "1"}
OLD_TIMED_OUT = "error: Batch job submission failed: Unexpected message received"


@pytest.mark.parametrize("text", [TIMED_OUT, OLD_TIMED_OUT, "Rate limit exceeded, please retry"])
def test_every_command_is_tried_again(slurm, text):
    slurm.timeout_text = text
    slurm.timeouts = ["squeue", "sbatch", "scontrol", "scancel"] * 2
    run("submit", "clean.yaml", "--tasks", 5)
    assert len(slurm.live()) == 6
    run("cancel", "results")
    assert not slurm.live()
    assert not slurm.timeouts


def test_a_command_is_not_tried_for_ever(slurm, caplog):
    run("submit", "clean.yaml")
    slurm.timeouts = ["squeue"] * 100
    assert not status("results")["failed_tasks"]
    assert "Socket timed out" in caplog.text
    assert len(slurm.timeouts) == 95


@pytest.mark.parametrize("text", [TIMED_OUT, OLD_TIMED_OUT, "a site's wrapper broke", ""])
def test_a_job_that_sbatch_took_without_saying_so_is_looked_up(slurm, text):
    slurm.timeout_text = text
    slurm.lost_answers = ["sbatch"]
    assert "queued job 101" in run("submit", "clean.yaml")
    assert [job.options.get("dependency") for job in slurm.jobs] == [None, "afterany:101"]


def test_a_refused_job_that_squeue_lists_as_failed_is_not_taken_for_queued(slurm, monkeypatch):
    def listed_as_failed(names, cluster):
        return [client.QueueEntry(client.JobId("7"), None, "FAILED", name, "") for name in names]

    monkeypatch.setattr(client, "entries_by_name", listed_as_failed)
    slurm.refuses = lambda _: "error: Memory specification can not be satisfied"
    with pytest.raises(SlfvError, match="Memory specification"):
        run("submit", "clean.yaml")


@pytest.mark.parametrize(("general", "cluster"), [("far", "far"), ("", "near")])
def test_it_is_looked_up_on_the_cluster_that_sbatch_chose(slurm, monkeypatch, general, cluster):
    monkeypatch.setenv("SBATCH_CLUSTERS", "near")
    monkeypatch.setenv("SLURM_CLUSTERS", general)
    slurm.lost_answers = ["sbatch"]
    run("submit", "clean.yaml")
    assert [job.cluster for job in slurm.jobs] == [cluster, cluster]


def test_when_the_look_up_fails_too_submit_says_that_it_is_unsure(slurm):
    slurm.lost_answers = ["sbatch"]
    slurm.refuses = lambda _: slurm.timeouts.extend(["squeue"] * 5)
    with pytest.raises(SlfvError, match="may have been queued"):
        run("submit", "clean.yaml")
    slurm.refuses = None
    run("submit", "clean.yaml")
    assert [job.command[0] for job in slurm.jobs] == ["task", "aggregate"]


@pytest.mark.parametrize("state", ["RUNNING", "SIGNALING"])
def test_a_warned_task_requeues_itself_and_counts_only_that(slurm, state):
    run("submit", "clean.yaml", "--set", "slurm.requeues=2")
    task = slurm.jobs[0]
    task.restarts = 9  # preemptions
    for outcome in ("PENDING", "PENDING", "FAILED"):
        slurm.timeouts = ["squeue", "scontrol"]
        slurm.start(task, state, **WARNED)
        assert task.state == outcome


def test_a_cancelled_task_stays_cancelled(slurm):
    run("submit", "clean.yaml")
    slurm.start(slurm.jobs[0], "COMPLETING", **WARNED)
    assert slurm.jobs[0].restarts == 0


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(name, text):
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)

    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    return install


def test_what_a_hanging_sbatch_said_is_shown(install, monkeypatch):
    install("sbatch", "echo 'Slurm job queue full, sleeping and retrying' >&2; exec sleep 100")
    monkeypatch.setattr(commands, "FULL_QUEUE_TIMEOUT", 0.5)
    with pytest.raises(commands.SlurmError, match="queue full"):
        commands.call_once(["sbatch"])


@pytest.mark.parametrize("program", ["sbatch", "squeue"])
def test_a_command_is_told_how_to_reach_slurm(install, monkeypatch, program):
    install(program, 'echo "$SLURM_SACK_SOCKET,$SLURM_JOB_ID"')
    monkeypatch.setenv("SLURM_SACK_SOCKET", "sack.socket")
    monkeypatch.setenv("SLURM_JOB_ID", "7")
    assert commands.call_once([program]) == "sack.socket,\n"


def test_other_jobs_may_have_any_name(install):
    install("squeue", r"printf '1 RUNNING caf\351|None\n2 PENDING a|b\nc d e|Priority\n'")
    assert client.count_user_jobs("") == 2
