"""`cancel`: withdraw a folder's jobs. Running tasks save their work as they stop."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from slfvrun.errors import InputError
from slfvrun.results.stored_experiments import experiment_folders
from slfvrun.slurm.records.submission import Submission
from slfvrun.slurm.scheduler import client
from slfvrun.slurm.tracking.queue import LiveTask, Task, take_snapshot

log = logging.getLogger(__name__)


def cancel_folder(root: Path) -> int:
    """Cancel the jobs of the experiments at or below a folder, and count their tasks."""
    try:
        folders = list(experiment_folders(root).values())
    except InputError:
        if not Submission.all_in(root):
            raise
        folders = []  # the experiments were deleted, but their jobs were not
    paths = {folder.path.resolve() for folder in folders}
    queue = take_snapshot(folders, results=root)

    def is_chosen(task: Task) -> bool:
        """Return whether a task was submitted within `root`, or runs replicates for it."""
        return task.submission.results.is_relative_to(root.resolve()) or bool(task.folders & paths)

    tasks = [task for task in queue.live if is_chosen(task) and not task.is_aggregate]
    if others := {folder for task in tasks for folder in task.folders} - paths:
        names = ", ".join(sorted(path.name for path in others))
        log.warning("some of these tasks also serve %s; submit that again to finish it", names)
    # The aggregate job of an enclosing results folder goes too, unless other tasks still need it.
    all_tasks = (*queue.live, *queue.past)
    chosen_results = {task.submission.results for task in all_tasks if is_chosen(task)}
    for task in queue.live:
        if not is_chosen(task) and not task.is_aggregate:
            chosen_results.discard(task.submission.results)
    for task in queue.live:
        if task.is_aggregate and task.submission.results in chosen_results:
            tasks.append(task)
    return cancel_tasks(tasks)


def cancel_tasks(tasks: Sequence[LiveTask]) -> int:
    """Cancel tasks and count them. They must be given oldest first, with aggregate jobs last."""
    by_job: dict[client.JobId, list[LiveTask]] = defaultdict(list)
    for task in reversed(tasks):  # a job would start if the one that it waits for went first
        by_job[task.entry.job_id].append(task)
    for job_tasks in by_job.values():
        client.cancel([task.entry for task in job_tasks])
        numbers = [task.number for task in job_tasks]
        for submission in {task.submission for task in job_tasks}:
            submission.record_cancelled(job_tasks[0].script_name, numbers)
    return len({task.entry for task in tasks})
