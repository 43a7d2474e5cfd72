"""The only caller of SLURM's commands."""

import os
import re
import shutil
import subprocess
from collections.abc import Collection
from dataclasses import dataclass

from slfvrun.errors import SlfvError

_ENDED = (
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY"),
    *("PREEMPTED", "TIMEOUT"),
)
_USUAL_MAX_ARRAY_SIZE = 1001
_KEPT_VARIABLES = ("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_JWT", "SLURM_CLUSTERS")


@dataclass(frozen=True)
class QueueEntry:
    job: str  # 17, or 17_3 for a task
    state: str
    name: str

    @property
    def array(self) -> str:
        return self.job.partition("_")[0]

    @property
    def running(self) -> bool:
        return self.state in ("RUNNING", "COMPLETING", "CONFIGURING", "SUSPENDED")


def available() -> bool:
    return shutil.which("squeue") is not None


def _call(*command: str) -> str:
    # The variables of an enclosing job would leak into the new ones, and SQUEUE_* hide jobs.
    environment = {
        name: value
        for name, value in os.environ.items()
        if name in _KEPT_VARIABLES
        or not name.startswith(("SLURM_", "SQUEUE_", "SCANCEL_", "SBATCH_ARRAY", "SBATCH_JOB_NAME"))
    }
    try:
        done = subprocess.run(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=120,
        )
    except FileNotFoundError:
        remedy = "run this on a cluster's login node, or use `slfvrun simulate` here"
        raise SlfvError(f"{command[0]} was not found; {remedy}") from None
    except subprocess.TimeoutExpired:
        raise SlfvError(f"{command[0]} did not answer; try again later") from None
    if done.returncode:
        raise SlfvError(f"{command[0]} failed: {' '.join(done.stderr.split())}")
    return done.stdout


def _squeue(selection: str) -> list[QueueEntry]:
    lines = _call("squeue", "-h", "-r", "-a", "-t", "all", selection, "-o", "%i %T %j").splitlines()
    entries = [QueueEntry(*words) for line in lines if len(words := line.split(maxsplit=2)) == 3]
    return [entry for entry in entries if entry.state not in _ENDED]


def live_jobs(names: Collection[str]) -> list[QueueEntry]:
    return _squeue(f"--name={','.join(names)}") if names else []


def own_job_count() -> int:
    return len(_squeue(f"--user={os.getuid()}"))


def is_running(job: str) -> bool:
    return any(entry.job == job and entry.state == "RUNNING" for entry in _squeue(f"--jobs={job}"))


def max_array_size() -> int:
    """One more than the highest index allowed."""
    try:
        found = re.search(
            r"^MaxArraySize\s*=\s*(\d+)", config := _call("scontrol", "show", "config"), re.M
        )
    except SlfvError:
        return _USUAL_MAX_ARRAY_SIZE
    size = int(found[1]) if found else _USUAL_MAX_ARRAY_SIZE
    if not size:
        raise SlfvError("this cluster has no job arrays; run `slfvrun simulate` in a plain job")
    return min([size, *map(int, re.findall(r"max_array_tasks=(\d+)", config))])


def sbatch(script: str, after: Collection[str]) -> str:
    """Submit a script file, to start once some jobs have ended in any way; return its id."""
    dependency = [f"--dependency=afterany:{':'.join(after)}"] if after else []
    answer = _call("sbatch", "--parsable", *dependency, script)
    if not (found := re.search(r"^(\d+)(;\S+)?\s*\Z", answer, re.M)):
        raise SlfvError(f"sbatch gave no job id, but {answer.strip()!r}")
    return found[1]


def cancel(jobs: Collection[str]) -> None:
    if jobs:
        _call("scancel", *jobs)


def requeue(job: str) -> None:
    _call("scontrol", "requeue", job)
