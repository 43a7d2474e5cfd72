"""`simulate`: run the missing replicates on this machine."""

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
from slfvrun.run.following import following_moves
from slfvrun.run.jobs import Job, all_jobs, not_done, registered, replicate_count, shares
from slfvrun.run.pool import run_jobs
from slfvrun.run.progress import Progress
from slfvrun.text import count_text, duration_text, size_text

_START_SECONDS = 1.0  # for a worker to load the compiled kernel

log = logging.getLogger(__name__)


class Share(NamedTuple):
    number: int  # from 0
    out_of: int


def wanted_jobs(experiments: Sequence[Experiment], out: Path, share: Share | None) -> list[Job]:
    """Shares are cut from all replicates, done or not, so that every task cuts them alike."""
    jobs = all_jobs(experiments, out)
    return jobs if share is None else shares(jobs, share.out_of).get(share.number, [])


def simulate(
    experiments: Sequence[Experiment],
    out: Path,
    workers: int | None = None,
    share: Share | None = None,
    progress: bool = True,
) -> int:
    """Returns how many replicates were run."""
    jobs = wanted_jobs(experiments, out, share)
    for job in jobs:
        check_memory(job.case)
    return run_missing(registered(jobs, experiments, out), workers, progress)


def check_memory(case: Case) -> None:
    needed = cost_of(case.simulation).memory
    allowed = allowed_memory()
    if needed - BASE_MEMORY > allowed:
        raise InputError(
            f"case {case.name} needs about {size_text(needed)} of memory, and this machine allows "
            f"{size_text(allowed)}; {memory_remedy(case.simulation)}"
        )


def worker_count(jobs: Sequence[Job], asked: int | None) -> int:
    fitting = int(allowed_memory() / max(job.cost.memory for job in jobs))
    return max(min(asked or min(allowed_cpus(), fitting), replicate_count(jobs)), 1)


def run_missing(jobs: Sequence[Job], workers: int | None, progress: bool) -> int:
    jobs = [job for job in not_done(jobs, tidy=True) if len(job.indices)]
    if not jobs:
        return 0
    count = replicate_count(jobs)
    seconds = sum(job.seconds for job in jobs)
    workers = worker_count(jobs, workers)
    log.info(
        "running %s on %s, for about %s",
        count_text(count, "replicate"),
        count_text(workers, "worker"),
        duration_text(_START_SECONDS + seconds / workers),
    )
    with (
        following_moves(jobs) as followed,
        contextlib.closing(Progress(count, seconds, progress)) as shown,
    ):
        run_jobs(followed, workers, shown)
    return count
