"""Choosing the options of sbatch scripts: the user's, our own, and a default time and memory."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.run.pilot import Costs
from slfvrun.run.workloads import Workload
from slfvrun.slurm.records.script import Script
from slfvrun.slurm.records.submission import AGGREGATE, Submission
from slfvrun.slurm.scheduler.cluster import Cluster
from slfvrun.slurm.settings.options import MEMORY_OPTIONS, Options, parse_time
from slfvrun.slurm.settings.section import TASK_ONLY_OPTIONS, SlurmSettings
from slfvrun.slurm.submitting.resources import Resources, aggregate_resources, array_resources


@dataclass(frozen=True)
class ScriptMaker:
    """The maker of the scripts for one `submit`, within the limits of one cluster."""

    submission: Submission
    cluster: Cluster
    throttle: int | None  # the most tasks that may run at once
    costs: Costs  # of the cases that are to be queued

    def array_script(
        self, name: str, tasks: list[list[Workload]], settings: SlurmSettings
    ) -> Script:
        """Return the script of the array `name`, which runs `tasks`."""
        resources = array_resources(tasks, settings.cpus_per_task, self.costs)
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
        resources = aggregate_resources(out, workloads, self.costs)
        chosen = self._with_defaults(settings.options_for(aggregate=True), resources, memory_option)
        for name in TASK_ONLY_OPTIONS:
            chosen.setdefault(name, False)  # so that no SBATCH_* variable sets it either
        return Script(options | chosen, settings, [AGGREGATE, str(self.submission.results)])

    def _with_defaults(self, options: Options, resources: Resources, memory_option: str) -> Options:
        """Return `options` with a default time and memory, within the partition's limits.

        The memory is asked for with the option `memory_option`, or not at all if that is empty.
        """
        limits = self.cluster.time_limits(options)
        # The shortest limit that is long enough leaves the most partitions able to take the job.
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
