"""plan.json: the replicates that each task of a submission runs.

The plan holds each case's resolved config, so editing a config does not change what tasks do.
"""

import contextlib
import functools
import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from slfvrun.config.case import Case, case_from_json
from slfvrun.config.experiment import Experiment
from slfvrun.errors import SlfvError
from slfvrun.results.stored_experiments import stored_experiment
from slfvrun.run.workloads import Workload
from slfvrun.slurm.records.script import parse_options
from slfvrun.slurm.records.submission import AGGREGATE, Submission
from slfvrun.store.atomic import write_atomically
from slfvrun.store.json_files import MALFORMED_JSON_ERRORS, read_versioned_json
from slfvrun.store.layout import ExperimentFolder

PLAN_VERSION = 4  # a release declines any later one
PLAIN_ARRAY_NAME = "array0"  # the name of a plain array in its plan

TasksByArray = dict[str, list[list[Workload]]]  # for each array's name, the work of each task
_ExperimentReader = Callable[[Path], Experiment | None]


@dataclass(frozen=True)
class PlainArray:
    """SLURM's details of an array that the user gave to sbatch. The fields are stored by name."""

    job: str  # its job number
    name: str
    cluster: str
    first_task: int  # the task that runs share 0


@dataclass(frozen=True)
class Plan:
    """The work of one submission."""

    arrays: TasksByArray
    plain_array: PlainArray | None = None


def write_plan(submission: Submission, plan: Plan) -> None:
    """Make a submission's folder, and write its plan."""
    # Without a folder for their logs, jobs die and leave no trace.
    submission.log_path(AGGREGATE).parent.mkdir(parents=True, exist_ok=True)
    record = {"format_version": PLAN_VERSION, **plan_to_json(plan, submission.path)}
    write_atomically(submission.plan_path, json.dumps(record))


def plan_to_json(plan: Plan, submission_path: Path) -> dict[str, Any]:
    """Return a plan as it is stored: each case once, and replicates as ranges."""
    cases: dict[str, Any] = {}

    def workload_to_json(workload: Workload) -> list[Any]:
        experiment = workload.experiment_name
        case_id = f"{experiment}/{workload.case.key}"
        seed = str(workload.seed)
        cases[case_id] = {"experiment": experiment, "seed": seed, **workload.case.to_json()}
        gaps = np.flatnonzero(np.diff(workload.indices) != 1) + 1
        ranges = [[int(piece[0]), int(piece[-1]) + 1] for piece in np.split(workload.indices, gaps)]
        return [case_id, ranges]

    arrays = {}
    for name, tasks in plan.arrays.items():
        arrays[name] = [list(map(workload_to_json, task)) for task in tasks]
    plain = asdict(plan.plain_array) if plan.plain_array else None
    return {"home": str(submission_path), "plain": plain, "cases": cases, "arrays": arrays}


def read_plan_json(submission: Submission) -> dict[str, Any] | None:
    """Return a submission's plan as it is stored, or None if it is lost or is not JSON."""
    return read_versioned_json(submission.plan_path, PLAN_VERSION)


def check_plan_is_readable(submission: Submission) -> None:
    """Raise an error if a plan's file is there, but cannot be read just now."""
    try:
        submission.plan_path.read_bytes()
    except FileNotFoundError:
        return
    except OSError as error:
        raise SlfvError(
            f"cannot read {submission.plan_path}: {error.strerror}; its jobs are still queued, and "
            "their work is unknown, so submit again when it can be read, or `cancel` them first"
        ) from None


def original_path(submission: Submission) -> Path:
    """Return the path at which a submission was made, which is where its jobs look for it.

    This tells a copy from the original, whose jobs it must not cancel. The plan and each script
    name that path, so any one of them is enough.
    """
    paths = [str((read_plan_json(submission) or {}).get("home"))]
    for name in submission.script_names():
        log_path = parse_options(submission.script_text(name)).get("output", "")
        paths.append(str(Path(log_path.replace("%%", "%")).parent.parent))
    # A path that was cut short or altered must not be mistaken for a move of the folder.
    intact = (path for path in paths if path.isprintable() and path.endswith(submission.path.name))
    return Path(next(intact, submission.path))


def read_plan(submission: Submission) -> Plan | None:
    """Return a submission's plan, or None if it is lost or damaged.

    The workloads of an experiment that is gone are left out.
    """
    record = read_plan_json(submission)
    try:
        return _plan_from_json(record, submission) if record else None
    except MALFORMED_JSON_ERRORS:
        return None


def _plan_from_json(record: dict[str, Any], submission: Submission) -> Plan:
    experiment_in = functools.cache(_experiment_in)
    empty_workloads = {
        case_id: _empty_workload(case_id, stored, submission, experiment_in)
        for case_id, stored in record["cases"].items()
    }

    def workloads_of(task: list[Any]) -> list[Workload]:
        return [
            replace(workload, indices=_indices_in(ranges))
            for case_id, ranges in task
            if (workload := empty_workloads[case_id])
        ]

    arrays = {name: list(map(workloads_of, tasks)) for name, tasks in record["arrays"].items()}
    plain = record.get("plain")
    if not plain:
        return Plan(arrays)
    if list(arrays) != [PLAIN_ARRAY_NAME] or not arrays[PLAIN_ARRAY_NAME]:
        raise ValueError("the shares were altered")
    number = str(int(plain["job"]))
    first_task = int(plain["first_task"])
    return Plan(arrays, PlainArray(number, str(plain["name"]), str(plain["cluster"]), first_task))


def _empty_workload(
    case_id: str, stored: dict[str, Any], submission: Submission, experiment_in: _ExperimentReader
) -> Workload | None:
    """Return a planned case's workload with no replicates, or None if its experiment is gone."""
    path = submission.results / stored["experiment"]
    seed = int(stored["seed"])
    case = case_from_json(stored)
    if not case_id.endswith(f"/{case.key}"):
        raise ValueError("a case was altered")
    workload = Workload(ExperimentFolder(path), seed, case, np.empty(0, int))
    folder = _current_folder(workload, submission.results, experiment_in)
    return replace(workload, folder=ExperimentFolder(folder.resolve())) if folder else None


def _current_folder(
    workload: Workload, results: Path, experiment_in: _ExperimentReader
) -> Path | None:
    """Return a planned workload's folder, which may have been renamed, deleted or replaced."""

    def matching_cases(path: Path) -> list[Case]:
        experiment = experiment_in(path)
        if experiment is None or experiment.seed != workload.seed:
            return []
        return [case for case in experiment.cases if case.key == workload.case.key]

    planned = workload.folder.path
    if planned.is_dir() and (not experiment_in(planned) or matching_cases(planned)):
        return planned
    for sibling in sorted(results.iterdir()):
        # An unrelated experiment may have the same model and seed, so compare name and size too.
        for case in matching_cases(sibling):
            if case.name == workload.case.name and case.replicates >= workload.case.replicates:
                return sibling
    return None


def _experiment_in(path: Path) -> Experiment | None:
    """Return the experiment that is stored in a folder, or None if none can be read."""
    folder = ExperimentFolder(path)
    with contextlib.suppress(SlfvError, OSError):
        if folder.manifest.exists() or folder.spare_manifest.exists() or folder.shards.exists():
            return stored_experiment(folder)
    return None


def _indices_in(ranges: list[list[int]]) -> np.ndarray:
    if not all(0 <= start < stop <= 2**32 for start, stop in ranges):
        raise ValueError("a task was altered")
    return np.concatenate([np.arange(start, stop, dtype=int) for start, stop in ranges])
