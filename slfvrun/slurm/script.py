"""The text of sbatch scripts."""

import math
import re
import shlex
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.config.sbatch import MEMORY_OPTIONS, Value, time_in_seconds
from slfvrun.config.slurm import ONLY_FOR_TASKS, SlurmSettings
from slfvrun.run.jobs import Job
from slfvrun.slurm.limits import Cluster
from slfvrun.slurm.requeue import WARNED
from slfvrun.slurm.resources import Needs, array_needs
from slfvrun.slurm.submission import AGGREGATE, Submission

Options = dict[str, Value]


@dataclass(frozen=True)
class Script:
    options: Options
    settings: SlurmSettings
    command: list[str]

    @property
    def text(self) -> str:
        lines = ["#!/bin/bash" + (" -l" if self.settings.setup else "")]  # -l defines `module`
        for name, value in self.options.items():
            if value is not False:
                lines.append(_directive(name, value))
        lines.append("")
        if self.settings.setup:
            lines.append(f"trap 'export {WARNED}=1' USR1  # SLURM warns only once")
            lines += ["set -e", *self.settings.setup]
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
    needs = array_needs(tasks, settings.cpus_per_task)
    fitted = _fitted(needs, settings.options_for(aggregate=False), cluster, memory_option="mem")
    # The warning can come a minute early, so a short limit gets a short one.
    limit = time_in_seconds(str(fitted["time"])) or math.inf
    warning = int(max(min(limit / 8, 120), 5))
    options: Options = {
        "job-name": submission.job_name(array),
        "array": f"0-{len(tasks) - 1}" + (f"%{throttle}" if throttle else ""),
        "output": _log_pattern(submission.log(array, "\0")).replace("\0", "%a"),
        "signal": f"B:USR1@{warning}",
    }
    if settings.requeues:
        options["requeue"] = None
    command = ["task", str(submission.path), array, f"--requeues={settings.requeues}"]
    return Script(options | fitted, settings, command)


def aggregate_script(
    submission: Submission, needs: Needs, settings: SlurmSettings, cluster: Cluster
) -> Script:
    options: Options = {
        "job-name": submission.job_name(AGGREGATE),
        "output": _log_pattern(submission.log(AGGREGATE)),
        "cpus-per-task": "1",
    }
    tasks = dict(settings.options)
    # A site may take only one way of asking for memory, or none.
    forms = [name for name in MEMORY_OPTIONS if name in tasks] or ["mem"]
    asks_for_memory = tasks.get(forms[0]) is not False and forms[0] != "mem-per-gpu"
    users = settings.options_for(aggregate=True)
    fitted = _fitted(needs, users, cluster, memory_option=forms[0] if asks_for_memory else None)
    for name in ONLY_FOR_TASKS:
        fitted.setdefault(name, False)
    return Script(options | fitted, settings, [AGGREGATE, str(submission.results)])


def _fitted(needs: Needs, users: Options, cluster: Cluster, memory_option: str | None) -> Options:
    """The user's options, over defaults that the partition allows."""
    limits = cluster.limits(partition_of(users), needs.least_seconds)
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
