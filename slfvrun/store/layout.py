"""Where everything lies in a results folder, and finding the experiments in one."""

import functools
import logging
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.errors import InputError, SlfvError, for_caller, option_name
from slfvrun.paths import link_fault, printable_name
from slfvrun.store.walk import is_clutter, is_sync_conflict, list_folder, unreadable_error, walk
from slfvrun.text import slug

MANIFEST_FORMAT = "slfvrun-experiment"
_MANIFEST = "experiment.json"
SUBMISSIONS_FOLDER = "_slurm"  # the folder of SLURM plans, scripts and logs
_SHARD_NAME = re.compile(r".*\.([0-9a-f]{16})\.(\d+)-(\d+)\.[0-9a-f]+\.h5")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ExperimentFolder:
    """One experiment's folder, and the paths within it."""

    path: Path

    @property
    def manifest(self) -> Path:
        """The file that holds the experiment's seed and cases."""
        return self.path / _MANIFEST

    @property
    def spare_manifest(self) -> Path:
        """A copy of the manifest. Shards alone cannot give the cases' order or unstarted cases."""
        return self.path / "experiment.spare.json"

    @property
    def shards(self) -> Path:
        """The folder to which shards are written."""
        return self._location() / "shards"

    @property
    def blobs(self) -> Path:
        """The folder that holds each blob, in a file that is named by its digest."""
        return self._location() / "blobs"

    @property
    def checkpoints(self) -> Path:
        """The folder that holds the states of long replicates that are under way."""
        return self._location() / "checkpoints"

    def _location(self) -> Path:
        """Return the folder's path. A subclass follows the folder if it is moved during a run."""
        return self.path

    def new_shard_path(self, case_name: str, key: str, indices: Sequence[int]) -> Path:
        """Return an unused path for a shard with these replicates of a case."""
        span = f"{min(indices):06}-{max(indices):06}"
        return self.shards / f"{slug(case_name)}.{key}.{span}.{secrets.token_hex(4)}.h5"

    def checkpoint(self, key: str, index: int) -> Path:
        """Return the path of a replicate's checkpoint."""
        return self.checkpoints / f"{key}.{index:06}.npz"

    def set_aside(self, file: Path) -> Path:
        """Move a damaged file out of the way, and return its new path."""
        target = self.path / "damaged" / f"{file.name}.{secrets.token_hex(2)}.damaged"
        target.parent.mkdir(exist_ok=True)
        shutil.move(file, target)  # a link may lead to another disk
        return target

    def shard_files(self) -> list[Path]:
        """Return the HDF5 files in this folder, each once, but not those of nested experiments."""
        if fault := link_fault(self.shards):  # if ignored, its replicates would be run again
            raise SlfvError(fault)
        files = list_folder(self.shards).files  # even if it is a link that `walk` would skip
        for listing in walk(self.path, enters=_is_part_of_parent):
            if listing.path != self.shards:
                files += listing.files
        return sorted(_without_aliases(path for path in files if path.name.endswith(".h5")))


def parse_shard_name(shard: Path) -> tuple[str, range] | None:
    """Return the case key and the span of replicates in a shard's name, or None if it has none.

    The name is only a hint, as a shard may be renamed or damaged.
    """
    match = _SHARD_NAME.fullmatch(shard.name)
    return (match[1], range(int(match[2]), int(match[3]) + 1)) if match else None


def key_in_name(shard: Path) -> str | None:
    """Return the case key in a shard's name, or None if it has none. This too is only a hint."""
    parsed = parse_shard_name(shard)
    return parsed[0] if parsed else None


def with_folder_name(path: Path) -> Path:
    """Return a path to the same folder that ends in the folder's name, and not in `.` or `..`."""
    return path.resolve() if path.name in ("", "..") else path


def _without_aliases(files: Iterable[Path]) -> list[Path]:
    """Return one path for each real file. Resolving is slow on a shared disk, so it is cached."""
    resolve_folder = functools.cache(Path.resolve)
    by_real_path: dict[Path, Path] = {}
    for path in files:
        real_path = path.resolve() if path.is_symlink() else resolve_folder(path.parent) / path.name
        by_real_path.setdefault(real_path, path)
    return list(by_real_path.values())


def _has_ignored_name(folder: Path) -> bool:
    """Return whether a folder's name says that it holds no results."""
    return is_clutter(folder) or folder.name == SUBMISSIONS_FOLDER


def _has_manifest(folder: Path) -> bool:
    """Return whether a folder has our manifest, and not another program's file of that name."""
    manifest = folder / _MANIFEST
    try:
        if not manifest.is_file():
            return False
        with manifest.open("rb") as file:
            return MANIFEST_FORMAT.encode() in file.read(100)  # the format is its first key
    except OSError as error:
        raise unreadable_error(manifest if os.path.lexists(manifest) else folder, error) from None


def _is_part_of_parent(folder: Path) -> bool:
    """Return whether a folder within an experiment's may hold shards of that experiment."""
    return not _has_ignored_name(folder) and not _has_manifest(folder)


def _named_shards(folder: ExperimentFolder) -> list[Path]:
    """Return the files in a folder's `shards` whose names have the form of a shard's."""
    return [path for path in list_folder(folder.shards).files if parse_shard_name(path)]


def _may_hold_results(folder: Path) -> bool:
    """Return whether to search a folder. Warn if it is a duplicate made by Dropbox or the like."""
    if _has_ignored_name(folder):
        try:  # an experiment is named after its config, so it may have such a name
            return _has_manifest(folder)
        except SlfvError:
            return False
    if is_sync_conflict(folder) and _has_manifest(folder):
        log.warning("not used: %s is a sync conflict's copy; rename it to have it count", folder)
        return False
    return True


def _experiments_below(root: Path, spare_is_enough: bool) -> list[ExperimentFolder]:
    found = []
    with_only_shards = []
    with_spare = []
    for listing in walk(root, enters=_may_hold_results):
        folder = ExperimentFolder(listing.path)
        if _has_manifest(folder.path):
            found.append(folder)
            continue
        if folder.shards in listing.folders and _named_shards(folder):
            with_only_shards.append(folder)
        if folder.spare_manifest in listing.files and not is_sync_conflict(folder.path):
            with_spare.append(folder)
    # A folder with only shards has lost its manifest, unless another experiment uses those shards.
    if with_only_shards:
        claimed = {shard.resolve() for folder in found for shard in folder.shard_files()}
        for folder in with_only_shards:
            shards = {shard.resolve() for shard in _named_shards(folder)}
            if not shards <= claimed:
                found.append(folder)
                claimed |= shards
    if spare_is_enough:
        found += [folder for folder in with_spare if folder not in found]
    return found


def find_experiments(root: Path, spare_is_enough: bool = False) -> dict[str, ExperimentFolder]:
    """Return the experiments at or below a folder, by name. Raise InputError if there are none.

    An experiment is known by its manifest or its shards, or with `spare_is_enough` by its spare
    manifest too.
    """
    if fault := link_fault(root):
        raise InputError(fault)
    try:
        is_folder = root.is_dir()
    except OSError as error:
        raise InputError(f"cannot read {root}: {error.strerror}; check the path") from None
    if not is_folder:
        remedy = for_caller(
            command="the --out folder of `slfvrun simulate`", python="the one that simulate returns"
        )
        raise InputError(f"{root} is not a folder; give {remedy}")
    folders = _experiments_below(root, spare_is_enough)
    if not folders:
        remedy = for_caller(command="run `slfvrun simulate CONFIG`", python="call simulate")
        raise InputError(f"there are no results in {root}; {remedy} first")
    names = [Path(os.path.normpath(folder.path.absolute())).name for folder in folders]
    by_name = {}
    for name, folder in zip(names, folders, strict=True):
        unique = name if names.count(name) == 1 else folder.path.relative_to(root).as_posix()
        by_name[printable_name(unique)] = folder
    return dict(sorted(by_name.items()))


def check_output_folder(folder: Path) -> None:
    """Refuse an output folder that could not be made."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if fault := link_fault(existing):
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
