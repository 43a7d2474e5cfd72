"""The `snapshot` command."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from slfvrun.cli import options
from slfvrun.cli.experiments import load_checked_config


def snapshot(
    config: Annotated[
        Path,
        typer.Argument(
            metavar="CONFIG",
            help="A YAML file or a shipped config.",
            autocompletion=options.complete_config_name,
        ),
    ],
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="The file to write: .png, .pdf or .svg, or .gif for an animation."
        ),
    ],
    time: Annotated[
        str | None,
        typer.Option(metavar="T", help="The time to show.  [default: when the run stops]"),
    ] = None,
    types: Annotated[bool, typer.Option("--types", help="Colour the genetic types.")] = False,
    alleles: Annotated[bool, typer.Option("--alleles", help="Colour the alleles.")] = False,
    lineages: Annotated[
        bool,
        typer.Option(
            "--lineages", help="Draw the lineages of the front, or of the sampling sites."
        ),
    ] = False,
    front: Annotated[
        bool,
        typer.Option("--front", help="Draw the front: the farthest occupied point of each row."),
    ] = False,
    zoom: Annotated[
        str | None,
        typer.Option(
            metavar="X0:X1,Y0:Y1",
            help="Show only this rectangle. One number shows a square of that side on the front.",
        ),
    ] = None,
    case: Annotated[
        str | None, typer.Option(metavar="NAME", help="The case to draw.  [default: the first]")
    ] = None,
    replicate: Annotated[
        int, typer.Option(min=0, metavar="N", help="Each number gives an independent replicate.")
    ] = 0,
    frames: Annotated[
        int, typer.Option(min=2, max=300, metavar="N", help="The number of frames in a GIF.")
    ] = 40,
    overrides: options.Overrides = None,
) -> None:
    """Simulate one replicate, and draw or animate it.

    In three dimensions it draws the slice z = 0, and --front adds a map of the front's height. In
    one dimension it draws the occupied set against time.

    Examples:
        slfvrun snapshot quick --case n=2 --time 300 --zoom 6 --front --out front.png
        slfvrun snapshot colony --types --lineages --out colony.pdf
        slfvrun snapshot surfing --alleles --zoom=-2:60,-20:20 --out surfing.gif
    """
    experiment = load_checked_config(config, overrides)  # before matplotlib's slow import

    from slfvrun.pictures.snapshots import SnapshotRequest, write_snapshot
    from slfvrun.run.progress import announcing_compilation

    request = SnapshotRequest(
        experiment=experiment,
        case=case,
        replicate=replicate,
        time=time,
        zoom=zoom,
        front=front,
        types=types,
        alleles=alleles,
        lineages=lineages,
    )
    # There is no work to save, and a handler in Python would wait for the kernel to pause.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    with announcing_compilation():
        time_shown = write_snapshot(request, out, frames)
    print(f"Wrote {out}, at t = {time_shown:.6g}.")
