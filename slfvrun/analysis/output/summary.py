"""A study's main numbers as small tables of text, for the terminal, the report and LaTeX."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from slfvrun.analysis.across.paper import DOMAIN, Comparison
from slfvrun.analysis.catalogue import TOPICS
from slfvrun.analysis.output.drift_marks import MARK
from slfvrun.analysis.output.precision import Omission, is_precise, is_shown, omissions
from slfvrun.analysis.quantities import Quantity
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.study import Study
from slfvrun.analysis.topic import MAIN, Section
from slfvrun.text import estimate_text


@dataclass(frozen=True)
class TextTable:
    name: str
    title: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 2  # the others hold numbers

    @property
    def has_drift_marks(self) -> bool:
        return any(cell.endswith(MARK) for row in self.rows for cell in row[self.text_columns :])

    def without_lone_experiment(self) -> "TextTable":
        """For a reader who knows which it is."""
        if self.header[0] != "experiment" or len({row[0] for row in self.rows}) > 1:
            return self
        return replace(
            self,
            header=self.header[1:],
            rows=[row[1:] for row in self.rows],
            text_columns=self.text_columns - 1,
        )


def shown(estimate: Estimate) -> str:
    """Return an estimate as people read it: with its error, and marked if it drifts."""
    return estimate_text(estimate.value, estimate.error) + (MARK if estimate.drifts else "")


def topic_sections() -> list[Section]:
    return list(dict.fromkeys(topic.section for topic in TOPICS))


def quantities_of(section: Section) -> list[Quantity]:
    return [each for topic in TOPICS if topic.section is section for each in topic.quantities]


def cell(result: CaseResult, quantity: Quantity) -> str:
    return shown(result[quantity]) if is_shown(result, quantity) else "–"


def section_table(section: Section, results: Sequence[CaseResult]) -> TextTable:
    """Of what is measured well. The main section lists every case, even one with nothing."""
    quantities = [
        quantity
        for quantity in quantities_of(section)
        if quantity.listed and any(is_shown(result, quantity) for result in results)
    ]
    rows = []
    for result in results:
        if section is MAIN or any(is_shown(result, quantity) for quantity in quantities):
            count = str(result.replicates)
            if result.replicates < result.case.replicates:
                count += f" of {result.case.replicates}"
            values = [cell(result, quantity) for quantity in quantities]
            rows.append([result.experiment, result.case.name, count, *values])
    header = ["experiment", "case", "replicates"] + [quantity.label for quantity in quantities]
    return TextTable(name=section.name, title=section.table_title, header=header, rows=rows)


def leading_tables(results: Sequence[CaseResult]) -> list[TextTable]:
    """Each section's, for the cases that it is meant for."""
    tables = [section_table(each, list(filter(each.suits, results))) for each in topic_sections()]
    return [table for table in tables if table.rows]


def leading_estimates(results: Sequence[CaseResult]) -> list[tuple[CaseResult, Quantity]]:
    """Return the case and the quantity of each cell that the leading tables could have."""
    return [
        (result, quantity)
        for section in topic_sections()
        for quantity in quantities_of(section)
        for result in filter(section.suits, results)
    ]


def leading_omissions(results: Sequence[CaseResult]) -> list[Omission]:
    """What those tables lack."""
    return [
        omission
        for section in topic_sections()
        for omission in omissions(list(filter(section.suits, results)), quantities_of(section))
    ]


def families_table(study: Study) -> TextTable:
    return TextTable(
        name="across_cases",
        title="Across cases",
        header=["experiment", "cases", "quantity", "against", "value", "window"],
        rows=[
            [
                each.family.experiment,
                each.family.label,
                each.quantity.name,
                each.family.parameter,
                shown(each.fit.estimate),
                " to ".join(f"{end:g}" for end in dict.fromkeys([each.fit.low, each.fit.high])),
            ]
            for each in study.families
            if each.quantity.listed and is_precise(each.quantity, each.fit.estimate)
        ],
        text_columns=4,
    )


def factor_sentence(comparison: Comparison) -> str:
    factors = [each.factor.value for each in comparison.matches]
    spread = f" (from {min(factors):.3f} to {max(factors):.3f})" if len(factors) > 1 else ""
    whose = "the paper's" if comparison.margin == float(DOMAIN.margin) else "not the paper's"
    return (
        f"With margin {comparison.margin:g} ({whose}), the published speeds are "
        f"{shown(comparison.common_factor)} times ours{spread}."
    )
