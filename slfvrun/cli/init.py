"""The `init` command, which lists or copies the configs that are shipped with slfvrun."""

from typing import Annotated

import typer

from slfvrun.cli import options
from slfvrun.paths import user_path


def init(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="NAME",
            help="The shipped config to write. Leave it out to list them.",
            autocompletion=options.complete_shipped_name,
        ),
    ] = None,
) -> None:
    """List the shipped configs, or write one here to edit.

    Examples:
        slfvrun init
        slfvrun init quick
    """
    from slfvrun.config import shipped

    if name is not None:
        path = shipped.copy_shipped_config(name, user_path("."))
        print(f"Wrote {path}.\nNext: slfvrun run {path}")
        return
    paths = shipped.shipped_configs()
    width = max(map(len, paths))
    for heading, names in shipped.CONFIG_GROUPS.items():
        print(f"{heading}:")
        for listed in names:
            print(f"  {listed:{width}}  {shipped.config_summary(paths[listed])}")
        print()
    print("To run one as it is:                slfvrun run NAME")
    print("To write NAME.yaml here, to edit:   slfvrun init NAME")
