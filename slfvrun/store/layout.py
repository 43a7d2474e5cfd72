"""Where everything lies in a results folder."""

import os
import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from slfvrun.errors import InputError
from slfvrun.text import slug

MANIFEST_FORMAT = "slfvrun-experiment"
_MANIFEST = "experiment.json"
_SHARD_NAME = re.compile(r".*\.([0-9a-f]{16})\.(\d+)-(\d+)\.[0-9a-f]+\.h5")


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

    @property
    def submissions(self) -> Path:
        """Shared with the sibling experiments, since one task can serve several."""
        return self.path.resolve().parent / "_slurm"

    def new_shard(self, case_name: str, key: str, indices: Sequence[int]) -> Path:
        span = f"{min(indices):06}-{max(indices):06}"
        return self.shards / f"{slug(case_name)}.{key}.{span}.{secrets.token_hex(4)}.h5"

    def checkpoint(self, key: str, index: int) -> Path:
        return self.checkpoints / f"{key}.{index:06}.npz"

    def set_aside(self, shard: Path) -> Path:
        return self.path / "damaged" / f"{shard.name}.{secrets.token_hex(2)}.damaged"

    def shard_files(self) -> list[Path]:
        """Every HDF5 file that is not inside another experiment."""
        found = []
        for parent, folders, files in os.walk(self.path):
            folders[:] = [name for name in folders if not _has_manifest(Path(parent, name))]
            found += [Path(parent, name) for name in files if name.endswith(".h5")]
        return sorted(found)


def promised_by_name(shard: Path) -> tuple[str, range] | None:
    """The case key and span of replicates in a shard's name. Only its content is to be trusted."""
    match = _SHARD_NAME.fullmatch(shard.name)
    return (match[1], range(int(match[2]), int(match[3]) + 1)) if match else None


def _has_manifest(folder: Path) -> bool:
    """Other programs use the same file name."""
    try:
        with (folder / _MANIFEST).open("rb") as file:
            return MANIFEST_FORMAT.encode() in file.read(100)
    except OSError:
        return False


def _holds_experiment(folder: Path) -> bool:
    return _has_manifest(folder) or any(map(promised_by_name, folder.glob("shards/*.h5")))


def find_folders(root: Path) -> dict[str, Folder]:
    """The experiments at or below a folder, by name."""
    if not root.is_dir():
        raise InputError(f"{root} is not a folder; give the --out folder of `slfvrun simulate`")
    paths, visited = [], set()
    for parent, folders, _ in os.walk(root, followlinks=True):
        if (real := Path(parent).resolve()) in visited:
            folders.clear()
        elif _holds_experiment(Path(parent)):
            paths.append(Path(parent))
        visited.add(real)
        folders.sort()
    if not paths:
        raise InputError(f"there are no results in {root}; run `slfvrun simulate CONFIG` first")
    names = [Path(os.path.normpath(path.absolute())).name for path in paths]
    return dict(
        sorted(
            (name if names.count(name) == 1 else path.relative_to(root).as_posix(), Folder(path))
            for name, path in zip(names, paths, strict=True)
        )
    )


def check_can_hold(folder: Path) -> None:
    """Refuse an output folder that could not be made."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"{existing} is not a folder; choose another --out")
    if not os.access(existing, os.W_OK):
        raise InputError(f"{existing} is not writable; choose another --out")
