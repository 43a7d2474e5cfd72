"""`cancel`: withdraw a folder's jobs. Running tasks save their work as they stop."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from slfvrun.errors import InputError
from slfvrun.slurm import client
from slfvrun.slurm.queue import Task, look_at_queue
from slfvrun.slurm.submission import JobId, Submission
from slfvrun.store.stored_experiments import experiment_folders

log = logging.getLogger(__name__)


def cancel(root: Path) -> int:
    """Returns how many jobs were cancelled, counting each task."""
    try:
        folders = list(experiment_folders(root).values())
    except InputError:
        if not Submission.all_in(root):
            raise
        folders = []  # they were deleted, but their jobs were not
    paths = {folder.path.resolve() for folder in folders}
    queue = look_at_queue(folders, results=root)

    def is_within(task: Task) -> bool:
        return task.submission.results.is_relative_to(root.resolve())

    def is_ours(task: Task) -> bool:
        return is_within(task) or any(job.folder.path in paths for job in task.jobs)

    tasks = list(filter(is_ours, queue.live_tasks))
    others = {job.folder.path for task in tasks for job in task.jobs} - paths
    if others:
        names = ", ".join(sorted(path.name for path in others))
        log.warning("some of these tasks also serve %s; submit that again to finish it", names)
    # An aggregate job stays for as long as another experiment's tasks need it.
    served = {task.submission.results for task in queue.tasks if is_ours(task)}
    needed = {task.submission.results for task in queue.live_tasks if not is_ours(task)}
    aggregates = [
        task
        for task in queue.live_aggregates
        if is_within(task) or task.submission.results in served - needed
    ]
    return withdraw([*tasks, *aggregates])


def withdraw(tasks: Sequence[Task]) -> int:
    """Cancel some live tasks, given oldest first and before their aggregate jobs."""
    by_job: dict[JobId, list[Task]] = defaultdict(list)
    for task in reversed(tasks):  # whatever waits goes before what it waits for, or it would start
        assert task.entry is not None
        by_job[task.entry.array].append(task)
    for members in by_job.values():
        client.cancel([task.entry for task in members if task.entry])
        for submission in {task.submission for task in members}:
            submission.note_cancelled(members[0].part, [task.number for task in members])
    return len({task.entry for task in tasks})
