"""Working out what `submit` is to do: tasks for all that is not done, queued or running."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.config.experiment import Experiment
from slfvrun.errors import SlfvError
from slfvrun.run.workloads import Workload, replicate_count, split_into_tasks, without_stored
from slfvrun.slurm.records.plan import TasksByArray, check_plan_is_readable
from slfvrun.slurm.records.script import Script
from slfvrun.slurm.records.submission import AGGREGATE, Submission
from slfvrun.slurm.scheduler import client
from slfvrun.slurm.scheduler.cluster import Cluster
from slfvrun.slurm.scheduler.environment import target_clusters
from slfvrun.slurm.settings.section import SlurmSettings
from slfvrun.slurm.submitting.replacing import Changes, tasks_to_replace
from slfvrun.slurm.submitting.resources import array_resources
from slfvrun.slurm.submitting.scripts import ScriptMaker
from slfvrun.slurm.tracking.advice import StuckJob, stuck_jobs
from slfvrun.slurm.tracking.queue import LiveTask, QueueSnapshot, assigned_replicates, take_snapshot
from slfvrun.text import count_text, duration_text

# These set the default number of tasks.
_TARGET_TASK_SECONDS = 600
_MAX_DEFAULT_TASKS = 1000

_WorkloadsBySettings = dict[SlurmSettings, list[Workload]]

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SubmitRequest:
    """The arguments of one `submit`, for the experiments of one results folder."""

    experiments: Sequence[Experiment]
    out: Path
    task_count: int | None
    site: Path | None
    release: bool  # whether to release the jobs that are held
    keep_queued: bool  # whether to keep the waiting jobs whose settings have changed
    dry_run: bool  # whether only to show the scripts, which works without SLURM


@dataclass(frozen=True)
class PreparedSubmission:
    """All that `submit` is about to do. Nothing of it is queued yet."""

    submission: Submission
    arrays: TasksByArray
    scripts: dict[str, Script]  # by name, with that of the aggregate job last
    earlier_arrays: list[client.JobId]  # those that stay in the queue
    is_throttled: bool  # if so, each array waits for those before it, so one throttle holds for all
    stuck: dict[StuckJob, list[LiveTask]]
    replaced: list[LiveTask]  # the tasks to cancel first

    def describe_replaced(self) -> str:
        """Return how many jobs are cancelled, and why."""
        moved = all(task.is_orphaned for task in self.replaced)
        cause = "folder has moved" if moved else "settings have changed"
        return f"{count_text(len(self.replaced), 'job')} whose {cause}"

    def describe_script(self, name: str) -> str:
        """Return a few words on what one script runs."""
        if name == AGGREGATE:
            return "aggregate, after the arrays"
        tasks = self.arrays[name]
        replicates = sum(map(replicate_count, tasks))
        return f"{count_text(len(tasks), 'task')}, {count_text(replicates, 'replicate')}"


def prepare_submission(
    request: SubmitRequest,
    workloads: list[Workload],
    settings: dict[str, SlurmSettings],
    changes: Changes,
) -> PreparedSubmission:
    """Work out how to finish some workloads, given each experiment's settings by its name."""
    cluster = Cluster(target_clusters()[0], reachable=not request.dry_run or client.is_available())
    folders = list(dict.fromkeys(workload.folder for workload in workloads))
    paths = {folder.path.resolve() for folder in folders}
    # Look at the queue before the shards: a task that ends in between has then left its shards.
    queue = take_snapshot(folders, ask_slurm=cluster.reachable)
    for submission in {task.submission for task in queue.live if not task.is_aggregate}:
        if submission.plan is None:
            check_plan_is_readable(submission)
    replaced = tasks_to_replace(queue, paths, changes)
    replaced_entries = {task.entry for task in replaced}
    staying = [task for task in queue.live if task.entry not in replaced_entries]
    # Nothing should wait for a queued task that has no work to do here.
    awaited = [
        task for task in staying if not task.is_aggregate and (task.workloads or task.has_started)
    ]

    groups: _WorkloadsBySettings = {}
    for workload in without_stored(workloads, clean_up=not request.dry_run):
        workload = workload.without(
            assigned_replicates(awaited, workload.folder.path.resolve(), workload.case.key)
        )
        if len(workload.indices):
            groups.setdefault(settings[workload.folder.path.name], []).append(workload)

    throttle = min(filter(None, (group.throttle for group in settings.values())), default=None)
    maker = ScriptMaker(Submission.new(request.out), cluster, throttle)
    arrays: TasksByArray = {}
    scripts = {}
    for group, count in _task_counts(groups, request.task_count, cluster, len(replaced)).items():
        tasks = split_into_tasks(groups[group], count)
        _warn_of_time_limits(tasks, group, cluster)
        size = group.max_array_size or cluster.max_array_size()
        for start in range(0, len(tasks), size):
            name = f"array{len(arrays)}"
            arrays[name] = tasks[start : start + size]
            scripts[name] = maker.array_script(name, arrays[name], group)
    if arrays or _lacks_aggregate_job(queue, replaced):
        first_settings = settings[request.experiments[0].name]
        scripts[AGGREGATE] = maker.aggregate_script(request.out, workloads, first_settings)
    return PreparedSubmission(
        submission=maker.submission,
        arrays=arrays,
        scripts=scripts,
        earlier_arrays=list(dict.fromkeys(task.entry.job_id for task in awaited)),
        is_throttled=throttle is not None,
        stuck=stuck_jobs(staying, paths),
        replaced=replaced,
    )


def _lacks_aggregate_job(queue: QueueSnapshot, replaced: list[LiveTask]) -> bool:
    """Return whether earlier submissions need a new aggregate job, even with no new tasks."""
    if any(task.is_aggregate for task in queue.live):
        return any(task.is_aggregate for task in replaced)
    return bool(queue.live or queue.failed_aggregates() or queue.last_refusal())


def _task_counts(
    groups: _WorkloadsBySettings, requested: int | None, cluster: Cluster, replaced_count: int
) -> dict[SlurmSettings, int]:
    """Return the number of tasks for each choice of settings, within any limit on queued jobs."""
    counts = {}
    for settings, workloads in groups.items():
        limit = settings.time_limit or cluster.time_limit(dict(settings.options))
        cpu_seconds = min(_TARGET_TASK_SECONDS, limit / 3) * settings.cpus_per_task
        default = min(
            math.ceil(sum(workload.seconds for workload in workloads) / cpu_seconds),
            _MAX_DEFAULT_TASKS,
        )
        counts[settings] = settings.tasks or default
    preferred = sum(counts.values())
    total = requested or preferred
    if max_queued := min(filter(None, (group.max_queued for group in groups)), default=None):
        queued = client.count_user_jobs(cluster.name) - replaced_count if cluster.reachable else 0
        room = max_queued - queued - 1  # one place is for the aggregate job
        if room < len(groups):
            raise SlfvError(
                f"slurm.max_queued = {max_queued} leaves no room for tasks and their aggregate "
                "job; wait for some of your jobs to end, or raise it"
            )
        total = min(total, room)
    if total != preferred:  # each group gets one task, and its share of the others
        spare = max(total - len(counts), 0)
        counts = {group: 1 + spare * count // preferred for group, count in counts.items()}
    return {group: min(count, replicate_count(groups[group])) for group, count in counts.items()}


def _warn_of_time_limits(
    tasks: list[list[Workload]], settings: SlurmSettings, cluster: Cluster
) -> None:
    """Warn if the tasks ask for more time than the partition allows, or need more than they get."""
    allowed = cluster.time_limit(dict(settings.options), needed=math.inf)
    limit = settings.time_limit or allowed
    if limit > allowed:  # a QOS may lift the partition's limit, so this is no error
        log.warning(
            "slurm.time is over the partition's limit of %s, so the tasks may never start",
            duration_text(allowed),
        )
    longest = array_resources(tasks, settings.cpus_per_task).expected_seconds
    if longest > limit:
        log.warning(
            "a task needs about %s, more than %s; it will save its work and requeue up "
            "to %s, and `submit` finishes what is left",
            duration_text(longest),
            "slurm.time" if settings.time_limit else "the partition allows",
            count_text(settings.requeues, "time"),
        )
