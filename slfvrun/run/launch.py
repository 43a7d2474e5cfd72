"""Starting a worker process: by a fork where that is safe, and otherwise as a new Python.

`multiprocessing` does neither for every caller: the workers of its pools may have no children,
and its other ways of starting a process run the caller's script a second time.
"""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe
from typing import NamedTuple, NoReturn

from slfvrun.errors import for_caller, running_as_command
from slfvrun.run.child import Child
from slfvrun.run.jobs import Job

_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from slfvrun.run.launch import work_for_parent; work_for_parent(int(sys.argv[1]))"
)


class _Briefing(NamedTuple):
    """What a fork would have inherited."""

    jobs: Sequence[Job]
    parent: int
    command: list[str]  # for the shards' provenance
    is_command: bool


@dataclass
class _Fork:
    """With as much of `subprocess.Popen` as we use."""

    pid: int

    def send_signal(self, number: int) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.kill(self.pid, number)

    def wait(self) -> int:
        try:
            return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        except ChildProcessError:  # the caller ignores SIGCHLD, so no status is kept
            return 0


Process = _Fork | subprocess.Popen


def can_fork() -> bool:
    """A fork has only one thread, so a lock that another held would never be released."""
    return (
        sys.platform == "linux"
        and threading.current_thread() is threading.main_thread()
        and threading.active_count() == 1
    )


def launch(jobs: Sequence[Job]) -> tuple[Connection, Process]:
    """A worker and our end of its pipe. Call `brief` once all have been launched."""
    ours, theirs = Pipe()
    with theirs:
        if can_fork():
            child = Child(jobs, theirs, parent=os.getpid())
            pid = os.fork()
            if pid == 0:
                _live_and_exit(child)
            return ours, _Fork(pid)
        return ours, subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, str(theirs.fileno()), *map(str, sys.path)],
            stdin=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        )


def brief(pipe: Connection, process: Process, jobs: Sequence[Job]) -> None:
    """This can wait for a new Python to start, so it is apart from `launch`."""
    if not isinstance(process, _Fork):
        with contextlib.suppress(ConnectionError):  # its death is seen at the next read
            is_command = for_caller(command=True, python=False)
            pipe.send(_Briefing(jobs, os.getpid(), sys.argv, is_command))


def work_for_parent(descriptor: int) -> None:
    pipe = Connection(descriptor)
    try:
        briefing: _Briefing = pipe.recv()
    except (EOFError, OSError):  # the parent is gone already
        return
    sys.argv = briefing.command
    with running_as_command(briefing.is_command):
        _live_and_exit(Child(briefing.jobs, pipe, parent=briefing.parent))


def _live_and_exit(child: Child) -> NoReturn:
    """Never back into the caller's code, nor through its exit handlers."""
    try:
        signal.set_wakeup_fd(-1)  # or the caller's event loop would take our signals for its own
        child.main()
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)
