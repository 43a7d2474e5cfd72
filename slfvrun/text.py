"""Formatting numbers, names and tables for people to read."""

import math
import os
import re
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence

_SYMBOLS = {
    "−": "-", "–": "-", "—": "-", "‐": "-", "‑": "-", "×": "x", "·": "*", "±": "+/-", "⁄": "/",
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "∝": "~", "→": "->", "∞": "infinity", "√": "sqrt",
    "‘": "'", "’": "'", "“": '"', "”": '"', "„": '"', "⟨": "<", "⟩": ">", "ß": "ss", "…": "...",
    "†": "*",
}  # fmt: skip


def _amount_text(amount: float, unit: str) -> str:
    return f"{amount:.1f} {unit}" if amount < 10 else f"{amount:,.0f} {unit}"


def size_text(size: float) -> str:
    """Return a number of bytes in a fitting unit, such as "1.2 GB"."""
    for unit, factor in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if size >= factor:
            return _amount_text(size / factor, unit)
    return f"{math.ceil(size / 1e3)} kB"


def duration_text(seconds: float) -> str:
    """Return a duration in a fitting unit, such as "3.5 min"."""
    for unit, factor in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * factor:
            return _amount_text(seconds / factor, unit)
    return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:.0f} s"


def count_text(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 case" or "1,200 cases"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def first_few(names: Iterable[str], most: int, separator: str = ", ") -> str:
    """List at most `most` distinct names, and say how many more there are."""
    distinct = list(dict.fromkeys(names))
    text = separator.join(distinct[:most])
    return f"{text} and {len(distinct) - most:,} more" if len(distinct) > most else text


def short_names(names: Sequence[str], length: int = 36) -> list[str]:
    """Cut names to `length` characters, so that those which differ still do.

    A name loses its middle, unless that is what sets it apart. Numbers are the last resort.
    """
    short = {name: _without_middle(name, length) for name in names}
    for alike in _named_alike(short):
        shared = os.path.commonprefix(alike)  # noqa: RUF071 (these are no paths)
        shared = re.sub(r"[\w.]*$", "", shared)  # to keep whole the word or number that differs
        lead = _without_middle(shared, length // 2)
        for name in alike:
            short[name] = lead + _without_middle(name[len(shared) :], length - len(lead))
    for alike in _named_alike(short):
        for name in alike:
            number = f" #{names.index(name) + 1}"
            short[name] = _without_middle(short[name], length - len(number)) + number
    return [short[name] for name in names]


def _without_middle(name: str, length: int) -> str:
    kept = max(length - 1, 2)
    return name if len(name) <= kept + 1 else f"{name[: kept - kept // 2]}…{name[-(kept // 2) :]}"


def _named_alike(short: dict[str, str]) -> list[list[str]]:
    groups = defaultdict(list)
    for name, label in short.items():
        groups[label].append(name)
    return [group for group in groups.values() if len(group) > 1]


def estimate_text(value: float, error: float) -> str:
    """Return a value with its standard error in units of the last digit, such as 0.010690(68).

    A very small or large one has a power of ten, as in 1.0690(68)e-12. An unknown error is shown
    as 0.01069(?), and a negligible one is left out.
    """
    if not math.isfinite(value):
        return "–"
    if not math.isfinite(error):
        return f"{value:.4g}(?)"
    if error <= 1e-12 * abs(value):
        return f"{value:.4g}"
    power = math.floor(math.log10(max(abs(value), error)))
    if not -5 < power < 5:
        return f"{_in_last_digits(value / 10**power, error / 10**power)}e{power}"
    return _in_last_digits(value, error)


def _in_last_digits(value: float, error: float) -> str:
    rounded_error = float(f"{error:.2g}")
    decimals = max(1 - math.floor(math.log10(rounded_error)), 0)
    return f"{value:.{decimals}f}({error * 10**decimals:.0f})"


def slug(name: str) -> str:
    """Return a short form of a name that is safe in a file name on any system."""
    return re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:40] or "case"


def to_ascii(text: str) -> str:
    """Spell text in ASCII: β₁ is beta1, and x² is x^2. A symbol with no spelling is escaped."""
    spelt = ""
    was_superscript = False
    for character in text:
        is_superscript = unicodedata.decomposition(character).startswith("<super>")
        if is_superscript and not was_superscript:
            spelt += "^"
        was_superscript = is_superscript
        plain = "".join(map(_plain_name, unicodedata.normalize("NFKD", character)))
        spelt += plain if plain.isascii() else ascii(character)[1:-1]
    return spelt


def _plain_name(character: str) -> str:
    if unicodedata.combining(character):
        return ""
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER .*?(\w+)", unicodedata.name(character, ""))
    if not greek:
        return _SYMBOLS.get(character, character)
    name = greek[2].lower().replace("lamda", "lambda")  # as Unicode spells it
    return name.title() if greek[1] == "CAPITAL" else name


def for_terminal(text: str) -> str:
    """Spell in ASCII the characters that standard output cannot encode."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"

    def shown(match: re.Match[str]) -> str:
        try:
            match[0].encode(encoding)
        except UnicodeEncodeError:
            return to_ascii(match[0])
        return match[0]

    return re.sub(r"[^\0-\x7f]+", shown, text)


def display_width(text: str) -> int:
    """Return a text's width on a terminal, where an accent is 0 wide and a Chinese character 2."""
    spacing = [character for character in text if not unicodedata.combining(character)]
    wide = [character for character in spacing if unicodedata.east_asian_width(character) in "WF"]
    return len(spacing) + len(wide)


def table_text(rows: Sequence[Sequence[object]], text_columns: int = 1) -> str:
    """Lay out a table for the terminal: the first `text_columns` flush left, the rest right."""
    cells = [[for_terminal(str(cell)) for cell in row] for row in rows]
    widths = [max(map(display_width, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        padded = []
        for index, (cell, width) in enumerate(zip(row, widths, strict=True)):
            padding = " " * (width - display_width(cell))
            padded.append(cell + padding if index < text_columns else padding + cell)
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)
