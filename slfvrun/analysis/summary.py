"""A study's main numbers as small tables of text, for the terminal, the report and LaTeX."""

from collections.abc import Sequence
from dataclasses import dataclass

from slfvrun.analysis.across.paper import DOMAIN, Comparison
from slfvrun.analysis.catalogue import TOPICS
from slfvrun.analysis.resampling import Estimate
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.study import Study
from slfvrun.analysis.topic import MAIN, Section
from slfvrun.text import estimate_text, table_text


@dataclass(frozen=True)
class TextTable:
    name: str
    title: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 2  # the others hold numbers


def shown(estimate: Estimate) -> str:
    return estimate_text(estimate.value, estimate.error)


def topic_sections() -> list[Section]:
    return list(dict.fromkeys(topic.section for topic in TOPICS))


def section_table(section: Section, results: Sequence[CaseResult]) -> TextTable:
    """The main section lists every case, and the others those that have one of their estimates."""
    quantities = [
        quantity
        for topic in TOPICS
        if topic.section is section
        for quantity in topic.quantities
        if quantity.listed
    ]
    rows = []
    for result in results:
        if section is MAIN or any(quantity in result.estimates for quantity in quantities):
            count = str(result.replicates)
            if result.replicates < result.case.replicates:
                count += f" of {result.case.replicates}"
            values = [shown(result[quantity]) for quantity in quantities]
            rows.append([result.experiment, result.case.name, count, *values])
    header = ["experiment", "case", "replicates"] + [quantity.label for quantity in quantities]
    return TextTable(name=section.name, title=section.table_title, header=header, rows=rows)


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
                f"{each.fit.low:g} to {each.fit.high:g}",
            ]
            for each in study.families
            if each.quantity.listed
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


def summary_text(study: Study) -> str:
    tables = [
        section_table(section, [each for each in study.results if section.in_terminal(each.case)])
        for section in topic_sections()
    ]
    tables.append(families_table(study))
    parts = [
        f"{table.title}:\n{table_text([table.header, *table.rows], table.text_columns)}"
        for table in tables
        if table.rows
    ]
    if study.comparisons:
        lines = [factor_sentence(each) for each in study.comparisons]
        lines.append(
            "docs/reproduction.md explains the factor, and `slfvrun report` shows the comparison."
        )
        parts.append("\n".join(lines))
    return "\n\n".join(parts)
