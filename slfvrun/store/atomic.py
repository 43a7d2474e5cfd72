"""Files that appear whole or not at all, with no need for locks."""

import contextlib
import os
import secrets
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from slfvrun.errors import SlfvError

_SUFFIX = ".partial"
_ABANDONED_AFTER = 3600  # seconds


@contextlib.contextmanager
def publishing(path: Path, keep_existing: bool = False) -> Iterator[BinaryIO]:
    """Write under a unique name, then sync and rename."""
    temporary = path.with_name(f".{secrets.token_hex(8)}{_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if keep_existing:
            _link_unless_present(temporary, path)
        else:
            temporary.replace(path)
        _sync_folder(path.parent)
    except OSError as error:
        raise SlfvError(
            f"cannot write {path}: {error.strerror or error}; what was saved before is intact, "
            "so free some space or fix the permissions, and run the same command again"
        ) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def publish(path: Path, content: bytes | str, keep_existing: bool = False) -> None:
    with publishing(path, keep_existing) as file:
        file.write(
            content.encode(errors="surrogateescape") if isinstance(content, str) else content
        )


def _link_unless_present(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:  # it exists, or this file system has no hard links
        if not target.exists():
            source.replace(target)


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
