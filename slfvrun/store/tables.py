"""Writing tables as CSV files, and looking into those that were written before."""

import csv
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from slfvrun.store.atomic import write_atomically
from slfvrun.store.outputs import check_outputs

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_tables(
    tables: dict[str, pd.DataFrame], always: tuple[str, ...], folder: Path
) -> list[str]:
    """Write the tables that have rows, and those named in `always`, and return the files' names.

    An earlier file of a table that has no rows is removed.
    """
    to_write = {}
    out_of_date = []
    for name, table in tables.items():
        path = folder / f"{name}.csv"
        if len(table) or name in always:
            to_write[path] = table
        elif _has_columns_of(table, path):
            if path.is_symlink():
                to_write[path] = table  # to remove the link would leave old rows in its target
            else:
                out_of_date.append(path)
    check_outputs(to_write)
    for path, table in to_write.items():
        write_atomically(path, _escape_formulas(table).to_csv(index=False, lineterminator="\n"))
    for path in out_of_date:
        path.unlink()
    return [path.name for path in to_write]


def read_columns(path: Path, names: Sequence[str]) -> list[tuple[str, ...]]:
    """Return some columns of a table as rows of text, or no rows if there is no such table."""
    if not path.is_file():
        return []
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = csv.DictReader(file, restval="")
            return [tuple(_unescaped(row[name]) for name in names) for row in rows]
    except (OSError, KeyError, UnicodeDecodeError, csv.Error):
        return []


def _unescaped(cell: str) -> str:
    return cell.removeprefix("'") if cell[1:].startswith(_FORMULA_STARTS) else cell


def _has_columns_of(table: pd.DataFrame, path: Path) -> bool:
    """Return whether a file starts with a table's header, and so is an earlier version of it."""
    if table.columns.empty or not path.is_file():
        return False
    header = ",".join(table.columns).encode()
    try:
        with path.open("rb") as file:
            return file.read(len(header)) == header
    except OSError:
        return False


def _escape_formulas(table: pd.DataFrame) -> pd.DataFrame:
    """Put an apostrophe before any text that a spreadsheet would run as a formula."""

    def escape(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell

    escaped = table.copy()
    for name in table.select_dtypes(exclude="number").columns:
        escaped[name] = pd.Series(map(escape, table[name]), index=table.index, dtype=object)
    return escaped
