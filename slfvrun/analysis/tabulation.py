"""The pieces from which the data frames of the CSV files are built."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from slfvrun.analysis.declarations import CurveSpec
from slfvrun.analysis.families import Family
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats.resampling import Estimate

Row = dict[str, Any]


class CurveTable:
    """A CSV file of curves that share an abscissa, with one row for each case and point."""

    def __init__(self, abscissa: str, x_label: str = "") -> None:
        self.abscissa = abscissa  # the name of its column
        self.x_label = x_label or abscissa
        self.curves: list[CurveSpec] = []

    def add_curve(self, name: str, **options: bool) -> CurveSpec:
        """Declare the next curve, with `CurveSpec`'s options. The first must be the longest."""
        self.curves.append(CurveSpec(name, self.x_label, **options))
        return self.curves[-1]

    def build(self, results: Results) -> pd.DataFrame:
        """Return the table, for the cases that recorded its curves."""
        longest = self.curves[0]
        parts = []
        for result in results:
            if longest in result.curves and len(result.curves[longest].x):
                cells = {**name_cells(result), self.abscissa: pd.Series(result.curves[longest].x)}
                for curve in self.curves:
                    cells[curve.name] = pd.Series(result.curves[curve].value)
                    cells[f"{curve.name}_se"] = pd.Series(result.curves[curve].error)
                parts.append(pd.DataFrame(cells))
        names = [curve.name for curve in self.curves]
        return joined(parts, [self.abscissa, *estimate_columns(*names)])


def name_cells(subject: CaseResult | Family) -> Row:
    """Return the two cells with which every row about a case, or a family of cases, starts."""
    name = subject.label if isinstance(subject, Family) else subject.case.name
    return {"experiment": subject.experiment, "case": name}


def estimate_cells(estimates: Mapping[str, Estimate], list_drifting: bool = False) -> Row:
    """Return each estimate's value and standard error.

    With `list_drifting`, one more cell names the estimates that change with their fit windows.
    """
    row: Row = {}
    for name, estimate in estimates.items():
        row |= {name: estimate.value, f"{name}_se": estimate.error}
    if list_drifting:
        row["drifting"] = " ".join(name for name in estimates if estimates[name].drifts)
    return row


def estimate_columns(*names: str) -> list[str]:
    """Return the names of the columns for some estimates and their standard errors."""
    return [name + suffix for name in names for suffix in ("", "_se")]


def joined(parts: Sequence[pd.DataFrame], columns_if_empty: Sequence[str]) -> pd.DataFrame:
    """Return the tables of some cases, end to end."""
    return pd.concat(parts, ignore_index=True) if parts else table_of([], columns_if_empty)


def table_of(rows: Iterable[Row], columns_if_empty: Sequence[str]) -> pd.DataFrame:
    """Return a table of the rows. `drifting` comes last, so that no other column has to move."""
    table = pd.DataFrame(rows)
    if not len(table):
        return pd.DataFrame(columns=["experiment", "case", *columns_if_empty])
    return table[sorted(table, key=lambda name: name == "drifting")]
