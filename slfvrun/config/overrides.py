"""Laying one part of a config over another: cases, sweeps, `--set` and site files."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from slfvrun.config import limits
from slfvrun.config.shapes import KINDS
from slfvrun.config.tree import Node, from_plain, given_twice, parse, spelling
from slfvrun.errors import InputError

Overrides = Iterable[str] | Mapping[str, Any]

# Setting one key of a pair replaces the other.
_PAIRS = {
    "theta": "intensity",
    "front_interval": "front_times",
    "aspect": "height",
    "mem": "mem_per_cpu",
}
_RIVALS = _PAIRS | {second: first for first, second in _PAIRS.items()}


def canonical(node: Node, parent: tuple[str, ...] = ()) -> Node:
    """Respell keys, and turn `a.b: 1` into `a: {b: 1}`. Case names and swept keys stay whole."""
    if len(parent) > limits.NESTING:
        raise node.error(f"nesting is past the limit of {limits.NESTING} levels; flatten it")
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
            key, child = spelling(key), Node({rest: child}, child.place) if rest else child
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
    dropped = {_RIVALS.get(key) for key, node in over.value.items() if node.value is not None}
    old_kind, new_kind = (_kind(each.value) for each in (base, over))
    if new_kind in KINDS and old_kind in KINDS:
        dropped |= set(KINDS[old_kind].keys) - set(KINDS[new_kind].keys)
    entries = {key: node for key, node in base.value.items() if key not in dropped}
    for key, node in over.value.items():
        entries[key] = merge(entries[key], node) if key in entries else node
    return replace(base, value=entries)


def _kind(entries: Any) -> str:
    return spelling(str(entries["kind"].value)) if "kind" in entries else ""


def nested(key: str, value: Node) -> Node:
    """The config that sets only one dotted key."""
    return canonical(Node({key: value}, value.place))


def read_overrides(overrides: Overrides) -> list[tuple[str, Node]]:
    """`KEY=VALUE` texts, or a mapping from dotted keys to Python values, as one-key configs."""
    if isinstance(overrides, Mapping):
        pairs = [(key, from_plain(value, "overrides")) for key, value in overrides.items()]
    else:
        pairs = [
            _assignment(each) for each in ([overrides] if isinstance(overrides, str) else overrides)
        ]
    return [(spelling(key), nested(key, value)) for key, value in pairs]


def _assignment(text: str) -> tuple[str, Node]:
    place = f"--set {text if len(text) < 80 else text[:77] + '...'}"
    key, _, value = text.partition("=")
    if not key.strip() or not value.strip():
        raise InputError(f"{place}: expected KEY=VALUE, such as domain.step=0.01")
    return key.strip(), parse(value.strip(), place, numbered=False)
