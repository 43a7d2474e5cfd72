"""Estimating the number of tasks, and the time and memory that each job needs.

A task of a job array is a list of *workloads*, each of which is some replicates of one case.
"""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from slfvrun.config.case import Case
from slfvrun.engine.choice import cost_of
from slfvrun.engine.cost import BASE_MEMORY
from slfvrun.errors import SlfvError
from slfvrun.run.workloads import Workload, cpu_seconds
from slfvrun.slurm.scheduler.cluster import Cluster
from slfvrun.slurm.settings.section import SlurmSettings
from slfvrun.store.layout import ExperimentFolder, find_experiments, parse_shard_name
from slfvrun.store.manifest import recover_manifest

# These set the default number of tasks.
_TARGET_TASK_SECONDS = 600
_MAX_DEFAULT_TASKS = 1000


@dataclass(frozen=True)
class Resources:
    """What one task is expected to need."""

    expected_seconds: float
    safe_seconds: float  # the expected time, with a margin for a slow node
    memory: float  # in bytes


def default_task_count(workloads: list[Workload], settings: SlurmSettings, cluster: Cluster) -> int:
    """Return a number of tasks such that each is short, and well within its time limit."""
    time_limit = settings.time_limit or min(cluster.time_limits(dict(settings.options)))
    cpu_seconds_per_task = min(_TARGET_TASK_SECONDS, time_limit / 3) * settings.cpus_per_task
    return min(math.ceil(cpu_seconds(workloads) / cpu_seconds_per_task), _MAX_DEFAULT_TASKS)


def array_resources(tasks: Sequence[Sequence[Workload]], cpus: int) -> Resources:
    """Return resources that are enough for any one of `tasks`, when it has `cpus` CPUs."""
    costs = [workload.cost for task in tasks for workload in task]
    longest_task = max(map(cpu_seconds, tasks)) / cpus
    seconds = max(longest_task, *(cost.seconds for cost in costs))  # a replicate has one CPU
    worker_memory = BASE_MEMORY + 1.5 * max(cost.memory for cost in costs)
    memory = BASE_MEMORY + cpus * worker_memory
    # Cluster cores can be slow, and the first task on a new kind of CPU compiles the kernel.
    return Resources(expected_seconds=seconds, safe_seconds=3 * seconds + 600, memory=memory)


def aggregate_resources(results: Path, workloads: Sequence[Workload]) -> Resources:
    """Return the resources to aggregate what `results` holds, and what `workloads` will add."""
    planned = [(workload.folder, workload.case) for workload in workloads]
    largest: dict[tuple[Path, str], Case] = {}  # of each case, the version with the most replicates
    for folder, case in (*_stored_cases(results), *planned):
        identity = (folder.path.resolve(), case.name)
        if identity not in largest or case.replicates > largest[identity].replicates:
            largest[identity] = case
    cases = largest.values()
    disk_bytes = [cost_of(case.simulation).disk * case.replicates for case in cases]
    # Aggregating takes about a second for every 2 MB, and a second for every 200 replicates.
    seconds = sum(disk_bytes) / 2e6 + sum(case.replicates for case in cases) / 200
    replicate_memory = max(cost_of(case.simulation).memory for case in cases)
    memory = 1.5e9 + 3 * max(disk_bytes) + replicate_memory
    return Resources(expected_seconds=seconds, safe_seconds=300 + seconds, memory=memory)


def _stored_cases(results: Path) -> Iterator[tuple[ExperimentFolder, Case]]:
    """Yield each stored case, with `replicates` raised to cover all that its files hold."""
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
