"""Jobs: finding the replicates that are wanted and missing, and dividing them up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment
from slfvrun.engine.choice import cost_of
from slfvrun.engine.cost import Cost
from slfvrun.errors import InputError
from slfvrun.store.atomic import remove_abandoned
from slfvrun.store.inventory import Inventory
from slfvrun.store.layout import ExperimentFolder, parse_shard_name
from slfvrun.store.manifest import recover_manifest
from slfvrun.store.registration import merge_with_stored, register


@dataclass(frozen=True)
class Job:
    """Some replicates of one case, and the folder in which they are to be stored."""

    folder: ExperimentFolder
    seed: int | None  # None only until the experiment is registered
    case: Case
    indices: np.ndarray  # of the replicates, in increasing order

    @property
    def cost(self) -> Cost:
        """The forecast cost of one replicate."""
        return cost_of(self.case.simulation)

    @property
    def seconds(self) -> float:
        """The forecast CPU time of the whole job."""
        return self.cost.seconds * len(self.indices)

    def without(self, indices: np.ndarray) -> "Job":
        """Return this job less the replicates with these indices."""
        return replace(self, indices=np.setdiff1d(self.indices, indices))


class Batch(NamedTuple):
    """The few replicates of a job that a worker is handed at one time."""

    job_number: int  # the job's place in the list of jobs
    indices: list[int]


def replicate_count(jobs: Sequence[Job]) -> int:
    """Return how many replicates the jobs have in all."""
    return sum(len(job.indices) for job in jobs)


def all_jobs(experiments: Sequence[Experiment], out: Path) -> list[Job]:
    """Return jobs for all the experiments' replicates, stored or not. Nothing is written.

    Raises InputError if an experiment conflicts with what `out` holds.
    """
    names = [experiment.name for experiment in experiments]
    jobs = []
    for experiment in experiments:
        if names.count(experiment.name) > 1:
            raise InputError(f"two configs are named {experiment.name}; rename one of the files")
        folder = ExperimentFolder(out / experiment.name)
        seed = merge_with_stored(folder, experiment).seed
        covered: dict[str, int] = {}  # how many replicates have a job, by case key
        for case in experiment.cases:  # cases that differ only in their analysis share replicates
            start = covered.get(case.key, 0)
            jobs.append(Job(folder, seed, case, np.arange(start, case.replicates)))
            covered[case.key] = max(start, case.replicates)
    return jobs


def register_jobs(jobs: Sequence[Job], experiments: Sequence[Experiment], out: Path) -> list[Job]:
    """Write the experiments' manifests, and return the jobs with their seeds filled in."""
    seeds = {
        experiment.name: register(ExperimentFolder(out / experiment.name), experiment)
        for experiment in experiments
    }
    return [replace(job, seed=seeds[job.folder.path.name]) for job in jobs]


def without_stored(jobs: Sequence[Job], tidy: bool) -> list[Job]:
    """Return the jobs less their stored replicates.

    With `tidy`, also set damaged shards aside and delete abandoned temporary files.
    """
    inventories = {}
    for folder in dict.fromkeys(job.folder for job in jobs):
        folder_jobs = [job for job in jobs if job.folder == folder]
        stored = recover_manifest(folder)
        cases = (*(job.case for job in folder_jobs), *(stored.cases if stored else ()))
        paths = [path for path in folder.shard_files() if _may_hold(path, folder_jobs)]
        inventory = Inventory(
            folder, Experiment(folder.path.name, folder_jobs[0].seed, cases), paths
        )
        inventory.warn()
        if tidy:
            inventory.set_damaged_aside()
            remove_abandoned(folder.shards)
            remove_abandoned(folder.checkpoints)
        inventories[folder] = inventory
    return [job.without(inventories[job.folder].done(job.case)) for job in jobs]


def _may_hold(shard: Path, jobs: Sequence[Job]) -> bool:
    """Return whether a shard may hold any of the jobs' replicates, to judge by its name.

    This spares each of a thousand tasks from verifying the shards of all the others.
    """
    parsed = parse_shard_name(shard)
    if parsed is None:
        return True
    key, span = parsed
    return any(
        job.case.key == key
        and len(job.indices)
        and span.start <= job.indices[-1]
        and job.indices[0] < span.stop
        for job in jobs
    )


def split_into_shares(jobs: Sequence[Job], count: int) -> dict[int, list[Job]]:
    """Divide every case evenly between numbered shares, leaving out the empty ones.

    Each machine works out its own share, and all must agree. So only names and counts of
    replicates are used: no forecast, and not the order in which configs or cases were given.
    """
    by_model: dict[tuple[ExperimentFolder, str], list[Job]] = {}
    for job in sorted(jobs, key=lambda job: (job.folder.path.name, job.case.name)):
        by_model.setdefault((job.folder, job.case.key), []).append(job)
    parts: dict[int, list[Job]] = {}
    dealt = 0
    for group in by_model.values():
        size = replicate_count(group)
        # Dealing in turn spreads the remainders. Sorting gives each share consecutive replicates.
        numbers = np.sort(np.arange(dealt, dealt + size) % count)
        for job in group:
            _distribute(job, numbers[job.indices], parts)
        dealt += size
    return parts


def split_into_tasks(jobs: Sequence[Job], count: int) -> list[list[Job]]:
    """Cut the jobs, in order, into at most `count` tasks.

    The cuts follow the forecast, whose rounding varies between machines, so they must be stored.
    """
    total = sum(job.seconds for job in jobs)
    parts: dict[int, list[Job]] = {}
    seconds_before = 0.0
    for job in jobs:
        middles = seconds_before + (np.arange(len(job.indices)) + 0.5) * job.cost.seconds
        _distribute(job, (middles / total * count).astype(int), parts)
        seconds_before += job.seconds
    return list(parts.values())


def _distribute(job: Job, numbers: np.ndarray, parts: dict[int, list[Job]]) -> None:
    """Add each replicate of a job to the part that `numbers` gives it. They must not decrease."""
    distinct, starts = np.unique(numbers, return_index=True)
    for number, indices in zip(distinct.tolist(), np.split(job.indices, starts)[1:], strict=True):
        parts.setdefault(number, []).append(replace(job, indices=indices))


def batches(jobs: Sequence[Job], seconds: float) -> Iterator[Batch]:
    """Yield the jobs in batches that are each forecast to take about `seconds`."""
    for number, job in enumerate(jobs):
        size = max(int(seconds / job.cost.seconds), 1)
        for start in range(0, len(job.indices), size):
            yield Batch(number, job.indices[start : start + size].tolist())
