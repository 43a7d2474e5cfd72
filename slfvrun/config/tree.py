"""YAML to a tree of text that remembers its lines.

Scalars stay text, and the key that they belong to decides what they mean. So YAML's own guesses,
such as 010 = 8, 12:00:00 = 43200 and no = false, never apply.
"""

import re
from collections.abc import Iterator, KeysView, Mapping, ValuesView
from dataclasses import dataclass, replace
from itertools import islice, pairwise, takewhile
from typing import Any, NamedTuple

import yaml

from slfvrun.config import limits
from slfvrun.config.decode import tidy
from slfvrun.errors import InputError

_QUOTES = {"“": "”", "‘": "’", "„": "“"}


@dataclass(frozen=True)
class Node:
    value: "str | list[Node] | dict[str, Node] | None"
    place: str  # file:line, or a flag
    path: str = ""  # its dotted key, once it is being read
    stored: bool = False  # with results, which no limit or other policy may lock out

    def error(self, message: str) -> InputError:
        return InputError(": ".join(filter(None, (self.place, self.path, message))))

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        return [node.plain() for node in self.value] if isinstance(self.value, list) else self.value


def from_plain(value: Any, place: str, depth: int = 0) -> Node:
    """Python values as if they had been typed."""
    if depth > limits.NESTING:
        raise too_deep(Node(None, place))
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        entries = {str(key): from_plain(each, place, depth + 1) for key, each in value.items()}
        return Node(entries, place)
    if isinstance(value, list | tuple | range | Iterator | KeysView | ValuesView):
        items = list(islice(value, limits.VALUES + 1))
        if len(items) > limits.VALUES:
            raise InputError(f"{place}: the list is past the limit of {limits.VALUES:,} values")
        return Node([from_plain(each, place, depth + 1) for each in items], place)
    return Node(None if value is None else str(value), place)


def from_stored(value: Any, place: str) -> Node:
    """Return the tree of a resolved config that was read from JSON, exempt from the limits."""
    if isinstance(value, dict):
        entries = {key: from_stored(each, place) for key, each in value.items()}
        return Node(entries, place, stored=True)
    if isinstance(value, list):
        return Node([from_stored(each, place) for each in value], place, stored=True)
    return Node(None if value is None else str(value), place, stored=True)


def too_deep(node: Node) -> InputError:
    return node.error(f"nesting is past the limit of {limits.NESTING} levels; flatten it")


def spelling(key: str) -> str:
    """Keys and keywords ignore letter case, and take - or a space for _."""
    return re.sub(r"[-‐‑–\s]+", "_", key.strip().lower())


def parse(text: str, source: str, numbered: bool = True) -> Node:
    text = tidy(text, source)
    builder = _Builder(source, numbered, yaml.parse(text, yaml.SafeLoader))
    try:
        return builder.document()
    except yaml.MarkedYAMLError as error:
        start = ""
        if error.context_mark and numbered:
            start = f", {error.context} on line {error.context_mark.line + 1}"
        raise InputError(
            f"{builder.place(error.problem_mark)}: not valid YAML: {error.problem}{start}; "
            "check the indentation, brackets, quotes and the space after each colon"
        ) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{source}:{line}: there is a control character; delete it") from None


class _Anchored(NamedTuple):
    node: Node
    size: int  # values in it, with aliases expanded
    height: int  # levels below it


class _Builder:
    def __init__(self, source: str, numbered: bool, events: Iterator[Any]) -> None:
        self.source = source
        self.numbered = numbered
        self.events = events
        self.anchors: dict[str, _Anchored] = {}
        self.size = 0  # values so far
        self.deepest = 0  # level reached within the node being built

    def place(self, mark: Any) -> str:
        return f"{self.source}:{mark.line + 1}" if self.numbered and mark else self.source

    def document(self) -> Node:
        root = Node(None, self.source)
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                node = self._node(next(self.events), 0)
                if node.value is not None and root.value is not None:
                    raise node.error("a second document starts here; give each its own file")
                root = root if node.value is None else replace(node, place=self.source)
        return root

    def _node(self, event: Any, depth: int) -> Node:
        here = Node(None, self.place(event.start_mark))
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise here.error(f"*{event.anchor} needs a complete &{event.anchor} above it")
            anchored = self.anchors[str(event.anchor)]
            self._count(here, size=anchored.size, depth=depth + anchored.height)
            return anchored.node
        size_before = self.size
        deepest_before = self.deepest
        self.deepest = 0
        self._count(here, size=1, depth=depth)
        if event.tag and not re.fullmatch(
            r"tag:yaml.org,2002:(str|int|float|bool|map|seq)", event.tag
        ):
            raise here.error("YAML tags are not supported; remove the tag, or quote the text")
        if isinstance(event, yaml.ScalarEvent):
            node = replace(here, value=_scalar(event))
        elif isinstance(event, yaml.SequenceStartEvent):
            node = replace(here, value=self._sequence(depth + 1))
        else:
            node = replace(here, value=self._mapping(depth + 1))
        if event.anchor:
            self.anchors[event.anchor] = _Anchored(
                node, size=self.size - size_before, height=self.deepest - depth
            )
        self.deepest = max(self.deepest, deepest_before)
        return node

    def _count(self, here: Node, size: int, depth: int) -> None:
        self.size += size
        self.deepest = max(self.deepest, depth)
        if depth > limits.NESTING:
            raise too_deep(here)
        if self.size > limits.VALUES:
            limit = f"the limit of {limits.VALUES:,} values"
            raise here.error(f"with aliases expanded, the config is past {limit}; split it")

    def _events_until(self, end: type) -> Iterator[Any]:
        return takewhile(lambda event: not isinstance(event, end), self.events)

    def _sequence(self, depth: int) -> list[Node]:
        items = []
        starts = []
        for event in self._events_until(yaml.SequenceEndEvent):
            items.append(self._node(event, depth))
            starts.append(event)
        pairs = [(a, b) for a, b in pairwise(starts) if a.start_mark.line == b.start_mark.line]
        joined = [(a, b) for a, b in pairs if _joined_by_comma(a, b)]
        if 0 < len(joined) < len(pairs):
            whole, decimals = (each.value for each in joined[0])
            remedy = f"write {whole}.{decimals}, or put a space after the comma"
            raise items[0].error(f"{whole},{decimals} may have a decimal comma; {remedy}")
        return items

    def _mapping(self, depth: int) -> dict[str, Node]:
        own: dict[str, Node] = {}
        inherited: dict[str, Node] = {}
        name = ""
        previous = None  # the event that began the last value
        for event in self._events_until(yaml.MappingEndEvent):
            key = self._node(event, depth)
            if _joined_by_comma(previous, event):
                whole = own[name].value
                raise key.error(f"{name}: {comma_advice(f'{whole},{key.value}')}")
            text = key.value
            if text is None and isinstance(event, yaml.ScalarEvent):  # a key may be `null`
                text = event.value
            if not isinstance(text, str) or not text:
                raise key.error("a key must be plain text; check the colons and brackets")
            name = text
            previous = next(self.events)
            value = replace(self._node(previous, depth), place=key.place)
            if name == "<<":
                inherited = _merge_sources(value) | inherited
            elif name in own:
                raise given_twice(name, own[name], value)
            else:
                own[name] = value
        overridden = set(map(spelling, own))
        kept = {key: node for key, node in inherited.items() if spelling(key) not in overridden}
        return kept | own


def given_twice(name: str, first: Node, second: Node) -> InputError:
    return second.error(f"{name} is given twice (first at {first.place}); keep one")


def comma_advice(number: str) -> str:
    remedy = f"write {number.replace(',', '.')}"
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}(\.\d{3})+,\d+", number):  # as in German
        remedy = f"write {number.replace('.', '').replace(',', '.')}"
    elif len(re.findall("[,.]", number)) > 1:
        remedy = "give one number, or list several in brackets under `sweep`"
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", number):
        remedy = f"write {number.replace(',', '')}"
        if len(re.findall("[,.]", number)) == 1:
            remedy += f", or {number.replace(',', '.')} if it is a decimal comma"
    return f"{number} has a comma; {remedy}"


def _scalar(event: Any) -> str | None:
    text = event.value.strip()
    if event.style is None and text in ("", "~", "null", "Null", "NULL"):
        return None
    if len(text) > 1 and _QUOTES.get(text[0]) == text[-1]:  # a word processor's quotes
        return str(text[1:-1])
    return str(text)


def _joined_by_comma(first: Any, second: Any) -> bool:
    """Whether two scalars were typed as digits, a comma and digits, with no space."""
    return (
        all(isinstance(each, yaml.ScalarEvent) and each.value.isdigit() for each in (first, second))
        and second.start_mark.index == first.end_mark.index + 1
    )


def _merge_sources(value: Node) -> dict[str, Node]:
    merged: dict[str, Node] = {}
    for source in value.value if isinstance(value.value, list) else [value]:
        if not isinstance(source.value, dict):
            raise value.error("<< merges mappings; write `<<: *name` for a mapping marked &name")
        merged = source.value | merged
    return merged
