"""Searching a tree of folders, through links, and visiting each folder once.

*Clutter* is what operating systems and other programs leave in folders, such as hidden files, trash
and snapshots. It may hold stale copies of results, so it is ignored.
"""

import errno
import logging
import os
import re
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from slfvrun.errors import SlfvError
from slfvrun.paths import link_fault

# Hidden names cover most of it: ._*, .ipynb_checkpoints, .Trash-1000, .snapshot, .zfs, .git.
_CLUTTER = re.compile(
    r"\..*|~\$.*|__MACOSX|__pycache__|lost\+found|System Volume Information|@eaDir"
    r"|\$RECYCLE\.BIN|RECYCLER|[#@]recycle|Network Trash Folder|[#~]snapshot|@Recently-Snapshot",
    re.IGNORECASE | re.DOTALL,
)
_SYNC_CONFLICT = re.compile(
    r"\(.*(conflicted copy|(case|sync) conflict|SFConflict).*\)|\.sync-conflict-\d|_conflict-\d{8}",
    re.IGNORECASE,
)
_LEADS_NOWHERE = (errno.ENOENT, errno.ENOTDIR, errno.ELOOP)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Listing:
    """What one folder holds, in order of name. Its `files` leave out clutter."""

    path: Path
    folders: list[Path] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    broken_links: list[Path] = field(default_factory=list)


def is_clutter(path: Path) -> bool:
    """Return whether a file or a folder is named as clutter is."""
    return bool(_CLUTTER.fullmatch(path.name))


def is_sync_conflict(path: Path) -> bool:
    """Return whether Dropbox, Nextcloud, Syncthing or the like named this as a second copy."""
    return bool(_SYNC_CONFLICT.search(path.name))


def unreadable_error(path: Path, error: OSError) -> SlfvError:
    """Return the error for a path that cannot be read, and so cannot be assumed to be empty."""
    remedy = "fix its permissions" if isinstance(error, PermissionError) else "check its disk"
    return SlfvError(
        f"cannot read {path}: {error.strerror}; it may hold results, so {remedy}, "
        "or move it elsewhere"
    )


def list_folder(folder: Path) -> Listing:
    """Return what a folder holds. A folder that does not exist holds nothing."""
    listing = Listing(folder)
    try:
        # With the dot, a folder that may be listed but not entered fails too.
        with os.scandir(f"{folder}/.") as scan:
            entries = sorted(scan, key=lambda entry: entry.name)
    except OSError as error:
        if error.errno in _LEADS_NOWHERE:
            return listing
        raise unreadable_error(folder, error) from None
    for entry in entries:
        path = folder / entry.name
        try:
            if entry.is_symlink():
                entry.stat()  # fails if the link does
            if entry.is_dir():
                listing.folders.append(path)
            elif entry.is_file() and not is_clutter(path):
                listing.files.append(path)
        except OSError as error:
            if is_clutter(path):
                continue
            if error.errno not in _LEADS_NOWHERE:
                raise unreadable_error(path, error) from None
            listing.broken_links.append(path)
    return listing


def walk(root: Path, enters: Callable[[Path], bool]) -> Iterator[Listing]:
    """Yield the listings of the root, and of the folders below it that `enters` accepts.

    Links are followed last, so that a folder with two names is visited under its real one.
    """
    waiting = deque([root])
    visited = set()
    while waiting:
        folder = waiting.popleft()
        real_path = os.path.realpath(folder)
        if real_path in visited:
            continue
        visited.add(real_path)
        listing = list_folder(folder)
        yield listing
        for link in listing.broken_links:
            if fault := link_fault(link):  # unless it has only just been removed
                log.warning("not used: %s", fault)
        subfolders = [path for path in listing.folders if not _leads_back_up(path) and enters(path)]
        waiting.extendleft(path for path in reversed(subfolders) if not path.is_symlink())
        waiting.extend(path for path in subfolders if path.is_symlink())


def _leads_back_up(folder: Path) -> bool:
    """Return whether a folder is a link to an ancestor, which would widen the search."""
    if not folder.is_symlink():
        return False
    target = folder.resolve()
    ancestors = Path(os.path.normpath(folder.absolute())).parents
    return any(parent.resolve().is_relative_to(target) for parent in ancestors)
