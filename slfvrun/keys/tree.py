"""A config as a tree of text, each node of which remembers its file and line.

Scalars stay text, and the key that they belong to decides what they mean. So YAML's own guesses,
such as 010 = 8, 12:00:00 = 43200 and no = false, never apply.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator, KeysView, Mapping, ValuesView
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from slfvrun.errors import InputError
from slfvrun.keys import limits

_Keys = tuple[str, ...]
# The sections whose keys are names that the user gives to mappings.
_NAMED_MAPPINGS = (("record", "ancestry", "sites"), ("alleles",))
_NUMBER_TABLE = "habitat.quality"  # the section whose keys are numbers
_NAME_AND_KEY = re.compile(r"(.+?)\.((?:founders\.)?[A-Za-z]\w*(?:\.\d+)?)")
_NAME_AND_SECTION = re.compile(r"(.+)\.(founders)")


@dataclass(frozen=True)
class Node:
    """One value of a config: text, a list, a mapping or null."""

    value: "str | list[Node] | dict[str, Node] | None"
    place: str  # where it was written: file:line, or a flag
    key: str = ""  # its dotted key, such as domain.step, which `Section` fills in
    folder: Path = Path()  # against which a relative path in it is read: its file's, if it has one
    is_dotted: bool = False  # whether it is a mapping that stands for part of a dotted key

    @property
    def entries(self) -> dict[str, "Node"]:
        """The entries of a mapping. Any other node has none."""
        return self.value if isinstance(self.value, dict) else {}

    def error(self, message: str) -> InputError:
        """Return an error whose message starts with this node's place and key."""
        return InputError(": ".join(filter(None, (self.place, self.key, message))))

    def to_python(self, convert: Callable[["Node"], Any] = lambda scalar: scalar.value) -> Any:
        """Return the tree as dicts and lists, with `convert` applied to each scalar's node."""
        if isinstance(self.value, dict):
            return {key: node.to_python(convert) for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.to_python(convert) for node in self.value]
        return convert(self)


def from_python(value: Any, place: str, depth: int = 0) -> Node:
    """Return the tree of a Python value, as if it had been written in a config at `place`."""
    if depth > limits.NESTING:
        raise too_deep(Node(None, place))
    if hasattr(value, "tolist"):  # a NumPy array or number
        value = value.tolist()
    if isinstance(value, Mapping):
        entries = {str(key): from_python(value[key], place, depth + 1) for key in value}
        return Node(entries, place)
    if isinstance(value, list | tuple | range | Iterator | KeysView | ValuesView):
        items = list(islice(value, limits.VALUES + 1))
        if len(items) > limits.VALUES:
            raise InputError(f"{place}: the list is past the limit of {limits.VALUES:,} values")
        return Node([from_python(item, place, depth + 1) for item in items], place)
    return Node(None if value is None else str(value), place)


def is_one_line(name: str) -> bool:
    """Return whether a name is free of line breaks, other control characters and invalid bytes."""
    return not any(unicodedata.category(character) in ("Cc", "Cs") for character in name)


def normalise_word(word: str) -> str:
    """Return a key or keyword in lower case, with _ for each dash or space."""
    return re.sub(r"[-‐‑–\s]+", "_", word.strip().lower())


def split_path(dotted_key: str, parents: _Keys = (), is_mapping: bool = False) -> _Keys:
    """Return the keys that a dotted key is made of, normalised, given those that lead to it.

    A user's names stay as they are written, with any dots, and a swept key keeps its dots too.
    `is_mapping` says whether its value is a mapping.
    """
    inner = ""
    if parents == ("cases",) or ".".join(parents).endswith(_NUMBER_TABLE):
        key = dotted_key
    elif parents == ("sweep",):
        key = ".".join(split_path(dotted_key, is_mapping=is_mapping))
    elif (parents[2:] if parents[:1] == ("cases",) else parents) in _NAMED_MAPPINGS:
        match = (_NAME_AND_SECTION if is_mapping else _NAME_AND_KEY).fullmatch(dotted_key)
        key, inner = match.groups() if match else (dotted_key, "")
    else:
        key, _, inner = dotted_key.partition(".")
        key = normalise_word(key)
    is_last = not inner or len(parents) > limits.NESTING
    return (key,) if is_last else (key, *split_path(inner, (*parents, key), is_mapping))


def normalise_keys(node: Node, parents: _Keys = ()) -> Node:
    """Return a tree with its keys normalised, and with `a.b: 1` turned into `a: {b: 1}`.

    `parents` holds the keys that lead to the node. Swept values wait until they are put in place.
    """
    if len(parents) > limits.NESTING:
        raise too_deep(node)
    if isinstance(node.value, list) and parents[:1] != ("sweep",):
        return replace(node, value=[normalise_keys(item, (*parents, "")) for item in node.value])
    if not isinstance(node.value, dict):
        return node
    has_dotted_keys = "." in "".join(node.value)
    entries: dict[str, Node] = {}
    for dotted_key, child in node.value.items():
        path = split_path(dotted_key, parents, isinstance(child.value, dict))
        child = normalise_keys(child, (*parents, *path))
        for key in reversed(path[1:]):
            child = Node({key: child}, child.place, is_dotted=True)
        _add_entry(entries, path[0], child, has_dotted_keys)
    return replace(node, value=entries)


def _add_entry(entries: dict[str, Node], key: str, new: Node, may_join: bool) -> None:
    """Add an entry. A repeated key is refused, unless `may_join` and both values are mappings."""
    old = entries.setdefault(key, new)
    if old is new:
        return
    if not (may_join and isinstance(old.value, dict) and isinstance(new.value, dict)):
        raise repeated_key(key, old, new)
    joined = dict(old.value)
    for inner_key, child in new.value.items():
        _add_entry(joined, inner_key, child, may_join)
    entries[key] = replace(old, value=joined, is_dotted=old.is_dotted and new.is_dotted)


def too_deep(node: Node) -> InputError:
    """Return the error for a tree that is nested too deeply."""
    return node.error(f"nesting is past the limit of {limits.NESTING} levels; flatten it")


def repeated_key(key: str, first: Node, second: Node) -> InputError:
    """Return the error for a key that a mapping has twice."""
    return second.error(f"{key} is given twice (first at {first.place}); keep one")
