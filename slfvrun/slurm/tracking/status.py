"""`status`: how far each case is, and which command to run next.

The next command names folders and never a config, which may since have been edited or deleted. It
never cancels a job that could still run: while one is in doubt, it is `status` again.
"""

import logging
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from slfvrun.config.case import Case
from slfvrun.results.index import manifest_damage, require_index
from slfvrun.results.inventory import Inventory
from slfvrun.results.stored_experiments import experiment_folders
from slfvrun.slurm.records.last_submit import read_last_submit
from slfvrun.slurm.records.submission import Submission, can_hold_logs, results_folder
from slfvrun.slurm.scheduler import client
from slfvrun.slurm.scheduler.commands import SlurmError
from slfvrun.slurm.tracking.advice import StuckJob, remedy_for_failure, stuck_jobs
from slfvrun.slurm.tracking.queue import (
    LiveTask,
    PastTask,
    QueueSnapshot,
    assigned_replicates,
    possible_results_folders,
    take_snapshot,
)
from slfvrun.store.layout import ExperimentFolder, key_in_name
from slfvrun.store.shard import ShardFault

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class CaseStatus:
    """One row of the table that `status` prints, whose headings are the fields' names."""

    experiment: str
    case: str
    replicates: int
    done: int
    running: int
    queued: int
    missing: int
    damaged: int  # this counts shards, where the others count replicates


@dataclass(frozen=True)
class FailedTask:
    """The name of a task that ended without doing its work, and the path of its log."""

    task: str
    log: str


@dataclass(frozen=True)
class Status:
    """All that `status` reports. `status --json` prints its fields by name."""

    cases: list[CaseStatus]
    unusable_shards: list[str]
    failed_tasks: list[FailedTask]
    stuck_jobs: list[StuckJob]
    other_problems: list[str]
    next_command: str


def folder_status(root: Path) -> Status:
    """Return the status of the experiments at or below a folder."""
    folders_by_name = experiment_folders(root)
    folders = list(folders_by_name.values())
    queue = _snapshot_if_possible(folders)
    rows = []
    unfinished = []  # the folders with replicates that no task has, or a damaged experiment.json
    failed_by_log = {}
    unusable_shards: list[str] = []
    problems = []
    for name, folder in folders_by_name.items():
        inventory = Inventory(folder, require_index(folder)).with_a_case()
        unusable_shards += map(str, inventory.faults)
        lacks_replicates = False
        for case in inventory.experiment.cases:
            row, missing = _case_status(name, inventory, case, queue)
            rows.append(row)
            lacks_replicates |= row.missing > 0
            for task in _failed_tasks(missing, folder, case, queue):
                failed_by_log[task.log_path] = task
        if damage := manifest_damage(folder):
            problems.append(f"{damage}; the next command rebuilds it")
        if damage or lacks_replicates:
            unfinished.append(folder)

    failed = [failed_by_log[path] for path in sorted(failed_by_log)]
    failed += [streak[-1] for streak in queue.failed_aggregates()]
    remedies = [remedy_for_failure(task) for task in failed]  # each is KEY=VALUE, or empty
    refusal = queue.last_sbatch_refusal()
    if refusal and (unfinished or any(not task.is_aggregate for task in queue.live)):
        remedies.append(refusal.remedy)
        problems.append(f"the last submit did not finish: {refusal.message}")
    stuck = stuck_jobs(queue.live, {folder.path.resolve() for folder in folders})
    stuck_tasks = [task for tasks in stuck.values() for task in tasks]
    verb, paths = _next_step(root, folders, unfinished, rows, stuck_tasks, queue)
    flags = _submit_flags(remedies, stuck_tasks, queue) if verb == "submit" else []
    failed_tasks = [FailedTask(task.name, str(task.log_path)) for task in failed]
    command = command_text(verb, paths, flags)
    return Status(rows, unusable_shards, failed_tasks, list(stuck), problems, command)


def _snapshot_if_possible(folders: list[ExperimentFolder]) -> QueueSnapshot:
    """Return the folders' tasks, or none if SLURM cannot say which of them are live."""
    if client.is_available():
        try:
            return take_snapshot(folders)
        except SlurmError as error:
            log.warning("%s; queued work is counted as missing", error)
    return QueueSnapshot()


def _case_status(
    experiment: str, inventory: Inventory, case: Case, queue: QueueSnapshot
) -> tuple[CaseStatus, np.ndarray]:
    """Return a case's row, and the replicates that are neither done, running nor queued."""
    path = inventory.folder.path.resolve()
    started = [task for task in queue.live if task.has_started]
    not_done = inventory.missing(case)
    not_running = np.setdiff1d(not_done, assigned_replicates(started, path, case.key))
    missing = np.setdiff1d(not_running, assigned_replicates(queue.live, path, case.key))
    damaged = [bad.path for bad in inventory.faults if bad.fault is ShardFault.DAMAGED]
    row = CaseStatus(
        experiment=experiment,
        case=case.name,
        replicates=case.replicates,
        done=len(inventory.done(case)),
        running=len(not_done) - len(not_running),
        queued=len(not_running) - len(missing),
        missing=len(missing),
        damaged=list(map(key_in_name, damaged)).count(case.key),
    )
    return row, missing


def _failed_tasks(
    missing: np.ndarray, folder: ExperimentFolder, case: Case, queue: QueueSnapshot
) -> Iterator[PastTask]:
    """Yield the latest task that was given each missing replicate, if that task failed."""
    path = folder.path.resolve()
    for task in reversed(queue.past):
        if not len(missing):
            return
        unexplained = np.setdiff1d(missing, assigned_replicates([task], path, case.key))
        if len(unexplained) < len(missing) and not task.was_withdrawn:
            yield task
        missing = unexplained


def _next_step(
    root: Path,
    folders: list[ExperimentFolder],
    unfinished: list[ExperimentFolder],
    rows: list[CaseStatus],
    stuck: list[LiveTask],
    queue: QueueSnapshot,
) -> tuple[str, list[Path]]:
    """Return the subcommand that brings a folder closer to its tables, and the paths to give it."""
    # `submit` replaces the waiting tasks whose folder has moved, and can release held ones.
    if any(task.is_orphaned or _needs_release(task) for task in stuck):
        return "submit", [root]
    if unfinished:
        paths = [root] if unfinished == folders else [folder.path for folder in unfinished]
        return ("submit" if _belongs_on_cluster(unfinished) else "simulate"), paths
    if any(row.running or row.queued for row in rows):
        return "status", [root]
    # After a second failure, a third aggregate job is less likely to help than running it here.
    if max(map(len, queue.failed_aggregates()), default=0) == 1 and _belongs_on_cluster(folders):
        return "submit", [root]
    return "aggregate", [root]


def _submit_flags(remedies: list[str], stuck: list[LiveTask], queue: QueueSnapshot) -> list[str]:
    """Return the flags that apply `remedies` to new jobs alone, and release any held jobs."""
    flags = [word for remedy in dict.fromkeys(remedies) if remedy for word in ("--set", remedy)]
    if flags and not all(task.has_started for task in queue.live):
        flags.append("--keep-queued")
    if any(_needs_release(task) and not task.is_orphaned for task in stuck):
        flags.append("--release")
    return flags


def _needs_release(task: LiveTask) -> bool:
    return task.entry.is_held and bool(task.workloads or task.is_aggregate)


def _belongs_on_cluster(folders: list[ExperimentFolder]) -> bool:
    """Return whether the experiments were submitted before, and can be again from here."""
    submissions = map(Submission.all_in, possible_results_folders(folders))
    was_submitted = any(map(read_last_submit, folders)) or any(submissions)
    can_log = all(can_hold_logs(results_folder(folder.path)) for folder in folders)
    return was_submitted and can_log and client.is_available()


def command_text(verb: str, paths: list[Path], flags: Sequence[str] = ()) -> str:
    """Return an slfvrun command as one would type it in a shell."""
    # A path must not be taken for an option or a home folder.
    words = [f"./{path}" if str(path).startswith(("-", "~")) else str(path) for path in paths]
    return shlex.join(["slfvrun", verb, *words, *flags])
