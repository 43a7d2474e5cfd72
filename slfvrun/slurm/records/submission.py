"""The folder that one `submit` leaves under `_slurm/`, and the paths of all that is in it.

Beside the scripts, the logs and the plan, it holds small *notes* of what has happened since, such
as a job's id. A lost or damaged note reads as if never written.
"""

import datetime
import json
import os
import re
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from slfvrun.paths import read_or_empty
from slfvrun.slurm.scheduler.client import JobId
from slfvrun.store.atomic import write_atomically
from slfvrun.store.layout import SUBMISSIONS_FOLDER

AGGREGATE = "aggregate"  # the name of the script that follows array0, array1, …


@dataclass(frozen=True)
class Refusal:
    """The error with which sbatch refused a script."""

    message: str
    remedy: str  # a KEY=VALUE override that is worth a try, or nothing


def results_folder(experiment: Path) -> Path:
    """Return the parent of an experiment's folder. If that folder is a link, do not follow it."""
    if experiment.name in ("", ".."):
        return experiment.resolve().parent
    return experiment.parent.resolve()


def submissions_folder(results: Path) -> Path:
    """Return `_slurm/`, which a study's experiments share since one task can serve several."""
    return Path(os.path.realpath(results), SUBMISSIONS_FOLDER)  # `resolve` could raise


def can_hold_logs(results: Path) -> bool:
    """Return whether SLURM can be told to write logs within a results folder."""
    path = str(results.resolve())
    return path.isprintable() and "\\" not in path


@dataclass(frozen=True)
class Submission:
    """One submission's folder. A `script_name` is that of one of its arrays, or AGGREGATE."""

    path: Path

    @classmethod
    def new(cls, results: Path) -> Self:
        """Return a submission with a fresh name. Nothing is written yet."""
        name = f"{datetime.datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(4)}"
        return cls(submissions_folder(results) / name)

    @classmethod
    def all_in(cls, results: Path) -> list[Self]:
        """Return the submissions in a results folder, oldest first."""
        folders = filter(Path.is_dir, submissions_folder(results).glob("*-*-*"))
        return sorted(map(cls, folders), key=lambda item: (_modified(item.plan_path), item.path))

    @property
    def results(self) -> Path:
        """The results folder that holds the submission."""
        return self.path.parent.parent

    @property
    def plan_path(self) -> Path:
        """The file that says which replicates each task runs."""
        return self.path / "plan.json"

    def is_gone(self) -> bool:
        """Return whether the folder has certainly been moved or deleted."""
        try:  # newer releases of SLURM recreate a missing logs/ folder, so that does not count
            return all(path.name == "logs" for path in self.path.iterdir())
        except (FileNotFoundError, NotADirectoryError):
            return True
        except OSError:  # it is someone else's, or the file system is failing
            return False

    def job_name(self, script_name: str) -> str:
        """Return the name by which a job is found. Unlike an id, it is known before sbatch runs."""
        return f"slfvrun-{self.path.name.rpartition('-')[2]}-{script_name}"

    def script_path(self, script_name: str) -> Path:
        """Return the path of one of its scripts."""
        return self.path / f"{script_name}.sh"

    def script_text(self, script_name: str) -> str:
        """Return the content of one of its scripts, or nothing if that cannot be read."""
        return read_or_empty(self.script_path(script_name))

    def script_names(self) -> list[str]:
        """Return the names of the scripts that were handed to sbatch, in that order."""
        paths = self.path.glob("a*")  # array0, array1, … and aggregate
        names = {path.stem for path in paths if path.suffix in (".sh", ".id")}
        return sorted(names, key=lambda name: (name == AGGREGATE, len(name), name))

    def log_path(self, script_name: str, task: int | str = 0) -> Path:
        """Return where we have SLURM write the log of a task, or of the aggregate job."""
        stem = script_name if script_name == AGGREGATE else f"{script_name}-{task}"
        return self.path / "logs" / f"{stem}.log"

    def record_job_id(self, script_name: str, job_id: JobId) -> None:
        """Note the id that sbatch gave a script."""
        cluster = f";{job_id.cluster}" if job_id.cluster else ""
        write_atomically(self.path / f"{script_name}.id", f"{job_id.number}{cluster}\n")

    def job_id(self, script_name: str) -> JobId | None:
        """Return the id of a script's job, if it is known to have been queued."""
        return JobId.parse(read_or_empty(self.path / f"{script_name}.id"))

    def record_refusal(self, script_name: str, refusal: Refusal) -> None:
        """Note that sbatch refused a script."""
        if refusal.remedy:
            write_atomically(self.path / f"{script_name}.remedy", refusal.remedy)
        write_atomically(self.path / f"{script_name}.refused", refusal.message)

    def refusal(self) -> Refusal | None:
        """Return the refusal at which `submit` stopped, if there was one."""
        for path in self.path.glob("*.refused"):
            remedy = read_or_empty(path.with_suffix(".remedy"))
            is_intact = re.fullmatch(r"slurm[a-z_.]+=(none|[0-9]+M)", remedy)
            return Refusal(read_or_empty(path), remedy if is_intact else "")
        return None

    def record_cancelled(self, script_name: str, tasks: list[int]) -> None:
        """Note that we have cancelled some of a script's tasks."""
        tasks = [*self.cancelled_tasks(script_name), *tasks]
        write_atomically(self.path / f"{script_name}.cancelled", json.dumps(tasks))

    def cancelled_tasks(self, script_name: str) -> list[int]:
        """Return the numbers of a script's tasks that we have cancelled."""
        return _read_numbers(self.path / f"{script_name}.cancelled")

    def record_requeue_count(self, script_name: str, task: int, count: int) -> None:
        """Note how often a task has requeued itself. SLURM's own count includes preemptions."""
        write_atomically(self.path / f"{script_name}-{task}.requeues", f"{count}\n")

    def requeue_count(self, script_name: str, task: int) -> int:
        """Return how often a task has requeued itself."""
        return max(_read_numbers(self.path / f"{script_name}-{task}.requeues"), default=0)

    def record_start(self, script_name: str, task: int, log_path: str) -> None:
        """Note that a task of a plain array has started, and where the user's script logs to."""
        write_atomically(self.path / f"{script_name}-{task}.started", log_path)

    def started_log(self, script_name: str, task: int) -> Path | None:
        """Return the log of a plain array's task, if that task has started."""
        log_path = read_or_empty(self.path / f"{script_name}-{task}.started")
        return Path(log_path) if log_path else None

    def has_tables(self) -> bool:
        """Return whether its aggregate job wrote the tables, or someone has written them since."""
        if read_or_empty(self.path / f"{AGGREGATE}.done"):
            return True
        last_activity = max(map(_modified, (self.log_path(AGGREGATE), self.script_path(AGGREGATE))))
        return _modified(self.results / "summary.csv") > last_activity


def record_aggregate_success(results: Path) -> None:
    """Note that the tables are written, if this process is the aggregate job of a submission."""
    if job_name := os.environ.get("SLURM_JOB_NAME"):
        for submission in Submission.all_in(results):
            if submission.job_name(AGGREGATE) == job_name:
                write_atomically(submission.path / f"{AGGREGATE}.done", f"{job_name}\n")


def _read_numbers(path: Path) -> list[int]:
    return [int(digits) for digits in re.findall(r"[0-9]{1,9}", read_or_empty(path))]


def _modified(path: Path) -> int:
    """Return the time at which a file was last modified, or 0 if there is no such file."""
    try:
        return path.stat().st_mtime_ns
    except (OSError, ValueError):
        return 0
