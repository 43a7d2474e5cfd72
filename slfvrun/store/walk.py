"""Looking through folders: through links, each folder once, and past other programs' litter."""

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
_LITTER = re.compile(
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
    path: Path
    folders: list[Path] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    broken_links: list[Path] = field(default_factory=list)


def is_litter(path: Path) -> bool:
    return bool(_LITTER.fullmatch(path.name))


def is_sync_conflict(path: Path) -> bool:
    """Whether Dropbox, Nextcloud, Syncthing or the like named this as a second copy."""
    return bool(_SYNC_CONFLICT.search(path.name))


def unreadable(path: Path, error: OSError) -> SlfvError:
    remedy = "fix its permissions" if isinstance(error, PermissionError) else "check its disk"
    return SlfvError(
        f"cannot read {path}: {error.strerror}; it may hold results, so {remedy}, "
        "or move it elsewhere"
    )


def listing_of(folder: Path) -> Listing:
    """What a folder holds, in order of name. One that is absent holds nothing."""
    listing = Listing(folder)
    try:
        # With the dot, a folder that may be listed but not entered fails too.
        with os.scandir(f"{folder}/.") as scan:
            entries = sorted(scan, key=lambda entry: entry.name)
    except OSError as error:
        if error.errno in _LEADS_NOWHERE:
            return listing
        raise unreadable(folder, error) from None
    for entry in entries:
        path = folder / entry.name
        try:
            if entry.is_symlink():
                entry.stat()  # fails if the link does
            if entry.is_dir():
                listing.folders.append(path)
            elif entry.is_file() and not is_litter(path):
                listing.files.append(path)
        except OSError as error:
            if is_litter(path):
                continue
            if error.errno not in _LEADS_NOWHERE:
                raise unreadable(path, error) from None
            listing.broken_links.append(path)
    return listing


def walk(root: Path, enters: Callable[[Path], bool]) -> Iterator[Listing]:
    """The root, and the folders below it that `enters` accepts.

    Links wait until last, so that a folder with two names is met under its own.
    """
    waiting = deque([root])
    visited = set()
    while waiting:
        folder = waiting.popleft()
        real = os.path.realpath(folder)
        if real in visited:
            continue
        visited.add(real)
        listing = listing_of(folder)
        yield listing
        for link in listing.broken_links:
            fault = link_fault(link)
            if fault:  # unless it has only just been removed
                log.warning("not used: %s", fault)
        inner = [path for path in listing.folders if not _leads_back_up(path) and enters(path)]
        waiting.extendleft(path for path in reversed(inner) if not path.is_symlink())
        waiting.extend(path for path in inner if path.is_symlink())


def _leads_back_up(folder: Path) -> bool:
    """Such a link is a loop, and would bring in all that lies beside the root."""
    if not folder.is_symlink():
        return False
    target = folder.resolve()
    above = Path(os.path.normpath(folder.absolute())).parents
    return any(parent.resolve().is_relative_to(target) for parent in above)
