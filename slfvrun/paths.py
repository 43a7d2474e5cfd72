"""Paths as people type them."""

import os
from pathlib import Path

from slfvrun.errors import InputError


def typed_path(typed: str | bytes | os.PathLike[str]) -> Path:
    """With `~` expanded, which a shell leaves alone in quotes and after `--out=`."""
    typed = os.fsdecode(typed)
    try:
        can_be_a_name = b"\0" not in os.fsencode(typed)
    except UnicodeEncodeError:
        can_be_a_name = False
    if not can_be_a_name:
        raise InputError(f"{typed!a} has a character that no path here can hold; remove it")
    expanded = os.path.expanduser(typed)  # noqa: PTH111 (a Path would take ./~ for ~)
    path = Path(expanded)
    if path.is_absolute():
        return path
    try:
        absolute = path.absolute()
    except FileNotFoundError:
        raise InputError(
            f"{typed}: the current folder has been deleted; cd to one that exists"
        ) from None
    if expanded.startswith("~") and not os.path.lexists(path.parts[0]):
        raise InputError(
            f"{typed}: no home folder is known for {path.parts[0]}; "
            f"give the full path, or ./{typed} if that is its name"
        )
    # In full, a name that really starts with ~ is safe in the commands that we suggest.
    return absolute if str(path).startswith("~") else path


def is_broken_link(path: Path) -> bool:
    return os.path.islink(path) and not os.path.exists(path)  # noqa: PTH110, PTH114 (never raise)


def broken_link_text(link: Path) -> str:
    return (
        f"{link} is a link to {link.readlink()}, which cannot be reached; "
        "mount or make that, or remove the link"
    )
