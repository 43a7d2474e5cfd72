"""The `init` command."""

from typing import Annotated

import typer

from slfvrun.cli.options import complete_shipped_name
from slfvrun.paths import user_path


def init(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="NAME",
            help="The shipped config to write. Leave it out to list them.",
            autocompletion=complete_shipped_name,
        ),
    ] = None,
) -> None:
    """List the shipped configs, or write one here to edit.

    Examples:
        slfvrun init
        slfvrun init quick
    """
    from slfvrun.config.shipped import copy_shipped_config

    if name is None:
        _list_configs()
    else:
        path = copy_shipped_config(name, user_path("."))
        print(f"Wrote {path}.\nNext: slfvrun run {path}")


def _list_configs() -> None:
    from slfvrun.config.shipped import CONFIG_GROUPS, config_summary, shipped_configs

    paths = shipped_configs()
    width = max(map(len, paths))
    for heading, names in CONFIG_GROUPS.items():
        print(f"{heading}:")
        for name in names:
            print(f"  {name:{width}}  {config_summary(paths[name])}")
        print()
    print("To run one as it is:                slfvrun run NAME")
    print("To write NAME.yaml here, to edit:   slfvrun init NAME")
