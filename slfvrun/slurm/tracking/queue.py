"""Finding what was submitted for some experiments, and matching it with SLURM's queue."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from slfvrun.paths import is_same_folder
from slfvrun.run.workloads import Workload
from slfvrun.slurm.records.last_submit import read_last_submit
from slfvrun.slurm.records.plan import PLAIN_ARRAY_NAME, PlainArray, Plan, original_path, read_plan
from slfvrun.slurm.records.submission import AGGREGATE, Refusal, Submission, results_folder
from slfvrun.slurm.scheduler import client
from slfvrun.slurm.scheduler.client import QueueEntry
from slfvrun.slurm.scheduler.cluster import Cluster
from slfvrun.slurm.scheduler.environment import target_clusters
from slfvrun.store.layout import ExperimentFolder


@dataclass(frozen=True)
class LoadedSubmission(Submission):
    """A submission whose plan has been read."""

    plan: Plan | None = field(compare=False)  # None if it is lost or damaged
    has_moved: bool  # whether its jobs look for it at a path that no longer exists

    @property
    def plain_array(self) -> PlainArray | None:
        """SLURM's details of its array, if that is a plain array."""
        return self.plan.plain_array if self.plan else None

    @property
    def folders(self) -> set[Path]:
        """The resolved folders of the experiments that it works for."""
        arrays = self.plan.arrays.values() if self.plan else ()
        return {workload.folder.path for tasks in arrays for task in tasks for workload in task}

    def script_names(self) -> list[str]:
        """Return the names of all its scripts, including any that never reached sbatch."""
        planned = list(self.plan.arrays) if self.plan else []
        return list(dict.fromkeys([*planned, *super().script_names()]))


@dataclass(frozen=True)
class Task:
    """One element of an array, or an aggregate job."""

    submission: LoadedSubmission
    script_name: str
    number: int
    workloads: list[Workload]

    @property
    def is_aggregate(self) -> bool:
        """Whether it is an aggregate job."""
        return self.script_name == AGGREGATE

    @property
    def folders(self) -> set[Path]:
        """The resolved folders of the experiments whose replicates it runs."""
        return {workload.folder.path for workload in self.workloads}

    @property
    def name(self) -> str:
        """Its name in messages."""
        if plain := self.submission.plain_array:
            return f"{plain.job} (share {self.number})"
        name = self.submission.job_name(self.script_name)
        return name if self.is_aggregate else f"{name}[{self.number}]"

    @property
    def log_path(self) -> Path:
        """The file that has its output."""
        users_log = self.submission.started_log(self.script_name, self.number)
        return users_log or self.submission.log_path(self.script_name, self.number)

    def concerns(self, folders: Collection[Path]) -> bool:
        """Return whether it runs replicates for any of the resolved `folders`, or runs none."""
        return not self.workloads or not self.folders.isdisjoint(folders)


@dataclass(frozen=True)
class LiveTask(Task):
    """A task that waits or runs."""

    entry: QueueEntry

    @property
    def has_started(self) -> bool:
        """Whether it is known to be on a node. Any other live task counts as queued."""
        return self.entry.is_running or self.entry.is_finishing

    @property
    def is_orphaned(self) -> bool:
        """Whether it waits to run a script of ours that names a folder which has moved."""
        submission = self.submission
        return submission.has_moved and not submission.plain_array and self.entry.is_waiting


@dataclass(frozen=True)
class PastTask(Task):
    """A task that is not in the queue."""

    was_withdrawn: bool  # whether we cancelled it or it could never start; if so, it did not fail


@dataclass(frozen=True)
class QueueSnapshot:
    """The tasks of some submissions at one moment, oldest first within each results folder."""

    submissions: Sequence[LoadedSubmission] = ()
    live: Sequence[LiveTask] = ()  # with the aggregate jobs last
    past: Sequence[PastTask] = ()

    def last_sbatch_refusal(self) -> Refusal | None:
        """Return the error of sbatch that stopped the latest `submit`, if there was one."""
        return self.submissions[-1].refusal() if self.submissions else None

    def failed_aggregates(self) -> list[list[PastTask]]:
        """Return a list for each results folder whose last aggregate job failed.

        The list has the aggregate jobs that failed one after another, ending with that one.
        """
        retrying = {task.submission.results for task in self.live if task.is_aggregate}
        streaks: dict[Path, list[PastTask]] = defaultdict(list)
        for task in self.past:
            if task.is_aggregate and task.submission.results not in retrying:
                streak = streaks[task.submission.results]
                streak.append(task)
                if task.was_withdrawn or task.submission.has_tables():
                    streak.clear()
        return [streak for streak in streaks.values() if streak]


def take_snapshot(
    folders: Sequence[ExperimentFolder], ask_slurm: bool = True, results: Path | None = None
) -> QueueSnapshot:
    """Return the tasks of every submission that may concern the experiments in `folders`.

    `results` is a results folder to look in, even if none of the experiments is there.
    """
    paths = {folder.path.resolve() for folder in folders}
    parents = [results_folder(folder.path) for folder in folders]
    if results:
        parents.append(results.resolve())
    submissions = []
    for candidate in dict.fromkeys([*parents, *possible_results_folders(folders)]):
        loaded = list(_load_submissions(candidate))
        if candidate in parents or any(submission.folders & paths for submission in loaded):
            submissions += loaded
    entries = _live_entries(submissions) if ask_slurm else {}
    tasks = [
        task
        for submission in submissions
        for name in submission.script_names()
        for task in _tasks_of(submission, name, entries.get((submission, name), []))
    ]
    live = [task for task in tasks if isinstance(task, LiveTask)]
    live.sort(key=lambda task: task.is_aggregate)
    return QueueSnapshot(submissions, live, [task for task in tasks if isinstance(task, PastTask)])


def possible_results_folders(folders: Sequence[ExperimentFolder]) -> list[Path]:
    """Return the results folders where the experiments, or links to them, may have submissions."""
    candidates = []
    for folder in folders:
        candidates += [results_folder(folder.path), folder.path.resolve().parent]
        last = read_last_submit(folder)
        if last and is_same_folder(last.path, folder.path):
            candidates.append(results_folder(last.path))
    return list(dict.fromkeys(candidates))


def _load_submissions(results: Path) -> Iterator[LoadedSubmission]:
    """Yield the submissions in a results folder. Skip copies, whose jobs are the original's."""
    for submission in Submission.all_in(results):
        original = Submission(original_path(submission))
        is_in_place = is_same_folder(original.path, submission.path)
        if is_in_place or original.is_gone():
            yield LoadedSubmission(submission.path, read_plan(submission), not is_in_place)


def _live_entries(
    submissions: Sequence[LoadedSubmission],
) -> dict[tuple[LoadedSubmission, str], list[QueueEntry]]:
    """Ask SLURM for the live entries of each script, by its submission and its name."""
    live = defaultdict(list)
    local = Cluster()
    scripts = {}  # by job name
    clusters = set()
    for submission in submissions:
        if plain := submission.plain_array:
            live[submission, PLAIN_ARRAY_NAME] = _plain_array_entries(plain, local)
            continue
        for name in submission.script_names():
            scripts[submission.job_name(name)] = (submission, name)
            job_id = submission.job_id(name)
            # Without an id, its cluster is unknown, so each candidate is asked.
            clusters.update([job_id.cluster] if job_id else ["", *target_clusters()])
    seen = set()  # the local cluster may also be asked by its name
    for cluster in sorted(clusters):
        for entry in client.entries_by_name(scripts, cluster):
            identity = (entry.name, entry.job_id.number, entry.task)
            if entry.name in scripts and not entry.has_ended and identity not in seen:
                seen.add(identity)
                live[scripts[entry.name]].append(entry)
    return live


def _plain_array_entries(array: PlainArray, local: Cluster) -> list[QueueEntry]:
    is_local = not array.cluster or local.configured_name() in (array.cluster, None)
    entries = client.entries_by_number(array.job, "" if is_local else array.cluster, array.name)
    # SLURM may have given the number to another job since.
    tasks = (entry for entry in entries if entry.name == array.name and entry.task is not None)
    return [entry for entry in tasks if not entry.has_ended]


def _tasks_of(submission: LoadedSubmission, name: str, entries: list[QueueEntry]) -> Iterator[Task]:
    """Yield the tasks of the named script, given its live entries in the queue."""
    plain = submission.plain_array
    planned = submission.plan.arrays.get(name, []) if submission.plan else []
    if name == AGGREGATE:
        planned = [[]]  # one task, with no workloads
    cancelled = set(submission.cancelled_tasks(name))

    live = defaultdict(list)
    for entry in entries:
        number = entry.task or 0
        if plain:
            number = (number - plain.first_task) % len(planned)
        if not (entry.is_finishing and number in cancelled):
            live[number].append(entry)

    was_queued = submission.job_id(name) is not None
    for number in sorted({*range(len(planned)), *live}):
        workloads = planned[number] if number < len(planned) else []
        for entry in live[number]:
            # The user's own script still has the folder's old path as its --out.
            writes_elsewhere = plain and submission.has_moved and entry.is_waiting
            yield LiveTask(submission, name, number, [] if writes_elsewhere else workloads, entry)
        if not live[number]:
            # If the user queued it, or its folder has moved, only a log shows that it could start.
            could_start = was_queued
            if plain:
                could_start = submission.started_log(name, number) is not None
            elif submission.has_moved:
                could_start = submission.log_path(name, number).exists()
            was_withdrawn = number in cancelled or not could_start
            yield PastTask(submission, name, number, workloads, was_withdrawn)


def assigned_replicates(tasks: Iterable[Task], folder: Path, key: str) -> np.ndarray:
    """Return the replicates that `tasks` were given, of the case `key` in the resolved `folder`."""
    indices = [np.empty(0, int)]
    for task in tasks:
        for workload in task.workloads:
            if workload.case.key == key and workload.folder.path == folder:
                indices.append(workload.indices)
    return np.unique(np.concatenate(indices))
