"""The `snapshot` command."""

from pathlib import Path
from typing import Annotated

import typer

from slfvrun.cli.experiments import load
from slfvrun.cli.options import Settings, config_names


def snapshot(
    config: Annotated[
        Path,
        typer.Argument(
            metavar="CONFIG", help="A YAML file or a shipped config.", autocompletion=config_names
        ),
    ],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="A .png, .pdf or .svg, or a .gif to animate.")
    ],
    time: Annotated[
        str | None, typer.Option(metavar="T", help="When.  [default: the stop]")
    ] = None,
    types: Annotated[bool, typer.Option("--types", help="Colour the genetic types.")] = False,
    lineages: Annotated[
        bool, typer.Option("--lineages", help="Draw the lineages of some points of the front.")
    ] = False,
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
    (experiment,) = load([config], settings)

    from slfvrun.pictures.request import Request, warn_if_slow, write_snapshot
    from slfvrun.run.progress import telling_of_compilation
    from slfvrun.store.outputs import check_outputs

    if not out.is_dir():  # for a folder, `write_snapshot` says what to name
        check_outputs([out])
    request = Request(
        experiment=experiment,
        case=case,
        replicate=replicate,
        time=time,
        zoom=zoom,
        front=front,
        types=types,
        lineages=lineages,
    )
    warn_if_slow(request)
    with telling_of_compilation():
        shown = write_snapshot(request, out, frames)
    print(f"Wrote {out}, at t = {shown:.6g}.")
