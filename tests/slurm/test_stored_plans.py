"""Jobs that any release queued still run, and are still known.

The submissions in tests/data/plans/ were made in /home/user/project. Never regenerate one.
"""

import json
import shutil
from pathlib import Path

import pytest

from slfvrun.errors import TooNew
from tests.cli.in_process import aggregated
from tests.slurm.stand_in import run, run_next_command, status
from tests.support import DATA, tables_in


@pytest.fixture(params=sorted((DATA / "plans").iterdir()), ids=lambda path: path.name)
def queued(request, slurm, project):
    shutil.copytree(request.param / "results", "results")
    for path in filter(Path.is_file, Path("results").rglob("*")):
        path.write_text(path.read_text().replace("/home/user/project", str(project)))
    (submission,) = Path("results/_slurm").iterdir()
    (submission / "logs").mkdir()
    slurm(["sbatch", str(submission / "array0.sh")], {})
    slurm(["sbatch", "--dependency=afterany:101", str(submission / "aggregate.sh")], {})
    for job in slurm.jobs:
        job.held = ""
    Path("clean.yaml").unlink()


def test_its_scripts_run_to_the_tables(slurm, queued):
    shutil.copytree("results/clean", "local/clean")
    run("simulate", "local")
    expected = aggregated(Path("local"))
    assert status("results")["cases"][0]["queued"] == 20
    assert "Nothing to submit" in run("submit", "results")
    slurm.drain()
    assert tables_in(Path("results")) == expected
    assert not status("results")["failed_tasks"]


def test_a_copy_is_told_from_a_move(slurm, queued):
    shutil.copytree("results", "copy")
    assert "Nothing is queued" in run("cancel", "copy")
    Path("results").rename("moved")
    run_next_command("moved")
    assert [job.state for job in slurm.jobs[:3]] == ["CANCELLED"] * 3
    assert [job.options["account"] for job in slurm.live()] == ["ours", "ours"]


def test_its_jobs_are_replaced_only_for_a_new_setting(slurm, queued):
    slurm.jobs[0].remark = "PartitionConfig"
    run("submit", "results")
    run("submit", "results", "--set", "slurm.account=ours")
    assert not slurm.cancelled
    run("submit", "results", "--set", "slurm.time=5")
    assert slurm.cancelled == [slurm.jobs[2], *slurm.jobs[:2]]


def test_a_script_that_is_cut_short_is_no_sign_of_a_move(slurm, queued):
    (script,) = Path("results").rglob("array0.sh")
    script.write_text(script.read_text().partition("/results/")[0] + "/a/b/c")
    run("submit", "results")
    assert not slurm.cancelled


def test_a_garbled_word_in_a_plan_is_damage_but_a_later_format_is_newer(slurm, queued):
    (plan,) = Path("results").rglob("plan.json")
    sound = plan.read_text()
    plan.write_text(sound.replace('"margin"', '"marjin"'))
    assert "its plan is lost, damaged" in run("status", "results")
    plan.write_text(json.dumps(json.loads(sound) | {"format_version": 99}))
    for command in ("status", "submit"):
        with pytest.raises(TooNew, match="format 99"):
            run(command, "results")
    assert not slurm.cancelled
