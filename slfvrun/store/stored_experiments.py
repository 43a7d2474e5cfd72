"""The experiments that a results folder holds, even if their manifests are damaged."""

import contextlib
from dataclasses import replace
from pathlib import Path

from slfvrun.config.experiment import Experiment
from slfvrun.errors import InputError, SlfvError
from slfvrun.store.layout import Folder, find_folders
from slfvrun.store.manifest import recover_manifest, spare_manifest
from slfvrun.store.walk import is_litter, is_sync_conflict


def experiment_folders(root: Path) -> dict[str, Folder]:
    """Those of `find_folders`, and those in `root` that only a spare manifest gives away."""
    pattern = spare_manifest(Folder(root)).name
    spares = []
    with contextlib.suppress(OSError):
        spares = [*root.glob(pattern), *sorted(root.glob(f"*/{pattern}"))]
    try:
        folders = find_folders(root)
    except InputError:
        if not spares:
            raise
        folders = {}
    known = {folder.path.resolve() for folder in folders.values()}
    for path in (spare.parent for spare in spares):
        if path.resolve() not in known and not is_litter(path) and not is_sync_conflict(path):
            known.add(path.resolve())
            folders.setdefault(named(path).name, Folder(path))
    return dict(sorted(folders.items()))


def named(path: Path) -> Path:
    """A path that ends in its folder's name, which `.` does not."""
    return path.resolve() if path.name in ("", "..") else path


def stored_cases(folder: Folder) -> Experiment:
    experiment = recover_manifest(folder)
    if experiment is None:
        raise SlfvError(
            f"{folder.path} has no manifest and no sound shard; run `simulate` with its config"
        )
    return replace(experiment, name=named(folder.path).name)
