"""Jobs: some replicates of one case. How they are found, shared out and cut up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment
from slfvrun.engine.choice import cost_of
from slfvrun.engine.cost import Cost
from slfvrun.errors import InputError
from slfvrun.store.atomic import remove_abandoned
from slfvrun.store.inventory import Inventory
from slfvrun.store.layout import Folder, promised_by_name
from slfvrun.store.manifest import reconcile, recover_manifest, register


@dataclass(frozen=True)
class Job:
    folder: Folder
    seed: int | None  # None only until the experiment is registered
    case: Case
    indices: np.ndarray

    @property
    def cost(self) -> Cost:
        """Of one replicate."""
        return cost_of(self.case.simulation)

    @property
    def seconds(self) -> float:
        return self.cost.seconds * len(self.indices)

    def without(self, indices: np.ndarray) -> "Job":
        return replace(self, indices=np.setdiff1d(self.indices, indices))


def replicate_count(jobs: Sequence[Job]) -> int:
    return sum(len(job.indices) for job in jobs)


def all_jobs(experiments: Sequence[Experiment], out: Path) -> list[Job]:
    """Every replicate that some experiments ask for, if they can join `out`. Writes nothing."""
    names = [experiment.name for experiment in experiments]
    jobs = []
    for experiment in experiments:
        if names.count(experiment.name) > 1:
            raise InputError(f"two configs are named {experiment.name}; rename one of the files")
        folder = Folder(out / experiment.name)
        seed = reconcile(folder, experiment).seed
        asked: dict[str, int] = {}
        for case in experiment.cases:  # cases that differ only in their analysis share replicates
            start = asked.get(case.key, 0)
            jobs.append(Job(folder, seed, case, np.arange(start, case.replicates)))
            asked[case.key] = max(start, case.replicates)
    return jobs


def registered(jobs: Sequence[Job], experiments: Sequence[Experiment], out: Path) -> list[Job]:
    """Write the experiments' manifests, and give the jobs their seeds."""
    seeds = {each.name: register(Folder(out / each.name), each) for each in experiments}
    return [replace(job, seed=seeds[job.folder.path.name]) for job in jobs]


def not_done(jobs: Sequence[Job], tidy: bool) -> list[Job]:
    """The jobs less their stored replicates. `tidy` also sets damaged shards aside."""
    inventories = {}
    for folder in dict.fromkeys(job.folder for job in jobs):
        own = [job for job in jobs if job.folder == folder]
        stored = recover_manifest(folder)
        cases = (*(job.case for job in own), *(stored.cases if stored else ()))
        paths = [path for path in folder.shard_files() if _may_hold(path, own)]
        inventory = Inventory(folder, Experiment(folder.path.name, own[0].seed, cases), paths)
        inventory.warn()
        if tidy:
            inventory.set_damaged_aside()
            remove_abandoned(folder.shards)
            remove_abandoned(folder.checkpoints)
        inventories[folder] = inventory
    return [job.without(inventories[job.folder].done(job.case)) for job in jobs]


def _may_hold(shard: Path, jobs: Sequence[Job]) -> bool:
    """Spares each of a thousand tasks from verifying the shards of all the others."""
    promise = promised_by_name(shard)
    if promise is None:
        return True
    key, span = promise
    return any(
        job.case.key == key
        and len(job.indices)
        and span.start <= job.indices[-1]
        and job.indices[0] < span.stop
        for job in jobs
    )


def shares(jobs: Sequence[Job], count: int) -> dict[int, list[Job]]:
    """Divide every case evenly between numbered shares, leaving out the empty ones.

    Each machine works out its own share, and all must agree. So only names and counts of
    replicates are used: no forecast, and not the order in which configs or cases were given.
    """
    by_model: dict[tuple[Folder, str], list[Job]] = {}
    for job in sorted(jobs, key=lambda job: (job.folder.path.name, job.case.name)):
        by_model.setdefault((job.folder, job.case.key), []).append(job)
    found: dict[int, list[Job]] = {}
    before = 0
    for group in by_model.values():
        size = replicate_count(group)
        # Deal them in turn, so that remainders go to different shares, and sort to keep runs whole.
        numbers = np.sort(np.arange(before, before + size) % count)
        for job in group:
            _distribute(job, numbers[job.indices], found)
        before += size
    return found


def tasks_of_similar_cost(jobs: Sequence[Job], count: int) -> list[list[Job]]:
    """Cut the jobs, in order, into at most `count` tasks.

    The cuts follow the forecast, whose rounding varies between machines, so they must be stored.
    """
    total = sum(job.seconds for job in jobs)
    found: dict[int, list[Job]] = {}
    before = 0.0
    for job in jobs:
        middles = before + (np.arange(len(job.indices)) + 0.5) * job.cost.seconds
        _distribute(job, (middles / total * count).astype(int), found)
        before += job.seconds
    return list(found.values())


def _distribute(job: Job, numbers: np.ndarray, parts: dict[int, list[Job]]) -> None:
    """Add each replicate of a job to the part with its number. The numbers never decrease."""
    distinct, starts = np.unique(numbers, return_index=True)
    for number, indices in zip(distinct.tolist(), np.split(job.indices, starts)[1:], strict=True):
        parts.setdefault(number, []).append(replace(job, indices=indices))


def batches(jobs: Sequence[Job], seconds: float) -> Iterator[tuple[int, list[int]]]:
    """The jobs' numbers and replicates, in pieces of about some seconds."""
    for number, job in enumerate(jobs):
        size = max(int(seconds / job.cost.seconds), 1)
        for start in range(0, len(job.indices), size):
            yield number, job.indices[start : start + size].tolist()
