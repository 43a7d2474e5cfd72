"""The `init` command."""

from pathlib import Path
from typing import Annotated

import typer

from slfvrun.text import table_text


def init(name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None) -> None:
    """List the shipped configs, or write NAME.yaml here."""
    from slfvrun.config.shipped import shipped_configs, summary, write_out

    if name is None:
        print(table_text([(name, summary(path)) for name, path in shipped_configs().items()], 2))
    else:
        path = write_out(name, Path())
        print(f"Wrote {path}.\nNext: slfvrun simulate {path}")
