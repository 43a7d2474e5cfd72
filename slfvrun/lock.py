"""A lock between processes, on one host or several, that needs no file locks and no common clock.

The libraries for this need file locks or hard links, which some shared drives lack, or judge a
holder on another host by the clock.

The lock is a folder with one empty file in it, the holder's *token*. A process makes the folder,
adds its token, and holds the lock if it then finds no other token there.

The holder renames its token now and then, as a heartbeat. A waiter removes a token only once the
heartbeat has stopped, and never while it can see that the process exists. It removes the token by
name, so of several waiters only one succeeds, and none does if the holder has just renewed it.
"""

import contextlib
import errno
import itertools
import logging
import math
import secrets
import shutil
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from slfvrun.errors import SlfvError, for_caller, note_level
from slfvrun.machine import is_running_here, own_process_name
from slfvrun.paths import GONE, make_folder

_LOCK_NAME = ".lock"
_POLL_SECONDS = 0.05
_SECONDS_BEFORE_NOTE = 2
_HEARTBEATS_BEFORE_STALE = 10
_NOT_EMPTY = (errno.ENOTEMPTY, errno.EEXIST)

log = logging.getLogger(__name__)


@contextlib.contextmanager
def directory_lock(folder: Path, stale_after: float) -> Iterator[None]:
    """Wait for a folder's lock and hold it, so that only one process at a time is in the block.

    The block may take any time. A killed holder's lock is taken over after `stale_after` seconds.
    """
    make_folder(folder)
    lock = folder / _LOCK_NAME
    note_at = time.monotonic() + _SECONDS_BEFORE_NOTE

    def note_the_wait() -> None:
        nonlocal note_at
        if time.monotonic() > note_at:
            note_at = math.inf
            log.log(
                note_level(),
                "waiting for another command in %s; resume or end it if it is suspended, "
                "and allow %g s if it was killed",
                folder,
                stale_after,
            )

    with holding_lock(lock, stale_after, while_waiting=note_the_wait) as owner:
        yield
        if not _tokens_of(lock, owner):
            log.warning(
                "another command took over %s while this one was silent; check the outcome with %s",
                lock,
                for_caller(command="`slfvrun status`", python="`read_case`"),
            )


@contextlib.contextmanager
def holding_lock(
    lock: Path, stale_after: float, while_waiting: Callable[[], None]
) -> Iterator[str]:
    """Hold the lock at a given path during the block, and yield the name of its owner.

    `while_waiting` is called often while another process holds it, and may raise to give up.
    """
    owner = f"{own_process_name()}.{secrets.token_hex(8)}"
    try:
        _acquire(lock, f"{owner}.0", stale_after, while_waiting)
        with _heartbeat(lock, owner, interval=stale_after / _HEARTBEATS_BEFORE_STALE):
            yield owner
    finally:
        if tokens := _tokens_of(lock, owner):
            with contextlib.suppress(OSError):
                _remove(lock, tokens)


def _acquire(lock: Path, token: str, stale_after: float, while_waiting: Callable[[], None]) -> None:
    try:
        while not _try_to_acquire(lock, token):
            _wait_for_holder(lock, stale_after, while_waiting)
    except OSError as error:
        raise SlfvError(
            f"cannot take the lock {lock}: {error.strerror}; check the space and the "
            "permissions there, or remove it if no other command is at work"
        ) from None


def _try_to_acquire(lock: Path, token: str) -> bool:
    """Take the lock if it is free, and return whether that succeeded."""
    try:
        lock.mkdir()
    except FileExistsError:
        return False
    with contextlib.suppress(OSError):  # so that other users of the folder can take the lock over
        shutil.copymode(lock.parent, lock)
    # While it is empty, a slow waiter may remove the folder, and a third process make another.
    with _ignoring(*GONE):
        (lock / token).touch()
        if _tokens(lock) == [token]:
            return True
        _remove(lock, [token])
    return False


def _wait_for_holder(lock: Path, stale_after: float, while_waiting: Callable[[], None]) -> None:
    """Return once the lock may be free.

    Silence is measured in polls and not by the clock, so that a stalled file server does not make
    the holder seem dead.
    """
    last_seen = None
    silent_seconds = 0.0
    while True:
        time.sleep(_POLL_SECONDS)
        while_waiting()
        try:
            tokens = _tokens(lock)
        except OSError as error:
            if error.errno in GONE and not lock.is_symlink():
                return
            raise
        silent_seconds = silent_seconds + _POLL_SECONDS if tokens == last_seen else 0.0
        last_seen = tokens
        processes = [token.partition(".")[0] for token in tokens]
        if silent_seconds > stale_after and not any(map(is_running_here, processes)):
            _remove(lock, tokens)
            return


@contextlib.contextmanager
def _heartbeat(lock: Path, owner: str, interval: float) -> Iterator[None]:
    """Rename the owner's token every `interval` seconds, from a thread, during the block."""
    stopped = threading.Event()

    def beat() -> None:
        beats = itertools.count(1)
        while not stopped.wait(interval):
            for token in _tokens_of(lock, owner):
                with contextlib.suppress(OSError):  # the next beat may get through
                    (lock / token).rename(lock / f"{owner}.{next(beats)}")

    thread = threading.Thread(target=beat, name="slfvrun lock", daemon=True)
    try:
        thread.start()
    except RuntimeError:
        raise SlfvError(
            f"cannot start a thread to hold {lock}; raise the limits that `ulimit -a` shows"
        ) from None
    try:
        yield
    finally:
        stopped.set()
        thread.join()  # a process with a second thread may not fork


def _tokens(lock: Path) -> list[str]:
    return sorted(path.name for path in lock.iterdir())


def _tokens_of(lock: Path, owner: str) -> list[str]:
    """Return the owner's token in a list, which is empty if it cannot be found."""
    try:
        return [token for token in _tokens(lock) if token.startswith(f"{owner}.")]
    except OSError:
        return []


def _remove(lock: Path, tokens: list[str]) -> None:
    """Remove `tokens` and then the folder, but stop if another process has changed either."""
    with _ignoring(*GONE, *_NOT_EMPTY):
        for token in tokens:
            (lock / token).unlink()
        lock.rmdir()


@contextlib.contextmanager
def _ignoring(*error_numbers: int) -> Iterator[None]:
    """Suppress an OSError that has one of these numbers."""
    try:
        yield
    except OSError as error:
        if error.errno not in error_numbers:
            raise
