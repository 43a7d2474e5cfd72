"""Files that appear whole or not at all, with no need for file locks."""

import contextlib
import errno
import logging
import os
import secrets
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from slfvrun.errors import SlfvError
from slfvrun.paths import link_fault

_SUFFIX = ".partial"
_ABANDONED_AFTER = 3600  # seconds
_WORTH_MENTIONING = 10  # seconds
_REMEDIES: dict[int | None, str] = {
    errno.ENAMETOOLONG: "choose a shorter name",
    errno.EMFILE: "raise `ulimit -n`",
    errno.EISDIR: "move the folder of that name away",
    errno.EEXIST: "move away the file that has its folder's name",
    errno.ENOTDIR: "move away the file that has its folder's name",
}

log = logging.getLogger(__name__)


@contextlib.contextmanager
def publishing(path: Path) -> Iterator[BinaryIO]:
    """Write under a unique name, then sync and rename."""
    temporary = path.with_name(f".{secrets.token_hex(8)}{_SUFFIX}")
    try:
        _make_folder(path.parent)
        with temporary.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
        _sync_folder(path.parent)
    except OSError as error:
        remedy = _REMEDIES.get(error.errno, "free some space or fix the permissions")
        raise SlfvError(
            f"cannot write {path}: {error.strerror or error}; what was saved before is intact, "
            f"so {remedy}, and run the same command again"
        ) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def publish(path: Path, content: bytes | str) -> None:
    if isinstance(content, str):
        content = content.encode(errors="surrogateescape")
    with publishing(path) as file:
        file.write(content)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        for path in (folder, *folder.parents):
            fault = link_fault(path)
            if fault:
                raise SlfvError(fault) from None
        raise


@contextlib.contextmanager
def taking_turns(folder: Path, patience: float) -> Iterator[None]:
    """One process at a time. Making a folder is atomic even on NFS.

    A turn that has not ended after `patience` seconds belongs to a process that was killed.
    """
    turn = folder / ".turn"
    holder = None  # known by when it took its turn
    since = time.monotonic()
    _make_folder(folder)
    while True:
        with contextlib.suppress(FileExistsError):
            turn.mkdir()
            break
        with contextlib.suppress(FileNotFoundError):
            taken = turn.stat().st_mtime_ns
            if taken != holder:
                holder = taken
                since = time.monotonic()
                if patience > _WORTH_MENTIONING:
                    log.info("waiting up to %g s for another command in %s", patience, folder)
            elif time.monotonic() - since > patience:
                turn.rmdir()
        time.sleep(0.05)
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            turn.rmdir()


def _sync_folder(folder: Path) -> None:
    with contextlib.suppress(OSError):  # not every file system can
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def remove_abandoned(folder: Path) -> None:
    """Delete what killed writers left behind."""
    for path in folder.glob(f".*{_SUFFIX}"):
        with contextlib.suppress(OSError):
            if time.time() - path.stat().st_mtime > _ABANDONED_AFTER:
                path.unlink()
