"""The frozen plan: each array's tasks, and each task's jobs, with their resolved configs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from slfvrun.config.case import case_from_json
from slfvrun.run.jobs import Job
from slfvrun.run.slurm.client import QueueEntry, live_jobs
from slfvrun.store.layout import Folder
from slfvrun.store.submission import Submission

AGGREGATE = "aggregate"  # the name of the chained job, beside those of the arrays
State = Literal["queued", "running", "ended", "withdrawn"]


@dataclass(frozen=True)
class Task:
    submission: Submission
    array: str
    number: int
    jobs: list[Job]
    state: State
    entry: QueueEntry | None

    @property
    def log(self) -> Path:
        return self.submission.log(self.array, self.number)


def freeze(arrays: dict[str, list[list[Job]]]) -> dict[str, Any]:
    cases: dict[str, Any] = {}

    def entry(job: Job) -> list[Any]:
        name = f"{job.folder.path.name}/{job.case.key}"
        cases[name] = {
            "experiment": job.folder.path.name,
            "seed": str(job.seed),
            **job.case.to_json(),
        }
        runs = np.split(job.indices, np.flatnonzero(np.diff(job.indices) != 1) + 1)
        return [name, [[int(run[0]), int(run[-1]) + 1] for run in runs]]

    tasks = {name: [list(map(entry, task)) for task in array] for name, array in arrays.items()}
    return {"format_version": 1, "cases": cases, "arrays": tasks}


def thaw(submission: Submission) -> dict[str, list[list[Job]]]:
    plan, root = submission.read_plan(), submission.path.parent.parent
    cases = {
        name: (
            Folder(root / each["experiment"]),
            int(each["seed"]),
            case_from_json(each, str(submission.path)),
        )
        for name, each in plan["cases"].items()
    }

    def job(name: str, runs: list[list[int]]) -> Job:
        return Job(*cases[name], np.concatenate([np.arange(*run) for run in runs]))

    return {
        name: [[job(*entry) for entry in task] for task in array]
        for name, array in plan["arrays"].items()
    }


@dataclass(frozen=True)
class Queue:
    """Everything submitted from some results folders, and what has become of it."""

    tasks: list[Task]
    aggregates: list[QueueEntry]

    @property
    def live_tasks(self) -> list[Task]:
        return [task for task in self.tasks if task.entry]


def look_at_queue(folders: Sequence[Folder], ask_slurm: bool = True) -> Queue:
    parents = dict.fromkeys(folder.submissions for folder in folders)
    plans = {each: thaw(each) for parent in parents for each in Submission.all_in(parent)}
    names = [each.job_name(part) for each, arrays in plans.items() for part in (*arrays, AGGREGATE)]
    entries = live_jobs(names) if ask_slurm else []
    live = {(entry.name, entry.job.partition("_")[2]): entry for entry in entries}

    def tasks() -> Iterator[Task]:
        for submission, arrays in plans.items():
            for array, members in arrays.items():
                queued, cancelled = submission.was_queued(array), set(submission.cancelled(array))
                for number, jobs in enumerate(members):
                    state: State = "ended" if queued and number not in cancelled else "withdrawn"
                    entry = live.get((submission.job_name(array), str(number)))
                    if entry and number in cancelled and entry.state == "COMPLETING":
                        entry = None
                    if entry:
                        state = "running" if entry.running else "queued"
                    yield Task(submission, array, number, jobs, state, entry)

    return Queue(list(tasks()), [entry for entry in entries if entry.name.endswith(AGGREGATE)])


def claimed(tasks: Sequence[Task], folder: Folder, key: str) -> np.ndarray:
    """The replicates of a case that some tasks hold."""
    path = folder.path.resolve()
    held = [
        job.indices
        for task in tasks
        for job in task.jobs
        if job.case.key == key and job.folder.path == path
    ]
    return np.unique(np.concatenate([np.empty(0, int), *held]))
