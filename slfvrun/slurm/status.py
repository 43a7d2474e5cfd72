"""`status`: how far each case is, from the shards and the queue, and what to run next."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from slfvrun.config.case import Case
from slfvrun.slurm import client
from slfvrun.slurm.commands import SlurmError
from slfvrun.slurm.next_command import Situation, next_command
from slfvrun.slurm.obstacles import StuckJob, more_memory, stuck_jobs
from slfvrun.slurm.queue import Queue, Task, claimed, look_at_queue
from slfvrun.store.inventory import Inventory
from slfvrun.store.layout import Folder, promised_by_name
from slfvrun.store.manifest import manifest_damage
from slfvrun.store.stored_experiments import experiment_folders, stored_cases

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class CaseStatus:
    experiment: str
    case: str
    replicates: int
    done: int
    running: int
    queued: int
    missing: int
    damaged: int  # shards


@dataclass(frozen=True)
class FailedTask:
    task: str
    log: str


@dataclass(frozen=True)
class Status:
    cases: list[CaseStatus]
    unusable_shards: list[str]
    failed_tasks: list[FailedTask]
    stuck_jobs: list[StuckJob]
    other_problems: list[str]
    next_command: str


def status(root: Path) -> Status:
    folders = experiment_folders(root)
    queue, sees_queue = _queue_of(list(folders.values()))
    rows = []
    unfinished = []
    blamed: dict[Path, Task] = {}  # by log
    faults: list[str] = []
    problems = []
    for name, folder in folders.items():
        inventory = Inventory(folder, stored_cases(folder))
        faults += map(str, inventory.faults)
        own_rows = []
        for case in inventory.experiment.cases:
            row, missing = _case_status(name, inventory, case, queue)
            own_rows.append(row)
            blamed |= {task.log: task for task in _to_blame(missing, folder, case, queue)}
        damage = manifest_damage(folder)
        if damage:
            problems.append(f"{damage}; the next command rebuilds it")
        if damage or any(row.missing for row in own_rows):
            unfinished.append(folder)
        rows += own_rows

    stuck = stuck_jobs(queue.live_jobs, {folder.path.resolve() for folder in folders.values()})
    failed_aggregates = queue.failed_aggregates() if sees_queue else []
    refusal = queue.last_refusal() if sees_queue and (unfinished or queue.live_tasks) else None
    failed = [blamed[path] for path in sorted(blamed)] if sees_queue else []
    failed += [streak[-1] for streak in failed_aggregates]
    settings = [change for task in failed for change in more_memory(task)]
    if refusal:
        settings += [refusal.remedy] if refusal.remedy else []
        problems.append(f"the last submit stopped short: {refusal.message}")
    situation = Situation(
        root=root,
        folders=list(folders.values()),
        unfinished=unfinished,
        under_way=any(row.running or row.queued for row in rows),
        stuck=[task for tasks in stuck.values() for task in tasks],
        queued=[task for task in queue.live_jobs if task.state == "queued"],
        settings=settings,
        failed_aggregates=max(map(len, failed_aggregates), default=0),
    )
    return Status(
        cases=rows,
        unusable_shards=faults,
        failed_tasks=[FailedTask(task.name, str(task.log)) for task in failed],
        stuck_jobs=list(stuck),
        other_problems=problems,
        next_command=next_command(situation),
    )


def _queue_of(folders: list[Folder]) -> tuple[Queue, bool]:
    """And whether SLURM could be asked."""
    if client.available():
        try:
            return look_at_queue(folders), True
        except SlurmError as error:
            log.warning("%s; queued work is counted as missing", error)
    return look_at_queue(folders, ask_slurm=False), False


def _case_status(
    name: str, inventory: Inventory, case: Case, queue: Queue
) -> tuple[CaseStatus, np.ndarray]:
    """And the replicates that are missing."""
    path = inventory.folder.path.resolve()
    running = [task for task in queue.tasks if task.state == "running"]
    not_done = inventory.missing(case)
    not_running = np.setdiff1d(not_done, claimed(running, path, case.key))
    missing = np.setdiff1d(not_running, claimed(queue.live_tasks, path, case.key))
    promises = [promised_by_name(each.path) for each in inventory.faults if each.fault == "damaged"]
    row = CaseStatus(
        experiment=name,
        case=case.name,
        replicates=case.replicates,
        done=len(inventory.done(case)),
        running=len(not_done) - len(not_running),
        queued=len(not_running) - len(missing),
        missing=len(missing),
        damaged=sum(key == case.key for key, _ in filter(None, promises)),
    )
    return row, missing


def _to_blame(missing: np.ndarray, folder: Folder, case: Case, queue: Queue) -> Iterator[Task]:
    """The latest task to hold each missing replicate, if it ended by itself."""
    path = folder.path.resolve()
    for task in reversed(queue.tasks):
        if not len(missing):
            return
        left = np.setdiff1d(missing, claimed([task], path, case.key))
        if len(left) < len(missing) and task.state == "ended":
            yield task
        missing = left
