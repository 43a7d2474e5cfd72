"""Listing the stored replicates again and again, without verifying unchanged files each time.

Without this cache, each call in a loop of `read_replicate` would checksum every shard.
"""

import functools
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from slfvrun.results.inventory import Inventory, index_for_reading
from slfvrun.store.layout import find_experiments
from slfvrun.store.shard import open_shard

# A tick is the resolution of a file's timestamps. These are in nanoseconds.
_SECOND = 10**9
_FINE_TICK = _SECOND // 50
_COARSE_TICK = 2 * _SECOND  # on a file system that keeps whole seconds


def cached_inventories(root: Path) -> dict[str, Inventory]:
    """Return the inventory of every experiment at or below a folder, by name."""
    inventories = {}
    for name, folder in find_experiments(root).items():
        index = _read_if_changed(folder.manifest, index_for_reading, folder)
        inventories[name] = Inventory(
            folder, index, verify=lambda path: _read_if_changed(path, open_shard, path)
        ).with_a_case()
    return inventories


def _read_if_changed(file: Path, read: Callable[[Any], Any], argument: object) -> Any:
    """Return `read(argument)`, which is called again only once `file` has changed."""
    version = _file_version(file)
    return _cached_read(read, argument, version) if version else read(argument)


@functools.lru_cache(maxsize=20_000)
def _cached_read(read: Callable[[Any], Any], argument: object, _version: object) -> Any:
    return read(argument)


def _file_version(path: Path) -> tuple[int, ...] | None:
    """Return numbers that change whenever a file does, or None if there are none to trust.

    They include the file's ctime, which no program can set back. But two changes within one tick
    of the clock get the same ctime, so a file that changed less than a tick ago gives None.
    """
    try:
        status = path.stat()
    except OSError:
        return None
    tick = _FINE_TICK if status.st_ctime_ns % _SECOND else _COARSE_TICK
    if abs(time.time_ns() - status.st_ctime_ns) < tick:
        return None
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
