"""Suggesting values for a config that is refused. Each is tried before it is suggested."""

import json
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import islice
from typing import Any, TypeVar

from slfvrun.config.overrides import merge, nested
from slfvrun.config.tree import Node, from_plain
from slfvrun.config.values import number, plain
from slfvrun.errors import InputError

T = TypeVar("T")
Correction = dict[str, Any]  # new values, by dotted key

_MOST_SUGGESTED = 2
_MOST_IN_A_ROW = 8  # one correction can call for another
_MOST_PURSUED = 4
_SHORTEST_FLOAT = 13  # characters; a number with fewer was typed, and not computed


class Correctable(InputError):
    """A fault that one of some corrections, the likeliest first, may mend."""

    def __init__(self, node: Node, finding: str, corrections: list[Correction]) -> None:
        super().__init__(str(node.error(finding)))
        self.key = node.path
        self.corrections = corrections


def read_or_suggest(read: Callable[[Node], T], config: Node) -> T:
    """Return `read(config)`. If it refuses, add to its error the values that it would accept."""
    try:
        return read(config)
    except InputError as error:
        rounded = dict(_round_values(config))
        working = list(islice(_working(read, config, [rounded]), 1)) if rounded else []
        if not isinstance(error, Correctable):
            if not working:
                raise
            raise InputError(
                f"{error}; that is a rounding error, so try {_text(working[0])}"
            ) from None
        working = working or list(
            islice(_working(read, config, error.corrections), _MOST_SUGGESTED)
        )
        # If none works, the config has another fault too, which is named once this one is mended.
        suggested = working or [rounded or error.corrections[0]]
        texts = dict.fromkeys(_text(each, known_key=error.key) for each in suggested)
        raise InputError(f"{error}; try {' or '.join(texts)}") from None


def _working(
    read: Callable[[Node], object], config: Node, corrections: list[Correction], depth: int = 1
) -> Iterator[Correction]:
    """Yield the corrections that suffice, or else those that do with further ones added."""
    partial = []
    suffices = False
    for correction in corrections:
        corrected = config
        for key, value in correction.items():
            corrected = merge(corrected, nested(key, from_plain(value, config.place)))
        try:
            read(corrected)
        except Correctable as error:
            partial += [correction | further for further in error.corrections]
        except InputError:
            continue
        else:
            suffices = True
            yield correction
    if not suffices and partial and depth < _MOST_IN_A_ROW:
        yield from _working(read, config, partial[:_MOST_PURSUED], depth + 1)


def _text(correction: Correction, known_key: str = "") -> str:
    texts = {key: json.dumps(value).replace('"', "") for key, value in correction.items()}
    if list(texts) == [known_key]:
        return texts[known_key]
    return " with ".join(f"`{key}: {text}`" for key, text in texts.items())


def _round_values(node: Node, key: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each key whose value has a float's rounding error, with the value that was meant."""
    if isinstance(node.value, dict):
        for name, child in node.value.items():
            yield from _round_values(child, f"{key}.{name}".lstrip("."))
    elif not node.stored and (rounded := _rounded(node)) != node.plain():
        yield key, rounded


def _rounded(node: Node) -> Any:
    if isinstance(node.value, list):
        return [_rounded(item) for item in node.value]
    if isinstance(node.value, dict):
        return {name: _rounded(child) for name, child in node.value.items()}
    if node.value is None or len(node.value) < _SHORTEST_FLOAT:
        return node.value
    try:
        value = number(node)
    except InputError:
        return node.value
    for candidate, tolerance in (
        (Fraction(f"{float(value):.9g}"), 1e-13),
        (value.limit_denominator(10_000), 1e-13),  # such as 1/3
        (Fraction(f"{float(value):.4g}"), 2e-7),  # single precision
    ):
        if math.isclose(candidate, value, rel_tol=tolerance):
            return node.value if candidate == value else plain(candidate)
    return node.value
