"""Asking SLURM about jobs, and having it queue, cancel, release or requeue them.

Wherever a cluster is named, an empty name stands for the local one.
"""

import os
import re
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from slfvrun.errors import SlfvError
from slfvrun.slurm.scheduler.commands import SlurmError, call_once, retry_while_busy

# The states that SLURM documents. A job in any other state is shown to the user, and left alone.
# That includes REVOKED, which means that the job runs on another cluster of a federation.
_FAILED = ("FAILED", "BOOT_FAIL", "NODE_FAIL", "OUT_OF_MEMORY")
_ENDED = ("COMPLETED", "CANCELLED", "DEADLINE", "PREEMPTED", "TIMEOUT", *_FAILED)
_QUEUED = ("PENDING", "REQUEUED", "REQUEUE_FED", "EXPEDITING")
_HELD = ("REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT")
_RUNNING = ("RUNNING", "SIGNALING", "CONFIGURING", "POWER_UP_NODE", "RESIZING")
_PAUSED = ("SUSPENDED", "STOPPED")
_FINISHING = ("COMPLETING", "STAGE_OUT")
# A job that is queued for one of these reasons simply waits its turn.
_USUAL_REASONS = ("None", "Priority", "Resources", "Dependency", "BeginTime", "JobArrayTaskLimit")
_SQUEUE_FORMAT = "%i %T %j|%r"  # the id, the state, the name and the reason
_SQUEUE_LINE = re.compile(r" *(\d+)(?:_(\d+)|\+\d+)? +([A-Z_?]\S*) +(.*)", re.ASCII)


@dataclass(frozen=True)
class JobId:
    """SLURM's number for a whole array or a single job, with the cluster that has it."""

    number: str
    cluster: str = ""

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """Return the id that `sbatch --parsable` printed, after any lines of a site's wrapper."""
        ids = re.findall(r"^(\d+)(?:;([\w.-]+))?\s*$", text, re.M | re.ASCII)
        return cls(*ids[-1]) if ids else None


@dataclass(frozen=True)
class QueueEntry:
    """One line of squeue: a task of an array, or a job that is no array."""

    job_id: JobId
    task: int | None
    state: str
    name: str
    reason: str  # why it waits, as one of SLURM's codes or as free text

    @property
    def has_ended(self) -> bool:
        """Whether it is over, though squeue still lists it."""
        return self.state in _ENDED

    @property
    def is_running(self) -> bool:
        """Whether it has started and is not yet finishing. It may be suspended."""
        return self.state in (*_RUNNING, *_PAUSED)

    @property
    def is_finishing(self) -> bool:
        """Whether SLURM is stopping it or clearing up after it."""
        return self.state in _FINISHING

    @property
    def is_waiting(self) -> bool:
        """Whether it is known not to have started. It may be held."""
        return self.state in (*_QUEUED, *_HELD)

    @property
    def is_held(self) -> bool:
        """Whether it is known to be held, other than by an administrator."""
        return self.state in _HELD or (self.is_waiting and self.reason == "JobHeldUser")

    @property
    def is_held_by_admin(self) -> bool:
        """Whether it has a hold that only an administrator can lift."""
        return self.reason == "JobHeldAdmin"

    @property
    def hindrance(self) -> str:
        """SLURM's words for what keeps it from running, or nothing if it runs or waits its turn."""
        if self.state in _QUEUED:
            return "" if self.reason in _USUAL_REASONS else self.reason
        if self.state in (*_RUNNING, *_FINISHING):
            return ""
        return self.state if self.reason in ("", "None") else f"{self.state}: {self.reason}"


def is_available() -> bool:
    """Return whether this machine has SLURM's commands."""
    return shutil.which("squeue") is not None


def call_on(cluster: str, program: str, *arguments: str) -> str:
    """Return the output of a command for a cluster. The command must be safe to run again."""
    flags = [f"--clusters={cluster}"] if cluster else []
    return retry_while_busy(lambda: call_once([program, *flags, *arguments]))


def _squeue(selection: str, cluster: str, known_name: str = "") -> list[QueueEntry]:
    every_task = ("-r", "-a", "-t", "all")  # a line for each, in any partition and any state
    try:
        output = call_on(cluster, "squeue", "-h", *every_task, selection, "-o", _SQUEUE_FORMAT)
    except SlurmError as error:
        if "Invalid job id" in error.output:  # it ended long ago
            return []
        raise
    entries = []
    for match in filter(None, map(_SQUEUE_LINE.fullmatch, output.split("\n"))):
        number, task, state, tail = match.groups()
        # The separator can also be in a reason, or in a name that the user chose.
        name = known_name if tail.startswith(f"{known_name}|") else tail.partition("|")[0]
        reason = tail[len(name) + 1 :].strip()
        index = int(task) if task else None
        entries.append(QueueEntry(JobId(number, cluster), index, state, name, reason))
    return entries


def entries_by_name(names: Collection[str], cluster: str) -> list[QueueEntry]:
    """Return the entries of the jobs with these names, including any that ended a moment ago."""
    return _squeue(f"--name={','.join(names)}", cluster) if names else []


def entries_by_number(number: str, cluster: str, known_name: str = "") -> list[QueueEntry]:
    """Return the entries of one job. If its name contains `|`, give that as `known_name`."""
    return _squeue(f"--jobs={number}", cluster, known_name)


def count_user_jobs(cluster: str) -> int:
    """Return how many jobs this user has in the queue, counting each task."""
    return sum(not entry.has_ended for entry in _squeue(f"--user={os.getuid()}", cluster))


def sbatch(
    script: Path, name: str, options: Collection[str], flags: dict[str, str], clusters: list[str]
) -> JobId:
    """Queue a script exactly once, however often sbatch has to be asked.

    `options` names the options in the script. `flags` go on the command line, unless their value is
    empty. No environment variable may override either. A lost answer can read like a refusal, so
    after any failure the job is looked for by its `name` on `clusters`. SlurmError means that it is
    not there.
    """
    arguments = [f"--{flag}={value}" for flag, value in flags.items() if value]
    command = ["sbatch", "--parsable", *arguments, str(script)]

    def attempt() -> JobId:
        try:
            output = call_once(command, fixed_options=[*options, *flags])
            if job_id := JobId.parse(output):
                return job_id
            raise SlurmError(f"sbatch gave no job id, but {output.strip()!r}", output)
        except SlurmError as error:
            if job_id := _find_job(name, clusters, error):
                return job_id
            raise

    return retry_while_busy(attempt)


def _find_job(name: str, clusters: Sequence[str], sbatch_error: SlurmError) -> JobId | None:
    """Return the id of a job for which sbatch failed, if it was queued all the same."""
    try:
        entries = [entry for cluster in clusters for entry in entries_by_name([name], cluster)]
    except SlurmError as error:
        raise SlfvError(  # not a SlurmError, which would be taken for a refusal
            f"{sbatch_error}\n{error}\nThe job may have been queued all the same. "
            "When SLURM answers again, the same command submits only what is missing."
        ) from None
    # SLURM lists some jobs that it has refused, as failed.
    queued = (entry for entry in entries if entry.name == name and entry.state not in _FAILED)
    return next((entry.job_id for entry in queued), None)


def cancel(entries: Sequence[QueueEntry]) -> None:
    """Cancel one job, or some tasks of one array."""
    try:
        call_on(entries[0].job_id.cluster, "scancel", _job_expression(entries))
    except SlurmError as error:
        if not re.search("Invalid job id|already complet", error.output):  # it has just ended
            raise


def release(entries: Sequence[QueueEntry]) -> None:
    """Release one job, or some tasks of one array. Naming a task that has ended is an error."""
    call_on(entries[0].job_id.cluster, "scontrol", "release", _job_expression(entries))


def _job_expression(entries: Sequence[QueueEntry]) -> str:
    """Return how SLURM names one job or some tasks of one array, such as 101 or 101_[0,3]."""
    tasks = sorted(entry.task for entry in entries if entry.task is not None)
    return entries[0].job_id.number + (f"_[{','.join(map(str, tasks))}]" if tasks else "")


def requeue(task_id: str) -> None:
    """Put a running task of the local cluster, such as 101_3, back in the queue."""
    call_on("", "scontrol", "requeue", task_id)
