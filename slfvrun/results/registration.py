"""Adding an experiment's cases to its folder, which may hold other cases from earlier runs."""

import logging
import secrets
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from slfvrun.config.case import Case
from slfvrun.config.experiment import Experiment
from slfvrun.errors import InputError, for_caller, note_level, option_name
from slfvrun.keys.resolved import Resolved, inline_text
from slfvrun.lock import directory_lock
from slfvrun.results.index import manifest_bytes, manifest_damage, read_copy_if_sound, read_index
from slfvrun.results.maps import store_maps
from slfvrun.results.stored_experiments import unlisted_inventory
from slfvrun.store.atomic import write_atomically
from slfvrun.store.layout import ExperimentFolder, check_output_folder

log = logging.getLogger(__name__)


def register(folder: ExperimentFolder, experiment: Experiment) -> int:
    """Record an experiment in its folder, and return its seed, which is random if none is set."""
    merged = merge_with_stored(folder, experiment)
    store_maps(folder, experiment.cases)
    copies = (folder.spare_manifest, folder.manifest)
    content = None if merged.seed is None else manifest_bytes(merged)
    if not all(path.is_file() and path.read_bytes() == content for path in copies):
        # Of several tasks that start at once, one draws the seed, and the others find it.
        with directory_lock(folder.path, stale_after=10):  # seconds
            merged = merge_with_stored(folder, experiment)
            if merged.seed is None:
                merged = replace(merged, seed=secrets.randbits(63))
                note = f"{merged.name}: drew seed {merged.seed}, which is stored with the results"
                log.log(note_level(), "%s", note)
            if damage := manifest_damage(folder):
                moved_to = folder.set_aside(folder.manifest)
                log.warning("%s; it is rebuilt, and the old one is kept as %s", damage, moved_to)
            for path in copies:
                write_atomically(path, manifest_bytes(merged))
    assert merged.seed is not None
    return merged.seed


def merge_with_stored(folder: ExperimentFolder, experiment: Experiment) -> Experiment:
    """Return what the folder would hold once this experiment joins it. Nothing is written.

    Raises InputError if the folder holds another seed, or another model under a case's name.
    """
    check_output_folder(folder.path)
    index = read_index(folder)
    read_copy_if_sound(folder, folder.spare_manifest)  # raises TooNew, to protect a newer spare
    was_emptied = not folder.manifest.exists() and not folder.shard_files()
    if index is None or was_emptied:
        return experiment
    inventory = unlisted_inventory(folder, index)
    stored = inventory.experiment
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
            difference = _first_difference(old, new[old.name])
            raise InputError(f"{folder.path} holds case {old.name} with {difference}; {remedy}")
    added_names = new.keys() - {case.name for case in stored.cases}
    new_keys = {case.key for case in experiment.cases}
    for shard, fault in inventory.undescribed.items():
        name = shard.description["name"]
        if name in added_names and shard.key not in new_keys:
            raise InputError(
                f"{folder.path} holds case {name} with other values, and {fault}. "
                f"To run these values, {elsewhere}"
            )
    return replace(experiment, seed=stored.seed, cases=_merge_cases(stored.cases, experiment.cases))


def _merge_cases(stored: tuple[Case, ...], new: tuple[Case, ...]) -> tuple[Case, ...]:
    """Return the new cases, and the stored ones that they neither replace nor rename.

    The stored order is kept, unless the new cases add to it or reorder it.
    """
    new_by_name = {case.name: case for case in new}
    new_keys = {case.key for case in new}
    not_renamed = [case for case in stored if case.name in new_by_name or case.key not in new_keys]
    if [case.name for case in not_renamed if case.name in new_by_name] == list(new_by_name):
        return tuple(new_by_name.get(case.name, case) for case in not_renamed)
    return (*new, *(case for case in not_renamed if case.name not in new_by_name))


def _first_difference(old: Case, new: Case) -> str:
    """Describe the first simulated setting in which two cases differ, as it may alter others."""
    ignored: tuple[str, ...] = ("replicates", "analysis", "habitat.map.file")
    if old.simulation.model.intensity == new.simulation.model.intensity:
        ignored += ("theta", "intensity")  # which can say the same in two ways
    for key, before, after in _changes(old.config, new.config):
        if key == "habitat.map.sha256":
            return "another map, as the contents of habitat.map have changed"
        if not key.startswith(ignored):
            return f"{key} = {inline_text(before)}, not {inline_text(after)}"
    return "its sampling sites or its alleles in another order"


def _changes(old: Resolved, new: Resolved, prefix: str = "") -> Iterator[tuple[str, Any, Any]]:
    for key in old | new:
        before, after = old.get(key, "unset"), new.get(key, "unset")
        if isinstance(before, dict) and isinstance(after, dict):
            yield from _changes(before, after, f"{prefix}{key}.")
        elif before != after:
            yield prefix + key, before, after
