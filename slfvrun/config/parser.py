"""Parsing YAML into a tree of `Node`s, with errors that name the line and the remedy.

An *event* here is PyYAML's: a step of its parser, such as a scalar or the start of a list.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from slfvrun.config import limits
from slfvrun.config.decode import normalise_text, read_text
from slfvrun.config.misspelling import comma_advice
from slfvrun.config.tree import Node, normalise_word, repeated_key, too_deep
from slfvrun.errors import InputError

_CURLY_QUOTES = {"“": "”", "‘": "’", "„": "“"}
_ALLOWED_TAG = re.compile(r"tag:yaml.org,2002:(str|int|float|bool|map|seq)")


def parse_file(path: Path) -> Node:
    """Return the tree of a YAML file."""
    return parse(read_text(path), str(path))


def parse(text: str, source: str, with_line_numbers: bool = True) -> Node:
    """Return the tree of some YAML. `source` names its file or flag in errors."""
    text = normalise_text(text, source)
    builder = _Builder(source, with_line_numbers, yaml.parse(text, yaml.SafeLoader))
    try:
        return builder.document()
    except yaml.MarkedYAMLError as error:
        start = ""
        if error.context_mark and with_line_numbers:
            start = f", {error.context} on line {error.context_mark.line + 1}"
        raise InputError(
            f"{builder.place(error.problem_mark)}: not valid YAML: {error.problem}{start}; "
            "check the indentation, brackets, quotes and the space after each colon"
        ) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{source}:{line}: there is a control character; delete it") from None


class _Anchored(NamedTuple):
    """A node that has an anchor, with what each alias of it counts towards the limits."""

    node: Node
    size: int  # the number of values in it, with aliases expanded
    levels: int  # the depth of nesting within it


class _Builder:
    """Builds a tree from the events of a YAML parser, within the limits on size and depth."""

    def __init__(self, source: str, with_line_numbers: bool, events: Iterator[Any]) -> None:
        self.source = source
        self.with_line_numbers = with_line_numbers
        self.events = events
        self.anchors: dict[str, _Anchored] = {}
        self.size = 0  # the number of values so far
        self.deepest = 0  # the deepest level reached within the node being built

    def place(self, mark: Any) -> str:
        """Return a position in the text as errors name it, which is usually `file:line`."""
        return f"{self.source}:{mark.line + 1}" if self.with_line_numbers and mark else self.source

    def document(self) -> Node:
        """Return the tree of the one document that is not empty."""
        root = Node(None, self.source)
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                node = self._node(next(self.events), depth=0)
                if node.value is not None and root.value is not None:
                    raise node.error("a second document starts here; give each its own file")
                root = root if node.value is None else replace(node, place=self.source)
        return root

    def _node(self, event: Any, depth: int) -> Node:
        """Return the node that starts with an event, using up the events within it."""
        here = Node(None, self.place(event.start_mark))
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise here.error(f"*{event.anchor} needs a complete &{event.anchor} above it")
            anchored = self.anchors[str(event.anchor)]
            self._count(here, size=anchored.size, depth=depth + anchored.levels)
            return anchored.node
        size_before = self.size
        deepest_before = self.deepest
        self.deepest = 0
        self._count(here, size=1, depth=depth)
        if event.tag and not _ALLOWED_TAG.fullmatch(event.tag):
            raise here.error("YAML tags are not supported; remove the tag, or quote the text")
        if isinstance(event, yaml.ScalarEvent):
            node = replace(here, value=_scalar_text(event))
        elif isinstance(event, yaml.SequenceStartEvent):
            node = replace(here, value=self._sequence(depth + 1))
        else:
            node = replace(here, value=self._mapping(depth + 1))
        if event.anchor:
            self.anchors[event.anchor] = _Anchored(
                node, size=self.size - size_before, levels=self.deepest - depth
            )
        self.deepest = max(self.deepest, deepest_before)
        return node

    def _count(self, here: Node, size: int, depth: int) -> None:
        """Count `size` more values, nested as deep as `depth`, and refuse them past a limit."""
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
        joined = [pair for pair in pairs if _joined_by_comma(*pair)]
        if 0 < len(joined) < len(pairs):  # [0,5, 1,5] is suspect, but [1,2,3] is not
            whole, decimals = (event.value for event in joined[0])
            remedy = f"write {whole}.{decimals}, or put a space after the comma"
            raise items[0].error(f"{whole},{decimals} may have a decimal comma; {remedy}")
        return items

    def _mapping(self, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        inherited: dict[str, Node] = {}
        name = ""  # the last key
        previous = None  # the event that began the last value
        for event in self._events_until(yaml.MappingEndEvent):
            key = self._node(event, depth)
            if _joined_by_comma(previous, event):
                number = f"{entries[name].value},{key.value}"
                raise key.error(f"{name}: {comma_advice(number)}")
            text = key.value
            if text is None and isinstance(event, yaml.ScalarEvent):  # a key may be `null`
                text = event.value
            if not isinstance(text, str) or not text:
                raise key.error("a key must be plain text; check the colons and brackets")
            name = text
            previous = next(self.events)
            value = replace(self._node(previous, depth), place=key.place)
            if name == "<<":
                inherited = _inherited_entries(value) | inherited
            elif name in entries:
                raise repeated_key(name, entries[name], value)
            else:
                entries[name] = value
        written = set(map(normalise_word, entries))
        inherited = {key: inherited[key] for key in inherited if normalise_word(key) not in written}
        return inherited | entries


def _scalar_text(event: Any) -> str | None:
    """Return a scalar's text, or None if it is YAML's null."""
    text = event.value.strip()
    if event.style is None and text in ("", "~", "null", "Null", "NULL"):
        return None
    if len(text) > 1 and _CURLY_QUOTES.get(text[0]) == text[-1]:  # a word processor's quotes
        return str(text[1:-1])
    return str(text)


def _joined_by_comma(first: Any, second: Any) -> bool:
    """Return whether two events are scalars written as digits, a comma and digits, unspaced."""
    if not all(isinstance(event, yaml.ScalarEvent) for event in (first, second)):
        return False
    are_adjacent = second.start_mark.index == first.end_mark.index + 1
    return are_adjacent and first.value.isdigit() and second.value.isdigit()


def _inherited_entries(value: Node) -> dict[str, Node]:
    """Return the entries that a `<<` key brings in. Of several mappings, the first wins."""
    merged: dict[str, Node] = {}
    for source in value.value if isinstance(value.value, list) else [value]:
        if not isinstance(source.value, dict):
            raise value.error("<< merges mappings; write `<<: *name` for a mapping marked &name")
        merged = source.value | merged
    return merged
