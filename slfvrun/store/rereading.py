"""Inventories for a reader who keeps coming back: a file is verified again only if it changed."""

import functools
import time
from pathlib import Path
from typing import NamedTuple

from slfvrun.config.experiment import Experiment
from slfvrun.store.inventory import Inventory, required_manifest
from slfvrun.store.layout import Folder, find_folders
from slfvrun.store.shard import Shard, open_shard

_SECOND = 10**9
_FINE_TICK = _SECOND // 50
_COARSE_TICK = 2 * _SECOND  # of a file system that keeps whole seconds


class _Stamp(NamedTuple):
    device: int
    inode: int
    size: int
    modified: int
    changed: int  # no program can set this one back


def current_inventories(root: Path) -> dict[str, Inventory]:
    return {
        name: Inventory(folder, _manifest(folder), verified=_shard)
        for name, folder in find_folders(root).items()
    }


def _stamp(path: Path) -> _Stamp | None:
    """None for a file so new that the clock might not have moved by its next change."""
    try:
        status = path.stat()
    except OSError:
        return None
    tick = _FINE_TICK if status.st_ctime_ns % _SECOND else _COARSE_TICK
    if abs(time.time_ns() - status.st_ctime_ns) < tick:
        return None
    return _Stamp(
        device=status.st_dev,
        inode=status.st_ino,
        size=status.st_size,
        modified=status.st_mtime_ns,
        changed=status.st_ctime_ns,
    )


def _manifest(folder: Folder) -> Experiment:
    stamp = _stamp(folder.manifest)
    return required_manifest(folder) if stamp is None else _remembered_manifest(folder, stamp)


def _shard(path: Path) -> Shard:
    stamp = _stamp(path)
    return open_shard(path) if stamp is None else _remembered_shard(path, stamp)


@functools.lru_cache(maxsize=16)
def _remembered_manifest(folder: Folder, _: _Stamp) -> Experiment:
    return required_manifest(folder)


@functools.lru_cache(maxsize=20_000)
def _remembered_shard(path: Path, _: _Stamp) -> Shard:
    return open_shard(path)
