"""The manifest, experiment.json, which holds an experiment's seed and its cases' configs.

A lost or damaged manifest is rebuilt from its spare copy, or else from the shards (the files of
replicates). One that a later release wrote is never called damaged. `registration.py` writes both
copies.

A case's *key* is the hash of its simulation. A shard is *mislabelled* if its config does not give
its key. If a script edited a loaded config, release 0.2.0 stored the edit but ran the original.
"""

import contextlib
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from slfvrun.config.case import Case, case_from_json, is_garbled_copy
from slfvrun.config.experiment import Experiment, load_experiment, split_source
from slfvrun.config.vocabulary import VERSION_BY_TERM, version_needed
from slfvrun.errors import InputError, SlfvError, TooNew, too_new_error
from slfvrun.store.json_files import MALFORMED_JSON_ERRORS, read_json
from slfvrun.store.layout import MANIFEST_FORMAT, ExperimentFolder
from slfvrun.store.shard import Shard, ShardError, ShardFault, open_shard

MISLABELLED = (
    "a script edited the case's `config` after loading it, and the replicates are those of the "
    "unedited one; `simulate` with the unedited config finds them again, in this folder or in "
    "any to which the shards are copied, so delete nothing"
)
_FIELDS = ("format", "format_version", "seed", "source", "keys", "cases")
_CASE_FIELDS = ("name", "swept", "config")


class DamagedManifest(SlfvError):
    """A copy of the manifest cannot be parsed, or contradicts itself."""


@dataclass(frozen=True)
class FolderContents:
    """The seed and the cases that an experiment's folder is known to hold."""

    seed: int
    cases: tuple[Case, ...]
    source: tuple[str, ...] = ()  # the config file and the overrides that it was loaded from
    # Mislabelled shards whose key is that of no known case.
    unidentified_shards: list[Shard] = field(default_factory=list)


def read_manifest(folder: ExperimentFolder) -> Experiment | None:
    """Return the stored experiment. A lost manifest is rebuilt, but a damaged one is an error."""
    try:
        return _as_experiment(folder, _read_copy(folder, folder.manifest) or _rebuild(folder))
    except DamagedManifest as damage:
        experiment = recover_manifest(folder)
        if any(shard.described_case() is None for shard in _sound_shards(folder)):
            # The manifest is mislabelled like the shards. Keep it: it names the true config file.
            return experiment
        if experiment is None:
            raise SlfvError(f"{damage}; `simulate` with its config rebuilds it") from None
        raise SlfvError(f"{damage}; delete it, and it is rebuilt") from None


def recover_manifest(folder: ExperimentFolder) -> Experiment | None:
    """Return the stored experiment, rebuilt if the manifest is gone or damaged."""
    return _as_experiment(folder, recover_contents(folder))


def manifest_damage(folder: ExperimentFolder) -> str | None:
    """Return a sentence that says how the manifest is damaged, or None if it is not."""
    try:
        _read_copy(folder, folder.manifest)
    except DamagedManifest as damage:
        return str(damage)
    return None


def _as_experiment(folder: ExperimentFolder, contents: FolderContents | None) -> Experiment | None:
    if contents is None:
        return None
    if not contents.cases:
        raise SlfvError(f"the shards in {folder.path} are mislabelled: {MISLABELLED}")
    return Experiment(folder.path.name, contents.seed, contents.cases, contents.source)


def recover_contents(folder: ExperimentFolder) -> FolderContents | None:
    """Return what a folder holds, from its manifest if that is sound, and otherwise rebuilt."""
    return read_copy_if_sound(folder, folder.manifest) or _rebuild(folder)


def _read_copy(folder: ExperimentFolder, path: Path) -> FolderContents | None:
    """Read either copy of the manifest, or return None if it is absent.

    Raises DamagedManifest or TooNew.
    """
    try:
        stored = read_json(path)
        version = stored["format_version"]
        if version > max(VERSION_BY_TERM.values()):
            raise too_new_error(path, f"it has format {version}, of a newer release")
        cases = tuple(_read_case(folder, path, case) for case in stored["cases"])
        contents = FolderContents(int(stored["seed"]), cases, tuple(stored["source"]))
        if not cases or [case.key for case in cases] != stored["keys"]:
            raise ValueError("its cases were altered")
        source_is_text = all(isinstance(word, str) for word in contents.source)
        if stored["format"] != MANIFEST_FORMAT or not source_is_text:
            raise ValueError("its `format` or `source` was altered")
        unknown_fields = [name for name in stored if name not in _FIELDS]
        for case in stored["cases"]:
            unknown_fields += [name for name in case if name not in _CASE_FIELDS]
        if unknown_fields:
            raise too_new_error(path, f"it has the field `{unknown_fields[0]}`, of a newer release")
        return contents
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (*MALFORMED_JSON_ERRORS, InputError) as error:
        raise DamagedManifest(f"{path} is damaged ({error})") from None


def _read_case(folder: ExperimentFolder, path: Path, stored: dict[str, Any]) -> Case:
    """Read one case of a manifest.

    An unknown key or value is taken for a newer release's, unless another copy of the case shows
    that it was garbled.
    """
    try:
        return case_from_json(stored, str(path))
    except TooNew:
        for other in _other_copies_of_cases(folder, path):
            with contextlib.suppress(SlfvError, *MALFORMED_JSON_ERRORS):
                if is_garbled_copy(stored, case_from_json(other, str(path))):
                    break
        else:
            raise
    raise ValueError("a word in it was altered")


def _other_copies_of_cases(folder: ExperimentFolder, path: Path) -> list[dict[str, Any]]:
    """Return the cases as JSON from the other copy of the manifest, or else from the shards."""
    other = folder.spare_manifest if path == folder.manifest else folder.manifest
    try:
        return list(read_json(other)["cases"])
    except (OSError, *MALFORMED_JSON_ERRORS):
        return [shard.case_json for shard in _sound_shards(folder)]


def read_copy_if_sound(folder: ExperimentFolder, path: Path) -> FolderContents | None:
    """Read either copy of the manifest, or return None if it is absent or damaged."""
    try:
        return _read_copy(folder, path)
    except DamagedManifest:
        return None


def _sound_shards(folder: ExperimentFolder) -> Iterator[Shard]:
    for path in folder.shard_files():
        with contextlib.suppress(ShardError):
            yield open_shard(path)


def _rebuild(folder: ExperimentFolder) -> FolderContents | None:
    """Return the spare manifest's contents, or the shards' if it is unusable or fits none."""
    spare = read_copy_if_sound(folder, folder.spare_manifest)
    shards = []
    newer = []
    for path in folder.shard_files():
        try:
            shards.append(open_shard(path))
        except ShardError as error:
            if error.fault is ShardFault.TOO_NEW:
                newer.append(error)
    if spare and (not shards or any(_belongs(shard, spare) for shard in shards)):
        return spare
    if newer:  # a manifest made without these shards could have another seed, and exclude them
        raise TooNew(str(newer[0]))
    return _contents_of_shards(folder, shards) if shards else None


def _belongs(shard: Shard, contents: FolderContents) -> bool:
    return shard.seed == contents.seed and any(case.key == shard.key for case in contents.cases)


def _contents_of_shards(folder: ExperimentFolder, shards: list[Shard]) -> FolderContents:
    """Return the seed that most replicates have, and the cases of the shards with that seed."""
    shards = sorted(shards, key=lambda shard: shard.provenance["created"])
    seeds = Counter(shard.seed for shard in shards for _ in shard.indices)
    seed = max(seeds, key=seeds.__getitem__)
    shards_and_cases = [(shard, shard.described_case()) for shard in shards if shard.seed == seed]
    by_key = {case.key: case for _, case in shards_and_cases if case}
    if any(shard.key not in by_key for shard, _ in shards_and_cases):
        by_key = {case.key: case for case in _cases_in_source(folder)} | by_key
    cases: dict[str, Case] = {}
    unidentified = []
    for shard, case in shards_and_cases:
        if shard.key not in by_key:
            unidentified.append(shard)
            continue
        case = case or replace(by_key[shard.key], name=shard.case_json["name"])
        # A name keeps the key of its oldest shard, and takes the newest config with that key.
        if case.name not in cases or cases[case.name].key == case.key:
            cases[case.name] = case
    return FolderContents(seed, tuple(cases.values()), unidentified_shards=unidentified)


def _cases_in_source(folder: ExperimentFolder) -> tuple[Case, ...]:
    """Return the cases in the config file that a manifest names, which may have changed since."""
    for path in (folder.manifest, folder.spare_manifest):
        with contextlib.suppress(InputError, OSError, *MALFORMED_JSON_ERRORS):
            config, overrides = split_source(read_json(path)["source"])
            if config.is_file():  # reading a pipe could wait for ever
                return load_experiment(config, overrides).cases
    return ()


def manifest_bytes(experiment: Experiment) -> bytes:
    """Return the content of an experiment's manifest."""
    stored = {
        "format": MANIFEST_FORMAT,
        "format_version": max(version_needed(case.config) for case in experiment.cases),
        "seed": str(experiment.seed),
        "source": experiment.source,
        "keys": [case.key for case in experiment.cases],
        "cases": [case.to_json() for case in experiment.cases],
    }
    return json.dumps(stored, indent=1).encode() + b"\n"


def dotted_items(config: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield a config's values with their dotted keys. `stop` and `profiles` stay whole."""
    for key, value in config.items():
        if isinstance(value, dict) and key not in ("stop", "profiles"):
            yield from dotted_items(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
