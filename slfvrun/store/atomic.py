"""Writing files so that they appear whole or not at all, with no need for file locks.

The content goes to a temporary file in the same folder, which is synced and then renamed.
"""

import contextlib
import errno
import os
import secrets
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from slfvrun.errors import SlfvError
from slfvrun.machine import is_running_here, own_process_name
from slfvrun.paths import GONE, make_folder, output_fault

_SUFFIX = ".partial"
_ABANDONED_AFTER = 3600  # seconds
_ACCESS_LIST = "system.posix_acl_access"
_REMEDIES: dict[int | None, str] = {
    errno.ENAMETOOLONG: "choose a shorter name",
    errno.EMFILE: "raise `ulimit -n`",
    errno.EBUSY: "mount its folder in place of the file",
    errno.EEXIST: "move away the file that has its folder's name",
    errno.ENOTDIR: "move away the file that has its folder's name",
}


@contextlib.contextmanager
def open_atomically(path: Path) -> Iterator[BinaryIO]:
    """Yield a file that replaces `path` once the block ends, and takes over its permissions.

    A link is followed, and stays a link. Anything else that is not a plain file is refused.
    """
    with _explaining_failure(path), _replacing(path) as file:
        yield file


def write_atomically(path: Path, content: bytes | memoryview | str) -> None:
    """Write `content` to a file that appears whole or not at all. A link is followed."""
    if isinstance(content, str):
        content = content.encode(errors="surrogateescape")
    with _explaining_failure(path):
        try:
            with _replacing(path) as file:
                file.write(content)
        except OSError as error:
            if error.errno not in GONE or not path.parent.is_dir():
                raise
            # While this process was suspended, another host deleted its temporary file as stale.
            with _replacing(path) as file:
                file.write(content)


@contextlib.contextmanager
def _explaining_failure(path: Path) -> Iterator[None]:
    """Turn an OSError into an error that names the file and the remedy."""
    try:
        yield
    except OSError as error:
        remedy = _REMEDIES.get(error.errno, "free some space or fix the permissions")
        raise SlfvError(
            f"cannot write {path}: {error.strerror or error}; what was saved before is intact, "
            f"so {remedy}, and try again"
        ) from None


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    """Yield a temporary file, and rename it to `path` if the block succeeds."""
    make_folder(path.parent)
    if fault := output_fault(path):
        raise SlfvError(fault)
    target = path.resolve() if path.is_symlink() else path
    temporary = target.with_name(f".{own_process_name()}.{secrets.token_hex(8)}{_SUFFIX}")
    try:
        with temporary.open("xb") as file:
            _copy_permissions(target, file.fileno())
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
        _sync_folder(target.parent)
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _copy_permissions(source: Path, descriptor: int) -> None:
    """Copy a file's owner, group, mode and access list, as far as the system allows each."""
    try:
        status = source.stat()
    except FileNotFoundError:
        return
    with contextlib.suppress(OSError):
        # The group goes first, as changing it is often allowed where changing the owner is not.
        os.fchown(descriptor, -1, status.st_gid)
        os.fchown(descriptor, status.st_uid, -1)
    with contextlib.suppress(OSError):
        os.fchmod(descriptor, status.st_mode & 0o777)
        if sys.platform == "linux":
            os.setxattr(descriptor, _ACCESS_LIST, os.getxattr(source, _ACCESS_LIST))


def _sync_folder(folder: Path) -> None:
    """Flush a folder's list of files to the disk, so that a rename survives a crash."""
    with contextlib.suppress(OSError):  # not every file system can
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def remove_abandoned(folder: Path) -> None:
    """Delete the old temporary files of writers that are not known to be alive."""
    for path in folder.glob(f".*{_SUFFIX}"):
        writer = path.name.split(".")[1]  # the process name that `_replacing` put there
        if is_running_here(writer):
            continue
        with contextlib.suppress(OSError):
            if _file_system_time(folder) - path.stat().st_mtime > _ABANDONED_AFTER:
                path.unlink()


def _file_system_time(folder: Path) -> float:
    """Return the time on the clock that dates a folder's files, which may be a server's."""
    with tempfile.TemporaryFile(prefix=".", suffix=_SUFFIX, dir=folder) as file:
        return os.fstat(file.fileno()).st_mtime
