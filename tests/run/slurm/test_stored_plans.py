"""Jobs that any release queued still run, and are still known.

The submissions in tests/data/plans/ were made in /home/user/project. Never regenerate one.
"""

import shutil
from pathlib import Path

import pytest

from tests.run.slurm.stand_in import follow, run, status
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


def test_its_scripts_run_to_the_tables(slurm, queued, undisturbed):
    assert status("results")["cases"][0]["queued"] == 20
    assert "Nothing to submit" in run("submit", "results")
    slurm.drain()
    assert tables_in(Path("results")) == undisturbed[1]
    assert not status("results")["failed_tasks"]


def test_a_copy_is_told_from_a_move(slurm, queued):
    shutil.copytree("results", "copy")
    assert "Nothing is queued" in run("cancel", "copy")
    Path("results").rename("moved")
    follow("moved")
    assert [job.state for job in slurm.jobs[:3]] == ["CANCELLED"] * 3
    assert [job.options["account"] for job in slurm.live()] == ["ours", "ours"]
