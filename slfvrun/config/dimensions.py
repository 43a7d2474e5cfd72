"""The key `dimension`, and the other keys that exist only in some dimensions.

A config that gives such a key in the wrong dimension is refused. But if a sweep, a case or an
override changes the dimension, the keys that then have no meaning are dropped.
"""

from collections.abc import Iterator
from dataclasses import replace

from slfvrun.keys.tree import Node
from slfvrun.keys.values import number

# The least dimension in which each of these keys exists. The items of a list share the list's key.
_LEAST_DIMENSION = {
    "domain.height": 2,
    "domain.boundary": 2,
    "record.front_rows": 2,
    "record.front_span": 2,
    "record.profile_spacing": 2,
    "record.probe_rows": 2,
    "record.rays": 2,
    "domain.depth": 3,
    "shapes.sizes.depth": 3,
    "record.profile_spacing_z": 3,
}
# A line accepts these, so that one law of shapes serves every dimension, but it uses only widths.
_UNUSED_ON_A_LINE = ("shapes.height", "shapes.aspect")


def read_dimension(case: Node) -> int:
    """Return the dimension that a case's config gives, which is 2 by default."""
    node = case.entries.get("dimension")
    if node is None or node.value is None:
        return 2
    node = replace(node, key="dimension")
    if number(node) not in (1, 2, 3):
        raise node.error(f"must be 1, 2 or 3, not {node.value}")
    return int(number(node))


def has_effect(dimension: int, dotted_key: str) -> bool:
    """Return whether a config key can change a case in a space of this dimension."""
    is_unused = dimension == 1 and dotted_key in _UNUSED_ON_A_LINE
    return _has_key(dimension, dotted_key) and not is_unused


def _has_key(dimension: int, dotted_key: str) -> bool:
    """Return whether a config may give a key in a space of this dimension."""
    return _LEAST_DIMENSION.get(dotted_key, 1) <= dimension


def refuse_keys_beyond(dimension: int, case: Node) -> None:
    """Raise an error if a case's config sets a key that needs more dimensions than it has."""
    for node in _set_keys(case):
        if not _has_key(dimension, node.key):
            least = _LEAST_DIMENSION[node.key]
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
        if _has_key(dimension, dotted_key):
            entries[name] = without_keys_beyond(dimension, child, dotted_key)
    return replace(node, value=entries)
