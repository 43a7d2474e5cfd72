"""experiment.json: an experiment's seed and its resolved cases, in order."""

import contextlib
import json
import logging
import secrets
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from slfvrun.config.case import Case, case_from_json
from slfvrun.config.experiment import Experiment
from slfvrun.errors import InputError, SlfvError
from slfvrun.store.atomic import publish, taking_turns
from slfvrun.store.layout import MANIFEST_FORMAT, Folder, check_can_hold
from slfvrun.store.shard import ShardError, open_shard

VERSION = 1

log = logging.getLogger(__name__)


def read_manifest(folder: Folder) -> Experiment | None:
    """The stored experiment, rebuilt from its shards if the manifest is gone."""
    try:
        stored = json.loads(folder.manifest.read_bytes())
        if stored["format_version"] > VERSION:
            raise SlfvError(f"{folder.manifest} is too new; upgrade slfvrun to read it")
        cases = [case_from_json(case, str(folder.manifest)) for case in stored["cases"]]
        if [case.key for case in cases] != stored["keys"]:
            raise ValueError("its cases were altered")
        return Experiment(
            folder.path.name, int(stored["seed"]), tuple(cases), tuple(stored["source"])
        )
    except FileNotFoundError:
        return _from_shards(folder)
    except (ValueError, KeyError, TypeError, InputError) as error:
        raise SlfvError(
            f"{folder.manifest} is damaged ({error}); delete it, and it is rebuilt from the shards"
        ) from None


def _from_shards(folder: Folder) -> Experiment | None:
    shards = []
    for path in folder.shard_files():
        with contextlib.suppress(ShardError):
            shards.append(open_shard(path))
    if not shards:
        return None
    shards.sort(key=lambda shard: shard.provenance["created"])
    seeds = Counter(shard.seed for shard in shards for _ in shard.indices)
    seed, cases = max(seeds, key=seeds.__getitem__), dict[str, Case]()
    for shard in shards:
        case = case_from_json(shard.case, str(shard.path))
        if shard.seed == seed and cases.get(case.name, case).key == case.key:
            cases[case.name] = case
    return Experiment(folder.path.name, seed, tuple(cases.values()))


def reconcile(folder: Folder, experiment: Experiment) -> Experiment:
    """What the folder would hold once this experiment joins it. Writes nothing."""
    check_can_hold(folder.path)
    stored = read_manifest(folder)
    if stored is None:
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
    by_name, keys = {case.name: case for case in asked}, {case.key for case in asked}
    kept = [case for case in stored if case.name in by_name or case.key not in keys]
    if [case.name for case in kept if case.name in by_name] == list(by_name):  # nothing moved
        return tuple(by_name.get(case.name, case) for case in kept)
    return (*asked, *(case for case in kept if case.name not in by_name))


def register(folder: Folder, experiment: Experiment) -> int:
    """Record an experiment in its folder, and return its seed."""
    whole = reconcile(folder, experiment)
    if not folder.manifest.exists() or folder.manifest.read_text(encoding="utf-8") != _text(whole):
        # Of several tasks that start at once, one draws the seed, and the others find it.
        with taking_turns(folder.path, patience=10):
            whole = reconcile(folder, experiment)
            if whole.seed is None:
                whole = replace(whole, seed=secrets.randbits(63))
                log.info(
                    "%s: drew seed %d, which is stored with the results", whole.name, whole.seed
                )
            publish(folder.manifest, _text(whole))
    assert whole.seed is not None
    return whole.seed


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
    before, after = dict(_flat(old)), dict(_flat(new))
    changed = [key for key in before | after if before.get(key) != after.get(key)]
    key = next(key for key in changed if not key.startswith(("replicates", "analysis")))
    return f"{key} = {before.get(key, 'unset')}, not {after.get(key, 'unset')}"


def _flat(config: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in config.items():
        if isinstance(value, dict) and key not in ("stop", "profiles"):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
