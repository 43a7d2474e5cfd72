"""All the keys of a case, as its parts declare them, and what follows from those declarations.

A config that gives a key in the wrong dimension is refused. But if a sweep, a case or an override
changes the dimension, the keys that then have no meaning are dropped.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

from slfvrun.config.analysis import ANALYSIS_KEYS
from slfvrun.errors import InputError
from slfvrun.keys.declarations import Key, names_under
from slfvrun.keys.tree import Node
from slfvrun.keys.values import UnknownKeyError
from slfvrun.model.simulation import SIMULATION_KEYS

KEYS = {key.path: key for key in (Key("replicates"), *SIMULATION_KEYS, *ANALYSIS_KEYS)}
CASE_KEYS = names_under("", KEYS.values())
WHOLE_FILE_KEYS = ("seed", "sweep", "cases", "slurm")


@contextlib.contextmanager
def tracing_misplaced_keys() -> Iterator[None]:
    """Make the error for an unknown key name the section in which that key belongs, if any."""
    try:
        yield
    except UnknownKeyError as error:
        raise InputError(error.message(KEYS)) from None


def has_effect(dimension: int, path: str) -> bool:
    """Return whether a dotted key can change a case in a space of this dimension."""
    key = KEYS.get(path, Key(path))
    return key.least_dimension <= dimension and (dimension > 1 or key.acts_in_one_dimension)


def _least_dimension(path: str) -> int:
    return KEYS.get(path, Key(path)).least_dimension


def refuse_keys_beyond(dimension: int, case: Node) -> None:
    """Raise an error if a case's config sets a key that needs more dimensions than it has."""
    for node in _set_keys(case):
        if (least := _least_dimension(node.key)) > dimension:
            raise node.error(
                f"this needs an axis {'xyz'[least - 1]}, which `dimension: {dimension}` lacks; "
                f"remove it, or set `dimension: {least}`"
            )


def _set_keys(node: Node, key: str = "") -> Iterator[Node]:
    """Yield each entry of a tree that is not null, with its dotted key."""
    for item in node.value if isinstance(node.value, list) else ():
        yield from _set_keys(item, key)
    for name, child in node.entries.items():
        if child.value is not None:
            dotted_key = f"{key}.{name}".lstrip(".")
            yield replace(child, key=dotted_key)
            yield from _set_keys(child, dotted_key)


def without_keys_beyond(dimension: int, node: Node, key: str = "") -> Node:
    """Return a config, or its part under `key`, without the keys that need more dimensions."""
    if isinstance(node.value, list):
        items = [without_keys_beyond(dimension, item, key) for item in node.value]
        return replace(node, value=items)
    if not isinstance(node.value, dict):
        return node
    entries = {}
    for name, child in node.value.items():
        dotted_key = f"{key}.{name}".lstrip(".")
        if _least_dimension(dotted_key) <= dimension:
            entries[name] = without_keys_beyond(dimension, child, dotted_key)
    return replace(node, value=entries)
