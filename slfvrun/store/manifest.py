"""experiment.json: an experiment's seed and its resolved cases, in order."""

import contextlib
import json
import logging
import secrets
import shutil
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from slfvrun.config.case import Case, case_from_json
from slfvrun.config.experiment import Experiment
from slfvrun.errors import InputError, SlfvError
from slfvrun.store.atomic import publish, taking_turns
from slfvrun.store.layout import MANIFEST_FORMAT, Folder, check_can_hold
from slfvrun.store.records import MALFORMED
from slfvrun.store.shard import Shard, ShardError, open_shard

VERSION = 1

log = logging.getLogger(__name__)


class DamagedManifest(SlfvError):
    def __init__(self, path: Path, cause: object) -> None:
        super().__init__(f"{path} is damaged ({cause}); delete it, and it is rebuilt")
        self.finding = f"{path} is damaged ({cause})"


def spare_manifest(folder: Folder) -> Path:
    """A copy, since the shards know neither the cases' order nor those that have not begun."""
    return folder.path / "experiment.spare.json"


def read_manifest(folder: Folder) -> Experiment | None:
    """The stored experiment, rebuilt if the manifest is gone."""
    return _read(folder.manifest) or _rebuilt(folder)


def recover_manifest(folder: Folder) -> Experiment | None:
    """Likewise, but a damaged manifest counts as gone."""
    return _read_if_sound(folder.manifest) or _rebuilt(folder)


def manifest_damage(folder: Folder) -> str | None:
    try:
        _read(folder.manifest)
    except DamagedManifest as damage:
        return damage.finding
    return None


def _read(path: Path) -> Experiment | None:
    try:
        stored = json.loads(path.read_bytes())
        if stored["format_version"] > VERSION:
            raise SlfvError(f"{path} is too new; upgrade slfvrun to read it")
        cases = tuple(case_from_json(case, str(path)) for case in stored["cases"])
        source = tuple(stored["source"])
        if not cases or [case.key for case in cases] != stored["keys"]:
            raise ValueError("its cases were altered")
        if not all(isinstance(case.name, str) and isinstance(case.swept, dict) for case in cases):
            raise ValueError("its cases' names were altered")
        if stored["format"] != MANIFEST_FORMAT or not all(isinstance(word, str) for word in source):
            raise ValueError("its heading was altered")
        return Experiment(path.parent.name, int(stored["seed"]), cases, source)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (*MALFORMED, InputError, IsADirectoryError) as error:
        raise DamagedManifest(path, error) from None


def _read_if_sound(path: Path) -> Experiment | None:
    try:
        return _read(path)
    except DamagedManifest:
        return None


def _rebuilt(folder: Folder) -> Experiment | None:
    """From the spare manifest, as far as the shards bear it out."""
    spare = _read_if_sound(spare_manifest(folder))
    shards = []
    for path in folder.shard_files():
        with contextlib.suppress(ShardError):
            shards.append(open_shard(path))
    if not shards or (spare and any(_belongs(shard, spare) for shard in shards)):
        return spare
    shards.sort(key=lambda shard: shard.provenance["created"])
    seeds = Counter(shard.seed for shard in shards for _ in shard.indices)
    seed = max(seeds, key=seeds.__getitem__)
    cases: dict[str, Case] = {}
    for shard in shards:
        case = case_from_json(shard.case, str(shard.path))
        if shard.seed == seed and cases.get(case.name, case).key == case.key:
            cases[case.name] = case
    return Experiment(folder.path.name, seed, tuple(cases.values()))


def _belongs(shard: Shard, experiment: Experiment) -> bool:
    return shard.seed == experiment.seed and any(case.key == shard.key for case in experiment.cases)


def reconcile(folder: Folder, experiment: Experiment) -> Experiment:
    """What the folder would hold once this experiment joins it. Writes nothing."""
    check_can_hold(folder.path)
    stored = recover_manifest(folder)
    was_emptied = not folder.manifest.exists() and not folder.shard_files()
    if stored is None or was_emptied:
        return experiment
    remedy = "restore the value, rename the config, or choose another --out"
    if experiment.seed not in (None, stored.seed):
        raise InputError(
            f"{folder.path} holds seed = {stored.seed}, not {experiment.seed}; {remedy}"
        )
    new = {case.name: case for case in experiment.cases}
    for old in stored.cases:
        if old.name in new and new[old.name].key != old.key:
            difference = _difference(old.config, new[old.name].config)
            raise InputError(f"{folder.path} holds case {old.name} with {difference}; {remedy}")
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
                log.info(
                    "%s: drew seed %d, which is stored with the results", whole.name, whole.seed
                )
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
        "format_version": VERSION,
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
