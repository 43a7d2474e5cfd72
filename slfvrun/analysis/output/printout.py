"""A study's main numbers, within a terminal's width."""

import math
import textwrap
from dataclasses import replace

from slfvrun.analysis.output.drift_marks import MARK, drift_advice
from slfvrun.analysis.output.precision import what_to_enlarge
from slfvrun.analysis.output.summary import (
    TextTable,
    factor_sentence,
    families_table,
    leading_estimates,
    leading_omissions,
    leading_tables,
)
from slfvrun.analysis.study import Study
from slfvrun.text import display_width, for_terminal, shorten, table_text

_WIDTH = 100
_MOST_ROWS = 40
_ROOM_FOR_TEXT = 66  # of a table's columns of names, together


def summary_text(study: Study) -> str:
    parts = [_table_text(table, "summary.csv") for table in leading_tables(study.results)]
    across = families_table(study)
    if across.rows:
        parts.append(_table_text(across, "across_cases.csv"))
    parts += map(wrapped, advice_on(study))
    if study.comparisons:
        lines = [factor_sentence(each) for each in study.comparisons]
        lines.append(
            "docs/reproduction.md explains the factor, and `slfvrun report` shows the comparison."
        )
        parts.append("\n".join(map(wrapped, lines)))
    return "\n\n".join(parts)


def advice_on(study: Study, mark: str = MARK) -> list[str]:
    """Return the sentences on what drifts, which the reader knows by `mark`, and on gaps."""
    sentences = (
        drift_advice(leading_estimates(study.results), study.families, mark),
        what_to_enlarge(leading_omissions(study.results), study.families),
    )
    return list(filter(None, sentences))


def wrapped(text: str) -> str:
    """Paths stay whole."""
    return textwrap.fill(for_terminal(text), _WIDTH, break_long_words=False, break_on_hyphens=False)


def _table_text(table: TextTable, file: str) -> str:
    beyond = len(table.rows) - _MOST_ROWS
    table = _with_common_count_in_title(table.without_lone_experiment())
    rows = _with_short_names([table.header, *table.rows[:_MOST_ROWS]], table.text_columns)
    text = wrapped(f"{table.title}:") + "\n" + "\n\n".join(_blocks(rows, table.text_columns))
    return text + f"\nand {beyond:,} more in {file}" if beyond > 0 else text


def _with_common_count_in_title(table: TextTable) -> TextTable:
    place = table.text_columns
    counts = {row[place] for row in table.rows}
    if table.header[place] != "replicates" or len(counts) > 1:
        return table
    header, *rows = (row[:place] + row[place + 1 :] for row in (table.header, *table.rows))
    title = f"{table.title} (replicates: {counts.pop()})"
    return replace(table, title=title, header=header, rows=rows)


def _with_short_names(rows: list[list[str]], text_columns: int) -> list[list[str]]:
    rows = [[for_terminal(cell) for cell in row] for row in rows]
    longest = _ROOM_FOR_TEXT
    while True:
        names = [[shorten(cell, longest) for cell in row[:text_columns]] for row in rows]
        if _width(table_text(names)) <= _ROOM_FOR_TEXT:
            return [each + row[text_columns:] for each, row in zip(names, rows, strict=True)]
        longest -= 2


def _blocks(rows: list[list[str]], text_columns: int) -> list[str]:
    """As few as will fit, each with the names and about as many columns of numbers."""
    numbers = len(rows[0]) - text_columns
    for count in range(1, numbers + 1):
        size = math.ceil(numbers / count)
        blocks = [
            table_text([row[:text_columns] + row[at : at + size] for row in rows], text_columns)
            for at in range(text_columns, len(rows[0]), size)
        ]
        if size == 1 or max(map(_width, blocks)) <= _WIDTH:
            return blocks
    return [table_text(rows, text_columns)]


def _width(text: str) -> int:
    return max(map(display_width, text.splitlines()))
