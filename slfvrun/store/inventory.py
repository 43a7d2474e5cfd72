"""The *inventory* of an experiment's folder: which replicates it holds, and in which files.

A *shard* is a file of replicates of one case, and the *key* is the hash of that case's simulation.
A shard counts only if its checksum is right, and a replicate that is in two shards counts once.
"""

import contextlib
import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment
from slfvrun.errors import SlfvError, TooNew
from slfvrun.model.replicate import Replicate
from slfvrun.store.layout import ExperimentFolder, find_experiments
from slfvrun.store.manifest import MISLABELLED, read_manifest
from slfvrun.store.shard import Shard, ShardError, ShardFault, open_shard, read_replicates
from slfvrun.store.walk import is_sync_conflict

log = logging.getLogger(__name__)


class Inventory:
    """The intact shards of one experiment, and the faults of the other files in its folder.

    It opens each of `paths` with `verify`. By default they are all the folder's HDF5 files.
    """

    def __init__(
        self,
        folder: ExperimentFolder,
        experiment: Experiment,
        paths: Iterable[Path] | None = None,
        verify: Callable[[Path], Shard] = open_shard,
    ) -> None:
        self.folder = folder
        self.experiment = experiment
        self.shards: dict[str, list[Shard]] = defaultdict(list)  # by case key
        self.faults: list[ShardError] = []  # one for each file that is not used
        keys = {case.key for case in experiment.cases}
        for path in folder.shard_files() if paths is None else paths:
            try:
                shard = verify(path)
                if shard.key not in keys:
                    raise _unknown_key_error(shard)
                if shard.seed != experiment.seed:
                    detail = "it has another seed; move it elsewhere"
                    raise ShardError(path, ShardFault.FOREIGN, detail)
                self.shards[shard.key].append(shard)
            except ShardError as fault:
                # Another run may just have moved the file away. And a second copy that Dropbox or
                # the like made is not worth a warning.
                if path.exists() and not is_sync_conflict(path):
                    self.faults.append(fault)

    def done(self, case: Case) -> np.ndarray:
        """Return the indices of a case's stored replicates, in increasing order."""
        indices = [shard.indices for shard in self.shards[case.key]]
        return np.unique(np.concatenate([np.empty(0, int), *indices]))

    def missing(self, case: Case) -> np.ndarray:
        """Return the indices of the replicates that a case asks for and that are not stored."""
        return np.setdiff1d(np.arange(case.replicates), self.done(case), assume_unique=True)

    def replicates(
        self, case: Case, indices: Iterable[int] | None = None
    ) -> Iterator[tuple[int, Replicate]]:
        """Yield a case's stored replicates, or those in `indices`, in no particular order."""
        wanted = set(self.done(case).tolist() if indices is None else indices)
        for shard in self.shards[case.key]:
            in_shard = wanted.intersection(shard.indices.tolist())
            if in_shard:
                # The key shows that this is the shard's case, even if its stored config differs.
                yield from read_replicates(replace(shard, case_json=case.to_json()), in_shard)
                wanted -= in_shard

    def warn(self) -> None:
        """Log a warning for each file that is not used."""
        for fault in self.faults:
            log.warning("not used: %s", fault)

    def set_damaged_aside(self) -> None:
        """Move the damaged shards out of the way, where permissions allow."""
        for fault in self.faults:
            if fault.fault is ShardFault.DAMAGED:
                with contextlib.suppress(OSError):
                    self.folder.set_aside(fault.path)


def _unknown_key_error(shard: Shard) -> ShardError:
    """Return the fault of an intact shard whose key is that of none of the experiment's cases."""
    try:
        case = shard.described_case()
    except TooNew:
        detail = "a newer release wrote its config; upgrade slfvrun to read it"
        return ShardError(shard.path, ShardFault.TOO_NEW, detail)
    if case is None:
        return ShardError(shard.path, ShardFault.MISLABELLED, MISLABELLED)
    return ShardError(shard.path, ShardFault.FOREIGN, "it has another model; move it elsewhere")


def take_inventories(root: Path) -> dict[str, Inventory]:
    """Return the inventory of every experiment at or below a folder, by name."""
    return {
        name: Inventory(folder, require_manifest(folder))
        for name, folder in find_experiments(root).items()
    }


def require_manifest(folder: ExperimentFolder) -> Experiment:
    """Return the experiment that a folder holds, or raise an error if nothing there names one."""
    experiment = read_manifest(folder)
    if experiment is None:
        raise SlfvError(
            f"{folder.path} has no manifest and no intact shard; run `simulate` with its config"
        )
    return experiment
