"""Estimates of the time and memory that a job should ask for."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from slfvrun.config.case import Case
from slfvrun.engine.choice import cost_of
from slfvrun.engine.cost import BASE_MEMORY
from slfvrun.errors import SlfvError
from slfvrun.run.workloads import Workload
from slfvrun.store.layout import ExperimentFolder, find_experiments, parse_shard_name
from slfvrun.store.manifest import recover_manifest


@dataclass(frozen=True)
class Resources:
    """What one task is expected to need."""

    expected_seconds: float
    safe_seconds: float  # the expected time, with a margin for a slow node
    memory: float  # in bytes


def array_resources(tasks: Sequence[Sequence[Workload]], cpus: int) -> Resources:
    """Return enough resources for any of some tasks, each with so many CPUs."""
    costs = [workload.cost for task in tasks for workload in task]
    longest_task = max(sum(workload.seconds for workload in task) for task in tasks) / cpus
    seconds = max(longest_task, *(cost.seconds for cost in costs))  # a replicate has one CPU
    memory = BASE_MEMORY + cpus * (BASE_MEMORY + 1.5 * max(cost.memory for cost in costs))
    # Cluster cores can be slow, and the first task on a new kind of CPU compiles the kernel.
    return Resources(expected_seconds=seconds, safe_seconds=3 * seconds + 600, memory=memory)


def aggregate_resources(results: Path, workloads: Sequence[Workload]) -> Resources:
    """Return the resources to aggregate what a results folder holds, and what workloads add."""
    largest: dict[tuple[Path, str], Case] = {}
    for folder, case in (
        *_stored_cases(results),
        *((workload.folder, workload.case) for workload in workloads),
    ):
        identity = (folder.path.resolve(), case.name)
        if identity not in largest or case.replicates > largest[identity].replicates:
            largest[identity] = case
    cases = largest.values()
    sizes = [cost_of(case.simulation).disk * case.replicates for case in cases]
    seconds = sum(sizes) / 2e6 + sum(case.replicates for case in cases) / 200
    memory = 1.5e9 + 3 * max(sizes) + max(cost_of(case.simulation).memory for case in cases)
    return Resources(expected_seconds=seconds, safe_seconds=300 + seconds, memory=memory)


def _stored_cases(results: Path) -> Iterator[tuple[ExperimentFolder, Case]]:
    """Yield each stored case, counting any replicates that it has beyond those it asks for."""
    try:
        folders = find_experiments(results).values()
    except SlfvError:
        return
    for folder in folders:
        with contextlib.suppress(SlfvError, OSError):
            counts: dict[str, int] = {}
            for key, span in filter(None, map(parse_shard_name, folder.shard_files())):
                counts[key] = max(span.stop, counts.get(key, 0))
            experiment = recover_manifest(folder)
            for case in experiment.cases if experiment else ():
                replicates = max(case.replicates, counts.get(case.key, 0))
                yield folder, replace(case, replicates=replicates)
