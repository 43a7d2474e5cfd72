"""`cancel`: withdraw what `submit` queued. Running tasks save their work as they stop."""

import logging
from collections import defaultdict
from pathlib import Path

from slfvrun.run.slurm import client
from slfvrun.run.slurm.plan import Task, look_at_queue
from slfvrun.store.layout import find_folders

log = logging.getLogger(__name__)


def cancel(root: Path) -> int:
    """Returns how many jobs were cancelled, counting each task."""
    folders = list(find_folders(root).values())
    paths, queue = {folder.path.resolve() for folder in folders}, look_at_queue(folders)
    tasks = [
        task for task in queue.live_tasks if any(job.folder.path in paths for job in task.jobs)
    ]
    if others := {job.folder.path for task in tasks for job in task.jobs} - paths:
        names = ", ".join(sorted(path.name for path in others))
        log.warning("some of these tasks also serve %s; submit that again to finish it", names)
    aggregates = queue.aggregates if len(tasks) == len(queue.live_tasks) else []
    # Whatever waits goes before what it waits for, or it would start.
    client.cancel([entry.job for entry in aggregates])
    by_array: dict[tuple[Path, str], list[Task]] = defaultdict(list)
    for task in reversed(tasks):
        by_array[task.submission.path, task.array].append(task)
    for members in by_array.values():
        first, numbers = members[0], sorted(task.number for task in members)
        assert first.entry is not None
        client.cancel([f"{first.entry.array}_[{','.join(map(str, numbers))}]"])
        first.submission.note_cancelled(first.array, numbers)
    return len(aggregates) + len(tasks)
