"""The only jobs that `submit` cancels: waiting ones whose folder moved or settings changed."""

import logging
from collections.abc import Collection, Mapping
from pathlib import Path

from slfvrun.config.slurm import Change
from slfvrun.slurm.plan import directives
from slfvrun.slurm.queue import Queue, Task

log = logging.getLogger(__name__)


def to_replace(queue: Queue, paths: Collection[Path], changes: Mapping[Path, Change]) -> list[Task]:
    """Return the jobs to cancel, tasks first. Both `paths` and `changes` name resolved folders."""
    waiting = [task for task in queue.live_jobs if task.entry and task.entry.waiting]
    tasks = []
    for task in waiting:
        served = {job.folder.path for job in task.jobs}
        if not task.is_aggregate and task.is_orphaned and task.serves(paths):
            tasks.append(task)
        elif _is_outdated(task, served, changes):
            if served.issubset(paths):
                tasks.append(task)
            else:
                log.warning("task %s keeps its settings: it serves another experiment", task.name)
    # Without its tasks, an aggregate job would start at once, on unfinished results.
    emptied = {task.submission for task in tasks}

    def must_go(task: Task) -> bool:
        is_outdated = _is_outdated(task, task.sent.folders or paths, changes)
        return task.is_orphaned or task.submission in emptied or is_outdated

    return tasks + [task for task in waiting if task.is_aggregate and must_go(task)]


def _is_outdated(task: Task, served: Collection[Path], changes: Mapping[Path, Change]) -> bool:
    """Return whether the user has changed a setting to something that the job does not have."""
    changed = [changes[path].of(task.is_aggregate) for path in served if path in changes]
    if task.sent.plan is None or task.sent.plain or not any(changed):
        return False
    script = task.submission.script_text(task.part)
    asked = directives(script)
    is_whole = "\nexec " in script
    return is_whole and any(
        (not value or f"\n{value}\n" not in script) if name == "setup" else asked.get(name) != value
        for each in changed
        for name, value in each.items()
    )
