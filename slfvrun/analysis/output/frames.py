"""The pieces that data frames are made of."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from slfvrun.analysis.result import CaseResult, Record, having
from slfvrun.analysis.stats.resampling import Band, Estimate

Row = dict[str, Any]


def names_of(result: CaseResult) -> Row:
    """The cells with which every row of every table starts."""
    return {"experiment": result.experiment, "case": result.case.name}


def with_error(name: str, estimate: Estimate) -> Row:
    return {name: estimate.value, f"{name}_se": estimate.error}


def with_errors(estimates: Mapping[str, Estimate]) -> Row:
    """Return each estimate's value and error, and last the names of those that drift."""
    row: Row = {}
    for name, estimate in estimates.items():
        row |= with_error(name, estimate)
    return row | {"drifting": " ".join(name for name, each in estimates.items() if each.drifts)}


def table_of(rows: Iterable[Row], columns_if_empty: Sequence[str]) -> pd.DataFrame:
    """Return a table of the rows. `drifting` comes last, so that no other column has to move."""
    table = pd.DataFrame(rows)
    if not len(table):
        return pd.DataFrame(columns=["experiment", "case", *columns_if_empty])
    return table[sorted(table, key=lambda name: name == "drifting")]


def curve_table(
    results: Sequence[CaseResult],
    kind: type[Record],
    abscissa: str,
    columns: Mapping[str, Callable[[Record], Band]],
) -> pd.DataFrame:
    """One row for each case and point. The first column's curve must be the longest."""
    parts = []
    for result, found in having(kind, results):
        bands = {name: band_of(found) for name, band_of in columns.items()}
        x = next(iter(bands.values())).x
        if len(x):
            cells = {**names_of(result), abscissa: pd.Series(x)}
            for name, band in bands.items():
                cells[name] = pd.Series(band.value)
                cells[f"{name}_se"] = pd.Series(band.error)
            parts.append(pd.DataFrame(cells))
    if parts:
        return pd.concat(parts, ignore_index=True)
    return table_of([], [abscissa, *with_error_columns(*columns)])


def with_error_columns(*names: str) -> list[str]:
    return [name + end for name in names for end in ("", "_se")]
