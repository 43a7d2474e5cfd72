"""Finding the replicates that are wanted and missing, and dividing them up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment
from slfvrun.errors import InputError
from slfvrun.model.size import rough_size
from slfvrun.results.index import read_index
from slfvrun.results.inventory import Inventory
from slfvrun.results.maps import offer_stored_maps
from slfvrun.results.registration import merge_with_stored, register
from slfvrun.run.pilot import Costs
from slfvrun.store.atomic import remove_abandoned
from slfvrun.store.layout import ExperimentFolder, parse_shard_name

_EFFORT_OF_STARTING = 5000  # a replicate, which is about a millisecond


@dataclass(frozen=True)
class Workload:
    """Some replicates of one case, and the folder in which they are to be stored."""

    folder: ExperimentFolder
    seed: int | None  # None only until the experiment is registered
    case: Case
    indices: np.ndarray  # of the replicates, in increasing order

    def __post_init__(self) -> None:
        offer_stored_maps(self.folder, [self.case])

    @property
    def experiment_name(self) -> str:
        """The name of its experiment, which is that of the folder."""
        return self.folder.path.name

    @property
    def effort(self) -> float:
        """The order of magnitude of one replicate's work, in events. It takes no pilot."""
        return _EFFORT_OF_STARTING + rough_size(self.case.simulation).events

    def without(self, indices: np.ndarray) -> "Workload":
        """Return this workload without the replicates with these indices."""
        return replace(self, indices=np.setdiff1d(self.indices, indices))


class Batch(NamedTuple):
    """The few replicates of a workload that a worker is handed at one time."""

    workload_number: int  # the workload's place in the list of workloads
    indices: list[int]


def replicate_count(workloads: Sequence[Workload]) -> int:
    """Return how many replicates the workloads have in all."""
    return sum(len(workload.indices) for workload in workloads)


def cpu_seconds(workloads: Sequence[Workload], costs: Costs) -> float:
    """Return the forecast CPU time of all the workloads together."""
    return sum(costs[each.case.simulation].seconds * len(each.indices) for each in workloads)


def all_workloads(experiments: Sequence[Experiment], out: Path) -> list[Workload]:
    """Return workloads for all the experiments' replicates, stored or not. Nothing is written.

    Raises InputError if an experiment conflicts with what `out` holds.
    """
    names = [experiment.name for experiment in experiments]
    workloads = []
    for experiment in experiments:
        if names.count(experiment.name) > 1:
            raise InputError(f"two configs are named {experiment.name}; rename one of the files")
        folder = ExperimentFolder(out / experiment.name)
        seed = merge_with_stored(folder, experiment).seed
        covered: dict[str, int] = {}  # how many replicates have a workload, by case key
        for case in experiment.cases:  # cases that differ only in their analysis share replicates
            start = covered.get(case.key, 0)
            workloads.append(Workload(folder, seed, case, np.arange(start, case.replicates)))
            covered[case.key] = max(start, case.replicates)
    return workloads


def register_workloads(
    workloads: Sequence[Workload], experiments: Sequence[Experiment], out: Path
) -> list[Workload]:
    """Register the experiments in `out`, and return the workloads with their seeds filled in."""
    seeds = {
        experiment.name: register(ExperimentFolder(out / experiment.name), experiment)
        for experiment in experiments
    }
    return [replace(workload, seed=seeds[workload.experiment_name]) for workload in workloads]


def without_stored(workloads: Sequence[Workload], dry_run: bool) -> list[Workload]:
    """Return the workloads without the replicates that are already stored.

    Unless this is a `dry_run`, also set damaged shards aside and delete abandoned temporary files.
    """
    inventories = {}  # for each folder, its sound shards and its damaged ones
    for folder in dict.fromkeys(workload.folder for workload in workloads):
        in_folder = [workload for workload in workloads if workload.folder == folder]
        cases = tuple(workload.case for workload in in_folder)
        if stored := read_index(folder):
            cases += stored.cases
        shards = [path for path in folder.shard_files() if _may_hold(path, in_folder)]
        experiment = Experiment(folder.path.name, in_folder[0].seed, cases)
        inventory = Inventory(folder, experiment, shards)
        inventory.warn()
        if not dry_run:
            inventory.set_damaged_aside()
            for written in (folder.shards, folder.blobs, folder.checkpoints):
                remove_abandoned(written)
        inventories[folder] = inventory
    return [
        workload.without(inventories[workload.folder].done(workload.case)) for workload in workloads
    ]


def _may_hold(shard: Path, workloads: Sequence[Workload]) -> bool:
    """Return whether a shard may hold any of the workloads' replicates, to judge by its name.

    This spares each of a thousand tasks from verifying the shards of all the others.
    """
    parsed = parse_shard_name(shard)
    if parsed is None:
        return True
    key, span = parsed
    return any(
        workload.case.key == key
        and len(workload.indices)
        and span.start <= workload.indices[-1]
        and workload.indices[0] < span.stop
        for workload in workloads
    )


def split_into_shares(workloads: Sequence[Workload], count: int) -> dict[int, list[Workload]]:
    """Divide every case evenly between `count` shares, and return the non-empty ones by number.

    Each machine works out its own share, and all must agree. So only names and counts of
    replicates are used: no forecast, and not the order in which configs or cases were given. The
    workloads must still hold every wanted replicate, even those that are already stored.
    """
    by_key: dict[tuple[ExperimentFolder, str], list[Workload]] = {}
    for workload in sorted(workloads, key=attrgetter("experiment_name", "case.name")):
        by_key.setdefault((workload.folder, workload.case.key), []).append(workload)
    shares: dict[int, list[Workload]] = {}
    dealt = 0
    for with_same_key in by_key.values():
        size = replicate_count(with_same_key)
        # Dealing in turn spreads the remainders. Sorting gives each share consecutive replicates.
        share_numbers = np.sort(np.arange(dealt, dealt + size) % count)
        for workload in with_same_key:
            _distribute(workload, share_numbers[workload.indices], shares)
        dealt += size
    return shares


def split_into_tasks(
    workloads: Sequence[Workload], count: int, costs: Costs
) -> list[list[Workload]]:
    """Cut the workloads, in order, into at most `count` tasks of about equal CPU time.

    The cuts follow timings, which are never the same twice, so the caller must store them.
    """
    total = cpu_seconds(workloads, costs)
    tasks: dict[int, list[Workload]] = {}
    seconds_before = 0.0
    for workload in workloads:
        # With all the replicates laid end to end in time, each goes to the task at its middle.
        seconds = costs[workload.case.simulation].seconds
        middles = seconds_before + (np.arange(len(workload.indices)) + 0.5) * seconds
        _distribute(workload, (middles / total * count).astype(int), tasks)
        seconds_before += seconds * len(workload.indices)
    return list(tasks.values())


def _distribute(workload: Workload, numbers: np.ndarray, parts: dict[int, list[Workload]]) -> None:
    """Add the workload's i-th replicate to `parts[numbers[i]]`. `numbers` must be sorted."""
    distinct, starts = np.unique(numbers, return_index=True)
    pieces = np.split(workload.indices, starts)[1:]
    for number, indices in zip(distinct.tolist(), pieces, strict=True):
        parts.setdefault(number, []).append(replace(workload, indices=indices))


def batches(workloads: Sequence[Workload], effort: float) -> Iterator[Batch]:
    """Yield the workloads in batches of about the given effort."""
    for number, workload in enumerate(workloads):
        size = max(int(effort / workload.effort), 1)
        for start in range(0, len(workload.indices), size):
            yield Batch(number, workload.indices[start : start + size].tolist())
