"""The *inventory* of an experiment's folder: which replicates it holds, and in which shards.

A shard counts if its checksum is right and it has the experiment's seed. A replicate that is in
several shards counts once.
"""

import contextlib
import logging
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment
from slfvrun.errors import SlfvError
from slfvrun.model.replicate import Replicate
from slfvrun.results.copies import choose_copies, differing_copies, preference
from slfvrun.results.descriptions import case_of_shard
from slfvrun.results.index import manifest_damage, require_index
from slfvrun.results.maps import offer_stored_maps
from slfvrun.results.replicates import read_replicates, read_stacks
from slfvrun.store.layout import ExperimentFolder, find_experiments
from slfvrun.store.shard import Shard, ShardError, ShardFault, open_shard
from slfvrun.store.walk import is_sync_conflict
from slfvrun.text import count_text, first_few

log = logging.getLogger(__name__)


class Inventory:
    """The intact shards of one experiment, and the faults of the other files in its folder.

    It opens each of `paths` with `verify`. By default they are all the folder's HDF5 files. Its
    `experiment` has the cases of `listed`, followed by any others that those shards describe.
    """

    def __init__(
        self,
        folder: ExperimentFolder,
        listed: Experiment,
        paths: Iterable[Path] | None = None,
        verify: Callable[[Path], Shard] = open_shard,
    ) -> None:
        self.folder = folder
        self.shards: dict[str, list[Shard]] = defaultdict(list)  # by case key
        self.faults: list[ShardError] = []  # one for each file that cannot be used
        self.undescribed: dict[Shard, ShardError] = {}  # intact, but of an unknown case
        for path in folder.shard_files() if paths is None else paths:
            try:
                shard = verify(path)
                if shard.seed != listed.seed:
                    detail = "it has another seed; move it elsewhere"
                    raise ShardError(path, ShardFault.FOREIGN, detail)
                self.shards[shard.key].append(shard)
            except ShardError as fault:
                # Another run may just have moved the file away. And a second copy that Dropbox or
                # the like made is not worth a warning.
                if path.exists() and not is_sync_conflict(path):
                    self.faults.append(fault)
        unlisted_keys = sorted(self.shards.keys() - {case.key for case in listed.cases})
        unlisted = [self._describe(key, listed.source) for key in unlisted_keys]
        self.experiment = _with_cases(listed, list(filter(None, unlisted)))
        self.faults += self.undescribed.values()
        offer_stored_maps(folder, self.experiment.cases)

    def _describe(self, key: str, source: tuple[str, ...]) -> Case | None:
        """Return the case with this key, as the latest of its shards that are used describes it."""
        used = [chosen.shard for chosen in choose_copies(self.shards[key])]
        used.sort(key=lambda shard: shard.provenance["created"])
        faults = {}
        for shard in (*reversed(used), *self.shards[key]):
            try:
                return case_of_shard(shard, source)
            except ShardError as fault:
                faults[shard] = fault
        self.undescribed |= faults
        return None

    def done(self, case: Case) -> np.ndarray:
        """Return the indices of a case's stored replicates, in increasing order."""
        indices = [shard.indices for shard in self.shards[case.key]]
        return np.unique(np.concatenate([np.empty(0, int), *indices]))

    def missing(self, case: Case) -> np.ndarray:
        """Return the indices of the replicates that a case asks for and that are not stored."""
        return np.setdiff1d(np.arange(case.replicates), self.done(case), assume_unique=True)

    def earliest_end(self, case: Case) -> float:
        """Return when the first of a case's replicates ends or meets the barrier."""
        return min(
            float(np.fmin.reduce(times[is_used], initial=np.inf))
            for shard, is_used in choose_copies(self.shards[case.key])
            for times in read_stacks(shard, ("end_time", "barrier_time")).values()
        )

    def provenance(self) -> list[dict[str, Any]]:
        """Return the provenance of each shard that is used."""
        keys = dict.fromkeys(case.key for case in self.experiment.cases)
        return [shard.provenance for key in keys for shard, _ in choose_copies(self.shards[key])]

    def replicates(self, case: Case) -> Iterator[tuple[int, Replicate]]:
        """Yield a case's stored replicates, each with its index."""
        for chosen in choose_copies(self.shards[case.key]):
            yield from read_replicates(chosen.shard, case, chosen.indices)

    def replicate(self, case: Case, index: int) -> Replicate | None:
        """Return one replicate of a case, or None if it is not stored."""
        shard = min(self._holding(case, index), key=preference, default=None)
        return dict(read_replicates(shard, case, [index]))[index] if shard else None

    def _holding(self, case: Case, index: int) -> list[Shard]:
        return [shard for shard in self.shards[case.key] if index in shard.indices]

    def conflicts(self, case: Case, index: int | None = None) -> Iterator[str]:
        """Yield a warning if copies of a case's replicates differ, or those of one replicate."""
        if index is None:
            differing = differing_copies(self.shards[case.key], self.done(case).tolist())
        else:
            differing = differing_copies(self._holding(case, index), [index])
        if differing:
            count = count_text(len(set().union(*differing.values())), "replicate")
            unused = [f"{shard.path} (release {shard.release})" for shard in differing]
            yield (
                f"case {case.name} has copies of {count} that differ; those of the latest release "
                f"are used, or else the oldest, and not those in {first_few(unused, 3)}"
            )

    def warn(self) -> None:
        """Log a warning for each file that cannot be used."""
        for fault in self.faults:
            log.warning("not used: %s", fault)

    def set_damaged_aside(self) -> None:
        """Move the damaged shards out of the way, where permissions allow."""
        for fault in self.faults:
            if fault.fault is ShardFault.DAMAGED:
                with contextlib.suppress(OSError):
                    self.folder.set_aside(fault.path)

    def with_a_case(self) -> "Inventory":
        """Return this inventory, or raise an error that says why no case of it is known."""
        if not self.experiment.cases:
            cause = next(iter(self.undescribed.values()), "run `simulate` with its config")
            raise SlfvError(f"{self.folder.path} has no shard that can be used: {cause}")
        return self


def _with_cases(listed: Experiment, unlisted: list[Case]) -> Experiment:
    """Add cases, in order of name. One whose name is not its own gets the start of its key too."""
    uses = Counter(case.name for case in (*listed.cases, *unlisted))
    named = [
        replace(case, name=f"{case.name}@{case.key[:8]}") if uses[case.name] > 1 else case
        for case in unlisted
    ]
    return replace(listed, cases=(*listed.cases, *sorted(named, key=_name_with_numbers)))


def _name_with_numbers(case: Case) -> list[str | float]:
    """Return a case's name in pieces, so that n=2 comes before n=10."""
    pieces = re.split(r"([0-9]+(?:\.[0-9]+)?)", case.name)
    return [float(piece) if place % 2 else piece for place, piece in enumerate(pieces)]


def take_inventories(root: Path) -> dict[str, Inventory]:
    """Return the inventory of every experiment at or below a folder, by name."""
    return {
        name: Inventory(folder, index_for_reading(folder)).with_a_case()
        for name, folder in find_experiments(root).items()
    }


def index_for_reading(folder: ExperimentFolder) -> Experiment:
    """Return a folder's index, with a warning if its manifest is damaged."""
    index = require_index(folder)
    if damage := manifest_damage(folder):
        log.warning("not used: %s; `simulate` rebuilds it", damage)
    return index
