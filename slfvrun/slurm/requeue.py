"""An array task that a signal stops puts itself back in the queue."""

import contextlib
import logging
import os
import re
import signal
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from slfvrun.errors import Interrupted, Signalled, SlfvError
from slfvrun.slurm import client
from slfvrun.slurm.submission import Submission

WARNED = "SLFVRUN_WARNED"  # a script exports this if the warning comes before we have started

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ArrayTask:
    """The one that this process runs in."""

    job: str  # not SLURM_JOB_ID: the last task has the array's own, which would requeue them all
    number: int

    @classmethod
    def current(cls) -> Self | None:
        number = os.environ.get("SLURM_ARRAY_TASK_ID", "")
        if not re.fullmatch("[0-9]{1,9}", number):
            return None
        job = os.environ.get("SLURM_ARRAY_JOB_ID", "")
        return cls(job if re.fullmatch("[0-9]{1,10}", job) else "", int(number))


def put_off_warning() -> None:
    """Keep the time-limit warning until `requeueing` can act on it."""
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])


@contextlib.contextmanager
def requeueing(task: ArrayTask, submission: Submission, part: str, most: int) -> Iterator[None]:
    try:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGUSR1])
        if os.environ.get(WARNED):
            raise Interrupted(signal.SIGUSR1)
        yield
    except (Interrupted, Signalled):
        if task.job:
            try:
                _requeue(task, submission, part, most)
            except SlfvError as error:
                log.warning("could not requeue: %s; submit again to finish", error)
        raise


def _requeue(task: ArrayTask, submission: Submission, part: str, most: int) -> None:
    for number in (signal.SIGTERM, signal.SIGUSR1):  # SLURM answers a requeue with SIGTERM
        signal.signal(number, signal.SIG_IGN)
    job = f"{task.job}_{task.number}"
    entries = client.job_numbered(job, cluster="")
    if not any(entry.task == task.number and entry.at_work for entry in entries):
        return  # it was cancelled, and must stay so, or SLURM is requeueing it already
    if not submission.is_there():
        raise SlfvError(f"{submission.results} has moved")
    done = submission.requeues(part, task.number)
    if done >= most:
        log.warning("not requeued: the limit of %d is reached; submit again to finish", most)
        return
    submission.note_requeue(part, task.number)
    log.info("requeueing %s (%d of %d)", job, done + 1, most)
    client.requeue(job)
