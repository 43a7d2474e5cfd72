"""`submit` replaces a waiting job if its settings changed or its folder moved, and never else."""

import shutil
from pathlib import Path

import pytest

from slfvrun.errors import SlfvError
from tests.slurm.stand_in import Job, run, run_next_command, status, unreadable
from tests.slurm.test_stuck_jobs import option_values, submit
from tests.support import tables_in


@pytest.fixture
def usual_site(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    (site := tmp_path / "slfvrun" / "site.yaml").parent.mkdir()
    site.write_text("{account: usual, time: 9}")
    return site


@pytest.mark.parametrize(
    ("setting", "count"),
    [
        *((each, 2) for each in ("time=5", "mem=none", "partition=short", "cpus_per_task=2")),
        *((each, 2) for each in ("reservation=null", "options.no-kill=true", "setup=echo")),
        ("aggregate.mem=9G", 1),
        *((each, 0) for each in ("time=20", "tasks=3", "max_queued=9", "options.hold=true")),
    ],
)
def test_a_changed_setting_replaces_the_jobs_that_it_concerns_once(slurm, setting, count):
    submit("slurm={time: 20, reservation: course}")
    change = "submit", "results", "--set", f"slurm.{setting}"
    assert ("whose settings have changed" in run(*change, "--dry-run")) == bool(count)
    assert not slurm.cancelled
    for _ in range(2):
        run(*change)
        assert (len(slurm.cancelled), len(slurm.live())) == (count, 2)


def test_an_edit_of_the_config_or_the_site_file_is_a_change(slurm, usual_site):
    submit()
    usual_site.write_text("time: 8")
    run("submit", "results")
    assert (option_values(slurm, "time")[0], option_values(slurm, "account")) == ("8", [None, None])
    Path("clean.yaml").write_text(Path("clean.yaml").read_text() + "slurm: {time: 7}")
    submit()
    assert option_values(slurm, "time")[0] == "7"


def test_running_tasks_stay_and_the_new_jobs_wait_for_them(slurm, undisturbed):
    submit("slurm={tasks: 3, throttle: 1}")
    running = slurm.jobs[0]
    running.state = "RUNNING"
    run("submit", "results", "--set", "slurm.time=5")
    assert slurm.cancelled == [slurm.jobs[3], *slurm.jobs[1:3]]
    assert not slurm.startable()
    slurm.start(running)
    slurm.drain()
    assert tables_in(Path("results")) == undisturbed[1]


def test_changed_settings_can_be_kept_for_new_jobs(slurm):
    submit("slurm.time=20")
    run("submit", "results", "--set", "slurm.time=5", "--set", "replicates=30", "--keep-queued")
    run("submit", "results")
    assert option_values(slurm, "time") == ["20", "6", "5", "6"]


@pytest.mark.parametrize("source", ["clean.yaml", "results"])
def test_what_is_left_out_or_lost_is_no_change(slurm, usual_site, monkeypatch, source):
    Path("site.yaml").write_text("account: named")
    run("submit", "clean.yaml", "--site", "site.yaml", "--set", "slurm.time=20")
    run("submit", source)
    monkeypatch.setenv("SBATCH_PARTITION", "short")
    slurm.minutes["main"] = 3  # which changes our default for the aggregate job
    run("submit", source, "--set", "replicates=21")
    Path("results/clean/slurm.json").write_text("{")
    run("submit", source, "--set", "replicates=22")
    usual_site.unlink()
    run("submit", source, "--set", "replicates=23")
    assert not slurm.cancelled


def test_the_site_file_still_holds_when_the_config_is_gone(slurm, usual_site):
    submit()
    Path("clean.yaml").unlink()
    run("submit", "results", "--set", "replicates=21")
    assert option_values(slurm, "account") == ["usual"] * 4


def test_another_experiments_jobs_are_left_alone(slurm, caplog):
    shutil.copy("clean.yaml", "other.yaml")
    shutil.copy("clean.yaml", "later.yaml")
    run("submit", "clean.yaml", "other.yaml", "--tasks", 3)
    run("submit", "later.yaml")
    own, _, _, aggregate, *_ = slurm.jobs
    submit("slurm.partition=short")
    assert slurm.cancelled == [aggregate, own]
    assert "serves another experiment" in caplog.text
    assert [row["queued"] for row in status("results")["cases"]] == [20, 20, 20]


def test_a_plan_that_cannot_be_read_just_now_loses_and_repeats_nothing(slurm):
    submit()
    (plan,) = Path("results").rglob("plan.json")
    with unreadable(plan), pytest.raises(SlfvError, match=r"cannot read .*plan\.json"):
        submit()
    assert len(slurm.live()) == len(slurm.jobs) == 2


def test_the_work_of_a_lost_plan_is_queued_again_without_waiting(slurm, undisturbed):
    submit("slurm={throttle: 1, options.hold: true}")
    next(Path("results").rglob("plan.json")).unlink()
    assert "plan is lost" in run("status", "results")
    submit("slurm.throttle=1")
    slurm.drain()
    assert tables_in(Path("results")) == undisturbed[1]
    assert not slurm.cancelled


def test_a_copy_is_no_move_while_its_original_cannot_be_reached(slurm):
    submit()
    shutil.copytree("results", "copy")
    with unreadable(Path("results")):
        run("submit", "copy")
    assert not slurm.cancelled


def test_a_plain_array_whose_folder_moved_can_still_start(slurm):
    options = {"job-name": "mine", "time": "5", "output": "./%a.log"}
    for task in (0, 1):
        slurm.jobs.append(Job(7, task, options, ["simulate", "clean.yaml", "--share", "0/2"], ""))
    slurm.start(slurm.jobs[0])
    Path("results").rename("moved")
    assert "`scancel 7`" in run("status", "moved")
    assert run_next_command("moved") == "submit"
    assert not slurm.cancelled
    assert status("moved")["cases"][0]["queued"] == 10
