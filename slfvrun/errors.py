"""The failures that a user can act on.

Each message names the cause and the remedy. The *caller* is either the command line or a user's
Python code, and a remedy is worded to suit it: `--out` for the first, and `out` for the second.
"""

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
    """Inside this context, word messages for the command line, or for Python if given False."""
    global _is_command
    before = _is_command
    _is_command = is_command
    try:
        yield
    finally:
        _is_command = before


def is_running_as_command() -> bool:
    """Return whether this process serves the command line, and not a caller in Python."""
    return _is_command


def for_caller(*, command: T, python: T) -> T:
    """Return `command` if the caller is the command line, and `python` if it is Python code."""
    return command if _is_command else python


def option_name(name: str) -> str:
    """Return an option's name as the caller knows it: as a flag, or as a function's argument."""
    return for_caller(command=f"--{name.replace('_', '-')}", python=f"`{name}`")


def note_level() -> int:
    """Return the log level for a note that must be seen. By default, Python hides INFO."""
    return for_caller(command=logging.INFO, python=logging.WARNING)


class SlfvError(Exception):
    """A failure that the user can act on, such as a full disk or a killed worker.

    It is the base class of slfvrun's errors. Its message names the cause and the remedy.

    Attributes
    ----------
    exit_status : int
        The status with which a command exits after this error, which is 1 for most.
    """

    exit_status = 1

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle without calling ``__init__``, whose arguments differ between the subclasses."""
        return Exception.__new__, (type(self), *self.args), vars(self)


class InputError(SlfvError):
    """A config, an argument or a path that cannot be used.

    Its message names the faulty value and says how to mend it. A command exits with status 2.

    Examples
    --------
    >>> try:
    ...     slfvrun.load_config("quick", {"replicates": 0})
    ... except slfvrun.InputError as error:
    ...     print("replicates" in str(error))
    True
    """

    exit_status = 2


class TooNew(SlfvError):
    """A file was written by a later release. It is not damaged, so do not move or replace it."""


class Interrupted(SlfvError):
    """A signal stopped the run, after the finished work was saved."""

    def __init__(self, signal_number: int) -> None:
        name = signal.Signals(signal_number).name
        again = for_caller(command="the same command", python="the same call")
        super().__init__(f"stopped by {name}; finished replicates are saved, and {again} resumes")
        self.exit_status = 128 + signal_number


class Signalled(BaseException):
    """This process got a signal to stop. No `except Exception` can swallow it."""

    def __init__(self, signal_number: int) -> None:
        self.signal_number = signal_number


def too_new_error(path: object, evidence: str) -> TooNew:
    """Return the error for a file from a later release. `evidence` says how we know that."""
    return TooNew(f"{path} is too new: {evidence}; upgrade slfvrun to read it")


def as_user_error(error: Exception) -> SlfvError | None:
    """Return an exception as a failure that the user can act on, or None if it is our bug."""
    if isinstance(error, SlfvError):
        return error
    if isinstance(error, MemoryError):
        return SlfvError(
            f"out of memory; use fewer {option_name('workers')} or a larger machine, or record less"
        )
    library = _library_being_imported(error)
    if library:
        return SlfvError(
            f"cannot import {library}: {str(error).strip() or type(error).__name__}\n"
            "Check the environment variables that it reads and `ulimit -a`, or repair the "
            "installation: `pip check` names the packages that conflict"
        )
    if isinstance(error, OSError):
        cause = error.strerror or str(error)
        return SlfvError(f"{error.filename or 'slfvrun'}: {cause}")
    return None


def _library_being_imported(error: Exception) -> str | None:
    """Return the library whose import raised the error, if any. Imports can raise any type."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        if frame.f_code.co_name == "<module>" and package not in ("slfvrun", "__main__", ""):
            return package
    if isinstance(error, ImportError):
        return error.name or "a library"
    return None
