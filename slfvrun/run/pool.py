"""Running jobs in worker processes, until they are done, one fails, or a signal comes."""

import contextlib
import logging
import multiprocessing
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any

from slfvrun.errors import Interrupted, Signalled, SlfvError, for_caller, option_name
from slfvrun.machine import out_of_memory_kills
from slfvrun.run.child import Report
from slfvrun.run.jobs import Job, batches
from slfvrun.run.launch import Process, brief, launch
from slfvrun.run.progress import Progress
from slfvrun.text import count_text

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGHUP)
_BATCH_SECONDS = 0.1
_GRACE_SECONDS = 20  # for a worker that is saving to a slow disk

log = logging.getLogger(__name__)


def run_jobs(jobs: Sequence[Job], workers: int, progress: Progress) -> None:
    """After a signal, save the work and raise Signalled, or a failure that has it as its cause."""
    pool = _Pool(jobs, progress)
    with _noting_signals() as signals:
        try:
            pool.start(workers)
            while pool.children and not signals and not pool.failure:
                pool.serve(more_work=True)
        finally:
            pool.stop()
    if signals:
        if pool.failure is None or isinstance(pool.failure, Interrupted):
            raise Signalled(signals[0])
        raise pool.failure from Signalled(signals[0])  # a failure to save outranks the signal
    if pool.failure:
        raise pool.failure


def _signals_to_note() -> list[signal.Signals]:
    if threading.current_thread() is not threading.main_thread():
        return []
    # A handler that was set outside Python could not be put back. An ignored signal, as under
    # nohup, stays ignored.
    numbers = {
        each for each in STOP_SIGNALS if signal.getsignal(each) not in (None, signal.SIG_IGN)
    }
    if multiprocessing.current_process().daemon:
        # Its pool waits for it to die of this. Our workers then save by themselves.
        numbers.discard(signal.SIGTERM)
    return sorted(numbers)


@contextlib.contextmanager
def _noting_signals() -> Iterator[list[int]]:
    received: list[int] = []
    previous = {
        number: signal.signal(number, lambda got, _: received.append(got))
        for number in _signals_to_note()
    }
    try:
        yield received
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


class _Pool:
    def __init__(self, jobs: Sequence[Job], progress: Progress) -> None:
        self.jobs = jobs
        self.progress = progress
        self.batches = batches(jobs, _BATCH_SECONDS)
        self.children: dict[Connection, Process] = {}
        self.finished: set[Connection] = set()  # those that said they had saved all their work
        self.failure: SlfvError | None = None
        self.memory_kills_before = out_of_memory_kills()

    def start(self, workers: int) -> None:
        # Until a child has its own handlers, a signal would run ours in it and be lost.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            for _ in range(workers):
                pipe, process = launch(self.jobs)
                self.children[pipe] = process
        except OSError as error:
            raise SlfvError(
                f"cannot start {count_text(workers, 'worker')}: {error.strerror}; "
                f"use fewer {option_name('workers')}, or raise the limits that `ulimit -a` shows"
            ) from None
        finally:
            for pipe, process in self.children.items():
                brief(pipe, process, self.jobs)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def serve(self, more_work: bool) -> None:
        ready: list[Any] = wait(list(self.children), timeout=0.1)
        for pipe in ready:
            try:
                report: Report = pipe.recv()
                if report.wants_work:
                    pipe.send(next(self.batches, None) if more_work else None)
            except (EOFError, ConnectionError):
                self._bury(pipe)
                continue
            if report.compiling:
                self.progress.compiling()
            if report.warning:
                log.warning("%s", report.warning)
            if report.finished:
                self.finished.add(pipe)
            if report.failure:
                self._fail(report.failure)
            self.progress.advance(report.replicates, report.seconds)

    def _fail(self, failure: SlfvError) -> None:
        if self.failure is None or (
            isinstance(self.failure, Interrupted) and not isinstance(failure, Interrupted)
        ):
            self.failure = failure

    def _bury(self, pipe: Connection) -> None:
        status = self.children.pop(pipe).wait()
        pipe.close()
        if status == -signal.SIGTERM:
            self._fail(Interrupted(signal.SIGTERM))
        elif pipe not in self.finished:
            self._fail(self._death(status))

    def _death(self, status: int) -> SlfvError:
        again = for_caller(command="run the same command again", python="call simulate again")
        remedy = f"saved work is intact, so {again}"
        if status == -signal.SIGKILL and out_of_memory_kills() > self.memory_kills_before:
            return SlfvError(
                f"a worker was killed for lack of memory; {remedy}, "
                f"with fewer {option_name('workers')} or more memory"
            )
        if status < 0:
            cause = f"signal {-status}: {signal.strsignal(-status)}"
            return SlfvError(f"a worker was killed ({cause}); {remedy}")
        return SlfvError(f"a worker ended early, with status {status}; {remedy}")

    def stop(self) -> None:
        for process in self.children.values():
            process.send_signal(signal.SIGTERM)
        deadline = time.monotonic() + _GRACE_SECONDS
        while self.children:
            if time.monotonic() > deadline:
                for process in self.children.values():
                    process.send_signal(signal.SIGKILL)
            self.serve(more_work=False)
