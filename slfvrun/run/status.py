"""`status`: how far each case is, from the shards and the queue, and what to run next."""

import logging
import shlex
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from slfvrun.config.case import Case
from slfvrun.errors import SlfvError
from slfvrun.run.slurm import client
from slfvrun.run.slurm.plan import Queue, claimed, look_at_queue
from slfvrun.store.inventory import Inventory, take_inventories
from slfvrun.store.layout import find_folders, promised_by_name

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
class Status:
    cases: list[CaseStatus]
    unusable_shards: list[str]
    failed_tasks: list[dict[str, str]]
    next_command: str


def status(root: Path) -> Status:
    folders = list(find_folders(root).values())
    try:
        queue = look_at_queue(folders, client.available())
        sees_queue = client.available()
    except SlfvError as error:
        log.warning("%s; queued work is counted as missing", error)
        queue, sees_queue = look_at_queue(folders, ask_slurm=False), False
    cases, failed, unfinished = [], {}, []
    faults: list[str] = []
    for name, inventory in take_inventories(root).items():
        faults += map(str, inventory.faults)
        for case in inventory.experiment.cases:
            row, missing = _case_status(name, inventory, case, queue)
            cases.append(row)
            unfinished += [inventory] * bool(row.missing)
            # Of the tasks that ended without a missing replicate, the latest is to blame.
            for task in reversed(queue.tasks if sees_queue and row.missing else []):
                left = np.setdiff1d(missing, claimed([task], inventory.folder, case.key))
                if len(left) < len(missing) and task.state == "ended":
                    failed[task.log] = f"{task.submission.job_name(task.array)}[{task.number}]"
                missing = left
    if unfinished:
        folder = unfinished[0].folder.path.resolve()
        verb = "submit" if queue.tasks and client.available() else "simulate"
        source = unfinished[0].experiment.source or (f"{folder.name}.yaml",)
        out = root if folder.parent == root.resolve() else folder.parent
        words = [verb, *source, "--out", str(out)]
    else:
        words = [
            "status" if any(row.running or row.queued for row in cases) else "aggregate",
            str(root),
        ]
    tasks = [{"task": task, "log": str(path)} for path, task in sorted(failed.items())]
    return Status(cases, faults, tasks, shlex.join(["slfvrun", *words]))


def _case_status(
    name: str, inventory: Inventory, case: Case, queue: Queue
) -> tuple[CaseStatus, np.ndarray]:
    missing, counts = inventory.missing(case), []
    for state in ("running", "queued"):
        tasks = [task for task in queue.tasks if task.state == state]
        left = np.setdiff1d(missing, claimed(tasks, inventory.folder, case.key))
        counts.append(len(missing) - len(left))
        missing = left
    promises = [promised_by_name(each.path) for each in inventory.faults if each.fault == "damaged"]
    damaged = sum(promise[0] == case.key for promise in promises if promise)
    done, (running, queued) = len(inventory.done(case)), counts
    return CaseStatus(
        name, case.name, case.replicates, done, running, queued, len(missing), damaged
    ), missing
