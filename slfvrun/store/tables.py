"""Tables as CSV files."""

from pathlib import Path

import pandas as pd

from slfvrun.store.atomic import publish
from slfvrun.store.outputs import check_outputs

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_tables(
    tables: dict[str, pd.DataFrame], always: tuple[str, ...], folder: Path
) -> list[str]:
    """Write the tables that have rows, and those named in `always`; return their file names."""
    written = {}
    out_of_date = []
    for name, table in tables.items():
        path = folder / f"{name}.csv"
        if len(table) or name in always:
            written[path] = table
        elif _has_columns_of(table, path):
            if path.is_symlink():
                written[path] = table  # to remove the link would leave old rows in its target
            else:
                out_of_date.append(path)
    check_outputs(written)
    for path, table in written.items():
        publish(path, _as_text(table).to_csv(index=False, lineterminator="\n"))
    for path in out_of_date:
        path.unlink()
    return [path.name for path in written]


def _has_columns_of(table: pd.DataFrame, path: Path) -> bool:
    if table.columns.empty or not path.is_file():
        return False
    header = ",".join(table.columns).encode()
    try:
        with path.open("rb") as file:
            return file.read(len(header)) == header
    except OSError:
        return False


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""

    def guarded(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell

    names = table.select_dtypes(exclude="number").columns
    return table.assign(
        **{name: pd.Series(map(guarded, table[name]), dtype=object) for name in names}
    )
