"""What `submit` would do: the tasks for all that is not done, queued or running."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.config.slurm import Change, SlurmSettings
from slfvrun.errors import SlfvError
from slfvrun.run.jobs import Job, not_done, replicate_count, tasks_of_similar_cost
from slfvrun.slurm import client
from slfvrun.slurm.environment import chosen_clusters
from slfvrun.slurm.limits import Cluster
from slfvrun.slurm.obstacles import StuckJob, stuck_jobs
from slfvrun.slurm.plan import Arrays
from slfvrun.slurm.queue import Queue, Task, claimed, look_at_queue
from slfvrun.slurm.replacing import to_replace
from slfvrun.slurm.resources import aggregate_needs, task_seconds
from slfvrun.slurm.script import Script, aggregate_script, array_script, partition_of
from slfvrun.slurm.submission import AGGREGATE, JobId, Submission
from slfvrun.text import count_text, duration_text

_TASK_SECONDS = 600  # the default aim
_MOST_TASKS = 1000  # unless more are asked for

Groups = dict[SlurmSettings, list[Job]]

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Draft:
    submission: Submission
    arrays: Arrays
    scripts: dict[str, Script]  # by array, then that of the aggregate job
    earlier: list[JobId]  # arrays that stay in the queue
    in_turn: bool  # each array waits for those before it, so that one throttle holds for all
    stuck: dict[StuckJob, list[Task]]
    replaced: list[Task]  # to be cancelled first

    def describe_replaced(self) -> str:
        moved = all(task.is_orphaned for task in self.replaced)
        cause = "folder has moved" if moved else "settings have changed"
        return f"{count_text(len(self.replaced), 'job')} whose {cause}"

    def describe(self, part: str) -> str:
        if part == AGGREGATE:
            return "aggregate, after the arrays"
        tasks = self.arrays[part]
        replicates = sum(map(replicate_count, tasks))
        return f"{count_text(len(tasks), 'task')}, {count_text(replicates, 'replicate')}"


def make_draft(
    jobs: Sequence[Job],
    out: Path,
    settings: dict[str, SlurmSettings],  # by experiment
    changes: Mapping[Path, Change],  # by resolved folder
    task_count: int | None,
    for_real: bool,
) -> Draft:
    cluster = Cluster(chosen_clusters()[0], reachable=for_real or client.available())
    folders = list(dict.fromkeys(job.folder for job in jobs))
    # The queue first: a task that ends between the two looks has then left its shards.
    queue = look_at_queue(folders, ask_slurm=cluster.reachable)
    paths = {folder.path.resolve() for folder in folders}
    for submission in {task.submission for task in queue.live_tasks if task.sent.plan is None}:
        submission.check_plan_is_readable()
    replaced = to_replace(queue, paths, changes)
    leaving = {task.entry for task in replaced}
    staying = [task for task in queue.live_jobs if task.entry not in leaving]
    # Nothing should wait for a queued task that has no work to do here.
    tasks_staying = (task for task in staying if not task.is_aggregate)
    live = [task for task in tasks_staying if task.jobs or task.state == "running"]

    groups: Groups = {}
    for job in not_done(jobs, tidy=for_real):
        left = job.without(claimed(live, job.folder.path.resolve(), job.case.key))
        if len(left.indices):
            groups.setdefault(settings[job.folder.path.name], []).append(left)

    submission = Submission.new(out)
    throttle = min((each.throttle for each in settings.values() if each.throttle), default=None)
    arrays: Arrays = {}
    scripts = {}
    for each, count in _task_counts(groups, task_count, cluster, len(replaced)).items():
        tasks = tasks_of_similar_cost(groups[each], count)
        _warn_if_too_long(tasks, each, cluster)
        size = each.max_array_size or cluster.max_array_size()
        for start in range(0, len(tasks), size):
            name = f"array{len(arrays)}"
            arrays[name] = tasks[start : start + size]
            scripts[name] = array_script(submission, name, arrays[name], each, throttle, cluster)
    if arrays or _lacks_aggregate(queue, replaced):
        first = next(iter(settings.values()))
        scripts[AGGREGATE] = aggregate_script(
            submission, aggregate_needs(out, jobs), first, cluster
        )
    return Draft(
        submission=submission,
        arrays=arrays,
        scripts=scripts,
        earlier=list(dict.fromkeys(task.entry.array for task in live if task.entry)),
        in_turn=throttle is not None,
        stuck=stuck_jobs(staying, paths),
        replaced=replaced,
    )


def _lacks_aggregate(queue: Queue, replaced: list[Task]) -> bool:
    if queue.live_aggregates:
        return any(task.is_aggregate for task in replaced)
    return bool(queue.live_tasks or queue.failed_aggregates() or queue.last_refusal())


def _task_counts(
    groups: Groups, asked: int | None, cluster: Cluster, freed: int
) -> dict[SlurmSettings, int]:
    """`freed` counts the jobs that are about to leave the queue."""
    counts = {}
    for settings, jobs in groups.items():
        limit = settings.time_limit or cluster.limits(partition_of(dict(settings.options))).seconds
        aim = min(_TASK_SECONDS, limit / 3) * settings.cpus_per_task
        usual = min(math.ceil(sum(job.seconds for job in jobs) / aim), _MOST_TASKS)
        counts[settings] = settings.tasks or usual
    weight = sum(counts.values())
    total = asked or weight
    cap = min((each.max_queued for each in groups if each.max_queued), default=None)
    if cap:
        queued = client.own_job_count(cluster.name) - freed if cluster.reachable else 0
        room = cap - queued - 1  # one is for `aggregate`
        if room < len(groups):
            raise SlfvError(
                f"slurm.max_queued = {cap} leaves no room for tasks and their aggregate job; "
                "wait for some of your jobs to end, or raise it"
            )
        total = min(total, room)
    if total != weight:  # each group gets one task, and its part of the rest
        spare = max(total - len(counts), 0)
        counts = {each: 1 + spare * count // weight for each, count in counts.items()}
    return {each: min(count, replicate_count(groups[each])) for each, count in counts.items()}


def _warn_if_too_long(tasks: list[list[Job]], settings: SlurmSettings, cluster: Cluster) -> None:
    allowed = cluster.limits(partition_of(dict(settings.options)), math.inf).seconds
    limit = settings.time_limit or allowed
    if limit > allowed:  # a QOS may lift the partition's limit, so this is no error
        log.warning(
            "slurm.time is over the partition's limit of %s, so the tasks may never start",
            duration_text(allowed),
        )
    longest = max(task_seconds(task, settings.cpus_per_task) for task in tasks)
    if longest > limit:
        log.warning(
            "a task needs about %s, more than %s; it will save its work and requeue up "
            "to %s, and `submit` finishes what is left",
            duration_text(longest),
            "slurm.time" if settings.time_limit else "the partition allows",
            count_text(settings.requeues, "time"),
        )
