"""Arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, get_args, get_origin, get_type_hints

import typer

from slfvrun.paths import user_path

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
Cases = Annotated[
    list[str] | None,
    typer.Option(
        "--case",
        metavar="NAME",
        help="Draw this case in full. It may repeat, and * matches anything.",
    ),
]
Workers = Annotated[
    int | None,
    typer.Option(
        min=1, max=4096, metavar="N", help="Processes that simulate.  [default: every allowed CPU]"
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def shipped_names(incomplete: str) -> list[str]:
    from slfvrun.config.shipped import shipped_configs

    return [name for name in shipped_configs() if name.startswith(incomplete)]


def config_names(incomplete: str) -> list[str]:
    """For the shell to complete. Given none, it offers files by itself."""
    names = shipped_names(incomplete)
    if not names:
        return []
    files = [path.name for path in Path().glob(f"{incomplete}*") if not path.name.startswith(".")]
    return sorted({*names, *files})


def read_paths_as_typed(command: Callable[..., None]) -> None:
    """Have `~` expanded in every argument and option of a command that is declared as a path."""
    for hint in get_type_hints(command, include_extras=True).values():
        if get_origin(hint) is Annotated:
            kind, declaration = get_args(hint)
            if Path in (kind, *get_args(kind)):
                declaration.parser = user_path
