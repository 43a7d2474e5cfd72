"""A study's main numbers, within a terminal's width."""

import math
import textwrap
from dataclasses import replace

from slfvrun.analysis.output.advice import (
    drift_advice,
    find_omissions,
    omission_advice,
    withheld_sentences,
)
from slfvrun.analysis.output.precision import DRIFT_MARK
from slfvrun.analysis.output.summary import TextTable, factor_sentence, family_table, leading_tables
from slfvrun.analysis.study import Study
from slfvrun.analysis.topics.catalogue import SECTIONS
from slfvrun.text import display_width, for_terminal, short_names, table_text

_WIDTH = 100  # characters
_MOST_ROWS = 40
_ROOM_FOR_TEXT = 66  # the most characters for all of a table's columns of names


def summary_text(study: Study) -> str:
    """Return what `aggregate` prints: tables, advice, and any comparison with the paper."""
    files = {section.name: section.file for section in SECTIONS}
    parts = [_terminal_table(table, files[table.name]) for table in leading_tables(study.results)]
    across = family_table(study.family_fits)
    if across.rows:
        parts.append(_terminal_table(across, "across_cases.csv"))
    parts += map(wrap_paragraph, advice_sentences(study))
    if study.comparisons:
        lines = [factor_sentence(comparison) for comparison in study.comparisons]
        lines.append(
            "docs/reproduction.md explains the factor, and `slfvrun report` shows the comparison."
        )
        parts.append("\n".join(map(wrap_paragraph, lines)))
    return "\n\n".join(parts)


def advice_sentences(study: Study, mark: str = DRIFT_MARK) -> list[str]:
    """Return the advice below the tables. `mark` flags estimates that move with their windows."""
    columns = {
        quantity: section.suited_cases(study.results)
        for section, quantities in SECTIONS.items()
        for quantity in quantities
    }
    omissions = find_omissions(columns)
    sentences = (
        *withheld_sentences(omissions),
        drift_advice(columns, study.family_fits, mark),
        omission_advice(omissions, study.family_fits),
    )
    return list(filter(None, sentences))


def wrap_paragraph(text: str) -> str:
    """Wrap a paragraph to the terminal's width, without breaking any path in it."""
    return textwrap.fill(for_terminal(text), _WIDTH, break_long_words=False, break_on_hyphens=False)


def _terminal_table(table: TextTable, file: str) -> str:
    """Return a table as text that fits the terminal. `file` has any rows that are cut off."""
    unprinted = len(table.rows) - _MOST_ROWS
    table = _with_common_count_in_title(table.without_lone_experiment())
    rows = _with_short_names([table.header, *table.rows[:_MOST_ROWS]], table.text_columns)
    blocks = _split_into_blocks(rows, table.text_columns)
    text = wrap_paragraph(f"{table.title}:") + "\n" + "\n\n".join(blocks)
    return text + f"\nand {unprinted:,} more in {file}" if unprinted > 0 else text


def _with_common_count_in_title(table: TextTable) -> TextTable:
    """Move the number of replicates to the title, if all the cases have the same."""
    column = table.text_columns
    counts = {row[column] for row in table.rows}
    if table.header[column] != "replicates" or len(counts) > 1:
        return table
    title = f"{table.title} (replicates: {counts.pop()})"
    return replace(table.without_column(column), title=title)


def _with_short_names(rows: list[list[str]], text_columns: int) -> list[list[str]]:
    columns = [[for_terminal(row[index]) for row in rows] for index in range(text_columns)]
    for longest in range(_ROOM_FOR_TEXT, 0, -2):
        names = list(zip(*(short_names(column, longest) for column in columns), strict=True))
        if _width(table_text(names)) <= _ROOM_FOR_TEXT:
            break
    return [[*short, *row[text_columns:]] for short, row in zip(names, rows, strict=True)]


def _split_into_blocks(rows: list[list[str]], text_columns: int) -> list[str]:
    """Split the columns of numbers evenly into the fewest blocks that fit, each with the names."""
    number_columns = len(rows[0]) - text_columns
    for block_count in range(1, number_columns + 1):
        size = math.ceil(number_columns / block_count)
        blocks = [
            table_text([row[:text_columns] + row[at : at + size] for row in rows], text_columns)
            for at in range(text_columns, len(rows[0]), size)
        ]
        if size == 1 or max(map(_width, blocks)) <= _WIDTH:
            return blocks
    return [table_text(rows, text_columns)]


def _width(text: str) -> int:
    return max(map(display_width, text.splitlines()))
