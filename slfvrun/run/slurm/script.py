"""The text of sbatch scripts."""

import math
import re
import shlex
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.config.sbatch import MEMORY_OPTIONS, Value, time_in_seconds
from slfvrun.config.slurm import SlurmSettings
from slfvrun.run.jobs import Job
from slfvrun.run.slurm.limits import Cluster
from slfvrun.run.slurm.requeue import WARNED
from slfvrun.run.slurm.resources import Needs, array_needs
from slfvrun.store.submission import AGGREGATE, Submission

Options = dict[str, Value]

# These say how large the tasks are, or when they may run. The aggregate job inherits the others.
_ONLY_FOR_TASKS = (
    *("time", "time-min", "deadline", "begin", "hold", "dependency", "exclusive", "nodes", "tmp"),
    *("mincpus", "cpus-per-gpu", "core-spec", "thread-spec", "extra-node-info"),
    *("sockets-per-node", "cores-per-socket"),
    *("ntasks-per-node", "ntasks-per-core", "ntasks-per-socket", "ntasks-per-gpu"),
    *("gres", "gres-flags", "gpus", "gpus-per-node", "gpus-per-socket", "gpus-per-task"),
    *("gpu-bind", "gpu-freq", *MEMORY_OPTIONS),
)


@dataclass(frozen=True)
class Script:
    options: Options
    setup: tuple[str, ...]
    command: list[str]

    @property
    def text(self) -> str:
        lines = ["#!/bin/bash -l" if self.setup else "#!/bin/bash"]  # a login shell has `module`
        for name, value in self.options.items():
            if value is not False:
                lines.append(_directive(name, value))
        lines.append("")
        if self.setup:
            lines.append(f"trap 'export {WARNED}=1' USR1  # SLURM warns only once")
            lines += ["set -e", *self.setup]
        lines.append("trap '' USR1  # a warning must not kill Python as it starts")
        # exec lets signals reach Python, and its full path works under --export=NONE.
        lines.append(f"exec {shlex.join([sys.executable, '-P', '-m', 'slfvrun', *self.command])}")
        return "\n".join(lines) + "\n"


def partition_of(options: Options) -> str | None:
    return options.get("partition") or None


def array_script(
    submission: Submission,
    array: str,
    tasks: Sequence[Sequence[Job]],
    settings: SlurmSettings,
    throttle: int | None,
    cluster: Cluster,
) -> Script:
    users = dict(settings.options)
    needs = array_needs(tasks, settings.cpus_per_task)
    fitted = _fitted(needs, users, cluster, memory_option="mem")
    # The warning can come a minute early, so a short limit gets a short one.
    limit = time_in_seconds(str(fitted["time"])) or math.inf
    warning = int(max(min(limit / 8, 120), 5))
    options: Options = {
        "job-name": submission.job_name(array),
        "array": f"0-{len(tasks) - 1}" + (f"%{throttle}" if throttle else ""),
        "output": _log_pattern(submission.log(array, "\0")).replace("\0", "%a"),
        "cpus-per-task": str(settings.cpus_per_task),
        "signal": f"B:USR1@{warning}",
    }
    if settings.requeues:
        options["requeue"] = None
    command = ["task", str(submission.path), array, f"--requeues={settings.requeues}"]
    return Script(options | fitted, settings.setup, command)


def aggregate_script(
    submission: Submission, needs: Needs, settings: SlurmSettings, cluster: Cluster
) -> Script:
    options: Options = {
        "job-name": submission.job_name(AGGREGATE),
        "output": _log_pattern(submission.log(AGGREGATE)),
        "cpus-per-task": "1",
    }
    tasks = dict(settings.options)
    inherited = {name: value for name, value in tasks.items() if name not in _ONLY_FOR_TASKS}
    # A site may take only one way of asking for memory, or none.
    forms = [name for name in MEMORY_OPTIONS if name in tasks] or ["mem"]
    asks_for_memory = tasks.get(forms[0]) is not False and forms[0] != "mem-per-gpu"
    fitted = _fitted(
        needs,
        users=inherited | dict(settings.aggregate_options),
        cluster=cluster,
        memory_option=forms[0] if asks_for_memory else None,
    )
    for name in _ONLY_FOR_TASKS:
        fitted.setdefault(name, False)
    return Script(options | fitted, settings.setup, [AGGREGATE, str(submission.results)])


def _fitted(needs: Needs, users: Options, cluster: Cluster, memory_option: str | None) -> Options:
    """The user's options, over defaults that the partition allows."""
    limits = cluster.limits(partition_of(users))
    defaults: Options = {
        "open-mode": "append",
        "time": str(math.ceil(min(needs.seconds, limits.seconds) / 60)),
    }
    if memory_option and not any(name in users for name in MEMORY_OPTIONS):
        defaults[memory_option] = f"{math.ceil(min(needs.memory, limits.memory) / 2**20)}M"
    return defaults | users


def _log_pattern(path: Path) -> str:
    return str(path).replace("%", "%%")


def _directive(name: str, value: str | None) -> str:
    if value is None:
        return f"#SBATCH --{name}"
    if not re.fullmatch(r"[\w%@:,./+=-]+", value):
        value = '"' + re.sub(r'(["\\])', r"\\\1", value) + '"'
    return f"#SBATCH --{name}={value}"
