"""A study's main numbers as small tables of text, for the terminal, the report and LaTeX."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from slfvrun.analysis.across.paper import PAPER_BOX, PaperComparison
from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.families import FamilyFit
from slfvrun.analysis.output.precision import DRIFT_MARK, format_estimate, is_shown, is_shown_across
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.topic import SPEED_SECTION, Cells, ReportSection
from slfvrun.analysis.topics.catalogue import SECTIONS
from slfvrun.analysis.topics.speed import SPEED_LIMIT


@dataclass(frozen=True)
class TextTable:
    """A table whose cells are ready to be read."""

    name: str  # of its LaTeX file
    title: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 2  # how many columns hold names; the others hold numbers

    @classmethod
    def from_cells(
        cls, name: str, title: str, rows: Iterable[Cells], text_columns: int = 2
    ) -> "TextTable":
        """Return a table from rows in which each cell comes with its column's heading."""
        rows = list(rows)
        header = [heading for heading, _ in rows[0]] if rows else []
        return cls(name, title, header, [[text for _, text in row] for row in rows], text_columns)

    @property
    def has_drift_marks(self) -> bool:
        """Whether some number in it is marked as changing with its fit window."""
        numbers = (cell for row in self.rows for cell in row[self.text_columns :])
        return any(cell.endswith(DRIFT_MARK) for cell in numbers)

    def without_lone_experiment(self) -> "TextTable":
        """Return the table without its column of experiments, if that names only one."""
        if self.header[0] != "experiment" or len({row[0] for row in self.rows}) > 1:
            return self
        return replace(self.without_column(0), text_columns=self.text_columns - 1)

    def without_column(self, index: int) -> "TextTable":
        """Return the table without one of its columns. `text_columns` is left as it is."""
        header, *rows = (row[:index] + row[index + 1 :] for row in (self.header, *self.rows))
        return replace(self, header=header, rows=rows)


def case_cells(result: CaseResult) -> Cells:
    """Return the two cells with which a row about a case starts."""
    return [("experiment", result.experiment), ("case", result.case.name)]


def format_cell(result: CaseResult, quantity: Quantity) -> str:
    """Return a case's estimate as text, or a dash if it is not shown."""
    return format_estimate(result[quantity]) if is_shown(result, quantity) else "–"


def section_table(section: ReportSection, results: Results) -> TextTable:
    """Return a section's table of what is measured well. That of the speed lists every case."""
    if own_rows := section.own_rows:
        named = ([*case_cells(result), *row] for result in results for row in own_rows(result))
        return TextTable.from_cells(section.name, section.table_title, named, text_columns=3)
    quantities = [
        quantity
        for quantity in SECTIONS[section]
        if quantity is SPEED_LIMIT or any(is_shown(result, quantity) for result in results)
    ]
    rows = []
    for result in results:
        has_a_speed = section is SPEED_SECTION and result.model.has_one_speed
        if has_a_speed or any(is_shown(result, quantity) for quantity in quantities):
            count = str(result.replicates)
            if result.replicates < result.case.replicates:
                count += f" of {result.case.replicates}"
            values = [(quantity.label, format_cell(result, quantity)) for quantity in quantities]
            rows.append([*case_cells(result), ("replicates", count), *values])
    return TextTable.from_cells(section.name, section.table_title, rows)


def leading_tables(results: Results) -> list[TextTable]:
    """Return each section's table for the cases that it is meant for, unless it is empty."""
    tables = [section_table(section, section.suited_cases(results)) for section in SECTIONS]
    return [table for table in tables if table.rows]


def family_table(family_fits: Sequence[FamilyFit]) -> TextTable:
    """Return the table of the estimates across cases that are measured well."""
    rows = [
        [
            ("experiment", each.family.experiment),
            ("cases", each.family.label),
            ("quantity", each.quantity.name),
            ("against", each.family.parameter),
            ("value", format_estimate(each.estimate)),
            ("window", " to ".join(f"{x:g}" for x in dict.fromkeys([each.fit.low, each.fit.high]))),
        ]
        for each in family_fits
        if each.quantity.in_printed_tables and is_shown_across(each)
    ]
    return TextTable.from_cells("across_cases", "Across cases", rows, text_columns=4)


def factor_sentence(comparison: PaperComparison) -> str:
    """Return a sentence that gives the factor between the published speeds and ours."""
    factors = [match.factor.value for match in comparison.matches]
    spread = f" (from {min(factors):.3f} to {max(factors):.3f})" if len(factors) > 1 else ""
    whose = "the paper's" if comparison.margin == float(PAPER_BOX.margin) else "not the paper's"
    return (
        f"With margin {comparison.margin:g} ({whose}), the published speeds are "
        f"{format_estimate(comparison.common_factor)} times our window speeds{spread}."
    )
