"""experiment.json: an experiment's seed and its resolved cases, in order."""

import contextlib
import json
import logging
import secrets
import shutil
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from slfvrun.config.case import Case, case_from_json, is_garbled_copy
from slfvrun.config.experiment import Experiment, load_source
from slfvrun.config.vocabulary import VERSION_OF, version_needed
from slfvrun.errors import (
    InputError,
    SlfvError,
    TooNew,
    for_caller,
    note_level,
    option_name,
    too_new,
)
from slfvrun.store.atomic import publish, taking_turns
from slfvrun.store.layout import MANIFEST_FORMAT, Folder, check_can_hold
from slfvrun.store.records import MALFORMED, read_json
from slfvrun.store.shard import Shard, ShardError, open_shard

MISLABELLED = (
    "a script edited the case's `config` after loading it, and the replicates are those of the "
    "unedited one; `simulate` with the unedited config finds them again, in this folder or in "
    "any to which the shards are copied, so delete nothing"
)
_FIELDS = ("format", "format_version", "seed", "source", "keys", "cases")
_CASE_FIELDS = ("name", "swept", "config")

log = logging.getLogger(__name__)


class DamagedManifest(SlfvError):
    def __init__(self, path: Path, cause: object) -> None:
        super().__init__(f"{path} is damaged ({cause})")


@dataclass(frozen=True)
class _Contents:
    """What a folder is known to hold."""

    seed: int
    cases: tuple[Case, ...]
    source: tuple[str, ...] = ()
    unidentified: list[Shard] = field(default_factory=list)  # mislabelled, and of no known case


def spare_manifest(folder: Folder) -> Path:
    """A copy, since the shards know neither the cases' order nor those that have not begun."""
    return folder.path / "experiment.spare.json"


def read_manifest(folder: Folder) -> Experiment | None:
    """Return the stored experiment, rebuilt if the manifest is gone. Damage to it is an error."""
    try:
        return _experiment(folder, _read(folder, folder.manifest) or _rebuilt(folder))
    except DamagedManifest as damage:
        experiment = recover_manifest(folder)
        if any(shard.own_case() is None for shard in _sound_shards(folder)):
            return experiment  # the file is as release 0.2.0 wrote it, and names the true config
        if experiment is None:
            raise SlfvError(f"{damage}; `simulate` with its config rebuilds it") from None
        raise SlfvError(f"{damage}; delete it, and it is rebuilt") from None


def recover_manifest(folder: Folder) -> Experiment | None:
    """Return the stored experiment, rebuilt if the manifest is gone or damaged."""
    return _experiment(folder, _recovered(folder))


def manifest_damage(folder: Folder) -> str | None:
    try:
        _read(folder, folder.manifest)
    except DamagedManifest as damage:
        return str(damage)
    return None


def _experiment(folder: Folder, contents: _Contents | None) -> Experiment | None:
    if contents is None:
        return None
    if not contents.cases:
        raise SlfvError(f"the shards in {folder.path} are mislabelled: {MISLABELLED}")
    return Experiment(folder.path.name, contents.seed, contents.cases, contents.source)


def _recovered(folder: Folder) -> _Contents | None:
    return _read_if_sound(folder, folder.manifest) or _rebuilt(folder)


def _read(folder: Folder, path: Path) -> _Contents | None:
    """Read either copy of the manifest. Raises DamagedManifest or TooNew."""
    try:
        stored = read_json(path)
        if stored["format_version"] > max(VERSION_OF.values()):
            raise too_new(path, f"it has format {stored['format_version']}, of a newer release")
        cases = tuple(_read_case(folder, path, case) for case in stored["cases"])
        contents = _Contents(int(stored["seed"]), cases, tuple(stored["source"]))
        if not cases or [case.key for case in cases] != stored["keys"]:
            raise ValueError("its cases were altered")
        if stored["format"] != MANIFEST_FORMAT or {*map(type, contents.source)} - {str}:
            raise ValueError("its heading was altered")
        added = [name for name in stored if name not in _FIELDS]
        added += [name for case in stored["cases"] for name in case if name not in _CASE_FIELDS]
        if added:
            raise too_new(path, f"it has the field `{added[0]}`, of a newer release")
        return contents
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (*MALFORMED, InputError) as error:
        raise DamagedManifest(path, error) from None


def _read_case(folder: Folder, path: Path, stored: dict[str, Any]) -> Case:
    """Read a case. An unknown word is newer, unless another copy shows that it is garbled."""
    try:
        return case_from_json(stored, str(path))
    except TooNew:
        for other in _other_copies_of_cases(folder, path):
            with contextlib.suppress(SlfvError, *MALFORMED):
                if is_garbled_copy(stored, case_from_json(other, str(path))):
                    break
        else:
            raise
    raise ValueError("a word in it was altered")


def _other_copies_of_cases(folder: Folder, path: Path) -> list[dict[str, Any]]:
    other = spare_manifest(folder) if path == folder.manifest else folder.manifest
    try:
        return list(read_json(other)["cases"])
    except (OSError, *MALFORMED):
        return [shard.case for shard in _sound_shards(folder)]


def _read_if_sound(folder: Folder, path: Path) -> _Contents | None:
    try:
        return _read(folder, path)
    except DamagedManifest:
        return None


def _sound_shards(folder: Folder) -> Iterator[Shard]:
    for path in folder.shard_files():
        with contextlib.suppress(ShardError):
            yield open_shard(path)


def _rebuilt(folder: Folder) -> _Contents | None:
    """Return the spare manifest if the shards bear it out, and otherwise what they say."""
    spare = _read_if_sound(folder, spare_manifest(folder))
    shards = []
    newer = []
    for path in folder.shard_files():
        try:
            shards.append(open_shard(path))
        except ShardError as error:
            if error.fault == "too new":
                newer.append(error)
    if spare and (not shards or any(_belongs(shard, spare) for shard in shards)):
        return spare
    if newer:  # a manifest made without them could have another seed, and lock them out
        raise TooNew(str(newer[0]))
    return _from_shards(folder, shards) if shards else None


def _belongs(shard: Shard, contents: _Contents) -> bool:
    return shard.seed == contents.seed and any(case.key == shard.key for case in contents.cases)


def _from_shards(folder: Folder, shards: list[Shard]) -> _Contents:
    shards = sorted(shards, key=lambda shard: shard.provenance["created"])
    seeds = Counter(shard.seed for shard in shards for _ in shard.indices)
    seed = max(seeds, key=seeds.__getitem__)
    labelled = [(shard, shard.own_case()) for shard in shards if shard.seed == seed]
    by_key = {case.key: case for _, case in labelled if case}
    if any(shard.key not in by_key for shard, _ in labelled):
        by_key = {case.key: case for case in _cases_in_source(folder)} | by_key
    cases: dict[str, Case] = {}
    unidentified = []
    for shard, case in labelled:
        if shard.key not in by_key:
            unidentified.append(shard)
            continue
        case = case or replace(by_key[shard.key], name=shard.case["name"])
        if cases.get(case.name, case).key == case.key:
            cases[case.name] = case
    return _Contents(seed, tuple(cases.values()), unidentified=unidentified)


def _cases_in_source(folder: Folder) -> tuple[Case, ...]:
    """Return today's cases of the config file that a manifest names. Only a key can prove one."""
    for path in (folder.manifest, spare_manifest(folder)):
        with contextlib.suppress(InputError, OSError, *MALFORMED):
            source = read_json(path)["source"]
            if Path(source[0]).is_file():  # reading a pipe could wait for ever
                return load_source(source).cases
    return ()


def reconcile(folder: Folder, experiment: Experiment) -> Experiment:
    """What the folder would hold once this experiment joins it. Writes nothing."""
    check_can_hold(folder.path)
    stored = _recovered(folder)
    _read_if_sound(folder, spare_manifest(folder))  # a newer one must not be overwritten either
    was_emptied = not folder.manifest.exists() and not folder.shard_files()
    if stored is None or was_emptied:
        return experiment
    rename = for_caller(command="rename the config", python="give load_config another `name`")
    elsewhere = f"{rename}, or choose another {option_name('out')}"
    remedy = f"restore the value, {elsewhere}"
    if experiment.seed not in (None, stored.seed):
        raise InputError(
            f"{folder.path} holds seed = {stored.seed}, not {experiment.seed}; {remedy}"
        )
    new = {case.name: case for case in experiment.cases}
    for old in stored.cases:
        if old.name in new and new[old.name].key != old.key:
            difference = _difference(old.config, new[old.name].config)
            raise InputError(f"{folder.path} holds case {old.name} with {difference}; {remedy}")
    for shard in stored.unidentified:
        name = shard.case["name"]
        if name in new and new[name].key != shard.key:
            raise InputError(
                f"{folder.path} holds case {name} with other values: {MISLABELLED}. "
                f"To run these values, {elsewhere}"
            )
    return replace(experiment, seed=stored.seed, cases=_joined(stored.cases, experiment.cases))


def _joined(stored: tuple[Case, ...], asked: tuple[Case, ...]) -> tuple[Case, ...]:
    """Cases that left the config stay, unless they were only renamed."""
    by_name = {case.name: case for case in asked}
    keys = {case.key for case in asked}
    kept = [case for case in stored if case.name in by_name or case.key not in keys]
    if [case.name for case in kept if case.name in by_name] == list(by_name):  # nothing moved
        return tuple(by_name.get(case.name, case) for case in kept)
    return (*asked, *(case for case in kept if case.name not in by_name))


def register(folder: Folder, experiment: Experiment) -> int:
    """Record an experiment in its folder, and return its seed."""
    whole = reconcile(folder, experiment)
    copies = (spare_manifest(folder), folder.manifest)
    if not all(path.is_file() and path.read_bytes() == _text(whole).encode() for path in copies):
        # Of several tasks that start at once, one draws the seed, and the others find it.
        with taking_turns(folder.path, patience=10):
            whole = reconcile(folder, experiment)
            if whole.seed is None:
                whole = replace(whole, seed=secrets.randbits(63))
                note = f"{whole.name}: drew seed {whole.seed}, which is stored with the results"
                log.log(note_level(), "%s", note)
            _set_aside_if_damaged(folder)
            for path in copies:
                publish(path, _text(whole))
    assert whole.seed is not None
    return whole.seed


def _set_aside_if_damaged(folder: Folder) -> None:
    damage = manifest_damage(folder)
    if damage:
        target = folder.set_aside(folder.manifest)
        log.warning("%s; it is rebuilt, and the old one is kept as %s", damage, target)
        target.parent.mkdir(exist_ok=True)
        shutil.move(folder.manifest, target)


def _text(experiment: Experiment) -> str:
    stored = {
        "format": MANIFEST_FORMAT,
        "format_version": max(version_needed(case.config) for case in experiment.cases),
        "seed": str(experiment.seed),
        "source": experiment.source,
        "keys": [case.key for case in experiment.cases],
        "cases": [case.to_json() for case in experiment.cases],
    }
    return json.dumps(stored, indent=1) + "\n"


def _difference(old: dict[str, Any], new: dict[str, Any]) -> str:
    """The first key that differs. Defaults that follow from it come later."""
    before = dict(dotted_items(old))
    after = dict(dotted_items(new))
    changed = [key for key in before | after if before.get(key) != after.get(key)]
    key = next(key for key in changed if not key.startswith(("replicates", "analysis")))
    return f"{key} = {before.get(key, 'unset')}, not {after.get(key, 'unset')}"


def dotted_items(config: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in config.items():
        if isinstance(value, dict) and key not in ("stop", "profiles"):
            yield from dotted_items(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
