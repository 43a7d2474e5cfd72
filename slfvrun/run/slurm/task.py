"""What runs inside an array task."""

import contextlib
import logging
import os
import signal
from collections.abc import Iterator
from pathlib import Path

from slfvrun.errors import InputError, Interrupted, SlfvError
from slfvrun.run.local import run_missing
from slfvrun.run.slurm import client
from slfvrun.run.slurm.plan import thaw
from slfvrun.store.submission import Submission

log = logging.getLogger(__name__)


def run_task(submission: Path, array: str, requeues: int) -> int:
    """Run this task's part of a frozen plan, and return how many replicates that took."""
    if not (number := os.environ.get("SLURM_ARRAY_TASK_ID", "")).isdigit():
        raise InputError("this command runs only inside an array job; use `slfvrun submit`")
    with requeueing(requeues):
        return run_missing(thaw(Submission(submission))[array][int(number)], None, progress=True)


@contextlib.contextmanager
def requeueing(most: int) -> Iterator[None]:
    """If a signal stops the work inside an array task, put that task back in the queue."""
    try:
        yield
    except Interrupted:
        # Not SLURM_JOB_ID: the last task has the array's own id, which would requeue them all.
        ids = [os.environ.get(f"SLURM_ARRAY_{part}_ID", "") for part in ("JOB", "TASK")]
        if all(ids):
            _requeue("_".join(ids), most)
        raise


def _requeue(job: str, most: int) -> None:
    restarts = int(os.environ.get("SLURM_RESTART_COUNT") or 0)
    if restarts >= most:
        log.warning("not requeued: the limit of %d is reached; submit again to finish", most)
        return
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # SLURM answers a requeue with one
    try:
        if client.is_running(job):  # otherwise it was cancelled, and must stay so
            log.info("requeueing %s (%d of %d)", job, restarts + 1, most)
            client.requeue(job)
    except SlfvError as error:
        log.warning("could not requeue: %s; submit again to finish", error)
