"""Writing a set of output files in place of the last such set, without touching the user's files.

A *ledger* lists each file that we wrote, with its checksum. A file is ours while the two match, so
one that the user has edited or copied is never removed.
"""

import contextlib
import hashlib
import logging
import os
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath

from slfvrun.errors import InputError
from slfvrun.paths import output_fault
from slfvrun.store.atomic import write_atomically
from slfvrun.text import first_few

_LedgerEntry = tuple[str, str]  # a file's name, relative to the ledger's folder, and its SHA-256

_WRITE_BITS = 0o222

log = logging.getLogger(__name__)


def check_outputs(paths: Iterable[Path]) -> None:
    """Refuse any output path that cannot be written, and warn of any that has hard links.

    Call this before writing any of them. A file's other hard links keep the old content: writing
    in place would not be atomic, and would alter backups made by `cp -al`.
    """
    hard_linked = []
    for path in paths:
        if fault := output_fault(path):
            raise InputError(fault)
        with contextlib.suppress(OSError):  # it is new, or else writing it will name the cause
            status = path.stat()
            if not status.st_mode & _WRITE_BITS and not os.access(path, os.W_OK):
                raise InputError(f"{path} is read-only; make it writable, or write elsewhere")
            if status.st_nlink > 1:
                hard_linked.append(str(path))
    if hard_linked:
        log.warning(
            "hard links to %s keep the old content; use a symbolic link to follow an output",
            first_few(hard_linked, most=3),
        )


def replace_outputs(files: Mapping[str, bytes], ledger: Path) -> None:
    """Write files below the ledger's folder, and remove earlier ones that are not among them."""
    folder = ledger.parent
    check_outputs([*(folder / name for name in files), ledger])
    earlier = _read_ledger(ledger)
    current = {(name, hashlib.sha256(content).hexdigest()) for name, content in files.items()}
    _write_ledger(ledger, earlier | current)  # so that a run that is cut short forgets nothing
    for name, content in files.items():
        write_atomically(folder / name, content)
    for name, digest in sorted(earlier):
        path = folder / name
        if name not in files and _digest_of(path) == digest:
            try:
                path.unlink(missing_ok=True)
            except OSError as error:
                log.warning("%s is out of date, but cannot be removed: %s", path, error.strerror)
                current.add((name, digest))
    _write_ledger(ledger, current)


def _digest_of(path: Path) -> str | None:
    """Return a file's SHA-256, or None if it is unreadable or is not a regular file."""
    with contextlib.suppress(OSError, ValueError):
        if path.is_file() and not path.is_symlink():
            return hashlib.sha256(path.read_bytes()).hexdigest()
    return None


def _read_ledger(ledger: Path) -> set[_LedgerEntry]:
    """Return a ledger's entries, less any that point outside its folder."""
    try:
        lines = ledger.read_text(encoding="utf-8").splitlines()
    except (OSError, UnicodeDecodeError):
        return set()
    entries = set()
    for line in lines:
        digest, _, name = line.partition("  ")
        path = PurePosixPath(name)
        if name and not path.is_absolute() and ".." not in path.parts:
            entries.add((name, digest))
    return entries


def _write_ledger(ledger: Path, entries: set[_LedgerEntry]) -> None:
    write_atomically(ledger, "".join(f"{digest}  {name}\n" for name, digest in sorted(entries)))
