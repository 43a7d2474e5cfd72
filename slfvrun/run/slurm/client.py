"""What we ask of SLURM about jobs."""

import os
import re
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.run.slurm.commands import (
    NoAnswer,
    SlurmError,
    Transient,
    attempts,
    call,
    call_once,
)
from slfvrun.run.slurm.environment import hidden_from_sbatch
from slfvrun.store.submission import JobId

_ENDED = (
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY"),
    *("PREEMPTED", "REVOKED", "TIMEOUT"),
)
_AT_WORK = ("RUNNING", "SIGNALING", "CONFIGURING", "RESIZING", "SUSPENDED", "STOPPED")
_LEAVING = ("COMPLETING", "STAGE_OUT")
_FORMAT = "%i %T %j|%r"
_LINE = re.compile(r" *(\d+)(?:_(\d+)|\+\d+)? +([A-Z_]+) +(.*?)(?:\|([^|]*))?", re.ASCII)


class MaybeQueued(SlurmError):
    """Neither sbatch nor squeue would say whether a job was taken."""


@dataclass(frozen=True)
class QueueEntry:
    array: JobId  # of the whole array, or of a job that is none
    task: int | None
    state: str
    name: str
    reason: str  # why it waits

    @property
    def ended(self) -> bool:
        return self.state in _ENDED

    @property
    def at_work(self) -> bool:
        return self.state in _AT_WORK

    @property
    def leaving(self) -> bool:
        return self.state in _LEAVING

    @property
    def waiting(self) -> bool:
        return not (self.ended or self.at_work or self.leaving)


def available() -> bool:
    return shutil.which("squeue") is not None


def on_cluster(cluster: str) -> list[str]:
    return [f"--clusters={cluster}"] if cluster else []


def _squeue(selection: str, cluster: str) -> list[QueueEntry]:
    command = ["squeue", *on_cluster(cluster), "-h", "-r", "-a", "-t", "all", selection]
    try:
        answer = call([*command, "-o", _FORMAT])
    except SlurmError as error:
        if "Invalid job id" in str(error):  # it ended long ago
            return []
        raise
    matches = filter(None, map(_LINE.fullmatch, answer.split("\n")))
    return [
        QueueEntry(
            array=JobId(number, cluster),
            task=int(task) if task else None,
            state=state,
            name=name,
            reason=(reason or "").strip(),
        )
        for number, task, state, name, reason in (match.groups() for match in matches)
    ]


def jobs_named(names: Collection[str], cluster: str) -> list[QueueEntry]:
    """With those that ended a moment ago."""
    return _squeue(f"--name={','.join(names)}", cluster) if names else []


def jobs_numbered(numbers: Collection[str], cluster: str) -> list[QueueEntry]:
    return _squeue(f"--jobs={','.join(numbers)}", cluster) if numbers else []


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


def cancel(job: JobId, tasks: Collection[int]) -> None:
    """Some tasks of an array, or with none, the whole job."""
    which = f"_[{','.join(map(str, sorted(tasks)))}]" if tasks else ""
    try:
        call(["scancel", *on_cluster(job.cluster), job.number + which])
    except SlurmError as error:
        if not re.search("Invalid job id|already complet", str(error)):  # it has just ended
            raise


def release(job: JobId) -> None:
    call(["scontrol", *on_cluster(job.cluster), "release", job.number])


def requeue(job: str) -> None:
    call(["scontrol", "requeue", job])
