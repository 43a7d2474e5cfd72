"""Failures that a user can act on. Each message names the cause and the remedy."""

import contextlib
import logging
import signal
import traceback
from collections.abc import Iterator
from typing import TypeVar

T = TypeVar("T")

_is_command = False


@contextlib.contextmanager
def running_as_command(is_command: bool = True) -> Iterator[None]:
    """Have this process word its messages for the command line, and not for Python."""
    global _is_command
    before, _is_command = _is_command, is_command
    try:
        yield
    finally:
        _is_command = before


def for_caller(*, command: T, python: T) -> T:
    """Choose the wording that the user can act on: flags and commands, or Python's arguments."""
    return command if _is_command else python


def option_name(name: str) -> str:
    """Name an option that both kinds of caller have, as a flag or as a function's argument."""
    return for_caller(command=f"--{name}", python=f"`{name}`")


def note_level() -> int:
    """Return the log level for a note that must be seen. By default, Python hides INFO."""
    return for_caller(command=logging.INFO, python=logging.WARNING)


class SlfvError(Exception):
    """A failure that the user can act on, such as a full disk.

    It is the base class of slfvrun's errors. Its message names the cause and the remedy.
    """

    exit_status = 1


class InputError(SlfvError):
    """A config, an argument or a path that cannot be used."""

    exit_status = 2


class TooNew(SlfvError):
    """A file that a later release wrote. It is sound, so nothing may move or replace it."""


class Interrupted(SlfvError):
    """A signal stopped the run, after the finished work was saved."""

    def __init__(self, signal_number: int) -> None:
        name = signal.Signals(signal_number).name
        again = for_caller(command="the same command", python="the same call")
        super().__init__(f"stopped by {name}; finished replicates are saved, and {again} resumes")
        self.signal_number = signal_number
        self.exit_status = 128 + signal_number

    def __reduce__(self) -> tuple[type, tuple[int]]:
        """Pickle by signal number, so that a worker can pass the exception to its parent."""
        return Interrupted, (self.signal_number,)


class Signalled(BaseException):
    """This process got a signal to stop. No `except Exception` can swallow it."""

    def __init__(self, signal_number: int) -> None:
        self.signal_number = signal_number


def too_new(path: object, evidence: str) -> TooNew:
    return TooNew(f"{path} is too new: {evidence}; upgrade slfvrun to read it")


def as_user_error(error: Exception) -> SlfvError | None:
    """Return an exception as a failure that the user can act on, or None if it is our bug."""
    if isinstance(error, SlfvError):
        return error
    if isinstance(error, MemoryError):
        return SlfvError(
            f"out of memory; use fewer {option_name('workers')} or a larger machine, "
            "or thin what is recorded"
        )
    library = _library_being_imported(error)
    if library:
        return SlfvError(
            f"cannot import {library}: {str(error).strip() or type(error).__name__}\n"
            "Check the environment variables that it reads and `ulimit -a`, or mend the "
            "installation: `pip check` names what does not fit together"
        )
    if isinstance(error, OSError):
        cause = error.strerror or str(error)
        return SlfvError(f"{error.filename or 'slfvrun'}: {cause}")
    return None


def _library_being_imported(error: Exception) -> str | None:
    """Return the library whose import raised the error, if any. It can be of any type."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        if frame.f_code.co_name == "<module>" and package not in ("slfvrun", "__main__", ""):
            return package
    if isinstance(error, ImportError):
        return error.name or "a library"
    return None
