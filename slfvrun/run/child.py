"""The life of a worker process, and what it says to its parent."""

import contextlib
import logging
import os
import signal
import time
import traceback
from collections.abc import Sequence
from multiprocessing.connection import Connection
from typing import NamedTuple

from slfvrun.engine.toolchain import COMPILATION_LISTENERS
from slfvrun.errors import InputError, SlfvError, as_user_error
from slfvrun.machine import end_with_parent
from slfvrun.run.jobs import Job


class Report(NamedTuple):
    replicates: int = 0  # finished since the last report
    seconds: float = 0  # of forecast work, likewise
    wants_work: bool = False
    compiling: bool = False
    finished: bool = False  # it ran and saved all that it was given
    failure: SlfvError | None = None
    warning: str | None = None


class _Relay(logging.Handler):
    """Sends a worker's warnings to its parent, where the caller's handlers are."""

    def __init__(self, pipe: Connection) -> None:
        super().__init__(logging.WARNING)
        self.pipe = pipe

    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(OSError):
            self.pipe.send(Report(warning=record.getMessage()))


class _Batch(NamedTuple):
    job: int  # its place among the jobs
    indices: list[int]


class Child:
    """Asks for batches until it gets None. SIGTERM, or the parent's death, makes it save and go."""

    def __init__(self, jobs: Sequence[Job], pipe: Connection, parent: int) -> None:
        self.jobs = jobs
        self.pipe = pipe
        self.parent = parent
        self.told_to_stop = False
        self.has_work_to_lose = False
        self.replicate_seconds = 0.0  # forecast for one replicate of the current job
        self.replicates = 0  # as in the next Report
        self.seconds = 0.0
        self.reported_at = 0.0

    def main(self) -> None:
        for number in (signal.SIGINT, signal.SIGUSR1, signal.SIGHUP):  # the parent relays these
            signal.signal(number, signal.SIG_IGN)
        self._guard_work(False)
        end_with_parent(signal.SIGTERM)
        signal.pthread_sigmask(signal.SIG_SETMASK, [])
        COMPILATION_LISTENERS[:] = [lambda: self._report(compiling=True)]
        log = logging.getLogger("slfvrun")
        log.handlers = [_Relay(self.pipe)]
        log.propagate = False
        try:
            self._work()
        except Exception as error:
            self._report(failure=_failure(error))
        else:
            self._report(finished=not self._should_stop())
        if self.told_to_stop:
            self._guard_work(False)
            signal.raise_signal(signal.SIGTERM)

    def _work(self) -> None:
        from slfvrun.run.worker import Worker  # only workers pay for importing Numba

        batch = self._next_batch()
        while batch and not self._should_stop():
            number = batch.job
            self.replicate_seconds = self.jobs[number].cost.seconds
            worker = Worker(self.jobs[number], self._should_stop, self._advanced)
            try:
                while batch and batch.job == number and not self._should_stop():
                    for index in batch.indices:
                        if not worker.run(index):
                            return
                        self.replicates += 1
                    batch = self._next_batch()
            finally:
                worker.save()
            self._guard_work(False)

    def _guard_work(self, guard: bool) -> None:
        """Unguarded, SIGTERM ends the process at once, even while Numba compiles."""
        self.has_work_to_lose = guard
        signal.signal(signal.SIGTERM, self._on_sigterm if guard else signal.SIG_DFL)

    def _on_sigterm(self, *_: object) -> None:
        self.told_to_stop = True

    def _should_stop(self) -> bool:
        return self.told_to_stop or os.getppid() != self.parent

    def _advanced(self, fraction: float) -> None:
        if not self.has_work_to_lose:
            self._guard_work(True)
        self.seconds += fraction * self.replicate_seconds
        if time.monotonic() - self.reported_at > 0.25:
            self._report()

    def _next_batch(self) -> _Batch | None:
        self._report(wants_work=True)
        with contextlib.suppress(EOFError, OSError):
            while not self._should_stop():
                if self.pipe.poll(0.1):
                    batch = self.pipe.recv()
                    return None if batch is None else _Batch._make(batch)
        return None

    def _report(
        self,
        *,
        wants_work: bool = False,
        compiling: bool = False,
        finished: bool = False,
        failure: SlfvError | None = None,
    ) -> None:
        report = Report(
            replicates=self.replicates,
            seconds=self.seconds,
            wants_work=wants_work,
            compiling=compiling,
            finished=finished,
            failure=failure,
        )
        with contextlib.suppress(OSError):
            self.pipe.send(report)
        self.replicates = 0
        self.seconds = 0.0
        self.reported_at = time.monotonic()


def _failure(error: Exception) -> SlfvError:
    """Of a class that is sure to pass through the pipe."""
    failure = as_user_error(error)
    if failure is None:
        return SlfvError(f"a worker met a bug in slfvrun:\n{traceback.format_exc()}")
    return InputError(str(failure)) if isinstance(failure, InputError) else SlfvError(str(failure))
