"""The *index* of an experiment's folder: the seed and the cases that its manifest lists.

If the manifest is lost or damaged, its spare copy serves. Failing that, the shards give the seed,
and no case is listed. A copy that a later release wrote is never called damaged.
"""

import contextlib
from collections import Counter
from pathlib import Path

from slfvrun.config.experiment import Experiment
from slfvrun.errors import SlfvError, TooNew, too_new_error
from slfvrun.results.descriptions import MayBeNewer, described_case
from slfvrun.results.maps import offer_stored_maps
from slfvrun.store.layout import ExperimentFolder, with_folder_name
from slfvrun.store.manifest import DamagedManifest, Manifest, read_manifest
from slfvrun.store.shard import ShardError, ShardFault, open_shard


def read_index(folder: ExperimentFolder) -> Experiment | None:
    """Return a folder's index, or None if it has no sound manifest and no intact shard."""
    return read_copy_if_sound(folder, folder.manifest) or _index_without_manifest(folder)


def require_index(folder: ExperimentFolder) -> Experiment:
    """Return a folder's index, or raise an error if nothing there gives one."""
    index = read_index(folder)
    if index is None:
        cause = manifest_damage(folder) or f"{folder.path} has no manifest"
        raise SlfvError(f"{cause}, and no shard is intact; `simulate` with its config rebuilds it")
    return index


def manifest_damage(folder: ExperimentFolder) -> str | None:
    """Return a sentence that says how the manifest is damaged, or None if it is not."""
    try:
        _read_copy(folder, folder.manifest)
    except DamagedManifest as damage:
        return str(damage)
    return None


def read_copy_if_sound(folder: ExperimentFolder, path: Path) -> Experiment | None:
    """Read either copy of the manifest, or return None if it is absent or damaged."""
    with contextlib.suppress(DamagedManifest):
        return _read_copy(folder, path)
    return None


def _read_copy(folder: ExperimentFolder, path: Path) -> Experiment | None:
    manifest = read_manifest(path)
    if manifest is None:
        return None
    try:
        cases = tuple(described_case(*case, manifest.version) for case in manifest.cases)
    except ValueError as error:
        # Damage does not strike both copies alike.
        if isinstance(error, MayBeNewer) and _parsed_copies(folder) == [manifest] * 2:
            evidence = f"unless it was edited, a newer release wrote its cases ({error})"
            raise too_new_error(path, evidence) from None
        raise DamagedManifest(path, error) from None
    if path == folder.manifest and _shards_deny_seed(folder, manifest.seed):
        raise DamagedManifest(path, "neither its spare copy nor any shard has its seed")
    offer_stored_maps(folder, cases)
    return Experiment(with_folder_name(folder.path).name, manifest.seed, cases, manifest.source)


def _shards_deny_seed(folder: ExperimentFolder, seed: int) -> bool:
    """Return whether there are intact shards, and neither they nor the spare have this seed."""
    with contextlib.suppress(SlfvError, OSError):
        if (spare := read_manifest(folder.spare_manifest)) and spare.seed == seed:
            return False
    has_shards = False
    for path in folder.shard_files():
        with contextlib.suppress(ShardError):
            if open_shard(path).seed == seed:
                return False
            has_shards = True
    return has_shards


def _parsed_copies(folder: ExperimentFolder) -> list[Manifest]:
    """Return the copies of the manifest that can be parsed, whatever their cases say."""
    copies = []
    for path in (folder.manifest, folder.spare_manifest):
        with contextlib.suppress(DamagedManifest):
            copies.append(read_manifest(path))
    return list(filter(None, copies))


def _index_without_manifest(folder: ExperimentFolder) -> Experiment | None:
    """Return the spare if some shard has its seed, and otherwise the seed of most replicates."""
    spare = read_copy_if_sound(folder, folder.spare_manifest)
    replicates = set()
    newer = None
    for path in folder.shard_files():
        try:
            shard = open_shard(path)
        except ShardError as error:
            newer = error if error.fault is ShardFault.TOO_NEW else newer
            continue
        if spare and shard.seed == spare.seed:
            return spare
        replicates |= {(shard.seed, shard.key, index) for index in shard.indices.tolist()}
    if spare and not replicates:
        return spare
    if newer:  # its seed is unknown, and a manifest with another would exclude it
        raise TooNew(str(newer))
    if not replicates:
        return None
    counts = Counter(seed for seed, _, _ in replicates)
    seed = max(sorted(counts), key=counts.__getitem__)
    source = next((copy.source for copy in _parsed_copies(folder) if copy.seed == seed), ())
    return Experiment(with_folder_name(folder.path).name, seed, (), source)


def manifest_bytes(experiment: Experiment) -> bytes:
    """Return the content of the manifest of an experiment that has a seed."""
    assert experiment.seed is not None
    cases = [(case.key, case.to_json()) for case in experiment.cases]
    return Manifest(experiment.seed, experiment.source, cases).to_bytes()
