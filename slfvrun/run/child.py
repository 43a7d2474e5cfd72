"""The child's side of a child process: how it starts, talks to its parent, and ends.

A child asks its parent for one item of work at a time, and sends back the results. It is
either a fork of its parent or a new Python process. `launch.py` is the parent's side.
"""

import contextlib
import enum
import gc
import logging
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, NoReturn

from slfvrun.engine.compile.listeners import COMPILATION_LISTENERS
from slfvrun.errors import SlfvError, as_user_error, running_as_command
from slfvrun.machine import end_with_parent

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGHUP)
POLL_SECONDS = 0.1  # the longest that either side waits for the other before it looks for a signal
CUT_SHORT = 128 + signal.SIGTERM  # the exit status of a child that was too busy to see SIGTERM
_PATIENCE = 0.5  # seconds, for which such a child is waited for

ChildMain = Callable[["Child"], None]


class Notice(enum.Enum):
    """A message from a child that carries no value."""

    WANTS_WORK = enum.auto()
    COMPILING = enum.auto()
    FINISHED = enum.auto()  # it has done all the work that it was given


class LogLine(NamedTuple):
    """A message that a child logged. Its parent logs it again, for the caller's handlers."""

    level: int
    text: str


class ParentState(NamedTuple):
    """What the parent must send to a child that is a new Python. A fork inherits all this."""

    main: ChildMain
    parent_id: int
    argv: list[str]  # the parent's command line, which is recorded with the results
    is_command: bool  # whether messages are worded for the command line, and not for Python


class Child:
    """This process, as the child of another.

    SIGTERM ends it at once, even while Numba compiles, unless it has called `delay_sigterm`. On
    Linux it gets that signal when its parent dies. It leaves the other stop signals to its parent.
    """

    def __init__(self, pipe: Connection, parent_id: int) -> None:
        self._pipe = pipe
        self._parent_id = parent_id
        self._delays_sigterm = False
        self._got_sigterm = False

    def run(self, main: ChildMain) -> NoReturn:
        """Call `main` and exit, without returning to the caller's code or its exit handlers."""
        try:
            self._set_up()
            try:
                main(self)
                if not self.should_stop():
                    self.send(Notice.FINISHED)
            except Exception as error:
                self.send(_sendable(error))
            self.delay_sigterm(False)
            if self._got_sigterm:  # the exit status tells the parent why the work stopped
                signal.raise_signal(signal.SIGTERM)
            os._exit(0)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(1)

    def _set_up(self) -> None:
        """Replace the signal handlers, log handlers and listeners that came from the parent."""
        signal.set_wakeup_fd(-1)  # or the caller's event loop would take our signals for its own
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL if number == signal.SIGTERM else signal.SIG_IGN)
        end_with_parent(signal.SIGTERM)
        signal.pthread_sigmask(signal.SIG_SETMASK, [])
        COMPILATION_LISTENERS[:] = [lambda: self.send(Notice.COMPILING)]
        log = logging.getLogger("slfvrun")
        log.handlers = [_LogRelay(self)]
        log.propagate = False
        gc.freeze()  # or each collection would walk, and so copy, all that a fork inherited

    def send(self, message: object) -> None:
        """Send a message to the parent, unless the parent is gone."""
        with contextlib.suppress(OSError):
            self._pipe.send(message)

    def next_work(self) -> Any:
        """Return the next item of work, or None if there is no more or this child should stop."""
        self.send(Notice.WANTS_WORK)
        with contextlib.suppress(EOFError, OSError):
            while not self.should_stop():
                if self._pipe.poll(POLL_SECONDS):
                    return self._pipe.recv()
        return None

    def delay_sigterm(self, delay: bool) -> None:
        """Choose whether SIGTERM only makes `should_stop` true, so that work can be saved first."""
        if delay != self._delays_sigterm:
            signal.signal(signal.SIGTERM, self._note_sigterm if delay else signal.SIG_DFL)
            self._delays_sigterm = delay

    def cut_short_if_busy(self, save: Callable[[], None]) -> None:
        """From now on, if SIGTERM goes unanswered for a moment, call `save` in a thread and exit.

        Python handles no signal during a compiled call, and no bound on its length suits all laws.
        """
        signals, wake_up = os.pipe()
        os.set_blocking(wake_up, False)
        signal.set_wakeup_fd(wake_up)

        def watch() -> None:
            while os.read(signals, 1)[0] != signal.SIGTERM:
                pass
            time.sleep(_PATIENCE)
            try:
                save()
            except Exception as error:
                self.send(_sendable(as_user_error(error) or error))
            os._exit(CUT_SHORT)

        threading.Thread(target=watch, daemon=True).start()

    def _note_sigterm(self, *_: object) -> None:
        self._got_sigterm = True

    def should_stop(self) -> bool:
        """Return whether SIGTERM has come, or the parent has died."""
        return self._got_sigterm or os.getppid() != self._parent_id


def run_in_new_python() -> None:
    """Run a child that was not forked, once its parent has sent its `ParentState`."""
    pipe = Connection(sys.stdin.fileno())
    try:
        state: ParentState = pipe.recv()
    except (EOFError, OSError):  # the parent is gone already
        return
    sys.argv = state.argv
    with running_as_command(state.is_command):
        Child(pipe, state.parent_id).run(state.main)


class _LogRelay(logging.Handler):
    """A log handler that sends each message to the parent."""

    def __init__(self, child: Child) -> None:
        super().__init__()
        self.child = child

    def emit(self, record: logging.LogRecord) -> None:
        self.child.send(LogLine(record.levelno, record.getMessage()))


def _sendable(error: Exception) -> Exception:
    """Return a copy of an exception that survives pickling, with a bug's traceback as a note."""
    try:
        copy = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(f"{type(error).__name__}: {error}")
    if not isinstance(copy, SlfvError):
        copy.add_note("In a child process:\n" + "".join(traceback.format_exception(error)))
    return copy
