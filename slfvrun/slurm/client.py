"""What we ask of SLURM about jobs."""

import os
import re
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.slurm.commands import (
    NoAnswer,
    SlurmError,
    Transient,
    attempts,
    call,
    call_once,
)
from slfvrun.slurm.environment import hidden_from_sbatch
from slfvrun.slurm.submission import JobId

# The states that SLURM documents. A job in any other is shown to the user, and left alone. That
# includes REVOKED, which means that the job runs on another cluster of a federation.
_ENDED = (
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY"),
    *("PREEMPTED", "TIMEOUT"),
)
_QUEUED = ("PENDING", "REQUEUED", "REQUEUE_FED", "EXPEDITING")
_HELD = ("REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT")
_RUNNING = ("RUNNING", "SIGNALING", "CONFIGURING", "POWER_UP_NODE", "RESIZING")
_PAUSED = ("SUSPENDED", "STOPPED")
_LEAVING = ("COMPLETING", "STAGE_OUT")
_PLAIN_REASONS = ("None", "Priority", "Resources", "Dependency", "BeginTime", "JobArrayTaskLimit")
_FORMAT = "%i %T %j|%r"
_LINE = re.compile(r" *(\d+)(?:_(\d+)|\+\d+)? +([A-Z_?]\S*) +(.*)", re.ASCII)


class MaybeQueued(SlurmError):
    """Neither sbatch nor squeue would say whether a job was taken."""


@dataclass(frozen=True)
class QueueEntry:
    array: JobId  # of the whole array, or of a job that is none
    task: int | None
    state: str
    name: str
    reason: str  # a code, or free text

    @property
    def ended(self) -> bool:
        return self.state in _ENDED

    @property
    def at_work(self) -> bool:
        return self.state in (*_RUNNING, *_PAUSED)

    @property
    def leaving(self) -> bool:
        return self.state in _LEAVING

    @property
    def waiting(self) -> bool:
        return self.state in (*_QUEUED, *_HELD)

    @property
    def held(self) -> bool:
        """Whether the job is known to be held, other than by an administrator."""
        return self.state in _HELD or (self.waiting and self.reason == "JobHeldUser")

    @property
    def remark(self) -> str:
        """What SLURM says of the job, or nothing if it simply runs or waits its turn."""
        if self.state in _QUEUED:
            return "" if self.reason in _PLAIN_REASONS else self.reason
        if self.state in (*_RUNNING, *_LEAVING):
            return ""
        return self.state if self.reason in ("", "None") else f"{self.state}: {self.reason}"


def available() -> bool:
    return shutil.which("squeue") is not None


def on_cluster(cluster: str) -> list[str]:
    return [f"--clusters={cluster}"] if cluster else []


def _squeue(selection: str, cluster: str, known_name: str = "") -> list[QueueEntry]:
    command = ["squeue", *on_cluster(cluster), "-h", "-r", "-a", "-t", "all", selection]
    try:
        answer = call([*command, "-o", _FORMAT])
    except SlurmError as error:
        if "Invalid job id" in str(error):  # it ended long ago
            return []
        raise
    entries = []
    for match in filter(None, map(_LINE.fullmatch, answer.split("\n"))):
        number, task, state, rest = match.groups()
        # The separator can also be in a reason, or in a name that the user chose.
        name = known_name if rest.startswith(f"{known_name}|") else rest.partition("|")[0]
        reason = rest[len(name) + 1 :].strip()
        index = int(task) if task else None
        entries.append(QueueEntry(JobId(number, cluster), index, state, name, reason))
    return entries


def jobs_named(names: Collection[str], cluster: str) -> list[QueueEntry]:
    """With those that ended a moment ago."""
    return _squeue(f"--name={','.join(names)}", cluster) if names else []


def job_numbered(number: str, cluster: str, known_name: str = "") -> list[QueueEntry]:
    return _squeue(f"--jobs={number}", cluster, known_name)


def own_job_count(cluster: str) -> int:
    return sum(not entry.ended for entry in _squeue(f"--user={os.getuid()}", cluster))


def sbatch(
    script: Path,
    name: str,
    settled: Collection[str],
    dependency: str,
    clusters: Sequence[str],
    pinned: bool,
) -> JobId:
    """Submit a script once, however often sbatch has to be asked.

    No variable may override the `settled` options. The job goes to one of `clusters`: the first if
    `pinned`, or else the one that sbatch picks.
    """
    flags = [f"--dependency={dependency}"] if dependency else []
    if pinned:
        flags = [*on_cluster(clusters[0]), *flags]
        settled = [*settled, "clusters"]
    for last in attempts():
        try:
            answer = call_once(
                ["sbatch", "--parsable", *flags, str(script)], without=hidden_from_sbatch(settled)
            )
            job = JobId.last_in(answer)
            if job is None:
                raise NoAnswer(f"sbatch gave no job id, but {answer.strip()!r}")
            return job
        except NoAnswer as error:
            job = _look_up(name, clusters, error)
            if job:
                return job
            if last or not isinstance(error, Transient):
                raise
    raise AssertionError("the last attempt returns or raises")


def _look_up(name: str, clusters: Sequence[str], doubt: NoAnswer) -> JobId | None:
    try:
        found = [entry for cluster in clusters for entry in jobs_named([name], cluster)]
    except SlurmError as error:
        raise MaybeQueued(f"{doubt}\n{error}") from None
    return next((entry.array for entry in found if entry.name == name), None)


def _selection(entries: Sequence[QueueEntry]) -> str:
    tasks = sorted(entry.task for entry in entries if entry.task is not None)
    return entries[0].array.number + (f"_[{','.join(map(str, tasks))}]" if tasks else "")


def cancel(entries: Sequence[QueueEntry]) -> None:
    """Cancel one job, or some tasks of one array."""
    try:
        call(["scancel", *on_cluster(entries[0].array.cluster), _selection(entries)])
    except SlurmError as error:
        if not re.search("Invalid job id|already complet", str(error)):  # it has just ended
            raise


def release(entries: Sequence[QueueEntry]) -> None:
    """Release one job, or some tasks of one array. Naming a task that has ended is an error."""
    call(["scontrol", *on_cluster(entries[0].array.cluster), "release", _selection(entries)])


def requeue(job: str) -> None:
    call(["scontrol", "requeue", job])
