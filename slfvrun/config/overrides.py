"""Merging one parsed config on top of another.

Entries under `cases`, swept values, `--set` flags and a cluster's site file all work this way.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from slfvrun.config.case_keys import KEYS
from slfvrun.config.parser import parse
from slfvrun.errors import InputError, for_caller
from slfvrun.keys.tree import Node, from_python, normalise_keys, normalise_word, split_path
from slfvrun.model.laws.kinds import KINDS

Overrides = Sequence[str] | Mapping[str, Any]  # KEY=VALUE texts, or Python values by dotted key

# Setting a key removes those that it excludes.
_KEYS_REPLACED_BY = {key.path: key.replaces for key in KEYS.values() if key.replaces}
_KEYS_REPLACED_BY |= {"mem": ("mem_per_cpu",), "mem_per_cpu": ("mem",)}  # under `slurm`


def merge(base: Node, override: Node, section: str = "") -> Node:
    """Return `base` with `override` on top.

    Mappings merge key by key, and a mapping of numbers merges into those items of a list. All else
    is replaced.
    """
    if isinstance(base.value, list) and override.entries and "".join(override.entries).isdecimal():
        return replace(base, value=_merge_items(base.value, override, section))
    if not (isinstance(base.value, dict) and isinstance(override.value, dict)):
        return override
    if section == "quality" and not override.is_dotted:  # two such tables would make a third
        return override
    dropped, has_names = dropped_shape_keys(base, override), section in ("sites", "alleles")
    for key, node in override.value.items():
        if node.value is not None and not has_names:
            dropped.update(
                _KEYS_REPLACED_BY.get(f"{section}.{key}", _KEYS_REPLACED_BY.get(key, ()))
            )
    entries = {key: node for key, node in base.value.items() if key not in dropped}
    for key, node in override.value.items():
        if section == "alleles" and node.value is None:  # a bare name would be an allele
            if not entries.pop(
                key, None
            ):  # it may be misspelt, so it is checked as a dotted one is
                entries[key] = replace(node, is_dotted=True)
        elif key not in entries:
            entries[key] = node
        else:
            entries[key] = merge(entries[key], node, f"{section}.*" if has_names else key)
    return replace(base, value=entries)


def by_number(items: list[Any]) -> dict[str, Any]:
    """Return a list's items under the keys that a dotted key has for them."""
    return {str(place): item for place, item in enumerate(items)}


def _merge_items(items: list[Node], changes: Node, name: str) -> list[Node]:
    merged = by_number(items)
    for place, change in changes.entries.items():
        if place not in merged:
            raise change.error(
                f"{name} has no item {place}, as it lists {len(items)} and they are counted from "
                "0; to add one, give the whole list"
            )
        merged[place] = merge(merged[place], change)
    return list(merged.values())


def with_value(tree: Node, dotted_key: str, value: Node) -> Node:
    """Return a tree with a value merged in at a dotted key."""
    return merge(tree, _single_key_tree(dotted_key, value))


def _single_key_tree(dotted_key: str, value: Node) -> Node:
    return normalise_keys(Node({dotted_key: value}, value.place))


def dropped_shape_keys(old: Node | None, new: Node | None) -> set[str]:
    """Return the keys that the `kind` in an old `shapes` section takes, but the new does not."""
    before = _keys_of_kind(old)
    after = _keys_of_kind(new)
    return before - after if before and after else set()


def _keys_of_kind(shapes: Node | None) -> set[str]:
    name = look_up(shapes, "kind")
    kind = KINDS.get(normalise_word(str(name.value))) if name else None
    return set(kind.keys) if kind else set()


def look_up(node: Node | None, dotted_key: str) -> Node | None:
    """Return the node at a dotted key, or None if the tree has no such key."""
    for key in split_path(dotted_key):
        if node and isinstance(node.value, list):
            node = replace(node, value=by_number(node.value))
        node = node.entries.get(key) if node else None
    return node


def as_assignments(overrides: Overrides) -> list[str]:
    """Return overrides as `KEY=VALUE` texts."""
    if isinstance(overrides, str):
        return [overrides] if overrides else []
    if not isinstance(overrides, Mapping):
        texts = list(overrides) if isinstance(overrides, Iterable) else [overrides]
        if not all(isinstance(text, str) for text in texts):
            raise InputError('overrides must map keys to values, as {"replicates": 50} does')
        return texts
    values = {key: from_python(value, str(key)).to_python() for key, value in overrides.items()}
    return [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in values.items()]


def read_overrides(overrides: Overrides) -> list[Node]:
    """Return each override as the tree of a config that sets only its key."""
    return [_read_assignment(text) for text in as_assignments(overrides)]


def top_key(override: Node) -> str:
    """Return the top-level key that an override sets, such as `domain` for `domain.step=0`."""
    (key,) = override.entries
    return key


def _read_assignment(text: str) -> Node:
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
    return _single_key_tree(key.strip(), parse(value.strip(), place, with_line_numbers=False))
