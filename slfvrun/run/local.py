"""Running the missing replicates on this machine, as `simulate` does."""

import contextlib
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment
from slfvrun.engine.memory import BASE_MEMORY, memory_remedy, rough_memory
from slfvrun.errors import InputError
from slfvrun.machine import allowed_cpus, allowed_memory
from slfvrun.model.simulation import Simulation
from slfvrun.run.moved_folders import following_moved_folders
from slfvrun.run.pilot import pilot_costs
from slfvrun.run.pool import run_workloads
from slfvrun.run.progress import Progress
from slfvrun.run.workloads import (
    Workload,
    all_workloads,
    register_workloads,
    replicate_count,
    split_into_shares,
    without_stored,
)
from slfvrun.text import count_text, size_text

_MEMORY_DOUBT = 10  # the factor by which a replicate may exceed its `rough_memory`

_Needs = dict[Simulation, float]  # the bytes of memory that a worker needs for each

log = logging.getLogger(__name__)


class Share(NamedTuple):
    """One of several equal parts of every case, as `--share I/N` names it."""

    number: int  # counted from 0
    out_of: int


def wanted_workloads(
    experiments: Sequence[Experiment], out: Path, share: Share | None
) -> list[Workload]:
    """Return workloads for all the experiments' replicates, or for one share of them.

    Stored replicates are included, so that the shares are the same whenever they are worked out.
    """
    workloads = all_workloads(experiments, out)
    if share is None:
        return workloads
    return split_into_shares(workloads, share.out_of).get(share.number, [])


def simulate(
    experiments: Sequence[Experiment],
    out: Path,
    workers: int | None = None,
    share: Share | None = None,
    progress: bool = True,
) -> int:
    """Register the experiments in `out`, run their missing replicates, and return how many."""
    workloads = wanted_workloads(experiments, out, share)
    for workload in workloads:
        _check_memory(workload.case, BASE_MEMORY + rough_memory(workload.case.simulation))
    needs = memory_needs(workloads, workers, progress)
    for workload in workloads:  # before registering, so that the config can still be changed
        _check_memory(workload.case, needs[workload.case.simulation])
    return run_missing(register_workloads(workloads, experiments, out), workers, progress, needs)


def _check_memory(case: Case, needed: float) -> None:
    """Refuse a case if the bytes that a worker needs for it are more than this machine has."""
    allowed = allowed_memory()
    if needed - BASE_MEMORY > allowed:  # leave out Python and its libraries
        raise InputError(
            f"case {case.name} needs about {size_text(needed)} of memory, and this machine allows "
            f"{size_text(allowed)}; {memory_remedy(case.simulation)}"
        )


def memory_needs(workloads: Sequence[Workload], workers: int | None, progress: bool) -> _Needs:
    """Return the memory that each case needs. Only one that may be near the limit gets a pilot."""
    rough = {each.case.simulation: rough_memory(each.case.simulation) for each in workloads}
    room = allowed_memory() / (workers or allowed_cpus())
    doubtful = [each for each in rough if _MEMORY_DOUBT * rough[each] > room]
    largest = BASE_MEMORY + max(rough.values(), default=0)
    costs = pilot_costs(doubtful, progress, at_once=worker_count(workloads, workers, largest))
    return {
        each: costs[each].memory if each in costs else BASE_MEMORY + rough[each] for each in rough
    }


def worker_count(workloads: Sequence[Workload], requested: int | None, memory_each: float) -> int:
    """Return how many workers to start: by default, as many as the CPUs and memory allow."""
    count = requested or min(allowed_cpus(), int(allowed_memory() / memory_each))
    return max(min(count, replicate_count(workloads)), 1)


def run_missing(
    workloads: Sequence[Workload], workers: int | None, progress: bool, needs: _Needs
) -> int:
    """Run the replicates of registered workloads that are not yet stored, and return how many."""
    missing = without_stored(workloads, dry_run=False)
    workloads = [workload for workload in missing if len(workload.indices)]
    if not workloads:
        return 0
    count = replicate_count(workloads)
    effort = sum(workload.effort * len(workload.indices) for workload in workloads)
    memory = max(needs[workload.case.simulation] for workload in workloads)
    workers = worker_count(workloads, workers, memory)
    log.info("running %s on %s", count_text(count, "replicate"), count_text(workers, "worker"))
    with (
        following_moved_folders(workloads) as followed_workloads,
        contextlib.closing(Progress(count, effort, shown=progress)) as bar,
    ):
        run_workloads(followed_workloads, workers, bar)
    return count
