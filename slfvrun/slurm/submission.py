"""What one `submit` leaves on disk: its frozen plan, its scripts, its job ids and its logs.

All but the plan are notes. One that is lost or damaged reads as if it had never been written.
"""

import datetime
import json
import os
import re
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from slfvrun.errors import SlfvError
from slfvrun.store.atomic import publish
from slfvrun.store.layout import SUBMISSIONS
from slfvrun.store.records import read_record

PLAN_VERSION = 2
AGGREGATE = "aggregate"  # the part that follows array0, array1, …


@dataclass(frozen=True)
class JobId:
    number: str
    cluster: str = ""  # empty for the one that we are on

    @classmethod
    def last_in(cls, text: str) -> Self | None:
        """As `sbatch --parsable` prints it, after whatever a site's wrapper has to say."""
        found = re.findall(r"^(\d+)(?:;([\w.-]+))?\s*$", text, re.M | re.ASCII)
        return cls(*found[-1]) if found else None


@dataclass(frozen=True)
class Refusal:
    message: str  # from sbatch
    remedy: str  # a KEY=VALUE setting that is worth a try, or nothing


def results_folder(experiment: Path) -> Path:
    """The folder that lists an experiment, even if only as a link."""
    if experiment.name in ("", ".."):
        return experiment.resolve().parent
    return experiment.parent.resolve()


def submissions_of(results: Path) -> Path:
    """Shared by a results folder's experiments, since one task can serve several."""
    return Path(os.path.realpath(results), SUBMISSIONS)  # which, unlike `resolve`, never raises


@dataclass(frozen=True)
class Submission:
    path: Path

    @classmethod
    def new(cls, results: Path) -> Self:
        name = f"{datetime.datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(4)}"
        return cls(submissions_of(results) / name)

    @classmethod
    def all_in(cls, results: Path) -> list[Self]:
        """Oldest first."""
        found = [cls(path) for path in submissions_of(results).glob("*-*-*") if path.is_dir()]
        return sorted(found, key=lambda each: (_modified(each.plan), each.path))

    @property
    def results(self) -> Path:
        return self.path.parent.parent

    @property
    def plan(self) -> Path:
        return self.path / "plan.json"

    def is_there(self) -> bool:
        """Return False only if it is certainly gone. Newer SLURMs make the logs' folder again."""
        try:
            return any(path.name != "logs" for path in self.path.iterdir())
        except (FileNotFoundError, NotADirectoryError):
            return False
        except OSError:  # it is someone else's, or the file system is failing
            return True

    def job_name(self, part: str) -> str:
        """Jobs are found by name, which, unlike an id, is known before sbatch answers."""
        return f"slfvrun-{self.path.name.rpartition('-')[2]}-{part}"

    def script(self, part: str) -> Path:
        return self.path / f"{part}.sh"

    def script_text(self, part: str) -> str:
        return read_or_nothing(self.script(part))

    def log(self, part: str, task: int | str | None = None) -> Path:
        return self.path / "logs" / (f"{part}.log" if task is None else f"{part}-{task}.log")

    def parts(self) -> list[str]:
        """Those that were handed to sbatch, in that order."""
        names = {path.stem for path in self.path.glob("a*") if path.suffix in (".sh", ".id")}
        return sorted(names, key=lambda name: (name == AGGREGATE, len(name), name))

    def write_plan(self, plan: dict[str, Any]) -> None:
        # Without their folder, jobs die and leave no trace.
        self.log(AGGREGATE).parent.mkdir(parents=True, exist_ok=True)
        publish(self.plan, json.dumps({"format_version": PLAN_VERSION, **plan}))

    def read_plan(self) -> dict[str, Any] | None:
        return read_record(self.plan, PLAN_VERSION)

    def check_plan_is_readable(self) -> None:
        """Raise if the plan may be sound, but cannot be read just now."""
        try:
            self.plan.read_bytes()
        except FileNotFoundError:
            return
        except OSError as error:
            raise SlfvError(
                f"cannot read {self.plan}: {error.strerror}; its jobs are still queued, and their "
                "work is unknown, so submit again when it can be read, or `cancel` them first"
            ) from None

    def note_id(self, part: str, job: JobId) -> None:
        cluster = f";{job.cluster}" if job.cluster else ""
        publish(self.path / f"{part}.id", f"{job.number}{cluster}\n")

    def job_id(self, part: str) -> JobId | None:
        return JobId.last_in(read_or_nothing(self.path / f"{part}.id"))

    def note_refusal(self, part: str, refusal: Refusal) -> None:
        if refusal.remedy:
            publish(self.path / f"{part}.remedy", refusal.remedy)
        publish(self.path / f"{part}.refused", refusal.message)

    def refusal(self) -> Refusal | None:
        for path in self.path.glob("*.refused"):  # `submit` stops at the first
            remedy = read_or_nothing(path.with_suffix(".remedy"))
            is_sound = re.fullmatch(r"slurm[a-z_.]+=(none|[0-9]+M)", remedy)
            return Refusal(read_or_nothing(path), remedy if is_sound else "")
        return None

    def note_cancelled(self, part: str, tasks: list[int]) -> None:
        publish(self.path / f"{part}.cancelled", json.dumps([*self.cancelled(part), *tasks]))

    def cancelled(self, part: str) -> list[int]:
        return _numbers(self.path / f"{part}.cancelled")

    def note_requeue(self, part: str, task: int) -> None:
        publish(self.path / f"{part}-{task}.requeues", f"{self.requeues(part, task) + 1}\n")

    def requeues(self, part: str, task: int) -> int:
        """Those that the task asked for. SLURM's own count includes preemptions."""
        return max(_numbers(self.path / f"{part}-{task}.requeues"), default=0)

    def note_log(self, part: str, task: int, log: str) -> None:
        """For a task whose script is the user's own."""
        publish(self.path / f"{part}-{task}.started", log)

    def noted_log(self, part: str, task: int) -> Path | None:
        noted = read_or_nothing(self.path / f"{part}-{task}.started")
        return Path(noted) if noted else None

    def has_tables(self) -> bool:
        """Whether its aggregate job wrote the tables, or someone has since."""
        log = self.log(AGGREGATE)
        if re.search(r"^Wrote \w+\.csv", read_or_nothing(log), re.M):
            return True
        ended = max(_modified(log), _modified(self.script(AGGREGATE)))
        return _modified(self.results / "summary.csv") > ended


def read_or_nothing(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""


def _numbers(path: Path) -> list[int]:
    return [int(digits) for digits in re.findall(r"[0-9]{1,9}", read_or_nothing(path))]


def _modified(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except (OSError, ValueError):
        return 0
