"""Telling a case whose replicates are lost from one that has not been started.

An unfinished run may be analysed. A folder that has lost a case may not, since its tables and
figures would replace better ones, which may be all that is left of that case.
"""

from collections.abc import Mapping
from pathlib import Path

from slfvrun.errors import SlfvError
from slfvrun.store.inventory import Inventory
from slfvrun.store.layout import parse_shard_name
from slfvrun.store.shard import ShardFault
from slfvrun.store.tables import read_columns
from slfvrun.text import count_text, first_few

_UNTOUCHED = "No table or figure was changed"


def refuse_losses(inventories: Mapping[str, Inventory], root: Path, out: Path) -> None:
    """Raise an error if a case has lost all its replicates, or if `root` holds none at all.

    The signs of a loss are a shard that cannot be used, and a summary in `root` or `out` that
    counts replicates of the case.
    """
    for inventory in inventories.values():
        _refuse_unusable(inventory)
    if not any(map(_started_cases, inventories.values())):
        faults = [str(fault) for inventory in inventories.values() for fault in inventory.faults]
        cause = faults[0] if faults else "copy its `shards` folders too, or `simulate` it"
        raise SlfvError(f"{root} holds no replicate: {cause}. {_UNTOUCHED}")
    for folder in {root: None, out: None}:
        _refuse_vanished(inventories, folder / "summary.csv")


def _started_cases(inventory: Inventory) -> set[str]:
    return {case.name for case in inventory.experiment.cases if len(inventory.done(case))}


def _refuse_unusable(inventory: Inventory) -> None:
    """Refuse a case that has no replicate, if an unusable shard may be one of its own."""
    for case in inventory.experiment.cases:
        own = [
            fault
            for fault in inventory.faults
            if fault.fault is not ShardFault.FOREIGN
            and (parse_shard_name(fault.path) or [case.key])[0] == case.key
        ]
        if own and not len(inventory.done(case)):
            raise SlfvError(
                f"case {case.name} has {count_text(len(own), 'shard')}, and none can be used: "
                f"{own[0]}. {_UNTOUCHED}; to go on without this case, move its shards elsewhere"
            )


def _refuse_vanished(inventories: Mapping[str, Inventory], summary: Path) -> None:
    """Refuse the cases that have replicates in an earlier summary, and none now."""
    rows = read_columns(summary, ("experiment", "case", "replicates"))
    for name, inventory in inventories.items():
        listed = {case.name for case in inventory.experiment.cases}
        counted = {case for experiment, case, count in rows if experiment == name and count != "0"}
        # If every file can be used, a case that is no longer listed was renamed.
        lost = (counted if inventory.faults else counted & listed) - _started_cases(inventory)
        if lost:
            raise SlfvError(
                f"{summary} has results for {first_few(sorted(lost), 3, '; ')}, but "
                f"{inventory.folder.path} holds no usable shard of them; restore the shards, or "
                f"`simulate` them again. {_UNTOUCHED}; to go on without them, move "
                f"{summary.name} elsewhere"
            )
