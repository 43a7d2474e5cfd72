"""Suggesting corrections to a config that is refused. Each is tried before it is suggested."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import islice
from typing import Any, TypeVar

from slfvrun.config.case_keys import tracing_misplaced_keys
from slfvrun.config.overrides import with_value
from slfvrun.errors import InputError
from slfvrun.keys.resolved import Resolved, as_literal, inline_text
from slfvrun.keys.tree import Node, from_python
from slfvrun.keys.values import CorrectableError, number

T = TypeVar("T")

_MAX_SUGGESTIONS = 2
_MAX_SEARCH_DEPTH = 8  # one correction can call for another
_MAX_SEARCH_WIDTH = 4  # the most corrections that are carried to the next depth
_MIN_FLOAT_LENGTH = 13  # a number with fewer characters was written by hand, and not computed


def read_or_suggest(read: Callable[[Node], T], config: Node) -> T:
    """Return `read(config)`. If that raises InputError, add to the message values that work."""
    try:
        with tracing_misplaced_keys():
            return read(config)
    except InputError as error:
        rounding = dict(_rounding_corrections(config))
        accepted = list(islice(_search(read, config, [rounding]), 1)) if rounding else []
        if isinstance(error, CorrectableError):
            alternatives = islice(_search(read, config, error.corrections), _MAX_SUGGESTIONS)
            # If none works, the config has a second error, which is named once this one is mended.
            suggested = accepted or list(alternatives) or [rounding or error.corrections[0]]
            texts = dict.fromkeys(_describe(correction, error.key) for correction in suggested)
            raise InputError(f"{error}; try {' or '.join(texts)}") from None
        if accepted:
            advice = f"that is a rounding error, so try {_describe(accepted[0])}"
            raise InputError(f"{error}; {advice}") from None
        raise


def _search(
    read: Callable[[Node], object], config: Node, corrections: list[Resolved], depth: int = 1
) -> Iterator[Resolved]:
    """Yield the corrections with which `read` accepts the config.

    If there are none, extend each with the corrections that its own error offers, and search again.
    """
    extended = []
    any_accepted = False
    for correction in corrections:
        corrected = config
        for key, value in correction.items():
            corrected = with_value(corrected, key, from_python(value, config.place))
        try:
            read(corrected)
        except CorrectableError as error:
            extended += [correction | further for further in error.corrections]
        except InputError:
            continue
        else:
            any_accepted = True
            yield correction
    if not any_accepted and extended and depth < _MAX_SEARCH_DEPTH:
        yield from _search(read, config, extended[:_MAX_SEARCH_WIDTH], depth + 1)


def _describe(correction: Resolved, named_key: str = "") -> str:
    """Return a correction as text. If it sets only `named_key`, return just the value."""
    if list(correction) == [named_key]:
        return inline_text(correction[named_key])
    return " with ".join(f"`{key}: {inline_text(value)}`" for key, value in correction.items())


def _rounding_corrections(node: Node, key: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each key whose value has a float's rounding error, with the value that was meant."""
    if isinstance(node.value, dict):
        for name, child in node.value.items():
            yield from _rounding_corrections(child, f"{key}.{name}".lstrip("."))
    elif (rounded := node.to_python(_intended_value)) != node.to_python():
        yield key, rounded


def _intended_value(scalar: Node) -> Any:
    """Return the round number that a computed float stands for, or else the scalar's own text."""
    if len(scalar.value or "") < _MIN_FLOAT_LENGTH:
        return scalar.value
    try:
        value = number(scalar)
    except InputError:
        return scalar.value
    for candidate, tolerance in (
        (Fraction(f"{float(value):.9g}"), 1e-13),
        (value.limit_denominator(10_000), 1e-13),  # such as 1/3
        (Fraction(f"{float(value):.4g}"), 2e-7),  # single precision
    ):
        if math.isclose(candidate, value, rel_tol=tolerance):
            return scalar.value if candidate == value else as_literal(candidate)
    return scalar.value
