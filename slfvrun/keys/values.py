"""Readers that turn a node of a parsed config into a checked value, or say what is wrong."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import TypeVar

from slfvrun.errors import InputError
from slfvrun.keys import limits
from slfvrun.keys.misspelling import comma_advice, key_suggestion, suggestion
from slfvrun.keys.resolved import Resolved, as_literal
from slfvrun.keys.tree import Node, is_one_line, normalise_word

T = TypeVar("T")

_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?"
_NUMBER = re.compile(rf"({_DECIMAL})(?: */ *({_DECIMAL}))?", re.ASCII)


class UnknownKeyError(InputError):
    """A key that its section does not have. It may belong to another."""

    def __init__(self, node: Node, key: str, choices: Collection[str]) -> None:
        self.node, self.key, self.choices = node, key, choices
        super().__init__(self.message(known_paths=()))

    def message(self, known_paths: Collection[str]) -> str:
        """Return the error's text, with a guess at what was meant among all the dotted keys."""
        guess = key_suggestion(self.key, self.node.key, self.choices, known_paths)
        return str(self.node.error(f"unknown key; {guess}"))


class CorrectableError(InputError):
    """An error that comes with corrections to try, the likeliest first. Each sets dotted keys."""

    def __init__(self, node: Node, problem: str, corrections: list[Resolved]) -> None:
        super().__init__(str(node.error(problem)))
        self.key = node.key
        self.corrections: list[Resolved] = as_literal(corrections)


class Section:
    """A mapping in a config. Making one refuses any key but `keys`, unless that is None."""

    def __init__(self, node: Node, keys: Collection[str] | None) -> None:
        if node.value is not None and not isinstance(node.value, dict):
            example = f" ({', '.join(list(keys)[:6])})" if keys else ""
            raise node.error(f"expected `key: value` pairs{example}, not {_describe(node)}")
        self.node = node
        self.entries: dict[str, Node] = {}
        for key, child in node.entries.items():
            child = self.entries[key] = replace(child, key=self._dotted_key(key))
            if keys is not None and key not in keys:
                raise UnknownKeyError(child, key, keys)

    def _dotted_key(self, key: str) -> str:
        return f"{self.node.key}.{key}".lstrip(".")

    def get(self, key: str) -> Node | None:
        """Return a key's node, or None if it is absent or null."""
        child = self.entries.get(key)
        return None if child is None or child.value is None else child

    def require(self, key: str, example: object, alternative: str = "") -> Node:
        """Return a key's node. If it is missing, the error gives an example and any alternative."""
        if child := self.get(key):
            return child
        advice = f"`{key}: {example}`" + (f" or {alternative}" if alternative else "")
        raise self.entries.get(key, self.node).error(
            f"{key} is missing; add, for example, {advice}"
        )

    def optional(self, key: str, read: Callable[[Node], T], default: T) -> T:
        """Return a key's value as `read` gives it, or the default if it is absent or null."""
        child = self.get(key)
        return read(child) if child else default

    def count(self, key: str, least: int, most: int, default: int) -> int:
        """Return an optional key's value as a whole number from `least` to `most`."""
        return self.optional(key, lambda child: whole_number(child, least, most), default)

    def section(self, key: str, keys: Collection[str] | None) -> "Section":
        """Return the section under a key, which is empty if the key is absent or null."""
        return Section(self.get(key) or Node(None, self.node.place, self._dotted_key(key)), keys)

    def refuse_both(self, first: str, second: str) -> None:
        """Raise an error if two keys that exclude each other are both set."""
        node = self.get(second)
        if node and self.get(first):
            raise node.error(f"{first} and {second} conflict; keep one of them")


def _describe(node: Node) -> str:
    if isinstance(node.value, str):
        return repr(node.value[:60])
    if node.value is None:
        return "an empty value"
    return "a list" if isinstance(node.value, list) else "a mapping"


def scalar_text(node: Node) -> str:
    """Return a node's text, refusing a list, a mapping or null."""
    if not isinstance(node.value, str):
        raise node.error(f"expected one value, not {_describe(node)}; quote it if it is text")
    return node.value


def number(node: Node, bounded: bool = True) -> Fraction:
    """Return a node's number, exactly. If `bounded`, one of an extreme size is refused."""
    if not isinstance(node.value, str):
        message = f"expected a number, not {_describe(node)}"
        if isinstance(node.value, list):
            message += "; to try several values, list them under `sweep`"
        raise node.error(message)
    # Accept full-width digits, typographic minus signs, and separators of thousands.
    text = re.sub("[０-９．]", lambda wide: unicodedata.normalize("NFKC", wide[0]), node.value)
    text = re.sub("[−–]", "-", re.sub(r"\s", " ", text.lower()))
    text = re.sub(r"(?<=\d)_(?=\d)", "", text)
    if re.fullmatch(r"[1-9]\d{0,2}([ '’]\d{3})+(\.\d*)?", text):
        text = re.sub("[ '’]", "", text)
    if re.fullmatch(r"[+-]?[\d.]+(,[\d.]+)+(e[+-]?\d+)?", text):
        raise node.error(comma_advice(text))
    match = _NUMBER.fullmatch(text) if len(text) <= limits.DIGITS else None
    if not match or not Decimal(match[2] or 1):  # the denominator must not be 0
        raise node.error(
            f"{_describe(node)} is not a finite number; write it like 3, 0.05, 5e-2 or 1/20"
        )
    value = Fraction(match[1]) / Fraction(match[2] or 1)
    power = limits.LARGEST_EXPONENT
    if bounded and value and max(abs(value), 1 / abs(value)) > 10**power:
        raise node.error(f"{text} is past the limits of 1e-{power} to 1e{power}; change the units")
    return value


def positive(node: Node) -> Fraction:
    """Return a node's number, which must be greater than 0."""
    value = number(node)
    if value <= 0:
        raise node.error(f"must be greater than 0, not {node.value}")
    return value


def non_negative(node: Node) -> Fraction:
    """Return a node's number, which must be 0 or more."""
    value = number(node)
    if value < 0:
        raise node.error(f"must be 0 or more, not {node.value}")
    return value


def whole_number(node: Node, least: int, most: int = 10**limits.DIGITS) -> int:
    """Return a node's whole number, from `least` to `most`."""
    value = number(node, bounded=False)
    if value.denominator != 1:
        raise node.error(f"must be a whole number, not {node.value}")
    if value < least:
        raise node.error(f"must be at least {least}, not {node.value}")
    if value > most:
        limit = f"{most:,}" if most < 10**12 else f"{most:.0e}"
        raise node.error(f"{node.value} is past the limit of {limit}; lower it")
    return int(value)


def whole_multiple(node: Node | None, unit: Fraction, unit_name: str) -> int:
    """Return a node's value divided by `unit`, which must be whole. With no node, return 1."""
    if node is None:
        return 1
    count = positive(node) / unit
    if count.denominator != 1:
        nearest = dict.fromkeys([max(round(count), 1), max(math.floor(count), 1)])
        problem = f"{node.value} is not a whole multiple of {unit_name} = {as_literal(unit)}"
        raise CorrectableError(node, problem, [{node.key: n * unit} for n in nearest])
    return int(count)


def keyword(node: Node, choices: Collection[str]) -> str:
    """Return a node's word, normalised, which must be one of the choices."""
    word = normalise_word(scalar_text(node))
    if word not in choices:
        hint = "put a space after the colon" if ":" in word else suggestion(word, choices)
        raise node.error(f"{_describe(node)} is unknown; {hint}")
    return word


def boolean(node: Node) -> bool:
    """Return a node's truth value."""
    return keyword(node, ("true", "false", "yes", "no", "on", "off")) in ("true", "yes", "on")


def list_items(node: Node, example: str, length: int | None = None) -> list[Node]:
    """Return the items of a list that is not empty. If `length` is given, it must match."""
    if not isinstance(node.value, list) or not node.value or length not in (None, len(node.value)):
        raise node.error(f"expected a list like {example}")
    return [replace(item, key=f"{node.key}[{k}]") for k, item in enumerate(node.value)]


def check_label(name: str, node: Node, noun: str) -> None:
    """Refuse a name that a user gave to a case or the like, if a table could not show it."""
    if not name.strip() or len(name) > limits.NAME_LENGTH or not is_one_line(name):
        raise node.error(
            f"{noun} must be one line of at most {limits.NAME_LENGTH} characters, "
            "with spaces in place of any tabs"
        )


def round_number(ideal: float, mantissas: tuple[str, ...] = ("1", "2", "5")) -> Fraction:
    """Return the nearest number, on a log scale, that is a mantissa times a power of ten."""
    decade = Fraction(10) ** math.floor(math.log10(ideal))
    choices = [decade * Fraction(mantissa) for mantissa in (*mantissas, "10")]
    return min(choices, key=lambda choice: abs(math.log(choice / ideal)))
