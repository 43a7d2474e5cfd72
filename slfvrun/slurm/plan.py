"""The frozen plan: each array's tasks, and each task's jobs, with their resolved configs."""

import contextlib
import dataclasses
import functools
import re
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from slfvrun.config.case import Case, case_from_json, is_garbled_copy
from slfvrun.config.experiment import Experiment
from slfvrun.errors import InputError, SlfvError, TooNew
from slfvrun.run.jobs import Job
from slfvrun.slurm.submission import Submission
from slfvrun.store.layout import Folder
from slfvrun.store.manifest import recover_manifest, spare_manifest
from slfvrun.store.records import MALFORMED

Arrays = dict[str, list[list[Job]]]  # by name: each task's jobs
PLAIN_PART = "array0"  # a plain array's only part, with a task for each share


@dataclass(frozen=True)
class PlainArray:
    """An array that the user gave to sbatch, whose tasks run `simulate --share`."""

    job: str
    name: str
    cluster: str
    first_task: int  # it runs share 0


@dataclass(frozen=True)
class Plan:
    arrays: Arrays
    plain: PlainArray | None = None
    notes_clusters: bool = True  # format 1 kept only the numbers of its jobs


def freeze(submission: Submission, plan: Plan) -> dict[str, Any]:
    cases: dict[str, Any] = {}

    def entry(job: Job) -> list[Any]:
        name = f"{job.folder.path.name}/{job.case.key}"
        cases[name] = {
            "experiment": job.folder.path.name,
            "seed": str(job.seed),
            **job.case.to_json(),
        }
        runs = np.split(job.indices, np.flatnonzero(np.diff(job.indices) != 1) + 1)
        return [name, [[int(run[0]), int(run[-1]) + 1] for run in runs]]

    arrays = {name: [list(map(entry, task)) for task in each] for name, each in plan.arrays.items()}
    return {
        "home": str(submission.path),
        "plain": dataclasses.asdict(plan.plain) if plan.plain else None,
        "cases": cases,
        "arrays": arrays,
    }


def home_of(submission: Submission) -> Path:
    """Where a submission was made, which is where its jobs look for it."""
    homes = [str((submission.read_plan() or {}).get("home"))]
    for part in submission.parts():  # format 1 says so only in its scripts
        output = directives(submission.script_text(part)).get("output", "")
        homes.append(str(Path(output.replace("%%", "%")).parent.parent))
    # A path that was cut short or altered must not pass for a move.
    sound = (home for home in homes if home.isprintable() and home.endswith(submission.path.name))
    return Path(next(sound, submission.path))


def directives(script: str) -> dict[str, str]:
    """A script's #SBATCH options."""
    found = {}
    for quoted in re.findall(r"^#SBATCH --(.*)", script, re.M):
        with contextlib.suppress(ValueError):
            name, _, value = "".join(shlex.split(quoted)).partition("=")
            found[name] = value
    return found


def thaw(submission: Submission) -> Plan | None:
    """None if the plan is lost or damaged. Jobs whose experiment has gone are left out."""
    stored = submission.read_plan()
    if stored is None:
        return None
    try:
        return _thawed(stored, submission)
    except (*MALFORMED, InputError):
        return None


def _thawed(stored: dict[str, Any], submission: Submission) -> Plan:
    finder = _Finder(submission.results)
    blanks = {}
    for name, each in stored["cases"].items():
        seed = int(each["seed"])
        try:
            case = case_from_json(each, str(submission.plan))
        except TooNew:
            experiment = finder.stored(submission.results / each["experiment"])
            if experiment and any(is_garbled_copy(each, sound) for sound in experiment.cases):
                raise ValueError("a word in a case was altered") from None
            raise
        if not name.endswith(f"/{case.key}"):
            raise ValueError("a case was altered")
        folder = finder.folder_for(each["experiment"], seed, case)
        blanks[name] = Job(folder, seed, case, np.empty(0, int)) if folder else None

    def jobs(task: list[Any]) -> list[Job]:
        found = []
        for name, runs in task:
            blank = blanks[name]
            if blank:
                found.append(dataclasses.replace(blank, indices=_indices(runs)))
        return found

    arrays = {name: list(map(jobs, tasks)) for name, tasks in stored["arrays"].items()}
    plain = stored.get("plain")
    if not plain:
        return Plan(arrays, notes_clusters=stored["format_version"] > 1)
    if list(arrays) != [PLAIN_PART] or not arrays[PLAIN_PART]:
        raise ValueError("the shares were altered")
    return Plan(
        arrays,
        PlainArray(
            job=str(int(plain["job"])),
            name=str(plain["name"]),
            cluster=str(plain["cluster"]),
            first_task=int(plain["first_task"]),
        ),
    )


def _indices(runs: list[list[int]]) -> np.ndarray:
    if not all(0 <= start < stop <= 2**32 for start, stop in runs):
        raise ValueError("a task was altered")
    return np.concatenate([np.arange(start, stop, dtype=int) for start, stop in runs])


class _Finder:
    """Finds the folder of a planned case, which may have been renamed, deleted or replaced."""

    def __init__(self, results: Path) -> None:
        self.results = results
        self.stored = functools.cache(_experiment_in)

    def folder_for(self, experiment: str, seed: int, case: Case) -> Folder | None:
        path = self.results / experiment
        if path.is_dir() and (not self.stored(path) or self._alike(path, seed, case)):
            return Folder(path.resolve())
        for sibling in sorted(self.results.iterdir()):
            # Another experiment may well have the same model and seed, so ask for more.
            for alike in self._alike(sibling, seed, case):
                if alike.name == case.name and alike.replicates >= case.replicates:
                    return Folder(sibling.resolve())
        return None

    def _alike(self, path: Path, seed: int, case: Case) -> list[Case]:
        stored = self.stored(path)
        if stored is None or stored.seed != seed:
            return []
        return [each for each in stored.cases if each.key == case.key]


def _experiment_in(path: Path) -> Experiment | None:
    folder = Folder(path)
    with contextlib.suppress(SlfvError, OSError):
        if folder.manifest.exists() or spare_manifest(folder).exists() or folder.shards.exists():
            return recover_manifest(folder)
    return None
