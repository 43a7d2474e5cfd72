"""A config as a tree of text, each node of which remembers its file and line.

Scalars stay text, and the key that they belong to decides what they mean. So YAML's own guesses,
such as 010 = 8, 12:00:00 = 43200 and no = false, never apply.
"""

import re
from collections.abc import Callable, Iterator, KeysView, Mapping, ValuesView
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from slfvrun.errors import InputError
from slfvrun.keys import limits


@dataclass(frozen=True)
class Node:
    """One value of a config: text, a list, a mapping or null."""

    value: "str | list[Node] | dict[str, Node] | None"
    place: str  # where it was written: file:line, or a flag
    key: str = ""  # its dotted key, such as domain.step, which `Section` fills in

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


def normalise_word(word: str) -> str:
    """Return a key or keyword in lower case, with _ for each dash or space."""
    return re.sub(r"[-‐‑–\s]+", "_", word.strip().lower())


def normalise_keys(node: Node, parents: tuple[str, ...] = ()) -> Node:
    """Return a tree with its keys normalised, and with `a.b: 1` turned into `a: {b: 1}`.

    Case names stay as they are written, and swept keys keep their dots. `parents` holds the keys
    that lead to the node.
    """
    if len(parents) > limits.NESTING:
        raise too_deep(node)
    if isinstance(node.value, list):
        return replace(node, value=[normalise_keys(item, (*parents, "")) for item in node.value])
    if not isinstance(node.value, dict):
        return node
    has_dotted_keys = "." in "".join(node.value)
    entries: dict[str, Node] = {}
    for key, child in node.value.items():
        if parents not in (("cases",), ("sweep",)):
            key, _, inner_key = key.partition(".")
            if inner_key:
                child = Node({inner_key: child}, child.place)
        if parents != ("cases",):
            key = normalise_word(key)
        _add_entry(entries, key, normalise_keys(child, (*parents, key)), has_dotted_keys)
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
    entries[key] = replace(old, value=joined)


def too_deep(node: Node) -> InputError:
    """Return the error for a tree that is nested too deeply."""
    return node.error(f"nesting is past the limit of {limits.NESTING} levels; flatten it")


def repeated_key(key: str, first: Node, second: Node) -> InputError:
    """Return the error for a key that a mapping has twice."""
    return second.error(f"{key} is given twice (first at {first.place}); keep one")
