"""Running workloads in worker processes, until they are done, one fails, or a signal comes."""

import contextlib
import multiprocessing
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from functools import partial

from slfvrun.errors import Interrupted, Signalled, SlfvError, for_caller, option_name
from slfvrun.run.child import CUT_SHORT, STOP_SIGNALS
from slfvrun.run.launch import Children, EarlyExit
from slfvrun.run.progress import Progress, when_compiling
from slfvrun.run.worker import work_for_parent
from slfvrun.run.workloads import Workload, batches
from slfvrun.text import count_text

_BATCH_EFFORT = 300_000  # the events that a worker is handed at once, for about a tenth of a second
_GRACE_SECONDS = 20  # how long a worker has to save its work, once it is told to stop


def run_workloads(workloads: Sequence[Workload], workers: int, progress: Progress) -> None:
    """Run and store the workloads' replicates.

    After a signal, the workers save their work, and then this raises `Signalled`. If they fail to
    save it, this raises their failure, with `Signalled` as its cause.
    """
    pool = _Pool(workloads, progress)
    with _catching_stop_signals() as signals, when_compiling(progress.announce_compilation):
        try:
            pool.start(workers)
            while pool.children and not signals and not pool.failure:
                pool.receive()
        finally:
            pool.stop()
    if signals:
        if pool.failure is None or isinstance(pool.failure, Interrupted):
            raise Signalled(signals[0])
        raise pool.failure from Signalled(signals[0])
    if pool.failure:
        raise pool.failure


@contextlib.contextmanager
def _catching_stop_signals() -> Iterator[list[int]]:
    """Yield a list that collects the stop signals, which meanwhile have no other effect."""
    received: list[int] = []
    previous_handlers = {
        number: signal.signal(number, lambda caught, _: received.append(caught))
        for number in filter(_may_catch, STOP_SIGNALS)
    }
    try:
        yield received
    finally:
        for number, handler in previous_handlers.items():
            signal.signal(number, handler)


def _may_catch(number: int) -> bool:
    if threading.current_thread() is not threading.main_thread():
        return False
    if number == signal.SIGTERM and multiprocessing.current_process().daemon:
        # This process is in the caller's `multiprocessing` pool, which waits for SIGTERM to kill
        # it. Our workers save their work when they see that their parent has died.
        return False
    # A handler that was set outside Python could not be put back. An ignored signal, as under
    # nohup, stays ignored.
    return signal.getsignal(number) not in (None, signal.SIG_IGN)


class _Pool:
    """The worker processes of one run, and the failure that the run is to raise."""

    def __init__(self, workloads: Sequence[Workload], progress: Progress) -> None:
        self.workloads = workloads
        self.progress = progress
        self.children = Children(batches(workloads, _BATCH_EFFORT))
        self.failure: Exception | None = None

    def start(self, workers: int) -> None:
        try:
            self.children.start(workers, partial(work_for_parent, self.workloads))
        except OSError as error:
            raise SlfvError(
                f"cannot start {count_text(workers, 'worker')}: {error.strerror}; "
                f"use fewer {option_name('workers')}, or raise the limits that `ulimit -a` shows"
            ) from None

    def receive(self) -> None:
        """Wait briefly for the workers, and take note of their progress and their failures."""
        for message in self.children.receive():
            if isinstance(message, EarlyExit):
                message = _as_failure(message)
            if not isinstance(message, Exception):
                self.progress.advance(*message)
            elif self.failure is None or isinstance(self.failure, Interrupted):
                self.failure = message  # the first failure is kept, unless it is an interruption

    def stop(self) -> None:
        """Have the workers save their work and end. Kill any that outlasts the grace period."""
        self.children.stop(signal.SIGTERM)
        deadline = time.monotonic() + _GRACE_SECONDS
        while self.children:
            if time.monotonic() > deadline:
                self.children.stop(signal.SIGKILL)
            self.receive()


def _as_failure(early_exit: EarlyExit) -> SlfvError:
    if early_exit.status in (-signal.SIGTERM, CUT_SHORT):
        return Interrupted(signal.SIGTERM)
    remedy = for_caller(command="run the same command again", python="call simulate again")
    if early_exit.is_out_of_memory:
        remedy += f", with fewer {option_name('workers')} or more memory"
    return SlfvError(f"a worker {early_exit.description}; saved work is intact, so {remedy}")
