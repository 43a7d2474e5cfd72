"""Jobs that cannot start, that are refused, or that fail, and the way out of each."""

from pathlib import Path

import pytest

from slfvrun.errors import SlfvError
from tests.run.slurm.stand_in import follow, run, status
from tests.support import tables_in


def submit(*settings):
    return run("submit", "clean.yaml", *(word for each in settings for word in ("--set", each)))


def asked(slurm, option):
    """By the tasks and the aggregate job in the queue."""
    return [job.options.get(option) for job in slurm.live()]


@pytest.mark.parametrize("how", ["setting", "variable", "default"])
def test_default_times_fit_the_partition(slurm, monkeypatch, how):
    slurm.minutes["main" if how == "default" else "short"] = 3
    if how == "variable":
        monkeypatch.setenv("SBATCH_PARTITION", "short")
    submit("slurm.partition=short" if how == "setting" else "slurm.tasks=1")
    assert asked(slurm, "time") == ["3", "3"]
    assert asked(slurm, "signal")[0] == "B:USR1@22"


@pytest.mark.parametrize("time", ["slurm.time=20", "slurm.options.time=20"])
def test_a_job_over_the_partitions_limit_is_named_and_replaced(slurm, undisturbed, caplog, time):
    submit("slurm={partition: short, tasks: 6, throttle: 1}", time)
    assert "over the partition's limit of 10 min" in caplog.text
    assert "cannot start (PartitionTimeLimit)" in run("status", "results")
    assert status("results")["next_command"] == "slfvrun submit results --set slurm.time=10"
    follow("results")
    assert asked(slurm, "time") == ["10"] * 6 + ["6"]
    slurm.drain()
    assert tables_in(Path("results")) == undisturbed[1]


def test_submitting_with_a_shorter_time_replaces_the_stuck_job(slurm):
    submit("slurm={partition: short, time: 20}")
    assert "cancelled 2 jobs" in submit("slurm={partition: short, time: 5}")
    assert asked(slurm, "time") == ["5", "6"]


def test_a_limit_that_slurm_does_not_tell_is_found_by_halving(slurm, undisturbed):
    slurm.qos_minutes = 4
    submit()
    while follow("results") == "submit":
        slurm.drain()
        assert len(slurm.jobs) < 12
    assert [job.options["time"] for job in slurm.jobs if job.state == "COMPLETED"] == ["3", "3"]
    assert tables_in(Path("results")) == undisturbed[1]


def test_a_held_job_is_released_only_when_asked(slurm):
    submit("slurm.options.hold=true")
    again = submit()
    assert "Nothing to submit" in again
    assert "scontrol release 101" in again
    assert status("results")["stuck_jobs"][0]["reason"] == "JobHeldUser"
    assert not slurm.startable()
    follow("results")
    assert slurm.startable() == slurm.jobs[:1]


def test_a_closed_partition_can_be_waited_for_or_left(slurm):
    submit()
    slurm.jobs[0].held = "ReqNodeNotAvail, Reserved for maintenance"
    assert "Reserved for maintenance" in run("status", "results")
    assert "Nothing to submit" in submit()
    submit("slurm.partition=short")
    assert asked(slurm, "partition") == ["short", "short"]


@pytest.mark.parametrize(
    ("complaint", "form"),
    [("Memory specification can not be satisfied", None), ("use --mem-per-cpu", "mem-per-cpu")],
)
def test_a_site_that_refuses_mem(slurm, complaint, form):
    slurm.refuses = lambda options: "mem" in options and complaint
    with pytest.raises(SlfvError, match=r"Nothing was queued.*--set slurm\.mem"):
        submit()
    assert complaint in run("status", "results")
    follow("results")
    forms = [next((name for name in job.options if "mem" in name), None) for job in slurm.live()]
    assert forms == [form, form]


def test_the_aggregate_job_inherits_only_what_suits_it(slurm):
    submit("slurm={account: a, time: 90, gres: 'gpu:1', options: {time-min: 60, nodes: 1}}")
    assert asked(slurm, "account") == ["a", "a"]
    assert [asked(slurm, name)[1] for name in ("time-min", "gres", "nodes")] == [None] * 3


def test_the_aggregate_job_has_settings_of_its_own(slurm):
    submit("slurm={mem_per_cpu: 1G, aggregate: {time: 7, mem: 9G, partition: short}}")
    assert asked(slurm, "mem") == [None, "9G"]
    assert asked(slurm, "mem-per-cpu") == ["1G", None]
    assert asked(slurm, "partition") == [None, "short"]
    assert asked(slurm, "time")[1] == "7"


def test_the_aggregate_job_is_sized_for_the_whole_folder(slurm):
    Path("large.yaml").write_text(Path("clean.yaml").read_text())
    run("submit", "large.yaml", "--set", "replicates=500000", "--tasks", 1)
    large = slurm.jobs[-1].options
    submit()
    both = slurm.jobs[-1].options
    assert int(both["time"]) >= int(large["time"]) > 40
    assert both["mem"] == large["mem"]


def test_a_task_that_was_killed_for_its_memory_gets_more(slurm):
    submit("slurm.mem=300M")
    slurm.jobs[0].state = "OUT_OF_MEMORY"
    (failure,) = status("results")["failed_tasks"]
    Path(failure["log"]).write_text("slurmstepd: error: Detected 1 oom-kill event(s)")
    follow("results")
    assert slurm.jobs[2].options["mem"] == "600M"


def test_a_failed_aggregate_job_is_reported_and_queued_again(slurm, undisturbed):
    submit()
    slurm.start(slurm.jobs[0])
    slurm.jobs[1].state = "OUT_OF_MEMORY"
    (failure,) = status("results")["failed_tasks"]
    assert failure["log"].endswith("aggregate.log")
    assert follow("results") == "submit"
    assert not status("results")["failed_tasks"]
    slurm.drain()
    assert tables_in(Path("results")) == undisturbed[1]
    Path("results/summary.csv").unlink()  # the job has still done its work
    assert not status("results")["failed_tasks"]
    assert "Nothing to submit" in submit()


def test_after_two_failed_aggregate_jobs_the_tables_are_made_here(slurm):
    submit()
    slurm.start(slurm.jobs[0])
    for verb in ("submit", "aggregate"):
        slurm.jobs[-1].state = "FAILED"
        assert follow("results") == verb
    assert not status("results")["failed_tasks"]
