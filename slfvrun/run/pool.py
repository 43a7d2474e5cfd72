"""Running jobs in worker processes, until they are done, one fails, or a signal comes."""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any

from slfvrun.errors import Interrupted, SlfvError
from slfvrun.run.child import Child, Report
from slfvrun.run.jobs import Job, batches
from slfvrun.run.progress import Progress

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGHUP)
_BATCH_SECONDS = 0.1
_GRACE_SECONDS = 20  # for a worker that is saving to a slow disk


def run_jobs(jobs: Sequence[Job], workers: int, progress: Progress) -> None:
    pool = _Pool(jobs, progress)
    with _noting_signals() as signals:
        try:
            pool.start(workers)
            while pool.children and not signals and not pool.failure:
                pool.serve(more_work=True)
        finally:
            pool.stop()
    # A failure to save outranks the signal that asked for it.
    if signals and (pool.failure is None or isinstance(pool.failure, Interrupted)):
        raise Interrupted(signals[0])
    if pool.failure:
        raise pool.failure


@contextlib.contextmanager
def _noting_signals() -> Iterator[list[int]]:
    received: list[int] = []
    previous = {}
    if threading.current_thread() is threading.main_thread():
        for number in STOP_SIGNALS:
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                previous[number] = signal.signal(number, lambda got, _: received.append(got))
    try:
        yield received
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


class _Pool:
    def __init__(self, jobs: Sequence[Job], progress: Progress) -> None:
        self.jobs, self.progress = jobs, progress
        self.batches = batches(jobs, _BATCH_SECONDS)
        self.children: dict[Connection, Any] = {}
        self.failure: SlfvError | None = None

    def start(self, workers: int) -> None:
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        # Until a child has its own handlers, a signal would run ours in it and be lost.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            for _ in range(workers):
                ours, theirs = context.Pipe()
                process = context.Process(target=Child(self.jobs, theirs, os.getpid()).main)
                process.start()
                theirs.close()
                self.children[ours] = process
        finally:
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
            if report.failure:
                self._fail(SlfvError(report.failure))
            self.progress.advance(report.replicates, report.seconds)

    def _fail(self, failure: SlfvError) -> None:
        if self.failure is None or (
            isinstance(self.failure, Interrupted) and not isinstance(failure, Interrupted)
        ):
            self.failure = failure

    def _bury(self, pipe: Connection) -> None:
        process = self.children.pop(pipe)
        process.join()
        pipe.close()
        if process.exitcode == -signal.SIGTERM:
            self._fail(Interrupted(signal.SIGTERM))
        elif process.exitcode:
            cause = (
                signal.strsignal(-process.exitcode) if process.exitcode < 0 else process.exitcode
            )
            self._fail(
                SlfvError(
                    f"a worker was killed ({cause}), most likely for lack of memory; saved work "
                    "is intact, so run the same command again, with fewer --workers or more memory"
                )
            )

    def stop(self) -> None:
        for process in self.children.values():
            process.terminate()
        deadline = time.monotonic() + _GRACE_SECONDS
        while self.children:
            if time.monotonic() > deadline:
                for process in self.children.values():
                    process.kill()
            self.serve(more_work=False)
