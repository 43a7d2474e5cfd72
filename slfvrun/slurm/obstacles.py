"""What to tell the user about jobs that do not simply wait, that were refused, or that failed.

The reason that squeue gives is never a ground for cancelling. It is often free text, it describes
only the last partition that SLURM tried, and an administrator can lift any limit.
"""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from slfvrun.paths import printable_name
from slfvrun.slurm.plan import directives
from slfvrun.slurm.queue import Task
from slfvrun.slurm.script import Script
from slfvrun.slurm.submission import AGGREGATE, read_or_nothing


@dataclass(frozen=True)
class StuckJob:
    job: str
    reason: str
    way_out: str

    def __str__(self) -> str:
        return f"job {self.job} is not running ({self.reason}); {self.way_out}"


def stuck_jobs(live: Iterable[Task], paths: Collection[Path]) -> dict[StuckJob, list[Task]]:
    """Return the jobs of some resolved folders that may need attention, each with its tasks."""
    found: dict[StuckJob, list[Task]] = {}
    for task in live:
        if task.serves(paths) and (report := _report(task)):
            found.setdefault(report, []).append(task)
    return found


def _report(task: Task) -> StuckJob | None:
    entry = task.entry
    assert entry is not None
    job = entry.array.number
    if entry.waiting and task.sent.moved:
        way_out = f"it will write to the old place, unless you run `scancel {job}`"
        way_out = "`submit` replaces it" if task.is_orphaned else way_out
        return StuckJob(job, "its folder has moved", way_out)
    if entry.waiting and task.sent.plan is None and not task.is_aggregate:
        way_out = "restore the plan, or `submit` queues its work again"
        return StuckJob(job, "its plan is lost, damaged or unreadable", way_out)
    if not entry.remark:
        return None
    if entry.held:
        way_out = f"release it with `submit --release`, or `scontrol release {job}`"
    elif entry.reason == "JobHeldAdmin":
        way_out = "ask the administrators to release it, or `cancel` it"
    elif entry.waiting and not task.sent.plain:
        way_out = (
            f"this may pass by itself. If not, see `scontrol show job {job}`: `submit --release` "
            f"lifts a hold, and `submit --set {settings_prefix(task.part)}KEY=VALUE` replaces it"
        )
    else:
        way_out = f"see `scontrol show job {job}`, and wait, or `cancel` and `submit` again"
    return StuckJob(job, printable_name(entry.remark), way_out)


def more_memory(failed: Task) -> list[str]:
    """Return the setting that doubles a task's memory, if SLURM killed it for lack of memory."""
    # squeue forgets the state OUT_OF_MEMORY within minutes, and then only the log tells.
    if not re.search("oom.kill|[Ee]xceeded.* memory limit", read_or_nothing(failed.log)):
        return []
    asked = directives(failed.submission.script_text(failed.part))
    for option in ("mem", "mem-per-cpu"):
        size = re.fullmatch("([0-9]{1,14})([KMGT]?)", asked.get(option, ""))
        if size:
            return [f"{settings_prefix(failed.part)}{option}={2 * int(size[1])}{size[2]}"]
    return []


def remedy_for_refusal(message: str, part: str, script: Script) -> str:
    """Return a setting to try if sbatch refused the --mem that we chose, and not the user."""
    size = script.options.get("mem")
    is_ours = size and "mem" not in script.settings.options_for(part == AGGREGATE)
    if not is_ours or not re.search(r"\b[Mm]em(ory)?\b", message):
        return ""
    return settings_prefix(part) + (f"mem_per_cpu={size}" if "per-cpu" in message else "mem=none")


def settings_prefix(part: str) -> str:
    return "slurm.aggregate." if part == AGGREGATE else "slurm."
