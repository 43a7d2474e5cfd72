"""A config's *resolved* form, in which every default is written out. It is stored with the results.

New cases and stored ones are both built from it. Stored ones skip the readers, so no default, limit
or check can lock them out. Hence a `build` may never become stricter, or make another thing of the
same values.
"""

import json
from fractions import Fraction
from typing import Any

Resolved = dict[str, Any]  # some keys of a resolved config
Number = Fraction | int | float | str  # text is a fraction, such as "1/3"


def exact(number: Number) -> Fraction:
    """Return a resolved number, so that the float 0.1 is 1/10."""
    return Fraction(str(number))


def count_of(number: Number, unit: Fraction = Fraction(1)) -> int:
    """Return how many units make up a resolved number."""
    count = exact(number) / unit
    if count.denominator != 1 or count < 1:
        raise ValueError(f"{count} is not a count")
    return int(count)


def values_of(section: Resolved, *keys: str) -> list[Any]:
    """Return the values of a small section, which must have just these keys."""
    if wrong := section.keys() ^ keys:
        raise KeyError(", ".join(sorted(wrong)))
    return [section[key] for key in keys]


def as_literal(value: Any) -> Any:
    """Return a value with each fraction in it in a form that JSON holds and reads back exactly.

    That form is an int, or else a float, or else text such as "1/3".
    """
    if isinstance(value, dict):
        return {key: as_literal(child) for key, child in value.items()}
    if isinstance(value, list | tuple):
        return [as_literal(item) for item in value]
    if not isinstance(value, Fraction):
        return value
    if value.denominator == 1:
        return int(value)
    return float(value) if Fraction(repr(float(value))) == value else str(value)


def inline_text(value: Any) -> str:
    """Return a JSON value as one would write it on one line of a config, without quotes."""
    return json.dumps(value).replace('"', "")
