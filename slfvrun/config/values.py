"""Readers that turn a node into a checked value, or say what is wrong with it."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from slfvrun.config import limits
from slfvrun.config.misspelling import key_suggestion, suggestion
from slfvrun.config.tree import Node, comma_advice, spelling

_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?"
_NUMBER = re.compile(rf"({_DECIMAL})(?: */ *({_DECIMAL}))?", re.ASCII)
_GREATEST_STORED_COUNT = 2**32 - 1  # a replicate's index has 32 bits in its random stream


class Section:
    """A mapping whose keys have been checked."""

    def __init__(self, node: Node, keys: Collection[str] | None) -> None:
        if node.value is not None and not isinstance(node.value, dict):
            example = f" ({', '.join(list(keys)[:6])})" if keys else ""
            raise node.error(f"expected `key: value` pairs{example}, not {_describe(node)}")
        self.node = node
        self.entries = {
            key: replace(child, path=f"{node.path}.{key}".lstrip("."))
            for key, child in (node.value or {}).items()
        }
        for key, child in self.entries.items():
            if keys is not None and key not in keys:
                raise child.error(f"unknown key; {key_suggestion(key, child.path, keys)}")

    def get(self, key: str) -> Node | None:
        """A key's node, unless it is absent or null."""
        child = self.entries.get(key)
        return None if child is None or child.value is None else child

    def require(self, key: str, example: object) -> Node:
        child = self.get(key)
        if child:
            return child
        culprit = self.entries.get(key, self.node)
        raise culprit.error(f"{key} is missing; add, for example, `{key}: {example}`")

    def section(self, key: str, keys: Collection[str] | None) -> "Section":
        absent = Node(None, self.node.place, f"{self.node.path}.{key}".lstrip("."))
        return Section(self.get(key) or absent, keys)

    def exclusive(self, first: str, second: str) -> None:
        node = self.get(second)
        if node and self.get(first):
            raise node.error(f"{first} and {second} conflict; keep one of them")


def _describe(node: Node) -> str:
    if isinstance(node.value, str):
        return repr(node.value[:60])
    if node.value is None:
        return "an empty value"
    return "a list" if isinstance(node.value, list) else "a mapping"


def text(node: Node) -> str:
    if not isinstance(node.value, str):
        raise node.error(f"expected one value, not {_describe(node)}; quote it if it is text")
    return node.value


def number(node: Node, bounded: bool = True) -> Fraction:
    if not isinstance(node.value, str):
        message = f"expected a number, not {_describe(node)}"
        if isinstance(node.value, list):
            message += "; to try several values, list them under `sweep`"
        raise node.error(message)
    typed = re.sub("[０-９．]", lambda wide: unicodedata.normalize("NFKC", wide[0]), node.value)
    typed = re.sub("[−–]", "-", typed.lower())
    typed = re.sub(r"(?<=\d)_(?=\d)", "", typed)
    if re.fullmatch(r"[1-9]\d{0,2}([ '’]\d{3})+(\.\d*)?", typed):
        typed = re.sub("[ '’]", "", typed)
    if re.fullmatch(r"[+-]?[\d.]+(,[\d.]+)+(e[+-]?\d+)?", typed):
        raise node.error(comma_advice(typed))
    match = _NUMBER.fullmatch(typed) if node.stored or len(typed) <= limits.DIGITS else None
    if not match or not Decimal(match[2] or 1):
        raise node.error(
            f"{_describe(node)} is not a finite number; write it like 3, 0.05, 5e-2 or 1/20"
        )
    value = Fraction(match[1]) / Fraction(match[2] or 1)
    size = 10**limits.LARGEST_EXPONENT
    if bounded and not node.stored and value and not Fraction(1, size) <= abs(value) <= size:
        exponent = limits.LARGEST_EXPONENT
        raise node.error(
            f"{typed} is past the limits of 1e-{exponent} to 1e{exponent}; change the units"
        )
    return value


def positive(node: Node) -> Fraction:
    value = number(node)
    if value <= 0:
        raise node.error(f"must be greater than 0, not {node.value}")
    return value


def non_negative(node: Node) -> Fraction:
    value = number(node)
    if value < 0:
        raise node.error(f"must be 0 or more, not {node.value}")
    return value


def whole(node: Node, least: int, most: int = 10**limits.DIGITS) -> int:
    value = number(node, bounded=False)
    if node.stored:
        least, most = min(least, 1), _GREATEST_STORED_COUNT
    if value.denominator != 1:
        raise node.error(f"must be a whole number, not {node.value}")
    if value < least:
        raise node.error(f"must be at least {least}, not {node.value}")
    if value > most:
        limit = f"{most:,}" if most < 10**12 else f"{most:.0e}"
        raise node.error(f"{node.value} is past the limit of {limit}; lower it")
    return int(value)


def keyword(node: Node, choices: Collection[str]) -> str:
    word = spelling(text(node))
    if word not in choices:
        hint = "put a space after the colon" if ":" in word else suggestion(word, choices)
        raise node.error(f"{_describe(node)} is unknown; {hint}")
    return word


def flag(node: Node) -> bool:
    return keyword(node, ("true", "false", "yes", "no", "on", "off")) in ("true", "yes", "on")


def items(node: Node, example: str, length: int | None = None) -> list[Node]:
    if not isinstance(node.value, list) or not node.value or length not in (None, len(node.value)):
        raise node.error(f"expected a list like {example}")
    return [replace(item, path=f"{node.path}[{k}]") for k, item in enumerate(node.value)]


def plain(value: Fraction) -> int | float | str:
    """A number for JSON that reads back exactly."""
    if value.denominator == 1:
        return int(value)
    return float(value) if Fraction(repr(float(value))) == value else str(value)
