"""Checking and converting the arguments that several public functions take."""

import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from slfvrun.config.case import Case
from slfvrun.config.overrides import as_assignments
from slfvrun.errors import InputError
from slfvrun.keys import limits
from slfvrun.keys.tree import Node
from slfvrun.keys.values import whole_number
from slfvrun.model.habitats.contents import MapContents, contents_of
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


def with_maps_named(value: Any, maps: list[MapContents], key: str = "") -> Any:
    """Return a config or overrides with digests in place of the arrays that it gives as maps.

    Their contents are added to `maps`.
    """
    if key.count(".") > limits.NESTING:  # it will be refused
        return value
    if isinstance(value, Mapping):
        return {name: with_maps_named(value[name], maps, f"{key}.{name}") for name in value}
    if not key.lower().endswith("habitat.map"):
        return value
    if key.lower().startswith(".sweep") and isinstance(value, list | tuple):
        return [with_maps_named(item, maps, "habitat.map") for item in value]
    if not hasattr(value, "__array__"):
        return value
    try:
        maps.append(contents_of(value))
    except InputError as error:
        raise InputError(f"habitat.map: {error}") from None
    return {"sha256": maps[-1].digest, "file": None}


def case_name(case: object) -> str:
    """Return the name of a case that is given either as a `Case` or by its name."""
    return case.name if isinstance(case, Case) else str(case)
