"""Arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, get_args, get_origin, get_type_hints

import typer

from slfvrun.paths import typed_path

RESULTS = Path("results")

Results = Annotated[
    Path, typer.Argument(metavar="DIR", help="A results folder, or one experiment in it.")
]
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


def read_paths_as_typed(command: Callable[..., None]) -> None:
    """Have `~` expanded in every argument and option of a command that is declared as a path."""
    for hint in get_type_hints(command, include_extras=True).values():
        if get_origin(hint) is Annotated:
            kind, declaration = get_args(hint)
            if Path in (kind, *get_args(kind)):
                declaration.parser = typed_path
