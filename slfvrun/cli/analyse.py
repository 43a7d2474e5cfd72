"""The commands that analyse stored results: `aggregate` and `report`."""

from pathlib import Path
from typing import TYPE_CHECKING

from slfvrun.cli.options import AnalysisSettings, Cases, Elsewhere, Results

if TYPE_CHECKING:
    from slfvrun.analysis.study import Study


def aggregate(folder: Results, out: Elsewhere = None, settings: AnalysisSettings = None) -> None:
    """Estimate speeds and exponents, and write the tables."""
    from slfvrun.analysis.study import analyse
    from slfvrun.store.layout import check_can_hold

    check_can_hold(out or folder)
    tabulate(analyse(folder, settings or (), progress=True), out or folder)


def report(
    folder: Results, out: Elsewhere = None, settings: AnalysisSettings = None, cases: Cases = None
) -> None:
    """Write report.html, its figures and its LaTeX tables."""
    from slfvrun.reporting.document import report_on

    page = report_on(folder, out or folder, settings or (), cases=cases or (), progress=True)
    print(f"Wrote {page}.")


def tabulate(study: "Study", out: Path) -> None:
    from slfvrun.analysis.output.printout import summary_text, wrapped
    from slfvrun.analysis.output.tables import ALWAYS_WRITTEN, tables_of
    from slfvrun.store.tables import write_tables

    names = write_tables(tables_of(study), ALWAYS_WRITTEN, out)
    print(summary_text(study), end="\n\n")
    print(wrapped(f"Wrote {', '.join(names)} in {out}."), flush=True)
