"""The `init` command."""

from typing import Annotated

import typer

from slfvrun.cli.options import shipped_names
from slfvrun.paths import user_path
from slfvrun.text import table_text


def init(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", autocompletion=shipped_names)
    ] = None,
) -> None:
    """List the shipped configs, or write NAME.yaml here."""
    from slfvrun.config.shipped import shipped_configs, summary, write_out

    if name is None:
        rows = [(name, summary(path)) for name, path in shipped_configs().items()]
        print(table_text(rows, text_columns=2))
    else:
        path = write_out(name, user_path("."))
        print(f"Wrote {path}.\nNext: slfvrun run {path}")
