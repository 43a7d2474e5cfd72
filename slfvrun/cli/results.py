"""The commands that make tables and pictures."""

from pathlib import Path
from typing import Annotated

import typer

from slfvrun.cli.options import AnalysisSettings, Results, Settings, load

Elsewhere = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where to write.  [default: DIR]")
]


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


def snapshot(
    config: Annotated[Path, typer.Argument(metavar="CONFIG", help="A YAML file.")],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="A .png, .pdf or .svg, or a .gif to animate.")
    ],
    time: Annotated[
        str | None, typer.Option(metavar="T", help="When.  [default: the stop]")
    ] = None,
    types: Annotated[bool, typer.Option("--types", help="Colour the genetic types.")] = False,
    front: Annotated[
        bool, typer.Option("--front", help="Draw the overhang-corrected front.")
    ] = False,
    zoom: Annotated[
        str | None,
        typer.Option(
            metavar="X0:X1,Y0:Y1",
            help="Show this box, or, given one length, that much of the front.",
        ),
    ] = None,
    case: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which case.  [default: the first]")
    ] = None,
    replicate: Annotated[int, typer.Option(min=0, metavar="N", help="Which random stream.")] = 0,
    frames: Annotated[int, typer.Option(min=2, max=300, metavar="N", help="Frames of a GIF.")] = 40,
    settings: Settings = None,
) -> None:
    """Draw one replicate, as a picture or an animation."""
    (experiment,) = load([config], [*(settings or ()), *["record.types=true"] * types])

    from slfvrun.snapshot import Request, snapshot

    shown = snapshot(Request(experiment, out, case, replicate, time, zoom, front, frames))
    print(f"Wrote {out}, at t = {shown:.6g}.")
