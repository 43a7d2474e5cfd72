"""The arguments and options that several commands share, and their completion in a shell.

A *shipped* config is one that comes with slfvrun, and can be given by its name alone.
"""

from pathlib import Path
from typing import Annotated

import typer


def complete_shipped_name(incomplete: str) -> list[str]:
    """Return the names of the shipped configs that start with what has been typed."""
    from slfvrun.config.shipped import shipped_configs

    return [name for name in shipped_configs() if name.startswith(incomplete)]


def complete_config_name(incomplete: str) -> list[str]:
    """Return the shipped configs and local files whose names start with what has been typed."""
    names = complete_shipped_name(incomplete)
    if not names:
        return []  # the shell then offers files by itself, in any folder
    files = [path.name for path in Path().glob(f"{incomplete}*") if not path.name.startswith(".")]
    return sorted({*names, *files})


Sources = Annotated[
    list[Path],
    typer.Argument(
        metavar="CONFIG",
        help="A YAML file, the name of a shipped config, or a results folder to finish.",
        autocompletion=complete_config_name,
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="The results folder.  [default: results, or the one being finished]"
    ),
]
ResultsFolder = Annotated[
    Path,
    typer.Argument(metavar="DIR", help="A results folder, or the folder of one experiment in it."),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override a config key, such as domain.step=0.01. May be repeated.",
    ),
]
Workers = Annotated[
    int | None,
    typer.Option(
        min=1,
        max=4096,
        metavar="N",
        help="The number of processes that simulate.  [default: one for each available CPU]",
    ),
]
Precision = Annotated[
    str | None,
    typer.Option(
        metavar="ERROR",
        help="Add replicates until each case's speed has this relative error, such as 0.4%.",
    ),
]
MaxReplicates = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="The most replicates of a case that --precision runs.  [default: 20000]"
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
