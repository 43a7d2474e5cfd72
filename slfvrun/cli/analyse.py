"""The commands that analyse stored results: `aggregate` and `report`."""

from slfvrun.cli.options import AnalysisSettings, Elsewhere, Results


def aggregate(folder: Results, out: Elsewhere = None, settings: AnalysisSettings = None) -> None:
    """Estimate speeds and exponents, and write the tables."""
    from slfvrun.analysis.study import analyse
    from slfvrun.analysis.summary import summary_text
    from slfvrun.analysis.tables import ALWAYS_WRITTEN, tables_of
    from slfvrun.store.layout import check_can_hold
    from slfvrun.store.tables import write_tables

    check_can_hold(out or folder)
    study = analyse(folder, settings or ())
    names = write_tables(tables_of(study), ALWAYS_WRITTEN, out or folder)
    print(f"{summary_text(study)}\n\nWrote {', '.join(names)} in {out or folder}.")


def report(folder: Results, out: Elsewhere = None, settings: AnalysisSettings = None) -> None:
    """Write report.html, its figures and its LaTeX tables."""
    from slfvrun.analysis.study import analyse
    from slfvrun.report.document import write_report
    from slfvrun.store.layout import check_can_hold

    check_can_hold(out or folder)
    print(f"Wrote {write_report(analyse(folder, settings or ()), out or folder)}.")
