"""The parent's side of child processes: starting them, handing out work, and stopping them.

A child is a fork where that is safe, and otherwise a new Python. `child.py` is the child's side.

The standard pools do not suit every caller. `multiprocessing` cannot start children from within
one of its own pools, and where it does not fork, it runs the caller's script a second time.
`ProcessPoolExecutor` waits for ever for a child that is killed while it sends, and so does loky's.
"""

import contextlib
import logging
import os
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any

from slfvrun.engine.compile.listeners import note_compilation
from slfvrun.errors import is_running_as_command
from slfvrun.machine import out_of_memory_kills
from slfvrun.run import child

_NEW_PYTHON_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from slfvrun.run.child import run_in_new_python; run_in_new_python()"
)

log = logging.getLogger(__name__)


def can_fork() -> bool:
    """Return whether it is safe to fork, which needs Linux and a process with only one thread.

    A fork copies only its own thread, so a lock that another thread held would never be released.
    """
    return (
        sys.platform == "linux"
        and threading.current_thread() is threading.main_thread()
        and threading.active_count() == 1
    )


@dataclass(frozen=True)
class EarlyExit:
    """The end of a child that had not finished its work."""

    status: int  # minus the signal's number, if a signal killed it
    is_out_of_memory: bool

    @property
    def description(self) -> str:
        """What happened to the child, in words that follow "a worker"."""
        if self.is_out_of_memory:
            return "was killed for lack of memory"
        if self.status < 0:
            return f"was killed (signal {-self.status}: {signal.strsignal(-self.status)})"
        return f"ended early, with status {self.status}"


class Children:
    """Child processes that take items of work from one queue. Each has a pipe to this process."""

    def __init__(self, work: Iterable[object]) -> None:
        self._work = iter(work)
        self._pids: dict[Connection, int] = {}
        self._finished: set[Connection] = set()
        self._logged: set[str] = set()  # as many children may have the same to say
        self._memory_kills_before = out_of_memory_kills()

    def __len__(self) -> int:
        return len(self._pids)

    def start(self, count: int, main: child.ChildMain) -> None:
        """Start `count` children that each call `main`, which must pickle unless `can_fork()`.

        After an OSError, the children that did start are running.
        """
        forks = can_fork()
        # Until a child has its own handlers, a signal would run its copy of ours, and be lost.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, child.STOP_SIGNALS)
        try:
            for _ in range(count):
                pipe, childs_pipe = Pipe()
                with childs_pipe:
                    self._pids[pipe] = _fork(childs_pipe, main) if forks else _spawn(childs_pipe)
        finally:
            if not forks:  # sending may wait for a new Python to load, so all are started first
                state = child.ParentState(main, os.getpid(), sys.argv, is_running_as_command())
                for pipe in self._pids:
                    _send(pipe, state)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def receive(self) -> Iterator[Any]:
        """Wait briefly for messages, answer the routine ones, and yield the others.

        Each is a value that a child's `main` sent, an exception that it raised, or an `EarlyExit`.
        """
        ready: list[Any] = wait(list(self._pids), timeout=child.POLL_SECONDS)
        for pipe in ready:
            try:
                message = pipe.recv()
            except (EOFError, OSError):  # the child has ended, perhaps in the middle of a message
                status = self._reap(pipe)
                if pipe not in self._finished:
                    memory_ran_out = out_of_memory_kills() > self._memory_kills_before
                    yield EarlyExit(status, status == -signal.SIGKILL and memory_ran_out)
                continue
            if message is child.Notice.WANTS_WORK:
                _send(pipe, next(self._work, None))
            elif message is child.Notice.COMPILING:
                note_compilation()
            elif message is child.Notice.FINISHED:
                self._finished.add(pipe)
            elif isinstance(message, child.LogLine):
                if message.text not in self._logged:
                    log.log(message.level, "%s", message.text)
                self._logged.add(message.text)
            else:
                yield message

    def stop(self, signal_number: int) -> None:
        """Hand out no more work, and send every child a signal."""
        self._work = iter(())
        for pid in self._pids.values():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal_number)

    def close(self) -> None:
        """Kill the children that are left, without reading what they have sent."""
        self.stop(signal.SIGKILL)
        for pipe in list(self._pids):
            self._reap(pipe)

    def _reap(self, pipe: Connection) -> int:
        """Wait for a child to end, and return its exit status."""
        pipe.close()
        try:
            return os.waitstatus_to_exitcode(os.waitpid(self._pids.pop(pipe), 0)[1])
        except ChildProcessError:  # the caller ignores SIGCHLD, so no status is kept
            return 0


def _fork(childs_pipe: Connection, main: child.ChildMain) -> int:
    """Start a child as a copy of this process, and return its id."""
    parent_id = os.getpid()
    pid = os.fork()
    if pid == 0:
        child.Child(childs_pipe, parent_id).run(main)
    return pid


def _spawn(childs_pipe: Connection) -> int:
    """Start a child as a new Python, with the pipe as its standard input, and return its id."""
    return os.posix_spawn(
        sys.executable,
        [sys.executable, "-c", _NEW_PYTHON_PROGRAM, *map(str, sys.path)],
        {"OPENBLAS_NUM_THREADS": "1", **os.environ},
        file_actions=[(os.POSIX_SPAWN_DUP2, childs_pipe.fileno(), 0)],
    )


def _send(pipe: Connection, message: object) -> None:
    with contextlib.suppress(ConnectionError):  # the child's death is seen at the next read
        pipe.send(message)
