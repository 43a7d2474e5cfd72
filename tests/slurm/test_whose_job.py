"""A job belongs to one folder and one cluster, through links, copies and moves."""

import shutil
from pathlib import Path

import pytest

from slfvrun.config.experiment import load_experiment
from slfvrun.errors import SlfvError
from slfvrun.run.moved_folders import following_moved_folders
from slfvrun.run.worker import Worker
from slfvrun.run.workloads import all_workloads, register_workloads
from tests.slurm.stand_in import Job, run, run_next_command, status
from tests.support import tables_in


def counts(folder):
    return [(row["done"], row["queued"], row["missing"]) for row in status(folder)["cases"]]


def test_slurm_is_not_asked_about_a_folder_that_was_never_submitted_to(slurm):
    run("simulate", "clean.yaml", "--share", "0/2")
    assert run_next_command("results") == "simulate"
    run("cancel", "results")
    assert not slurm.calls


def test_tasks_write_through_a_link(slurm, project, undisturbed):
    Path("scratch/run7").mkdir(parents=True)
    Path("results").mkdir()
    Path("results/clean").symlink_to(project / "scratch/run7")
    run("submit", "clean.yaml")
    for folder in ("results", "results/clean", "scratch", "scratch/run7"):
        assert counts(folder) == [(0, 20, 0)]
    assert "Nothing to submit" in run("submit", "scratch/run7", "--dry-run")
    slurm.drain()
    assert [path.name for path in Path("scratch").iterdir()] == ["run7"]
    assert tables_in(Path("results")) == undisturbed[1]


@pytest.mark.parametrize(("original", "copy"), [("results", "b"), ("results/clean", "results/b")])
def test_a_copy_has_no_jobs(slurm, original, copy):
    run("submit", "clean.yaml")
    shutil.copytree(original, copy)
    assert "Nothing is queued" in run("cancel", copy)
    assert counts(copy) == [(0, 0, 20)]
    assert not status(copy)["failed_tasks"]
    assert run_next_command(copy) == "submit"
    assert counts(copy) == counts(original) == [(0, 20, 0)]


@pytest.mark.parametrize("lost", ["plan.json", "*.sh"])
def test_a_copy_that_lost_a_record_still_cancels_nothing(slurm, lost):
    run("submit", "clean.yaml")
    for path in shutil.copytree("results", Path("copy")).rglob(lost):
        path.unlink()
    assert "Nothing is queued" in run("cancel", "copy")
    assert not slurm.cancelled


def test_queued_tasks_find_a_renamed_experiment(slurm):
    run("submit", "clean.yaml")
    Path("results/clean").rename("results/first")
    assert counts("results") == [(0, 20, 0)]
    slurm.drain()
    assert counts("results") == [(20, 0, 0)]
    assert not Path("results/clean").exists()


def test_tasks_of_a_deleted_experiment_leave_its_twin_alone(slurm):
    shutil.copy("clean.yaml", "twin.yaml")
    run("simulate", "twin.yaml", "--set", "replicates=3")
    run("submit", "clean.yaml")
    shutil.rmtree("results/clean")
    slurm.drain()
    assert counts("results") == [(3, 0, 0)]


def test_the_jobs_of_a_deleted_experiment_can_be_cancelled(slurm):
    run("submit", "clean.yaml")
    shutil.rmtree("results/clean")
    assert "Cancelled 2 jobs" in run("cancel", "results")
    assert not slurm.live()


def test_a_moved_project_is_finished_with_the_settings_that_were_in_force(
    slurm, project, undisturbed
):
    Path("site.yaml").write_text("account: ours")
    Path("clean.yaml").write_text(Path("clean.yaml").read_text() + "slurm: {qos: low}")
    run("submit", "clean.yaml", "--site", "site.yaml", "--set", "slurm.time=7")
    project.rename(project.with_name("moved"))
    assert "its folder has moved" in run("status", "results")
    run_next_command("results")
    task, _ = slurm.live()
    assert [task.options[name] for name in ("account", "qos", "time")] == ["ours", "low", "7"]
    slurm.drain()
    assert tables_in(Path("results")) == undisturbed[1]
    assert not project.exists()


def test_mending_the_config_or_the_site_file_has_an_effect(slurm, caplog):
    Path("site.yaml").write_text("account: wrong")
    run("submit", "clean.yaml", "--site", "site.yaml")
    run("cancel", "results")
    Path("site.yaml").write_text("account: right")
    Path("clean.yaml").write_text(Path("clean.yaml").read_text() + "slurm: {qos: low}")
    run_next_command("results")
    assert [slurm.jobs[-1].options[name] for name in ("account", "qos")] == ["right", "low"]
    run("cancel", "results")
    Path("site.yaml").write_text("acount: other")
    run_next_command("results")
    assert "did you mean account" in caplog.text
    assert slurm.jobs[-1].options["account"] == "right"


def test_work_under_way_follows_its_folder(project):
    experiments = [load_experiment(Path("clean.yaml"))]
    out = Path("results")
    workloads = register_workloads(all_workloads(experiments, out), experiments, out)
    with following_moved_folders(workloads) as (workload,):
        worker = Worker(workload, lambda: False, lambda _: None)
        worker.run(0)
        Path("results").rename("moved")
        worker.save()
        assert counts("moved") == [(1, 0, 19)]
        worker.run(1)
        shutil.rmtree("moved")
        with pytest.raises(SlfvError, match="was deleted"):
            worker.save()
    assert not Path("results").exists()


@pytest.mark.parametrize("variable", ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"])
def test_jobs_are_looked_for_on_their_own_cluster(slurm, monkeypatch, variable):
    run("submit", "clean.yaml", "--out", "near")
    monkeypatch.setenv(variable, "far")
    run("submit", "clean.yaml", "--out", "far")
    assert counts("near") == [(0, 20, 0)]
    monkeypatch.delenv(variable)
    assert counts("far") == [(0, 20, 0)]
    assert "Nothing to submit" in run("submit", "far")
    run("submit", "far", "--set", "replicates=21")  # which cannot wait for the far ones
    run("cancel", "far")
    assert [(job.array, job.cluster) for job in slurm.live()] == [(101, ""), (102, "")]


@pytest.mark.parametrize("cluster", ["", "far"])
def test_a_plain_array_is_seen_from_its_first_task_on(slurm, cluster):
    options = {"job-name": "mine", "time": "5", "output": "./%a.log"}
    for task in (1, 2, 3, 4):
        command = ["simulate", "clean.yaml", "--share", f"{task - 1}/4"]
        slurm.jobs.append(Job(7, task, options, command, cluster))
    slurm.start(slurm.jobs[1])
    assert counts("results") == [(5, 15, 0)]
    run("submit", "clean.yaml")
    assert [job.command[0] for job in slurm.jobs[4:]] == ["aggregate"]
    assert "Cancelled 4 jobs" in run("cancel", "results")
    assert not slurm.live()
    assert counts("results") == [(5, 0, 15)]
    assert not status("results")["failed_tasks"]


def test_what_the_user_set_beats_their_variables_which_fill_in_the_rest(slurm, monkeypatch):
    variables = {"ACCOUNT": "theirs", "QOS": "low", "TIMELIMIT": "4", "MEM_PER_NODE": "1G"}
    variables |= {"OUTPUT": "o", "ERROR": "e", "SIGNAL": "INT", "EXCLUSIVE": "", "GRES": "gpu:1"}
    for name, value in variables.items():
        monkeypatch.setenv(f"SBATCH_{name}", value)
    run("submit", "clean.yaml", "--set", "slurm={account: ours, mem_per_cpu: 2G, exclusive: false}")
    task, aggregate = (job.options for job in slurm.jobs)
    for options in (task, aggregate):
        assert (options["account"], options["qos"]) == ("ours", "low")
        assert "_slurm" in options["output"]
        assert not {"error", "mem", "exclusive"} & set(options)
    assert (task["time"], task["signal"], task["gres"]) == ("4", "B:USR1@30", "gpu:1")
    assert "gres" not in aggregate
