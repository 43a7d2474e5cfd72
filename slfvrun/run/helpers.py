"""Independent pieces of work, shared among forked helper processes where that is safe.

A piece cannot be pickled, so a helper cannot be started afresh as a worker can. A process that may
not fork, such as a notebook's with its threads, does all the pieces itself.
"""

import contextlib
import enum
import gc
import logging
import multiprocessing
import pickle
import signal
import traceback
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection, Pipe, wait
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

from slfvrun.engine.toolchain import COMPILATION_LISTENERS
from slfvrun.machine import allowed_cpus, end_with_parent
from slfvrun.run.launch import can_fork
from slfvrun.run.progress import Progress, when_compiling

_MOST_HELPERS = 8

Result = TypeVar("Result")

log = logging.getLogger(__name__)


class _Message(enum.Enum):
    """What a helper tells its parent. Each is sent in a pair, with any value that it carries."""

    READY = enum.auto()
    COMPILING = enum.auto()
    RESULT = enum.auto()
    ERROR = enum.auto()


def do_all(
    pieces: Sequence[Callable[[], Result]],
    *,
    things: str,
    progress: bool,
    weights: Sequence[float] | None = None,
) -> list[Result]:
    """Return the pieces' results in order, or raise the first exception that one of them raises.

    If a helper is killed, its piece is done again, so a piece must change nothing.
    """
    weights = weights or [1.0] * len(pieces)
    results: dict[int, Result] = {}
    shown = Progress(len(pieces), sum(weights), shown=progress and bool(pieces), things=things)

    def finished(number: int, result: Result) -> None:
        results[number] = result
        shown.advance(1, weights[number])

    count = min(allowed_cpus(), _MOST_HELPERS, len(pieces))
    with contextlib.closing(shown), when_compiling(shown.compiling):
        # The worker of a pool may have no children.
        if count > 1 and can_fork() and not multiprocessing.current_process().daemon:
            with contextlib.closing(_Helpers(pieces)) as helpers:
                helpers.start(count)
                helpers.serve(finished, shown.compiling)
        for number, piece in enumerate(pieces):
            if number not in results:
                finished(number, piece())
    return [results[number] for number in range(len(pieces))]


class _Helpers:
    """Forked processes with a pipe each.

    `ProcessPoolExecutor` would wait for ever for one that is killed while it sends a result.
    """

    def __init__(self, pieces: Sequence[Callable[[], Any]]) -> None:
        self.pieces = pieces
        self.processes: dict[Connection, BaseProcess] = {}

    def start(self, count: int) -> None:
        context = multiprocessing.get_context("fork")
        try:
            for _ in range(count):
                ours, theirs = Pipe()
                with theirs:
                    process = context.Process(target=_help, args=(self.pieces, theirs, ours))
                    process.start()
                self.processes[ours] = process
        except OSError as error:
            log.warning(
                "cannot start a helper process: %s; going on with fewer cores, "
                "so for speed raise the limits that `ulimit -a` shows",
                error.strerror,
            )

    def serve(self, finished: Callable[[int, Any], None], compiling: Callable[[], None]) -> None:
        """Hand out the pieces, until they are all done or no helper is left."""
        numbers = iter(range(len(self.pieces)))
        while self.processes:
            ready: list[Any] = wait(list(self.processes))
            for pipe in ready:
                try:
                    message, value = pipe.recv()
                    if message is _Message.READY:
                        pipe.send(next(numbers, None))
                except (EOFError, OSError):
                    self._reap(pipe)
                    continue
                if message is _Message.COMPILING:
                    compiling()
                elif message is _Message.RESULT:
                    finished(*value)
                elif message is _Message.ERROR:
                    raise value

    def _reap(self, pipe: Connection) -> None:
        process = self.processes.pop(pipe)
        pipe.close()
        process.join()
        if status := process.exitcode:
            log.warning(
                "a helper process ended early (%s), so its work is done again; "
                "if this recurs, allow more memory",
                signal.strsignal(-status) if status < 0 else f"status {status}",
            )

    def close(self) -> None:
        """End any helper that is still at work, so that Ctrl-C or an error does not wait for it."""
        for process in self.processes.values():
            process.kill()
        for pipe, process in self.processes.items():
            process.join()
            pipe.close()


def _help(pieces: Sequence[Callable[[], Any]], pipe: Connection, parents_end: Connection) -> None:
    """Do the pieces whose numbers come through the pipe, until None comes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    end_with_parent(signal.SIGKILL)
    parents_end.close()  # or the pipe would stay open if the parent has died already
    COMPILATION_LISTENERS[:] = [lambda: pipe.send((_Message.COMPILING, None))]
    gc.freeze()  # or each collection would walk, and so copy, all that it inherited
    try:
        while True:
            pipe.send((_Message.READY, None))
            number = pipe.recv()
            if number is None:
                return
            pipe.send((_Message.RESULT, (number, pieces[number]())))
    except Exception as error:
        pipe.send((_Message.ERROR, _with_traceback_as_note(error)))


def _with_traceback_as_note(error: Exception) -> Exception:
    """Return a copy that can be sent to the parent. Pickling would drop the traceback."""
    try:
        copy = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(f"{type(error).__name__}: {error}")
    copy.add_note("In a helper process:\n" + "".join(traceback.format_exception(error)))
    return copy
