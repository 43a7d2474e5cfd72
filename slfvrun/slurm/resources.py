"""The time and memory that jobs need, by the estimates."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from slfvrun.config.case import Case
from slfvrun.engine.choice import cost_of
from slfvrun.engine.cost import BASE_MEMORY
from slfvrun.errors import SlfvError
from slfvrun.run.jobs import Job
from slfvrun.store.layout import Folder, find_folders, promised_by_name
from slfvrun.store.manifest import recover_manifest


@dataclass(frozen=True)
class Needs:
    seconds: float
    least_seconds: float  # with no margin for a slow node
    memory: float  # bytes


def task_seconds(jobs: Sequence[Job], cpus: int) -> float:
    longest = max(job.cost.seconds for job in jobs)
    return max(sum(job.seconds for job in jobs) / cpus, longest)


def array_needs(tasks: Sequence[Sequence[Job]], cpus: int) -> Needs:
    largest = max(job.cost.memory for task in tasks for job in task)
    seconds = max(task_seconds(task, cpus) for task in tasks)
    return Needs(
        # Cluster cores can be slow, and the first task on a new kind of CPU compiles the kernel.
        seconds=3 * seconds + 600,
        least_seconds=seconds,
        memory=BASE_MEMORY + cpus * (BASE_MEMORY + 1.5 * largest),
    )


def aggregate_needs(out: Path, jobs: Sequence[Job]) -> Needs:
    """For all that it will read: what some jobs ask for, and what `out` holds already."""
    largest: dict[tuple[Path, str], Case] = {}
    for folder, case in (*_stored_cases(out), *((job.folder, job.case) for job in jobs)):
        identity = (folder.path.resolve(), case.name)
        if identity not in largest or case.replicates > largest[identity].replicates:
            largest[identity] = case
    cases = largest.values()
    sizes = [cost_of(case.simulation).disk * case.replicates for case in cases]
    seconds = sum(sizes) / 2e6 + sum(case.replicates for case in cases) / 200
    return Needs(
        seconds=300 + seconds,
        least_seconds=seconds,
        memory=1.5e9 + 3 * max(sizes) + max(cost_of(case.simulation).memory for case in cases),
    )


def _stored_cases(out: Path) -> Iterator[tuple[Folder, Case]]:
    """Each with as many replicates as are stored, if that is more than it asks for."""
    try:
        folders = find_folders(out).values()
    except SlfvError:
        return
    for folder in folders:
        with contextlib.suppress(SlfvError, OSError):
            stored: dict[str, int] = {}
            for key, span in filter(None, map(promised_by_name, folder.shard_files())):
                stored[key] = max(span.stop, stored.get(key, 0))
            experiment = recover_manifest(folder)
            for case in experiment.cases if experiment else ():
                replicates = max(case.replicates, stored.get(case.key, 0))
                yield folder, replace(case, replicates=replicates)
