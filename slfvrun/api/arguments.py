"""Checking and converting the arguments that several public functions take."""

import numbers
import os
from pathlib import Path
from typing import Any

from slfvrun.config.case import Case
from slfvrun.config.overrides import as_assignments
from slfvrun.errors import InputError
from slfvrun.keys.tree import Node
from slfvrun.keys.values import whole_number
from slfvrun.paths import user_path

StrPath = str | os.PathLike[str]


def read_path(value: Any, argument: str) -> Path:
    """Return a path with its `~` expanded. `argument` is its name, for error messages."""
    if not isinstance(value, str | bytes | os.PathLike):
        raise InputError(f"{argument} must be a path, not {type(value).__name__}")
    return user_path(value)


def read_integer(value: Any, argument: str, least: int) -> int:
    """Read a whole number by a config's rules, which also accept NumPy's numbers, 2.0 and "2"."""
    text = str(int(value)) if isinstance(value, numbers.Integral) else str(value)
    return whole_number(Node(text, argument), least)


def override_texts(overrides: Any) -> list[str]:
    """Return the overrides as the `KEY=VALUE` texts that `--set` takes."""
    return [] if overrides is None else as_assignments(overrides)


def case_name(case: object) -> str:
    """Return the name of a case that is given either as a `Case` or by its name."""
    return case.name if isinstance(case, Case) else str(case)
