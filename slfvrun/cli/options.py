"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

RESULTS = Path("results")

Configs = Annotated[
    list[Path], typer.Argument(metavar="CONFIG...", help="One YAML file for each experiment.")
]
Results = Annotated[
    Path, typer.Argument(metavar="DIR", help="A results folder, or one experiment in it.")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The results folder.")]
Elsewhere = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where to write.  [default: DIR]")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Override a config key, such as domain.step=0.01."
    ),
]
AnalysisSettings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="analysis.KEY=VALUE", help="Change a probe or window setting."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
