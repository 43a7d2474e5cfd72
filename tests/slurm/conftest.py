import os
import shutil
from pathlib import Path

import pytest

from slfvrun.config.experiment import load_experiment
from slfvrun.run.worker import Worker
from slfvrun.run.workloads import all_workloads
from slfvrun.slurm.scheduler import commands
from tests.slurm.stand_in import Slurm
from tests.support import CLEAN


@pytest.fixture(autouse=True)
def no_slurm_variables(monkeypatch):
    for name in list(os.environ):
        if name.startswith(("SBATCH_", "SLURM_")) and name != "SLURM_CONF":
            monkeypatch.delenv(name)


@pytest.fixture(scope="session")
def loaded_kernel(tmp_path_factory):
    """Load the kernel, so that the workers that are forked from this process start at once."""
    (workload,) = all_workloads([load_experiment(CLEAN)], tmp_path_factory.mktemp("kernel"))
    Worker(workload, lambda: False, lambda _: None).run(0)


@pytest.fixture
def project(tmp_path, monkeypatch, loaded_kernel):
    """The working folder, which holds clean.yaml."""
    (folder := tmp_path / "project").mkdir()
    shutil.copy(CLEAN, folder)
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def slurm(project, tmp_path, monkeypatch):
    (squeue := Path(tmp_path, "bin", "squeue")).parent.mkdir()
    squeue.touch(mode=0o755)
    monkeypatch.setenv("PATH", str(squeue.parent))
    monkeypatch.setattr(commands, "run_process", stand_in := Slurm())
    monkeypatch.setattr(commands, "RETRY_PAUSES", (0,) * len(commands.RETRY_PAUSES))
    return stand_in
