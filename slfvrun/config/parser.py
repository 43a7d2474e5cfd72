"""Parsing YAML into a tree of `Node`s, with errors that name the line and the remedy."""

import codecs
import re
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from slfvrun.config.loader import INVISIBLE, Loader
from slfvrun.errors import InputError
from slfvrun.keys import limits
from slfvrun.keys.misspelling import comma_advice
from slfvrun.keys.tree import Node, normalise_word, repeated_key, too_deep

_CURLY_QUOTES = {"“": "”", "‘": "’", "„": "“"}
_ALLOWED_TAG = re.compile(r"tag:yaml.org,2002:(str|int|float|bool|map|seq)")


def parse_file(path: Path) -> Node:
    """Return the tree of a YAML file, which is in UTF-8, or in UTF-16 with a byte order mark."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; give a readable YAML file") from None
    if len(data) > limits.FILE_BYTES:
        limit = f"{limits.FILE_BYTES // 1024} KiB"
        raise InputError(f"{path}: the file is over the limit of {limit}; is it really a config?")
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = None
    if text is None or "\0" in text:  # as in UTF-32, and in UTF-16 without its mark
        raise InputError(f"{path}: this is not UTF-8 text; save the file as UTF-8")
    return parse(text, str(path), folder=path.parent)


def parse(text: str, source: str, with_line_numbers: bool = True, folder: Path = Path()) -> Node:
    """Return the tree of some YAML. `source` names its file or flag in errors."""
    builder = _Builder(source, with_line_numbers, folder)
    trees = [builder.tree(document, parents=()) for document in builder.compose(text)]
    trees = [tree for tree in trees if tree.value is not None]
    if len(trees) > 1:
        raise trees[1].error("a second document starts here; give each its own file")
    return Node(trees[0].value if trees else None, source)


@dataclass
class _Builder:
    """Turns PyYAML's nodes into ours, within the limits on size and depth."""

    source: str
    with_line_numbers: bool
    folder: Path
    size: int = 0  # the number of values so far, with aliases expanded

    def _at(self, line: int) -> Node:
        """Return an empty node on a line, counted from 0."""
        place = f"{self.source}:{line + 1}" if self.with_line_numbers else self.source
        return Node(None, place, folder=self.folder)

    def compose(self, text: str) -> list[yaml.Node]:
        """Return PyYAML's node for each document in a text."""
        documents: list[Any] = []
        try:
            loader = Loader(text)  # unlike `yaml.compose_all`, it tells on which line it stopped
            while loader.check_node():
                documents.append(loader.get_node())
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, text.index(chr(error.character)))
            raise self._at(line).error("there is a control character; delete it") from None
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error) from None
        except (ValueError, OverflowError):  # from an escape such as "\U00110000"
            advice = "an escape names no character; put text with backslashes in 'single quotes'"
            raise self._at(loader.line).error(advice) from None
        except RecursionError:
            raise too_deep(self._at(loader.line)) from None
        return documents

    def _syntax_error(self, error: Any) -> InputError:
        here = self._at(error.problem_mark.line)
        if error.problem.startswith(r"found character '\t'"):
            return here.error("a tab is used to indent; use spaces")
        if alias := re.fullmatch("found undefined alias '(.*)'", error.problem):
            return here.error(f"*{alias[1]} needs a complete &{alias[1]} above it")
        start = ""
        if error.context_mark and self.with_line_numbers:
            start = f", {error.context} on line {error.context_mark.line + 1}"
        return here.error(
            f"not valid YAML: {error.problem}{start}; "
            "check the indentation, brackets, quotes and the space after each colon"
        )

    def tree(self, node: yaml.Node, parents: tuple[yaml.Node, ...]) -> Node:
        """Return the tree of one of PyYAML's nodes, which lies within `parents`."""
        here = self._at(node.start_mark.line)
        self.size += 1
        if self.size > limits.VALUES:
            limit = f"the limit of {limits.VALUES:,} values"
            raise here.error(f"with aliases expanded, the config is past {limit}; split it")
        if node in parents:
            raise here.error("an alias stands inside its own anchor; move it below")
        if len(parents) > limits.NESTING:
            raise too_deep(here)
        if not _ALLOWED_TAG.fullmatch(node.tag):
            raise here.error("YAML tags are not supported; remove the tag, or quote the text")
        if isinstance(node, yaml.ScalarNode):
            return replace(here, value=_scalar_text(node))
        read = self._sequence if isinstance(node, yaml.SequenceNode) else self._mapping
        return replace(here, value=read(node.value, (*parents, node)))

    def _sequence(self, nodes: list[Any], parents: tuple[yaml.Node, ...]) -> list[Node]:
        items = [self.tree(node, parents) for node in nodes]
        pairs = [(a, b) for a, b in pairwise(nodes) if a.start_mark.line == b.start_mark.line]
        joined = [pair for pair in pairs if _joined_by_comma(*pair)]
        if 0 < len(joined) < len(pairs):  # [0,5, 1,5] is suspect, but [1,2,3] is not
            whole, decimals = (node.value for node in joined[0])
            remedy = f"write {whole}.{decimals}, or put a space after the comma"
            raise items[0].error(f"{whole},{decimals} may have a decimal comma; {remedy}")
        return items

    def _mapping(self, pairs: list[Any], parents: tuple[yaml.Node, ...]) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        inherited: dict[str, Node] = {}
        name = ""  # the last key
        previous = None  # the last value
        for key_node, value_node in pairs:
            key = self.tree(key_node, parents)
            if previous and _joined_by_comma(previous, key_node):
                raise key.error(f"{name}: {comma_advice(f'{previous.value},{key.value}')}")
            text = key_node.value if key.value is None else key.value  # a key may be `null`
            if not isinstance(text, str) or not text:
                raise key.error("a key must be plain text; check the colons and brackets")
            name = text
            previous = value_node
            value = replace(self.tree(value_node, parents), place=key.place)
            if name == "<<":
                inherited = _inherited_entries(value) | inherited
            elif name in entries:
                raise repeated_key(name, entries[name], value)
            else:
                entries[name] = value
        written = set(map(normalise_word, entries))
        inherited = {key: inherited[key] for key in inherited if normalise_word(key) not in written}
        return inherited | entries


def _scalar_text(node: yaml.ScalarNode) -> str | None:
    """Return a scalar's text, or None if it is YAML's null."""
    if node.style:  # it is in quotes, or a block
        return str(node.value).strip()
    text = re.sub(INVISIBLE, "", node.value).strip()
    if text in ("", "~", "null", "Null", "NULL"):
        return None
    if len(text) > 1 and _CURLY_QUOTES.get(text[0]) == text[-1]:  # a word processor's quotes
        return text[1:-1]
    return text


def _joined_by_comma(first: yaml.Node, second: yaml.Node) -> bool:
    """Return whether two nodes are scalars written as digits, a comma and digits, unspaced."""
    if not all(isinstance(node, yaml.ScalarNode) for node in (first, second)):
        return False
    are_adjacent = second.start_mark.index == first.end_mark.index + 1
    return bool(are_adjacent and first.value.isdigit() and second.value.isdigit())


def _inherited_entries(value: Node) -> dict[str, Node]:
    """Return the entries that a `<<` key brings in. Of several mappings, the first wins."""
    merged: dict[str, Node] = {}
    for source in value.value if isinstance(value.value, list) else [value]:
        if not isinstance(source.value, dict):
            raise value.error("<< merges mappings; write `<<: *name` for a mapping marked &name")
        merged = source.value | merged
    return merged
