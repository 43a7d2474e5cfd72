"""Where everything lies in a results folder."""

import logging
import os
import re
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.errors import InputError, SlfvError, for_caller, option_name
from slfvrun.paths import link_fault, printable_name
from slfvrun.store.walk import is_litter, is_sync_conflict, listing_of, unreadable, walk
from slfvrun.text import slug

MANIFEST_FORMAT = "slfvrun-experiment"
_MANIFEST = "experiment.json"
SUBMISSIONS = "_slurm"
_SHARD_NAME = re.compile(r".*\.([0-9a-f]{16})\.(\d+)-(\d+)\.[0-9a-f]+\.h5")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Folder:
    """One experiment's folder."""

    path: Path

    @property
    def manifest(self) -> Path:
        return self.path / _MANIFEST

    @property
    def shards(self) -> Path:
        return self.path / "shards"

    @property
    def checkpoints(self) -> Path:
        return self.path / "checkpoints"

    def new_shard(self, case_name: str, key: str, indices: Sequence[int]) -> Path:
        span = f"{min(indices):06}-{max(indices):06}"
        return self.shards / f"{slug(case_name)}.{key}.{span}.{secrets.token_hex(4)}.h5"

    def checkpoint(self, key: str, index: int) -> Path:
        return self.checkpoints / f"{key}.{index:06}.npz"

    def set_aside(self, shard: Path) -> Path:
        return self.path / "damaged" / f"{shard.name}.{secrets.token_hex(2)}.damaged"

    def shard_files(self) -> list[Path]:
        """Every HDF5 file that is not inside another experiment, under one of its names."""
        fault = link_fault(self.shards)
        if fault:  # or all that it held would be run again
            raise SlfvError(fault)
        files = listing_of(self.shards).files  # wherever it leads, we write there
        for listing in walk(self.path, enters=_belongs_to_parent):
            if listing.path != self.shards:
                files += listing.files
        return sorted(_distinct(path for path in files if path.name.endswith(".h5")))


def promised_by_name(shard: Path) -> tuple[str, range] | None:
    """The case key and span of replicates in a shard's name. Only its content is to be trusted."""
    match = _SHARD_NAME.fullmatch(shard.name)
    return (match[1], range(int(match[2]), int(match[3]) + 1)) if match else None


def _distinct(files: Iterable[Path]) -> list[Path]:
    """One name for each file. Only links are resolved, as a shared disk is slow to ask."""
    folders: dict[Path, Path] = {}
    by_real_path: dict[Path, Path] = {}
    for path in files:
        if path.is_symlink():
            by_real_path.setdefault(path.resolve(), path)
            continue
        if path.parent not in folders:
            folders[path.parent] = path.parent.resolve()
        by_real_path.setdefault(folders[path.parent] / path.name, path)
    return list(by_real_path.values())


def _is_aside(folder: Path) -> bool:
    """By its name, no place to look for results."""
    return is_litter(folder) or folder.name == SUBMISSIONS


def _has_manifest(folder: Path) -> bool:
    """Other programs use the same file name."""
    manifest = folder / _MANIFEST
    try:
        if not manifest.is_file():
            return False
        with manifest.open("rb") as file:
            return MANIFEST_FORMAT.encode() in file.read(100)
    except OSError as error:
        raise unreadable(manifest if os.path.lexists(manifest) else folder, error) from None


def _belongs_to_parent(folder: Path) -> bool:
    return not _is_aside(folder) and not _has_manifest(folder)


def _named_shards(folder: Path) -> list[Path]:
    return [path for path in listing_of(Folder(folder).shards).files if promised_by_name(path)]


def _may_hold_results(folder: Path) -> bool:
    if _is_aside(folder):
        try:  # a config can have any name, and so can its experiment
            return _has_manifest(folder)
        except SlfvError:
            return False
    if is_sync_conflict(folder) and _has_manifest(folder):
        log.warning("not used: %s is a sync conflict's copy; rename it to have it count", folder)
        return False
    return True


def _experiments_below(root: Path) -> list[Path]:
    found = []
    without_manifest = []
    for listing in walk(root, enters=_may_hold_results):
        if _has_manifest(listing.path):
            found.append(listing.path)
        elif Folder(listing.path).shards in listing.folders and _named_shards(listing.path):
            without_manifest.append(listing.path)
    if not without_manifest:
        return found
    claimed = {shard.resolve() for path in found for shard in Folder(path).shard_files()}
    for path in without_manifest:  # it was lost, or this is only where another keeps its shards
        shards = {shard.resolve() for shard in _named_shards(path)}
        if not shards <= claimed:
            found.append(path)
            claimed |= shards
    return found


def find_folders(root: Path) -> dict[str, Folder]:
    """The experiments at or below a folder, by name."""
    fault = link_fault(root)
    if fault:
        raise InputError(fault)
    try:
        is_folder = root.is_dir()
    except OSError as error:
        raise InputError(f"cannot read {root}: {error.strerror}; check the path") from None
    if not is_folder:
        folder = for_caller(
            command="the --out folder of `slfvrun simulate`", python="the one that simulate returns"
        )
        raise InputError(f"{root} is not a folder; give {folder}")
    paths = _experiments_below(root)
    if not paths:
        remedy = for_caller(command="run `slfvrun simulate CONFIG`", python="call simulate")
        raise InputError(f"there are no results in {root}; {remedy} first")
    names = [Path(os.path.normpath(path.absolute())).name for path in paths]
    folders = {}
    for name, path in zip(names, paths, strict=True):
        unique = name if names.count(name) == 1 else path.relative_to(root).as_posix()
        folders[printable_name(unique)] = Folder(path)
    return dict(sorted(folders.items()))


def check_can_hold(folder: Path) -> None:
    """Refuse an output folder that could not be made."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    fault = link_fault(existing)
    if fault:
        raise InputError(fault)
    if not existing.is_dir():
        raise InputError(f"{existing} is not a folder; choose another {option_name('out')}")
    if not os.access(existing, os.X_OK):
        raise InputError(f"cannot read {existing}: Permission denied; fix its permissions")
    if not os.access(existing, os.W_OK):
        raise InputError(f"{existing} is not writable; choose another {option_name('out')}")
    longest = os.pathconf(existing, "PC_NAME_MAX")
    if any(0 < longest < len(os.fsencode(name)) for name in folder.parts):
        raise InputError(f"{folder} has a name of over {longest} bytes; choose a shorter one")
