"""Working out what `submit` is to do: tasks for all that is not done, queued or running."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.config.experiment import Experiment
from slfvrun.errors import SlfvError
from slfvrun.run.pilot import Costs, pilot_costs
from slfvrun.run.workloads import Workload, replicate_count, split_into_tasks, without_stored
from slfvrun.slurm.records.plan import TasksByArray, check_plan_is_readable
from slfvrun.slurm.records.script import Script
from slfvrun.slurm.records.submission import AGGREGATE, Submission
from slfvrun.slurm.scheduler import client
from slfvrun.slurm.scheduler.cluster import Cluster
from slfvrun.slurm.scheduler.environment import target_clusters
from slfvrun.slurm.settings.section import SlurmSettings
from slfvrun.slurm.submitting.replacing import Changes, tasks_to_replace
from slfvrun.slurm.submitting.resources import array_resources, default_task_count
from slfvrun.slurm.submitting.scripts import ScriptMaker
from slfvrun.slurm.tracking.advice import StuckJob, stuck_jobs
from slfvrun.slurm.tracking.queue import LiveTask, QueueSnapshot, assigned_replicates, take_snapshot
from slfvrun.text import count_text, duration_text

_WorkloadsBySettings = dict[SlurmSettings, list[Workload]]

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SubmitRequest:
    """The arguments of one `submit`, for the experiments of one results folder."""

    experiments: Sequence[Experiment]
    out: Path  # the results folder
    task_count: int | None
    site_file: Path | None  # a file with the cluster's SLURM settings
    release: bool  # whether to release the jobs that are held
    keep_queued: bool  # whether to keep the waiting jobs whose settings have changed
    dry_run: bool  # whether only to show the scripts, which works without SLURM


@dataclass(frozen=True)
class PreparedSubmission:
    """All that `submit` is about to do. Nothing of it is queued yet."""

    submission: Submission
    arrays: TasksByArray
    scripts: dict[str, Script]  # by name, with that of the aggregate job last
    earlier_arrays: list[client.JobId]  # the arrays of earlier submits that stay in the queue
    is_throttled: bool  # whether the running tasks are limited; the arrays then run in turn
    stuck: dict[StuckJob, list[LiveTask]]  # the jobs that neither run nor simply wait their turn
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
    settings_by_experiment: dict[str, SlurmSettings],
    settings_changes: Changes,
) -> PreparedSubmission:
    """Work out which jobs to cancel and which to queue, so that `workloads` get done.

    `settings_changes` has what the user has changed since each experiment's last `submit`.
    """
    cluster = Cluster(target_clusters()[0], reachable=not request.dry_run or client.is_available())
    folders = list(dict.fromkeys(workload.folder for workload in workloads))
    paths = {folder.path.resolve() for folder in folders}
    # Look at the queue before the results, so that a task which ends in between is not missed.
    queue = take_snapshot(folders, ask_slurm=cluster.reachable)
    for submission in {task.submission for task in queue.live if not task.is_aggregate}:
        if submission.plan is None:
            check_plan_is_readable(submission)
    replaced = tasks_to_replace(queue, paths, settings_changes)
    replaced_entries = {task.entry for task in replaced}
    staying = [task for task in queue.live if task.entry not in replaced_entries]
    # Nothing should wait for a queued task that has no work to do here.
    awaited = [
        task for task in staying if not task.is_aggregate and (task.workloads or task.has_started)
    ]

    to_queue: _WorkloadsBySettings = {}
    for workload in without_stored(workloads, dry_run=request.dry_run):
        assigned = assigned_replicates(awaited, workload.folder.path.resolve(), workload.case.key)
        unassigned = workload.without(assigned)
        if len(unassigned.indices):
            settings = settings_by_experiment[workload.experiment_name]
            to_queue.setdefault(settings, []).append(unassigned)

    throttle = _tightest(settings.throttle for settings in settings_by_experiment.values())
    costs = pilot_costs(each.case.simulation for group in to_queue.values() for each in group)
    maker = ScriptMaker(Submission.new(request.out), cluster, throttle, costs)
    arrays: TasksByArray = {}
    scripts = {}
    counts = _task_counts(to_queue, request.task_count, cluster, len(replaced), costs)
    for settings, count in counts.items():
        tasks = split_into_tasks(to_queue[settings], count, costs)
        _warn_of_time_limits(tasks, settings, cluster, costs)
        size = settings.max_array_size or cluster.max_array_size()
        for start in range(0, len(tasks), size):
            name = f"array{len(arrays)}"
            arrays[name] = tasks[start : start + size]
            scripts[name] = maker.array_script(name, arrays[name], settings)
    if arrays or _lacks_aggregate_job(queue, replaced):
        first_settings = settings_by_experiment[request.experiments[0].name]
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


def _tightest(limits: Iterable[int | None]) -> int | None:
    """Return the lowest of the limits that are set, or None if none is."""
    return min(filter(None, limits), default=None)


def _lacks_aggregate_job(queue: QueueSnapshot, replaced: list[LiveTask]) -> bool:
    """Return whether earlier submissions need a new aggregate job, even with no new tasks."""
    if any(task.is_aggregate for task in queue.live):
        return any(task.is_aggregate for task in replaced)
    # The last `submit` stopped before its aggregate job if sbatch refused one of its scripts.
    return bool(queue.live or queue.failed_aggregates() or queue.last_sbatch_refusal())


def _task_counts(
    to_queue: _WorkloadsBySettings,
    requested: int | None,
    cluster: Cluster,
    replaced_count: int,
    costs: Costs,
) -> dict[SlurmSettings, int]:
    """Return the number of tasks for each choice of settings, within any limit on queued jobs."""
    counts = {}
    for settings, workloads in to_queue.items():
        counts[settings] = settings.tasks or default_task_count(workloads, settings, cluster, costs)
    preferred = sum(counts.values())
    total = requested or preferred
    if max_queued := _tightest(settings.max_queued for settings in to_queue):
        queued = client.count_user_jobs(cluster.name) - replaced_count if cluster.reachable else 0
        room = max_queued - queued - 1  # one place is for the aggregate job
        if room < len(to_queue):
            raise SlfvError(
                f"slurm.max_queued = {max_queued} leaves no room for tasks and their aggregate "
                "job; wait for some of your jobs to end, or raise it"
            )
        total = min(total, room)
    spare = max(total - len(counts), 0)
    for settings, count in counts.items():
        if total != preferred:  # give each choice one task, and the spare ones in proportion
            count = 1 + spare * count // preferred
        counts[settings] = min(count, replicate_count(to_queue[settings]))
    return counts


def _warn_of_time_limits(
    tasks: list[list[Workload]], settings: SlurmSettings, cluster: Cluster, costs: Costs
) -> None:
    """Warn if the tasks ask for more time than the partition allows, or need more than they get."""
    allowed = max(cluster.time_limits(dict(settings.options)))
    limit = settings.time_limit or allowed
    if limit > allowed:  # a QOS may lift the partition's limit, so this is no error
        log.warning(
            "slurm.time is over the partition's limit of %s, so the tasks may never start",
            duration_text(allowed),
        )
    longest = array_resources(tasks, settings.cpus_per_task, costs).expected_seconds
    if longest > limit:
        log.warning(
            "a task needs about %s, more than %s; it will save its work and requeue up "
            "to %s, and `submit` finishes what is left",
            duration_text(longest),
            "slurm.time" if settings.time_limit else "the partition allows",
            count_text(settings.requeues, "time"),
        )
