"""A results folder in place of configs: its experiments, as they were last asked for."""

import contextlib
import logging
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from slfvrun.config.experiment import Experiment, slurm_section
from slfvrun.config.slurm import read_site
from slfvrun.errors import InputError, SlfvError
from slfvrun.store.last_submit import is_damaged, read_last_submit
from slfvrun.store.layout import Folder, find_folders
from slfvrun.store.manifest import recover_manifest, spare_manifest
from slfvrun.store.walk import is_litter, is_sync_conflict

log = logging.getLogger(__name__)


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


def stored_experiment(folder: Folder) -> Experiment:
    """With its SLURM settings.

    They are read afresh from the config and site file if those are still there, so that mending
    one has an effect.
    """
    experiment = stored_cases(folder)
    last = read_last_submit(folder)
    if is_damaged(folder):
        log.warning("%s has lost its SLURM settings; repeat any --site FILE", folder.path)
    source = last.source if last else experiment.source
    slurm = last.slurm if last else None
    site = last.site if last else None
    if source:
        with _if_readable(source[0]):
            if not last:  # an older release kept only the flags
                slurm = slurm_section(source, with_config=False)
            slurm = slurm_section(source)
    if site:
        with _if_readable(site.path):
            site = read_site(site.path)
    return replace(experiment, source=source, slurm=slurm, site=site)


@contextlib.contextmanager
def _if_readable(path: Path | str) -> Iterator[None]:
    try:
        yield
    except (InputError, ValueError) as error:
        if os.path.isfile(path):  # noqa: PTH113 (it never raises)
            log.warning("%s; the SLURM settings that it last gave are kept", error)
