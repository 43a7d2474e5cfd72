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


def as_text(name: str) -> str:
    """A name from the system, fit for tables and figures even if its bytes are not UTF-8."""
    return name.encode(errors="surrogateescape").decode(errors="backslashreplace")


def link_fault(path: Path) -> str | None:
    """What is wrong with a link that cannot be followed. None for any other path."""
    try:
        target = path.readlink()
    except OSError:
        return None
    try:
        path.stat()
    except OSError as error:
        remedy = "fix the permissions" if isinstance(error, PermissionError) else "mount or make it"
        return (
            f"{path} is a link to {target}, which cannot be reached: {error.strerror}; "
            f"{remedy}, or remove the link"
        )
    return None
