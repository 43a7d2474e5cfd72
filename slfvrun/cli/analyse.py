"""The commands that analyse stored results: `aggregate` and `report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slfvrun.cli import options

if TYPE_CHECKING:
    from slfvrun.analysis.study import Study

_OutOption = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The folder to write into.  [default: the one analysed]"),
]
_AnalysisOverridesOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="analysis.KEY=VALUE",
        help="Override an analysis key, such as a fit's window. May be repeated.",
    ),
]


def aggregate(
    folder: options.ResultsFolder,
    out: _OutOption = None,
    overrides: _AnalysisOverridesOption = None,
) -> None:
    """Estimate speeds and exponents, and write the tables.

    Examples:
        slfvrun aggregate results
        slfvrun aggregate results/quick --out tables --set analysis.probes.spacing=1
    """
    from slfvrun.analysis.study import analyse_study
    from slfvrun.slurm.records.submission import record_aggregate_success
    from slfvrun.store.layout import check_output_folder

    check_output_folder(out or folder)
    study = analyse_study(folder, overrides or (), progress=True, out=out)
    write_and_print_tables(study, out or folder)
    record_aggregate_success(folder)  # only if this is the SLURM job that writes the tables


def report(
    folder: options.ResultsFolder,
    out: _OutOption = None,
    overrides: _AnalysisOverridesOption = None,
    cases: Annotated[
        list[str] | None,
        typer.Option(
            "--case",
            metavar="NAME",
            help="Draw every figure for this case. May be repeated, and * matches anything.",
        ),
    ] = None,
) -> None:
    """Write report.html, its figures and its LaTeX tables.

    Examples:
        slfvrun report results
        slfvrun report results/quick --out draft --case n=2 --case n=3
    """
    from slfvrun.reporting.document import analyse_and_report

    page = analyse_and_report(
        folder, out or folder, overrides or (), cases=cases or (), progress=True
    )
    print(f"Wrote {page}.")


def write_and_print_tables(study: "Study", out: Path) -> None:
    """Write the tables of an analysed results folder as CSV files in `out`, and print a summary."""
    from slfvrun.analysis.output.printout import summary_text, wrap_paragraph
    from slfvrun.analysis.output.tables import ALWAYS_WRITTEN, study_tables
    from slfvrun.store.tables import write_tables

    names = write_tables(study_tables(study), ALWAYS_WRITTEN, out)
    print(summary_text(study), end="\n\n")
    print(wrap_paragraph(f"Wrote {', '.join(names)} in {out}."), flush=True)
