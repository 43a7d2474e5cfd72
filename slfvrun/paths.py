"""Reading the paths that users give, and saying why one cannot be used."""

import contextlib
import errno
import os
import stat
from pathlib import Path

from slfvrun.errors import InputError, SlfvError

GONE = (errno.ENOENT, errno.ESTALE)  # NFS gives ESTALE for a file that another host has removed
_SPECIAL_FILES = {stat.S_IFDIR: "a folder", stat.S_IFIFO: "a pipe", stat.S_IFSOCK: "a socket"}


def user_path(typed: str | bytes | os.PathLike[str]) -> Path:
    """Check a path and expand its `~`, which a shell leaves alone in quotes and after `--out=`."""
    typed = os.fsdecode(typed)
    try:
        can_be_a_name = b"\0" not in os.fsencode(typed)
    except UnicodeEncodeError:
        can_be_a_name = False
    if not can_be_a_name:
        raise InputError(f"{typed!a} has a character that no path here can hold; remove it")
    expanded = os.path.expanduser(typed)  # noqa: PTH111 (a Path would take ./~ for ~)
    path = Path(expanded)
    if path.is_absolute():
        return path
    try:
        absolute = path.absolute()
    except FileNotFoundError:
        raise InputError(
            f"{typed}: the current folder has been deleted; cd to one that exists"
        ) from None
    if expanded.startswith("~") and not os.path.lexists(path.parts[0]):
        raise InputError(
            f"{typed}: no home folder is known for {path.parts[0]}; "
            f"give the full path, or ./{typed} if that is its name"
        )
    # A name that really starts with ~ is made absolute, or a shell would expand it in the commands
    # that we suggest.
    return absolute if str(path).startswith("~") else path


def printable_name(name: str) -> str:
    """Return a file name as text for tables and figures, even if its bytes are not UTF-8."""
    return name.encode(errors="surrogateescape").decode(errors="backslashreplace")


def read_or_empty(path: Path) -> str:
    """Return a file's text, or an empty string if it cannot be read."""
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""


def is_same_folder(first: Path, second: Path) -> bool:
    """Return whether two paths lead to one folder, and False if either cannot be reached."""
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False


def link_fault(path: Path) -> str | None:
    """Return why a symbolic link cannot be followed, or None if it can be or is not a link."""
    try:
        target = path.readlink()
    except OSError:
        return None
    try:
        path.stat()
    except OSError as error:
        remedy = "fix the permissions" if isinstance(error, PermissionError) else "mount or make it"
        return (
            f"{path} is a link to {target}, which cannot be reached: {error.strerror}; "
            f"{remedy}, or remove the link"
        )
    return None


def output_fault(path: Path) -> str | None:
    """Return why a path cannot hold a plain file, following any link, or else None.

    Only links and the kind of file are checked, and not permissions.
    """
    is_link = os.path.islink(path)  # noqa: PTH114 (unlike Path.is_symlink, it never raises)
    try:
        status = path.stat()
    except FileNotFoundError:
        # As in a shell, a link may lead to a new file, but not to a new folder.
        return link_fault(path) if is_link and not path.resolve().parent.is_dir() else None
    except OSError:
        return link_fault(path)
    subject = f"{path} is a link to {path.readlink()}, which" if is_link else str(path)
    if not stat.S_ISREG(status.st_mode):
        kind = _SPECIAL_FILES.get(stat.S_IFMT(status.st_mode), "a device")
        return f"{subject} is {kind} and not a plain file; move it away, or write elsewhere"
    if is_link and _is_standard_stream(status):
        return f"{subject} is where this command prints; remove the link, or write elsewhere"
    return None


def _is_standard_stream(status: os.stat_result) -> bool:
    for descriptor in (1, 2):
        with contextlib.suppress(OSError):
            if os.path.samestat(status, os.fstat(descriptor)):
                return True
    return False


def make_folder(folder: Path) -> None:
    """Make a folder and its parents. If a broken link is in the way, the error names it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        for path in (folder, *folder.parents):
            if fault := link_fault(path):
                raise SlfvError(fault) from None
        raise
