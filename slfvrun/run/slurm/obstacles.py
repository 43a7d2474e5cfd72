"""Jobs that will not start by waiting, or that sbatch refused, and the way out of each."""

import enum
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from slfvrun.config.sbatch import time_in_seconds
from slfvrun.run.slurm.environment import chosen_clusters
from slfvrun.run.slurm.limits import Cluster
from slfvrun.run.slurm.plan import directives
from slfvrun.run.slurm.queue import Queue, Task
from slfvrun.store.submission import AGGREGATE, JobId, Submission, read_or_nothing

TOO_MANY_JOBS = "SubmitJob|temporarily unable|queue full"


class Kind(enum.Enum):
    """By the reason that squeue gives. The first that matches counts."""

    DOOMED = "DependencyNeverSatisfied|JobHoldMaxRequeue|JobLaunchFailure|launch.failed|env.retrie"
    HELD_BY_ADMIN = "JobHeldAdmin"
    HELD = "JobHeldUser|held.state"
    CLOSED = "PartitionDown|PartitionInactive|ReqNodeNotAvail|ReservationDeleted"
    OVER_LIMIT = (
        "^Partition|MaxMemPerLimit|BadConstraints|PerJob|PerNode|^QOSMin"
        "|Invalid(Account|QOS)|NotAllowed|not.permitted"
    )


@dataclass(frozen=True)
class StuckJob:
    job: str
    reason: str
    way_out: str

    def __str__(self) -> str:
        return f"job {self.job} cannot start ({self.reason}); {self.way_out}"


@dataclass(frozen=True)
class Obstacle:
    """What stops some tasks of one job."""

    job: JobId
    tasks: list[Task]
    kind: Kind
    reason: str

    @property
    def is_hopeless(self) -> bool:
        """Only a new job can help."""
        return self.kind in (Kind.DOOMED, Kind.OVER_LIMIT)

    @property
    def asked(self) -> dict[str, str]:
        return directives(self.tasks[0].submission.script_text(self.tasks[0].part))

    def settings(self) -> list[str]:
        """KEY=VALUE changes with which a new job has a chance."""
        if self.kind != Kind.OVER_LIMIT:
            return []
        task = self.tasks[0]
        return changes_for(self.reason, task.submission, task.part, Cluster(self.job.cluster))

    def report(self) -> StuckJob:
        return StuckJob(job=self.job.number, reason=self.reason, way_out=self._way_out())

    def _way_out(self) -> str:
        if self.kind == Kind.HELD:
            return f"release it with `submit --release`, or `scontrol release {self.job.number}`"
        if self.kind == Kind.HELD_BY_ADMIN:
            return "ask the administrators to release it, or `cancel` it"
        if self.kind == Kind.CLOSED:
            return "wait for its nodes, or `submit` with another slurm.partition"
        if self.kind == Kind.DOOMED or self.tasks[0].sent.plain:
            return "`submit` replaces it"
        settings = self.settings()
        if settings:
            return f"`submit --set {' --set '.join(settings)}` replaces it"
        return "change the setting that this is about, and `submit` replaces it"


@dataclass(frozen=True)
class Refusal:
    message: str
    settings: list[str]  # as of an obstacle


def obstacles(queue: Queue, paths: Collection[Path]) -> list[Obstacle]:
    """In the way of some resolved experiment folders."""
    found: dict[tuple[JobId, str], Obstacle] = {}
    for task in (*queue.live_tasks, *queue.live_aggregates):
        if task.entry and task.entry.waiting and task.serves(paths):
            for kind, reason in _causes(task, task.entry.reason):
                job = task.entry.array
                found.setdefault((job, reason), Obstacle(job, [], kind, reason)).tasks.append(task)
                break
    return list(found.values())


def _causes(task: Task, reason: str) -> Iterator[tuple[Kind, str]]:
    if task.sent.moved:
        yield Kind.DOOMED, "its folder has moved"
    if task.sent.plan is None and not task.is_aggregate:
        yield Kind.DOOMED, "its plan is lost or damaged"
    for kind in Kind:
        if re.search(kind.value, reason):
            yield kind, reason


def last_refusal(queue: Queue) -> Refusal | None:
    """What sbatch said, if it refused a part of the latest submission."""
    for sent in queue.sent[-1:]:
        for part in sent.parts:
            message = sent.submission.refusal(part)
            if message:
                cluster = Cluster(chosen_clusters()[0])
                return Refusal(message, changes_for(message, sent.submission, part, cluster))
    return None


def more_memory(failed: Task) -> list[str]:
    """The change that a task needs, if its log says that SLURM killed it for its memory."""
    if not re.search("oom.kill|[Ee]xceeded.* memory limit", read_or_nothing(failed.log)):
        return []
    asked = directives(failed.submission.script_text(failed.part))
    for option in ("mem", "mem-per-cpu"):
        size = re.fullmatch("([0-9]{1,14})([KMGT]?)", asked.get(option, ""))
        if size:
            return [f"{_section_of(failed.part)}{option}={2 * int(size[1])}{size[2]}"]
    return []


def _section_of(part: str) -> str:
    return "slurm.aggregate." if part == AGGREGATE else "slurm."


def changes_for(cause: str, submission: Submission, part: str, cluster: Cluster) -> list[str]:
    """SLURM names a limit but not its value. Where we cannot find that, we halve what we asked."""
    asked = directives(submission.script_text(part))
    prefix = _section_of(part)
    last_task = re.match(r"0-([1-9][0-9]{0,8})", asked.get("array", ""))
    if re.search(TOO_MANY_JOBS, cause):
        return [f"slurm.tasks={(int(last_task[1]) + 1) // 2}"] if last_task else []

    if "time-min" in cause and "time-min" in asked:
        return [f"{prefix}options.time-min=false"]

    about_time = re.search("TimeLimit|WallDuration|MinutesPerJob|Requested time limit", cause)
    vague = re.search("PartitionConfig|BadConstraints|node configuration", cause)
    seconds = time_in_seconds(asked.get("time", ""))
    if seconds and (about_time or vague):
        allowed = cluster.limits(asked.get("partition")).seconds
        if seconds > allowed:
            return _shorter(allowed, asked, prefix)
        if about_time:
            return _shorter(seconds / 2 if math.isfinite(seconds) else 86400, asked, prefix)

    about_memory = re.search(r"\b[Mm]em(ory)?\b|Mem(ory)?Per", cause)
    about_cpus = re.search("Cpu|CPU|processors", cause)
    if "mem" in asked and "mem-per-cpu" in cause:
        return [f"{prefix}mem_per_cpu={asked['mem']}"]
    if asked.get("cpus-per-task", "1") != "1" and not about_memory and (about_cpus or vague):
        return [f"{prefix}cpus_per_task=1"]
    if ("mem" in asked or "mem-per-cpu" in asked) and (about_memory or vague):
        return [f"{prefix}mem=none"]
    return []


def _shorter(seconds: float, asked: dict[str, str], prefix: str) -> list[str]:
    changes = [f"{prefix}time={math.ceil(seconds / 60)}"]
    if (time_in_seconds(asked.get("time-min", "")) or 0) > seconds:
        changes.append(f"{prefix}options.time-min=false")
    return changes
