"""Telling a case whose replicates are lost from one that has not been started.

An unfinished run may be analysed. A folder that has lost a case may not, since its tables and
figures would replace better ones, which may be all that is left of that case.
"""

import csv
import io
from collections.abc import Iterable, Mapping
from pathlib import Path

from slfvrun.errors import SlfvError
from slfvrun.results.inventory import Inventory
from slfvrun.store.layout import key_in_name
from slfvrun.store.shard import ShardFault
from slfvrun.store.tables import read_columns
from slfvrun.text import count_text, first_few

REPORT_COUNTS = ".slfvrun-report.csv"  # says of a report what summary.csv says of the tables
_COLUMNS = ("experiment", "case", "replicates")
_UNTOUCHED = "No table or figure was changed"


def report_counts(rows: Iterable[tuple[str, str, int]]) -> bytes:
    """Return the content of REPORT_COUNTS, from each case's experiment, name and replicates."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_COLUMNS, *rows])
    return text.getvalue().encode(errors="replace")


def refuse_losses(inventories: Mapping[str, Inventory], root: Path, out: Path) -> None:
    """Raise an error if a case has lost all its replicates, or if `root` holds none at all.

    The signs of a loss are a shard that cannot be used, and tables or a report in `root` or `out`
    that count replicates of the case.
    """
    for inventory in inventories.values():
        _refuse_unusable(inventory)
    if not any(map(_started_cases, inventories.values())):
        faults = [str(fault) for inventory in inventories.values() for fault in inventory.faults]
        cause = faults[0] if faults else "copy its `shards` folders too, or `simulate` it"
        raise SlfvError(f"{root} holds no replicate: {cause}. {_UNTOUCHED}")
    records = {folder / name for folder in (root, out) for name in ("summary.csv", REPORT_COUNTS)}
    earlier = {path: read_columns(path, _COLUMNS) for path in sorted(records, reverse=True)}
    for name, inventory in inventories.items():
        _refuse_vanished(name, inventory, earlier)


def _started_cases(inventory: Inventory) -> set[str]:
    return {case.name for case in inventory.experiment.cases if len(inventory.done(case))}


def _refuse_unusable(inventory: Inventory) -> None:
    """Refuse a case that has no replicate, if an unusable shard may be one of its own."""
    for case in inventory.experiment.cases:
        own = [
            fault
            for fault in inventory.faults
            if fault.fault is not ShardFault.FOREIGN and key_in_name(fault.path) in (case.key, None)
        ]
        if own and not len(inventory.done(case)):
            raise SlfvError(
                f"case {case.name} has {count_text(len(own), 'shard')}, and none can be used: "
                f"{own[0]}. {_UNTOUCHED}; to go on without this case, move its shards elsewhere"
            )


def _refuse_vanished(
    name: str, inventory: Inventory, earlier: Mapping[Path, list[tuple[str, ...]]]
) -> None:
    """Refuse an experiment's cases that have replicates in earlier outputs, and none now."""
    started = _started_cases(inventory)
    listed = {case.name for case in inventory.experiment.cases}
    lost = [
        (path, case)
        for path, rows in earlier.items()
        for experiment, case, count in rows
        if experiment == name and count != "0" and case not in started
        if case in listed or inventory.faults  # otherwise it was renamed
    ]
    if lost:
        cases = first_few(sorted({case for _, case in lost}), 3, "; ")
        paths = " and ".join(dict.fromkeys(str(path) for path, _ in lost))
        raise SlfvError(
            f"the last outputs have results for {cases}, but {inventory.folder.path} holds no "
            f"usable shard of them; restore the shards, or `simulate` them again. {_UNTOUCHED}; "
            f"to go on without them, move away {paths}"
        )
