"""What was submitted for some experiments, and what has become of it."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from slfvrun.paths import is_same_folder
from slfvrun.run.jobs import Job
from slfvrun.slurm import client
from slfvrun.slurm.client import QueueEntry
from slfvrun.slurm.environment import chosen_clusters
from slfvrun.slurm.last_submit import read_last_submit
from slfvrun.slurm.limits import Cluster
from slfvrun.slurm.plan import PLAIN_PART, PlainArray, Plan, home_of, thaw
from slfvrun.slurm.submission import AGGREGATE, Refusal, Submission, results_folder
from slfvrun.store.layout import Folder

State = Literal["queued", "running", "ended", "withdrawn"]


@dataclass(frozen=True)
class Sent:
    """A submission, and how it has fared on disk."""

    submission: Submission
    plan: Plan | None  # None if it is lost or damaged
    moved: bool

    @property
    def plain(self) -> PlainArray | None:
        return self.plan.plain if self.plan else None

    @property
    def parts(self) -> list[str]:
        planned = list(self.plan.arrays) if self.plan else []
        return list(dict.fromkeys([*planned, *self.submission.parts()]))

    @property
    def folders(self) -> set[Path]:
        arrays = self.plan.arrays.values() if self.plan else ()
        return {job.folder.path for tasks in arrays for task in tasks for job in task}


@dataclass(frozen=True)
class Task:
    """One element of an array, or an aggregate job."""

    sent: Sent
    part: str
    number: int
    jobs: list[Job]
    state: State
    entry: QueueEntry | None  # while it is in the queue

    @property
    def submission(self) -> Submission:
        return self.sent.submission

    @property
    def is_aggregate(self) -> bool:
        return self.part == AGGREGATE

    @property
    def is_orphaned(self) -> bool:
        """Whether it waits to run a script that names a folder which is no longer there."""
        return self.sent.moved and not self.sent.plain and bool(self.entry and self.entry.waiting)

    @property
    def name(self) -> str:
        plain = self.sent.plain
        if plain:
            return f"{plain.job} (share {self.number})"
        name = self.submission.job_name(self.part)
        return name if self.is_aggregate else f"{name}[{self.number}]"

    @property
    def log(self) -> Path:
        if self.is_aggregate:
            return self.submission.log(AGGREGATE)
        noted = self.submission.noted_log(self.part, self.number)
        return noted or self.submission.log(self.part, self.number)

    def serves(self, paths: Collection[Path]) -> bool:
        """Whether it works for one of some resolved folders, or for none at all."""
        return not self.jobs or any(job.folder.path in paths for job in self.jobs)


@dataclass(frozen=True)
class Queue:
    sent: list[Sent]  # oldest first, within each results folder
    tasks: list[Task]
    aggregates: list[Task]

    @property
    def live_tasks(self) -> list[Task]:
        return [task for task in self.tasks if task.entry]

    @property
    def live_aggregates(self) -> list[Task]:
        return [task for task in self.aggregates if task.entry]

    @property
    def live_jobs(self) -> list[Task]:
        return [*self.live_tasks, *self.live_aggregates]

    def last_refusal(self) -> Refusal | None:
        return self.sent[-1].submission.refusal() if self.sent else None

    def failed_aggregates(self) -> list[list[Task]]:
        """For each results folder whose latest one failed: those that failed in a row."""
        streaks: dict[Path, list[Task]] = defaultdict(list)
        for task in self.aggregates:
            streak = streaks[task.submission.results]
            if task.state == "ended" and not task.submission.has_tables():
                streak.append(task)
            else:
                streak.clear()
        busy = {task.submission.results for task in self.live_aggregates}
        return [streak for results, streak in streaks.items() if streak and results not in busy]


def results_folders(folders: Sequence[Folder]) -> list[Path]:
    """Those from which some experiments may have been submitted, through links or not."""
    found = []
    for folder in folders:
        found.append(results_folder(folder.path))
        found.append(folder.path.resolve().parent)
        last = read_last_submit(folder)
        if last and is_same_folder(last.path, folder.path):
            found.append(results_folder(last.path))
    return list(dict.fromkeys(found))


def look_at_queue(
    folders: Sequence[Folder], ask_slurm: bool = True, results: Path | None = None
) -> Queue:
    """`results` is a results folder to look in, even if none of the experiments is there."""
    paths = {folder.path.resolve() for folder in folders}
    own = [results_folder(folder.path) for folder in folders]
    if results:
        own.append(results.resolve())
    sent = []
    for place in dict.fromkeys([*own, *results_folders(folders)]):
        found = list(_sent_from(place))
        if place in own or any(each.folders & paths for each in found):
            sent += found
    live = _live_entries(sent) if ask_slurm else {}
    tasks = [
        task
        for each in sent
        for part in each.parts
        for task in _tasks(each, part, live.get((each.submission, part), []))
    ]
    return Queue(
        sent=sent,
        tasks=[task for task in tasks if not task.is_aggregate],
        aggregates=[task for task in tasks if task.is_aggregate],
    )


def _sent_from(results: Path) -> Iterator[Sent]:
    """A copy of a submission has no jobs: they belong to the original, as long as there is one."""
    for submission in Submission.all_in(results):
        home = Submission(home_of(submission))
        if is_same_folder(home.path, submission.path):
            yield Sent(submission, thaw(submission), moved=False)
        elif not home.is_there():
            yield Sent(submission, thaw(submission), moved=True)


def _live_entries(sent: Sequence[Sent]) -> dict[tuple[Submission, str], list[QueueEntry]]:
    live = defaultdict(list)
    here = Cluster()
    named = {}
    clusters = set()
    for each in sent:
        plain = each.plain
        if plain:
            is_here = not plain.cluster or here.own_name() in (plain.cluster, None)
            for entry in client.job_numbered(
                plain.job, "" if is_here else plain.cluster, plain.name
            ):
                if entry.name == plain.name and entry.task is not None and not entry.ended:
                    live[each.submission, PLAIN_PART].append(entry)
            continue
        for part in each.parts:
            named[each.submission.job_name(part)] = (each.submission, part)
            job = each.submission.job_id(part)
            if job and each.plan and each.plan.notes_clusters:
                clusters.add(job.cluster)
            else:
                clusters.update([job.cluster if job else "", *chosen_clusters()])
    seen = set()  # the cluster that we are on may also be asked by its name
    for cluster in sorted(clusters):
        for entry in client.jobs_named(named, cluster):
            identity = (entry.name, entry.array.number, entry.task)
            if entry.name in named and not entry.ended and identity not in seen:
                seen.add(identity)
                live[named[entry.name]].append(entry)
    return live


def _tasks(sent: Sent, part: str, entries: list[QueueEntry]) -> Iterator[Task]:
    submission = sent.submission
    plain = sent.plain
    planned = sent.plan.arrays.get(part, []) if sent.plan else []
    if part == AGGREGATE:
        planned = [[]]
    cancelled = set(submission.cancelled(part))

    live = defaultdict(list)
    for entry in entries:
        number = entry.task or 0
        if plain:
            number = (number - plain.first_task) % len(planned)
        if not (entry.leaving and number in cancelled):
            live[number].append(entry)

    was_queued = submission.job_id(part) is not None
    for number in sorted({*range(len(planned)), *live}):
        jobs = planned[number] if number < len(planned) else []
        for entry in live[number]:
            state: State = "running" if entry.at_work or entry.leaving else "queued"
            goes_elsewhere = plain and sent.moved and entry.waiting  # to its old --out
            yield Task(sent, part, number, [] if goes_elsewhere else jobs, state, entry)
        if not live[number]:
            task = Task(sent, part, number, jobs, "ended", entry=None)
            had_its_chance = was_queued
            if plain:
                had_its_chance = submission.noted_log(part, number) is not None
            elif sent.moved:
                had_its_chance = task.log.exists()
            if number in cancelled or not had_its_chance:
                task = replace(task, state="withdrawn")
            yield task


def claimed(tasks: Sequence[Task], path: Path, key: str) -> np.ndarray:
    """The replicates of a case, in a resolved folder, that some tasks hold."""
    held = [
        job.indices
        for task in tasks
        for job in task.jobs
        if job.case.key == key and job.folder.path == path
    ]
    return np.unique(np.concatenate([np.empty(0, int), *held]))
