"""The text of sbatch scripts."""

import math
import re
import shlex
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from slfvrun.config.slurm import SlurmSettings
from slfvrun.engine.cost import BASE_MEMORY
from slfvrun.run.jobs import Job, replicate_count
from slfvrun.run.slurm.plan import AGGREGATE
from slfvrun.store.submission import Submission

Options = dict[str, str | None]


def task_seconds(jobs: Sequence[Job], cpus: int) -> float:
    longest = max(job.cost.seconds for job in jobs)
    return max(sum(job.seconds for job in jobs) / cpus, longest)


def array_script(
    submission: Submission,
    array: str,
    tasks: Sequence[Sequence[Job]],
    settings: SlurmSettings,
    throttle: int | None,
) -> str:
    cpus = settings.cpus_per_task
    # Cluster cores can be slow, and the first task on a new kind of CPU compiles the kernel.
    seconds = 3 * max(task_seconds(task, cpus) for task in tasks) + 600
    memory = BASE_MEMORY + cpus * (
        BASE_MEMORY + 1.5 * max(job.cost.memory for task in tasks for job in task)
    )
    # The warning can come a minute early, so a short limit gets a short one.
    warning = int(max(min((settings.time_limit or seconds) / 8, 120), 5))
    options: Options = {
        "job-name": submission.job_name(array),
        "array": f"0-{len(tasks) - 1}" + (f"%{throttle}" if throttle else ""),
        "output": _log_pattern(submission.log(array, "\0")).replace("\0", "%a"),
        "cpus-per-task": str(cpus),
        "signal": f"B:USR1@{warning}",
        **({"requeue": None} if settings.requeues else {}),
    }
    command = ["task", str(submission.path), array, f"--requeues={settings.requeues}"]
    return _script(options, seconds, memory, settings, command)


def aggregate_script(
    submission: Submission, out: Path, jobs: Sequence[Job], settings: SlurmSettings
) -> str:
    options: Options = {
        "job-name": submission.job_name(AGGREGATE),
        "output": _log_pattern(submission.log(AGGREGATE)),
        "cpus-per-task": "1",
    }
    stored = [job.cost.disk * job.case.replicates for job in jobs]
    seconds = 300 + sum(stored) / 2e6 + replicate_count(jobs) / 200
    memory = 1.5e9 + 3 * max(stored) + max(job.cost.memory for job in jobs)
    # The user's time and memory are meant for the tasks.
    shared = tuple(
        each for each in settings.options if each[0] not in ("time", "mem", "mem-per-cpu")
    )
    settings = replace(settings, options=shared)
    return _script(options, seconds, memory, settings, [AGGREGATE, str(out.resolve())])


def _script(
    options: Options, seconds: float, memory: float, settings: SlurmSettings, command: list[str]
) -> str:
    users = dict(settings.options)
    defaults: Options = {"open-mode": "append", "time": str(math.ceil(seconds / 60))}
    if "mem-per-cpu" not in users:
        defaults["mem"] = f"{math.ceil(memory / 2**20)}M"
    lines = [
        "#!/bin/bash -l" if settings.setup else "#!/bin/bash",  # a login shell defines `module`
        *(_directive(name, value) for name, value in (options | defaults | users).items()),
        "",
        "trap '' USR1  # an early warning must not kill the shell",
        *(["set -e", *settings.setup] if settings.setup else []),
        # exec lets signals reach Python, and its full path works under --export=NONE.
        f"exec {shlex.join([sys.executable, '-P', '-m', 'slfvrun', *command])}",
    ]
    return "\n".join(lines) + "\n"


def _log_pattern(path: Path) -> str:
    return str(path).replace("%", "%%")


def _directive(name: str, value: str | None) -> str:
    if value is None:
        return f"#SBATCH --{name}"
    if not re.fullmatch(r"[\w%@:,./+=-]+", value):
        value = '"' + re.sub(r'(["\\])', r"\\\1", value) + '"'
    return f"#SBATCH --{name}={value}"
