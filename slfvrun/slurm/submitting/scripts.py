"""Choosing the options of sbatch scripts: the user's, our own, and estimates of time and memory.

There is a script for each job array, and one for the *aggregate job*, which writes the tables after
them. A task of an array is a list of *workloads*, each of which is some replicates of one case.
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
from slfvrun.slurm.records.script import Script
from slfvrun.slurm.records.submission import AGGREGATE, Submission
from slfvrun.slurm.scheduler.cluster import Cluster
from slfvrun.slurm.settings.options import MEMORY_OPTIONS, Options, parse_time
from slfvrun.slurm.settings.section import TASK_ONLY_OPTIONS, SlurmSettings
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


@dataclass(frozen=True)
class ScriptMaker:
    """The maker of the scripts for one `submit`, within the limits of one cluster."""

    submission: Submission
    cluster: Cluster
    throttle: int | None  # the most tasks that may run at once

    def array_script(
        self, name: str, tasks: list[list[Workload]], settings: SlurmSettings
    ) -> Script:
        """Return the script of the array `name`, which runs `tasks`."""
        resources = array_resources(tasks, settings.cpus_per_task)
        chosen = self._with_defaults(settings.options_for(aggregate=False), resources, "mem")
        # SLURM sends SIGUSR1 `notice_seconds` before the time limit, or up to a minute earlier
        # still. So a short time limit gets a short notice.
        limit = parse_time(str(chosen["time"])) or math.inf
        notice_seconds = int(max(min(limit / 8, 120), 5))
        options: Options = {
            "job-name": self.submission.job_name(name),
            "array": f"0-{len(tasks) - 1}" + (f"%{self.throttle}" if self.throttle else ""),
            # SLURM replaces %a with the task's number. NUL stands for it while % is escaped.
            "output": _escape(self.submission.log_path(name, task="\0")).replace("\0", "%a"),
            "signal": f"B:USR1@{notice_seconds}",
        }
        if settings.requeues:
            options["requeue"] = None
        arguments = ["task", str(self.submission.path), name, f"--requeues={settings.requeues}"]
        return Script(options | chosen, settings, arguments)

    def aggregate_script(
        self, out: Path, workloads: Sequence[Workload], settings: SlurmSettings
    ) -> Script:
        """Return the script that aggregates the results in `out`, once `workloads` are done."""
        options: Options = {
            "job-name": self.submission.job_name(AGGREGATE),
            "output": _escape(self.submission.log_path(AGGREGATE)),
            "cpus-per-task": "1",
        }
        # A site may take only one way of asking for memory, or none, so do as the tasks do.
        task_options = dict(settings.options)
        memory_option = next((name for name in MEMORY_OPTIONS if name in task_options), "mem")
        if task_options.get(memory_option) is False or memory_option == "mem-per-gpu":
            memory_option = ""
        resources = _aggregate_resources(out, workloads)
        chosen = self._with_defaults(settings.options_for(aggregate=True), resources, memory_option)
        for name in TASK_ONLY_OPTIONS:
            chosen.setdefault(name, False)  # so that no SBATCH_* variable sets it either
        return Script(options | chosen, settings, [AGGREGATE, str(self.submission.results)])

    def _with_defaults(self, options: Options, resources: Resources, memory_option: str) -> Options:
        """Return `options` with a default time and memory, within the partition's limits.

        The memory is asked for with the option `memory_option`, or not at all if that is empty.
        """
        limits = self.cluster.time_limits(options)
        # Of several partitions' limits, the shortest that is long enough lets most take the job.
        long_enough = [limit for limit in limits if limit >= resources.expected_seconds]
        time_limit = min(long_enough, default=max(limits))
        minutes = math.ceil(min(resources.safe_seconds, time_limit) / 60)
        defaults: Options = {"open-mode": "append", "time": str(minutes)}
        if memory_option and options.keys().isdisjoint(MEMORY_OPTIONS):
            memory = min(resources.memory, self.cluster.memory_limit(options))
            defaults[memory_option] = f"{math.ceil(memory / 2**20)}M"
        return defaults | options


def _escape(log_path: Path) -> str:
    """Return a path as a pattern for sbatch, in which % is special."""
    return str(log_path).replace("%", "%%")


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
    memory = BASE_MEMORY + cpus * (BASE_MEMORY + 1.5 * max(cost.memory for cost in costs))
    # Cluster cores can be slow, and the first task on a new kind of CPU compiles the kernel.
    return Resources(expected_seconds=seconds, safe_seconds=3 * seconds + 600, memory=memory)


def _aggregate_resources(results: Path, workloads: Sequence[Workload]) -> Resources:
    """Return the resources to aggregate what `results` holds, and what `workloads` will add."""
    planned = [(workload.folder, workload.case) for workload in workloads]
    largest: dict[tuple[Path, str], Case] = {}  # of each case, the version with the most replicates
    for folder, case in (*_stored_cases(results), *planned):
        identity = (folder.path.resolve(), case.name)
        if identity not in largest or case.replicates > largest[identity].replicates:
            largest[identity] = case
    cases = largest.values()
    sizes = [cost_of(case.simulation).disk * case.replicates for case in cases]
    # Aggregating takes about a second for every 2 MB, and a second for every 200 replicates.
    seconds = sum(sizes) / 2e6 + sum(case.replicates for case in cases) / 200
    memory = 1.5e9 + 3 * max(sizes) + max(cost_of(case.simulation).memory for case in cases)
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
