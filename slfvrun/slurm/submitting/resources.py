"""Estimating the number of tasks, and the time and memory that each job needs."""

import contextlib
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from slfvrun.config.case import Case
from slfvrun.engine.memory import BASE_MEMORY, record_memory
from slfvrun.errors import SlfvError
from slfvrun.model.size import rough_size
from slfvrun.results.stored_experiments import stored_experiment
from slfvrun.run.pilot import Costs
from slfvrun.run.workloads import Workload, cpu_seconds
from slfvrun.slurm.scheduler.cluster import Cluster
from slfvrun.slurm.settings.section import SlurmSettings
from slfvrun.store.layout import ExperimentFolder, find_experiments, parse_shard_name

# These set the default number of tasks.
_TARGET_TASK_SECONDS = 600
_MAX_DEFAULT_TASKS = 1000


@dataclass(frozen=True)
class Resources:
    """What one task is expected to need."""

    expected_seconds: float
    safe_seconds: float  # the expected time, with a margin for a slow node
    memory: float  # in bytes


def default_task_count(
    workloads: list[Workload], settings: SlurmSettings, cluster: Cluster, costs: Costs
) -> int:
    """Return a number of tasks such that each is short, and well within its time limit."""
    time_limit = settings.time_limit or min(cluster.time_limits(dict(settings.options)))
    cpu_seconds_per_task = min(_TARGET_TASK_SECONDS, time_limit / 3) * settings.cpus_per_task
    return min(math.ceil(cpu_seconds(workloads, costs) / cpu_seconds_per_task), _MAX_DEFAULT_TASKS)


def array_resources(tasks: Sequence[Sequence[Workload]], cpus: int, costs: Costs) -> Resources:
    """Return resources that are enough for any one of `tasks`, when it has `cpus` CPUs."""
    in_tasks = [costs[workload.case.simulation] for task in tasks for workload in task]
    longest_task = max(cpu_seconds(task, costs) for task in tasks) / cpus
    seconds = max(longest_task, *(cost.seconds for cost in in_tasks))  # a replicate has one CPU
    worker_memory = BASE_MEMORY + 1.5 * max(cost.memory for cost in in_tasks)
    memory = BASE_MEMORY + cpus * worker_memory
    # Cluster cores can be slow, and the first task on a new kind of CPU compiles the kernel.
    return Resources(expected_seconds=seconds, safe_seconds=3 * seconds + 600, memory=memory)


def aggregate_resources(results: Path, workloads: Sequence[Workload], costs: Costs) -> Resources:
    """Return the resources to aggregate what `results` holds, and what `workloads` will add.

    A case's size on disk is taken from `costs`, or else from its shards, or else roughly.
    """
    planned = [(workload.folder, workload.case, 0.0) for workload in workloads]
    largest: dict[tuple[Path, str], Case] = {}  # of each case, the version with the most replicates
    disk = {simulation: cost.disk for simulation, cost in costs.items()}  # for one replicate
    for folder, case, bytes_each in (*_stored_cases(results), *planned):
        identity = (folder.path.resolve(), case.name)
        if identity not in largest or case.replicates > largest[identity].replicates:
            largest[identity] = case
        if bytes_each:
            disk.setdefault(case.simulation, bytes_each)
    cases = largest.values()
    disk = {case.simulation: 8 * rough_size(case.simulation).values for case in cases} | disk
    disk_bytes = [disk[case.simulation] * case.replicates for case in cases]
    # Aggregating takes about a second for every 2 MB, and a second for every 200 replicates.
    seconds = sum(disk_bytes) / 2e6 + sum(case.replicates for case in cases) / 200
    replicate_bytes = max(record_memory(rough_size(case.simulation)) for case in cases)
    memory = 1.5e9 + BASE_MEMORY + 3 * max(disk_bytes) + replicate_bytes
    return Resources(expected_seconds=seconds, safe_seconds=300 + seconds, memory=memory)


def _stored_cases(results: Path) -> Iterator[tuple[ExperimentFolder, Case, float]]:
    """Yield each stored case, with the bytes that one of its replicates takes, or 0 if it has none.

    Its `replicates` is raised to cover all that its files hold.
    """
    try:
        folders = find_experiments(results).values()
    except SlfvError:
        return
    for folder in folders:
        with contextlib.suppress(SlfvError, OSError):
            ends, sizes, spanned = Counter[str](), Counter[str](), defaultdict[str, set[int]](set)
            for path in folder.shard_files():
                if parsed := parse_shard_name(path):
                    key, span = parsed
                    ends[key] = max(span.stop, ends[key])
                    spanned[key].update(span)  # those of workers that took turns overlap
                    sizes[key] += path.stat().st_size
            for case in stored_experiment(folder).cases:
                whole = replace(case, replicates=max(case.replicates, ends[case.key]))
                yield folder, whole, sizes[case.key] / max(len(spanned[case.key]), 1)
