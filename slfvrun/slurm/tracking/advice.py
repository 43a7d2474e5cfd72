"""What to tell the user about jobs that are stuck, that were refused, or that failed.

A job is *stuck* if it neither runs nor simply waits its turn. The reason that squeue gives is never
a ground for cancelling it: that is often free text, it describes only the last partition that SLURM
tried, and an administrator can lift any limit.
"""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from slfvrun.paths import printable_name, read_or_empty
from slfvrun.slurm.records.script import Script, parse_options
from slfvrun.slurm.records.submission import AGGREGATE
from slfvrun.slurm.tracking.queue import LiveTask, Task


@dataclass(frozen=True)
class StuckJob:
    """A report of a stuck job, in words. `status --json` prints its fields by name."""

    job: str  # SLURM's number for it
    reason: str
    way_out: str  # what the user can do about it

    def __str__(self) -> str:
        return f"job {self.job} is not running ({self.reason}); {self.way_out}"


def stuck_jobs(
    live: Iterable[LiveTask], folders: Collection[Path]
) -> dict[StuckJob, list[LiveTask]]:
    """Return the stuck jobs that concern the resolved `folders`, each with its stuck tasks."""
    stuck: dict[StuckJob, list[LiveTask]] = {}
    for task in live:
        if task.concerns(folders) and (report := _report_if_stuck(task)):
            stuck.setdefault(report, []).append(task)
    return stuck


def _report_if_stuck(task: LiveTask) -> StuckJob | None:
    entry = task.entry
    job = entry.job_id.number
    if entry.is_waiting and task.submission.has_moved:
        way_out = f"it will write to the old place, unless you run `scancel {job}`"
        if task.is_orphaned:  # its script is one of ours
            way_out = "`submit` replaces it"
        return StuckJob(job, "its folder has moved", way_out)
    if entry.is_waiting and task.submission.plan is None and not task.is_aggregate:
        way_out = "restore the plan, or `submit` queues its work again"
        return StuckJob(job, "its plan is lost, damaged or unreadable", way_out)
    if not entry.hindrance:
        return None
    if entry.is_held:
        way_out = f"release it with `submit --release`, or `scontrol release {job}`"
    elif entry.is_held_by_admin:
        way_out = "ask the administrators to release it, or `cancel` it"
    elif entry.is_waiting and not task.submission.plain_array:
        way_out = (
            f"this may pass by itself. If not, see `scontrol show job {job}`: `submit --release` "
            f"lifts a hold, and `submit --set {section_key(task.script_name)}.KEY=VALUE` "
            "replaces it"
        )
    else:
        way_out = f"see `scontrol show job {job}`, and wait, or `cancel` and `submit` again"
    return StuckJob(job, printable_name(entry.hindrance), way_out)


def remedy_for_failure(task: Task) -> str:
    """Return an override that doubles a task's memory if it ran out of memory, or else nothing."""
    # squeue forgets the state OUT_OF_MEMORY within minutes, and then only SLURM's log line tells.
    if re.search("oom.kill|[Ee]xceeded.* memory limit", read_or_empty(task.log_path)):
        options = parse_options(task.submission.script_text(task.script_name))
        for option in ("mem", "mem-per-cpu"):
            if size := re.fullmatch("([0-9]{1,14})([KMGT]?)", options.get(option, "")):
                return f"{section_key(task.script_name)}.{option}={2 * int(size[1])}{size[2]}"
    return ""


def remedy_for_refusal(complaint: str, script_name: str, script: Script) -> str:
    """Return an override to try if sbatch complained of a --mem that we chose, or else nothing."""
    size = script.options.get("mem")
    we_chose_it = size and "mem" not in script.settings.options_for(script_name == AGGREGATE)
    if not we_chose_it or not re.search(r"\b[Mm]em(ory)?\b", complaint):
        return ""
    setting = f"mem_per_cpu={size}" if "per-cpu" in complaint else "mem=none"
    return f"{section_key(script_name)}.{setting}"


def section_key(script_name: str) -> str:
    """Return the key of the config section that holds a script's options."""
    return "slurm.aggregate" if script_name == AGGREGATE else "slurm"
