"""Numbers and names as people read them."""

import math
import re
from collections.abc import Sequence


def size_text(size: float) -> str:
    for unit, factor in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if size >= factor:
            return f"{size / factor:,.{int(size < 10 * factor)}f} {unit}"
    return f"{math.ceil(size / 1e3)} kB"


def duration_text(seconds: float) -> str:
    for unit, factor in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * factor:
            return f"{seconds / factor:,.{int(seconds < 10 * factor)}f} {unit}"
    return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:.0f} s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def estimate_text(value: float, error: float) -> str:
    """A value with two digits of its error in brackets: 0.010690(68)."""
    if not math.isfinite(value):
        return "–"
    if not error > 1e-12 * abs(value):
        return f"{value:.4g}"
    decimals = max(1 - math.floor(math.log10(float(f"{error:.2g}"))), 0)
    return f"{value:.{decimals}f}({error * 10**decimals:.0f})"


def slug(name: str) -> str:
    """A short piece of a file name that is safe everywhere."""
    return re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:40] or "case"


def table_text(rows: Sequence[Sequence[object]], text_columns: int = 1) -> str:
    """Aligned columns: text to the left, then numbers to the right."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if index < text_columns else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    )
