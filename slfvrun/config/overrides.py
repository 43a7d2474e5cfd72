"""Laying one part of a config over another: cases, sweeps, `--set` and site files."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from slfvrun.config import limits
from slfvrun.config.shapes import KINDS
from slfvrun.config.tree import Node, from_plain, given_twice, parse, spelling, too_deep
from slfvrun.errors import InputError, for_caller

Overrides = Sequence[str] | Mapping[str, Any]

# Setting one key of a pair replaces the other.
_PAIRS = {
    "theta": "intensity",
    "front_interval": "front_times",
    "front_rows": "front_span",
    "aspect": "height",
    "mem": "mem_per_cpu",
}
_RIVALS = {
    **{first: {second} for first, second in _PAIRS.items()},
    **{second: {first} for first, second in _PAIRS.items()},
    "radius": {"width", "height", "margin", "boundary"},  # a plane replaces a box
    "width": {"radius"},
}


def canonical(node: Node, parent: tuple[str, ...] = ()) -> Node:
    """Respell keys, and turn `a.b: 1` into `a: {b: 1}`. Case names and swept keys stay whole."""
    if len(parent) > limits.NESTING:
        raise too_deep(node)
    if isinstance(node.value, list):
        return replace(node, value=[canonical(item, (*parent, "")) for item in node.value])
    if not isinstance(node.value, dict):
        return node
    entries: dict[str, Node] = {}
    for typed, child in node.value.items():
        if parent in (("cases",), ("sweep",)):
            key = typed if parent == ("cases",) else spelling(typed)
        else:
            key, _, rest = typed.partition(".")
            key = spelling(key)
            if rest:
                child = Node({rest: child}, child.place)
        _join(entries, key, canonical(child, (*parent, key)), dotted="." in "".join(node.value))
    return replace(node, value=entries)


def _join(entries: dict[str, Node], key: str, new: Node, dotted: bool) -> None:
    old = entries.setdefault(key, new)
    if old is new:
        return
    if not (dotted and isinstance(old.value, dict) and isinstance(new.value, dict)):
        raise given_twice(key, old, new)
    joined = dict(old.value)
    for inner, child in new.value.items():
        _join(joined, inner, child, dotted)
    entries[key] = replace(old, value=joined)


def merge(base: Node, over: Node) -> Node:
    """Mappings merge key by key; anything else is replaced."""
    if not (isinstance(base.value, dict) and isinstance(over.value, dict)):
        return over
    dropped = foreign_shape_keys(base, over)
    for key, node in over.value.items():
        if node.value is not None:
            dropped |= _RIVALS.get(key, set())
    entries = {key: node for key, node in base.value.items() if key not in dropped}
    for key, node in over.value.items():
        entries[key] = merge(entries[key], node) if key in entries else node
    return replace(base, value=entries)


def foreign_shape_keys(old: Node | None, new: Node | None) -> set[str]:
    """The keys of one kind of shape that another, which replaces it, does not take."""
    before = _keys_of_kind(old)
    after = _keys_of_kind(new)
    return before - after if before and after else set()


def _keys_of_kind(shapes: Node | None) -> set[str]:
    named = look_up(shapes, "kind")
    kind = KINDS.get(spelling(str(named.value))) if named else None
    return set(kind.keys) if kind else set()


def look_up(node: Node | None, key: str) -> Node | None:
    for part in key.split("."):
        node = node.value.get(part) if node and isinstance(node.value, dict) else None
    return node


def nested(key: str, value: Node) -> Node:
    """The config that sets only one dotted key."""
    return canonical(Node({key: value}, value.place))


def as_assignments(overrides: Overrides) -> list[str]:
    """`KEY=VALUE` texts, from those or from a mapping of dotted keys to Python values."""
    if isinstance(overrides, str):
        return [overrides] if overrides else []
    if not isinstance(overrides, Mapping):
        texts = list(overrides) if isinstance(overrides, Iterable) else [overrides]
        if not all(isinstance(text, str) for text in texts):
            raise InputError('overrides must map keys to values, as {"replicates": 50} does')
        return texts
    plain = {key: from_plain(value, str(key)).plain() for key, value in overrides.items()}
    return [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in plain.items()]


def read_overrides(overrides: Overrides) -> list[tuple[str, Node]]:
    """Each dotted key, with the config that sets only it."""
    pairs = map(_assignment, as_assignments(overrides))
    return [(spelling(key), nested(key, value)) for key, value in pairs]


def _assignment(text: str) -> tuple[str, Node]:
    try:  # an ASCII locale leaves the bytes of an argument undecoded
        text = text.encode(errors="surrogateescape").decode()
    except UnicodeError:
        place = for_caller(command="--set", python="the override")
        raise InputError(f"{place} {text!a}: this is not UTF-8; use a UTF-8 locale") from None
    key, _, value = text.partition("=")
    place = for_caller(
        command=f"--set {text if len(text) < 80 else text[:77] + '...'}",
        python=f"overrides[{key[:80]!r}]",
    )
    if not key.strip() or not value.strip():
        example = for_caller(
            command="KEY=VALUE, such as domain.step=0.01",
            python='a key and a value, as in {"domain.step": 0.01}',
        )
        raise InputError(f"{place}: expected {example}")
    return key.strip(), parse(value.strip(), place, numbered=False)
