"""Which replicates a folder really holds. Only verified shards count, and each replicate once."""

import contextlib
import logging
import shutil
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment
from slfvrun.errors import SlfvError, TooNew
from slfvrun.model.replicate import Replicate
from slfvrun.store.layout import Folder, find_folders
from slfvrun.store.manifest import MISLABELLED, read_manifest
from slfvrun.store.shard import Shard, ShardError, open_shard, read_replicates
from slfvrun.store.walk import is_sync_conflict

log = logging.getLogger(__name__)


class Inventory:
    def __init__(
        self,
        folder: Folder,
        experiment: Experiment,
        paths: Iterable[Path] | None = None,
        verified: Callable[[Path], Shard] = open_shard,
    ) -> None:
        self.folder = folder
        self.experiment = experiment
        self.shards: dict[str, list[Shard]] = defaultdict(list)  # by case key
        self.faults: list[ShardError] = []
        keys = {case.key for case in experiment.cases}
        for path in folder.shard_files() if paths is None else paths:
            try:
                shard = verified(path)
                if shard.seed != experiment.seed or shard.key not in keys:
                    raise _why_unused(shard, has_known_key=shard.key in keys)
                self.shards[shard.key].append(shard)
            except ShardError as fault:
                # Another run may just have set it aside, and a conflict's copy is only a spare.
                if path.exists() and not is_sync_conflict(path):
                    self.faults.append(fault)

    def done(self, case: Case) -> np.ndarray:
        indices = [shard.indices for shard in self.shards[case.key]]
        return np.unique(np.concatenate([np.empty(0, int), *indices]))

    def missing(self, case: Case) -> np.ndarray:
        return np.setdiff1d(np.arange(case.replicates), self.done(case), assume_unique=True)

    def replicates(
        self, case: Case, indices: Iterable[int] | None = None
    ) -> Iterator[tuple[int, Replicate]]:
        """Stream the stored replicates, in no particular order."""
        wanted = set(self.done(case).tolist() if indices is None else indices)
        for shard in self.shards[case.key]:
            here = wanted.intersection(shard.indices.tolist())
            if here:
                # The key shows that this is the shard's case, even if it is mislabelled.
                yield from read_replicates(replace(shard, case=case.to_json()), here)
                wanted -= here

    def warn(self) -> None:
        for fault in self.faults:
            log.warning("not used: %s", fault)

    def set_damaged_aside(self) -> None:
        for fault in self.faults:
            if fault.fault == "damaged":
                target = self.folder.set_aside(fault.path)
                with contextlib.suppress(OSError):
                    target.parent.mkdir(exist_ok=True)
                    shutil.move(fault.path, target)  # a link may lead to another disk


def _why_unused(shard: Shard, has_known_key: bool) -> ShardError:
    if has_known_key:
        return ShardError(shard.path, "foreign", "it has another seed; move it elsewhere")
    try:
        case = shard.own_case()
    except TooNew:
        detail = "a newer release wrote its config; upgrade slfvrun to read it"
        return ShardError(shard.path, "too new", detail)
    if case is None:
        return ShardError(shard.path, "mislabelled", MISLABELLED)
    return ShardError(shard.path, "foreign", "it has another model; move it elsewhere")


def take_inventories(root: Path) -> dict[str, Inventory]:
    """Of every experiment at or below a folder, by name."""
    return {
        name: Inventory(folder, required_manifest(folder))
        for name, folder in find_folders(root).items()
    }


def required_manifest(folder: Folder) -> Experiment:
    experiment = read_manifest(folder)
    if experiment is None:
        raise SlfvError(
            f"{folder.path} has no manifest and no sound shard; run `simulate` with its config"
        )
    return experiment
