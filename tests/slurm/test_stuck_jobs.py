"""Jobs that do not simply wait, that are refused, or that fail, and what the user is told."""

from pathlib import Path

import pytest

from slfvrun.errors import SlfvError
from tests.slurm.stand_in import HOLDS, PASSING_REASONS, Job, run, run_next_command, status
from tests.support import tables_in


def submit(*settings):
    return run("submit", "clean.yaml", *(word for each in settings for word in ("--set", each)))


def option_values(slurm, option):
    """Return an option's value for each task and aggregate job in the queue."""
    return [job.options.get(option) for job in slurm.live()]


@pytest.mark.parametrize("how", ["setting", "variable", "default"])
def test_default_times_fit_the_partition(slurm, monkeypatch, how):
    slurm.minutes["main" if how == "default" else "short"] = 3
    if how == "variable":
        monkeypatch.setenv("SBATCH_PARTITION", "short")
    submit("slurm.partition=short" if how == "setting" else "slurm.tasks=1")
    assert option_values(slurm, "time") == ["3", "3"]
    assert option_values(slurm, "signal")[0] == "B:USR1@22"


def test_a_default_is_not_cut_below_the_estimate_to_fit_one_of_several_partitions(slurm):
    slurm.megabytes["short"] = 100
    large = "slurm={partition: 'main,short', tasks: 1}", "replicates=9000000"
    submit(*large)
    assert int(option_values(slurm, "time")[0]) > 30
    assert int(option_values(slurm, "mem")[0].removesuffix("M")) > 100
    run("cancel", "results")
    submit(large[0])
    assert option_values(slurm, "time") == ["10", "6"]


@pytest.mark.parametrize("time", ["slurm.time=20", "slurm.options.time=20"])
def test_a_job_over_a_limit_is_named_and_left_to_the_user(slurm, undisturbed, caplog, time):
    submit("slurm={partition: short, tasks: 6, throttle: 1}", time)
    assert "over the partition's limit of 10 min" in caplog.text
    assert "job 101 is not running (PartitionTimeLimit)" in run("status", "results")
    assert run_next_command("results") == "status"
    assert "cancelled 7 jobs" in run("submit", "results", "--set", "slurm.time=10")
    assert option_values(slurm, "time") == ["10"] * 6 + ["6"]
    slurm.drain()
    assert tables_in(Path("results")) == undisturbed[1]


def test_a_job_that_suits_one_of_its_partitions_is_left_to_run(slurm, undisturbed, caplog):
    submit("slurm={partition: 'main,short', time: 120, mem: 2G}")
    assert "limit" not in caplog.text
    assert status("results")["stuck_jobs"][0]["reason"] == "PartitionConfig"
    assert status("results")["next_command"] == "slfvrun status results"
    assert "Nothing to submit" in run("submit", "results")
    slurm.drain()
    assert [job.state for job in slurm.jobs] == ["COMPLETED"] * 2
    assert tables_in(Path("results")) == undisturbed[1]


def test_any_reason_but_plain_waiting_is_shown_whole_and_cancels_nothing(slurm):
    submit()
    for reason in (*PASSING_REASONS, "DependencyNeverSatisfied", "a reason | of, a later SLURM"):
        slurm.jobs[0].remark = reason
        assert [each["reason"] for each in status("results")["stuck_jobs"]] == [reason]
        assert run_next_command("results") == "status"
        assert reason in submit()
    for reason in ("None", "Resources", "BeginTime", "JobArrayTaskLimit"):
        slurm.jobs[0].remark = reason
        assert not status("results")["stuck_jobs"]
    assert len(slurm.live()) == len(slurm.jobs) == 2


def test_a_plain_array_may_have_the_separator_in_its_name_and_its_reason(slurm):
    options = {"job-name": "a|b", "time": "5", "output": "./%a.log"}
    for task in (0, 1):
        command = ["simulate", "clean.yaml", "--share", f"{task}/2"]
        slurm.jobs.append(Job(7, task, options, command, "", remark="c|d"))
    slurm.start(slurm.jobs[0])
    assert [each["reason"] for each in status("results")["stuck_jobs"]] == ["c|d"]


@pytest.mark.parametrize(("state", "reason"), HOLDS)
def test_every_hold_is_named(slurm, state, reason):
    submit("slurm.tasks=2")
    done, held, _ = slurm.jobs
    slurm.start(done)
    held.state, held.held = state, reason
    (stuck,) = status("results")["stuck_jobs"]
    assert stuck["reason"] == (reason if state == "PENDING" else f"{state}: {reason}")
    assert "release" in stuck["way_out"]
    assert "Nothing to submit" in submit()
    assert not slurm.startable()
    run("submit", "results", "--release")
    assert slurm.startable() == ([] if reason == "JobHeldAdmin" else [held])
    assert not slurm.cancelled


@pytest.mark.parametrize(
    ("states", "column", "is_shown"),
    [
        ("PENDING REQUEUED REQUEUE_FED EXPEDITING", "queued", False),
        ("RUNNING CONFIGURING POWER_UP_NODE RESIZING SIGNALING", "running", False),
        ("COMPLETING STAGE_OUT", "running", False),
        ("SUSPENDED STOPPED", "running", True),
        ("REVOKED LAUNCH_FAILED RECONFIG_FAIL UPDATE_DB ? NEW_STATE_2", "queued", True),
        ("BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL", "missing", False),
        ("OUT_OF_MEMORY PREEMPTED TIMEOUT", "missing", False),
    ],
)
def test_every_state_is_counted(slurm, states, column, is_shown):
    submit()
    for slurm.jobs[0].state in states.split():
        found = status("results")
        assert found["cases"][0][column] == 20
        assert [each["reason"] for each in found["stuck_jobs"]] == [slurm.jobs[0].state] * is_shown
        if is_shown:
            assert "Nothing to submit" in submit("slurm.time=5")


def test_a_held_job_is_released_only_when_asked(slurm):
    submit("slurm.options.hold=true")
    again = submit()
    assert "Nothing to submit" in again
    assert "scontrol release 101" in again
    assert status("results")["stuck_jobs"][0]["reason"] == "JobHeldUser"
    assert not slurm.startable()
    run_next_command("results")
    assert slurm.startable() == slurm.jobs[:1]


def test_a_closed_partition_can_be_waited_for_or_left(slurm):
    submit()
    slurm.jobs[0].held = "ReqNodeNotAvail, Reserved for maintenance"
    assert "Reserved for maintenance" in run("status", "results")
    assert "Nothing to submit" in submit()
    submit("slurm.partition=short")
    assert option_values(slurm, "partition") == ["short", "short"]


@pytest.mark.parametrize(
    ("complaint", "form"),
    [("Memory specification can not be satisfied", None), ("use --mem-per-cpu", "mem-per-cpu")],
)
def test_a_site_that_refuses_mem(slurm, complaint, form):
    slurm.refuses = lambda options: "mem" in options and complaint
    with pytest.raises(SlfvError, match=r"Nothing was queued.*--set slurm\.mem"):
        submit()
    assert complaint in run("status", "results")
    run_next_command("results")
    forms = [next((name for name in job.options if "mem" in name), None) for job in slurm.live()]
    assert forms == [form, form]


def test_memory_that_the_user_asked_for_is_never_dropped(slurm):
    slurm.refuses = lambda options: "mem" in options and "Memory specification can not be satisfied"
    with pytest.raises(SlfvError, match="Memory specification"):
        submit("slurm.mem=500G")
    assert status("results")["next_command"] == "slfvrun submit results"


def test_the_aggregate_job_inherits_only_what_suits_it(slurm):
    submit("slurm={account: a, time: 90, gres: 'gpu:1', options: {time-min: 60, nodes: 1}}")
    assert option_values(slurm, "account") == ["a", "a"]
    assert [option_values(slurm, name)[1] for name in ("time-min", "gres", "nodes")] == [None] * 3


def test_the_aggregate_job_has_settings_of_its_own(slurm):
    submit("slurm={mem_per_cpu: 1G, aggregate: {time: 7, mem: 9G, partition: short}}")
    assert option_values(slurm, "mem") == [None, "9G"]
    assert option_values(slurm, "mem-per-cpu") == ["1G", None]
    assert option_values(slurm, "partition") == [None, "short"]
    assert option_values(slurm, "time")[1] == "7"


def test_the_aggregate_job_is_sized_for_the_whole_folder(slurm):
    Path("large.yaml").write_text(Path("clean.yaml").read_text())
    run("submit", "large.yaml", "--set", "replicates=500000", "--tasks", 1)
    large = slurm.jobs[-1].options
    submit()
    both = slurm.jobs[-1].options
    assert int(both["time"]) >= 0.9 * int(large["time"]) > 40
    # Each is from a pilot, whose number of replicates varies. The small one alone needs 2 GB.
    megabytes = [int(each["mem"].removesuffix("M")) for each in (both, large)]
    assert megabytes[0] == pytest.approx(megabytes[1], rel=0.1)
    assert megabytes[0] > 5000


def test_a_task_that_was_killed_for_its_memory_gets_more(slurm):
    submit("slurm={mem: 300M, tasks: 2}")
    slurm.jobs[0].state = "OUT_OF_MEMORY"
    (failure,) = status("results")["failed_tasks"]
    Path(failure["log"]).write_text("slurmstepd: error: Detected 1 oom-kill event(s)")
    run_next_command("results")
    assert slurm.jobs[3].options["mem"] == "600M"
    run("submit", "results")
    assert not slurm.cancelled


def test_a_failed_aggregate_job_is_reported_and_queued_again(slurm, undisturbed):
    submit()
    slurm.start(slurm.jobs[0])
    slurm.jobs[1].state = "OUT_OF_MEMORY"
    (failure,) = status("results")["failed_tasks"]
    assert failure["log"].endswith("aggregate.log")
    assert run_next_command("results") == "submit"
    assert not status("results")["failed_tasks"]
    slurm.drain()
    assert tables_in(Path("results")) == undisturbed[1]
    Path("results/summary.csv").unlink()  # the job has still done its work
    assert not status("results")["failed_tasks"]
    assert "Nothing to submit" in submit()


def test_a_good_aggregate_job_is_known_without_its_log_or_its_tables(slurm):
    submit()
    slurm.drain()
    slurm.jobs[-1].log.touch()
    for path in (Path("results/summary.csv"), slurm.jobs[-1].log):
        path.unlink()
    assert not status("results")["failed_tasks"]


def test_after_two_failed_aggregate_jobs_the_tables_are_made_here(slurm):
    submit()
    slurm.start(slurm.jobs[0])
    for verb in ("submit", "aggregate"):
        slurm.jobs[-1].state = "FAILED"
        assert run_next_command("results") == verb
    assert not status("results")["failed_tasks"]
