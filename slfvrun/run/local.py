"""Running the missing replicates on this machine, as `simulate` does.

A *workload* is some replicates of one case. To *register* an experiment is to store its seed and
its cases in its folder.
"""

import contextlib
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from slfvrun.config.case import Case, memory_remedy
from slfvrun.config.experiment import Experiment
from slfvrun.engine.choice import cost_of
from slfvrun.engine.cost import BASE_MEMORY
from slfvrun.errors import InputError
from slfvrun.machine import allowed_cpus, allowed_memory
from slfvrun.run.moved_folders import following_moved_folders
from slfvrun.run.pool import run_workloads
from slfvrun.run.progress import Progress
from slfvrun.run.workloads import (
    Workload,
    all_workloads,
    cpu_seconds,
    register_workloads,
    replicate_count,
    split_into_shares,
    without_stored,
)
from slfvrun.text import count_text, duration_text, size_text

_START_SECONDS = 1.0  # for a worker to load the compiled kernel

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
        _check_memory(workload.case)
    return run_missing(register_workloads(workloads, experiments, out), workers, progress)


def _check_memory(case: Case) -> None:
    """Refuse a case if one replicate is forecast not to fit in this machine's memory."""
    needed = cost_of(case.simulation).memory
    allowed = allowed_memory()
    if needed - BASE_MEMORY > allowed:  # leave out Python and its libraries
        raise InputError(
            f"case {case.name} needs about {size_text(needed)} of memory, and this machine allows "
            f"{size_text(allowed)}; {memory_remedy(case.simulation)}"
        )


def worker_count(workloads: Sequence[Workload], requested: int | None) -> int:
    """Return how many workers to start: by default, as many as the CPUs and memory allow."""
    fit_in_memory = int(allowed_memory() / max(workload.cost.memory for workload in workloads))
    count = requested or min(allowed_cpus(), fit_in_memory)
    return max(min(count, replicate_count(workloads)), 1)


def run_missing(workloads: Sequence[Workload], workers: int | None, progress: bool) -> int:
    """Run the replicates of registered workloads that are not yet stored, and return how many."""
    missing = without_stored(workloads, dry_run=False)
    workloads = [workload for workload in missing if len(workload.indices)]
    if not workloads:
        return 0
    count = replicate_count(workloads)
    seconds = cpu_seconds(workloads)
    workers = worker_count(workloads, workers)
    log.info(
        "running %s on %s, for about %s",
        count_text(count, "replicate"),
        count_text(workers, "worker"),
        duration_text(_START_SECONDS + seconds / workers),
    )
    with (
        following_moved_folders(workloads) as followed_workloads,
        contextlib.closing(Progress(count, seconds, shown=progress)) as bar,
    ):
        run_workloads(followed_workloads, workers, bar)
    return count
