"""What the report holds under each of its headings: figures, tables and paragraphs."""

from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec

from slfvrun.analysis.output.summary import TextTable, family_table, leading_tables, section_table
from slfvrun.analysis.study import Study
from slfvrun.analysis.topic import SPEED_SECTION, WINDOW_SECTION
from slfvrun.analysis.topics.catalogue import SECTIONS, TOPICS
from slfvrun.reporting.across import overview, paper, trends
from slfvrun.reporting.figures import ACROSS_CASES, FigureDeclaration, FigureSpec
from slfvrun.reporting.selection import select_cases
from slfvrun.reporting.tables import bounds_table, mixture_table, window_tables

ReportItem = FigureSpec | TextTable | str


def report_contents(study: Study, patterns: Sequence[str] = ()) -> dict[str, list[ReportItem]]:
    """Return the items under each heading that has any. `patterns` pick the cases to draw."""
    results = study.results
    selected = select_cases(results, patterns)
    headings = [overview.HEADING, ACROSS_CASES.heading]
    headings += [*(section.heading for section in SECTIONS), paper.HEADING]
    contents: dict[str, list[ReportItem]] = {heading: [] for heading in headings}

    if len(selected) < len(results):
        which = "were picked" if patterns else "are examples"
        contents[SPEED_SECTION.heading].append(
            f"These {len(selected):,} of the {len(results):,} cases {which}. "
            "To see others, run slfvrun report with --case NAME."
        )
    leading = {table.name for table in leading_tables(results)} - {WINDOW_SECTION.name}
    for section in SECTIONS:
        heading = overview.HEADING if section.name in leading else section.heading
        contents[heading].append(section_table(section, results))
    contents[overview.HEADING] += [*overview.figures(results), bounds_table(results)]
    contents[paper.HEADING] += paper.report_items(study.comparisons)
    contents[ACROSS_CASES.heading] += trends.figures(study.family_fits, over_window=False)
    contents[WINDOW_SECTION.heading] += trends.figures(study.family_fits, over_window=True)
    for name, topic in TOPICS.items():
        for figure in _figures_of(name):
            section = figure.section or topic.section
            # A section draws only the cases that it is meant for, unless the user picked them.
            cases = selected if patterns else section.suited_cases(selected)
            contents[section.heading] += figure.specs(study, cases)
    contents[ACROSS_CASES.heading].append(family_table(study.family_fits))
    contents[WINDOW_SECTION.heading].append(mixture_table(study.mixtures))
    contents["Other windows"] = [*window_tables(results)]

    filled = {heading: list(filter(_has_content, items)) for heading, items in contents.items()}
    return {heading: items for heading, items in filled.items() if items}


def _figures_of(topic_name: str) -> list[FigureDeclaration]:
    """Return a topic's figures. One that has none needs no module in topics/."""
    module = f"slfvrun.reporting.topics.{topic_name}"
    return import_module(module).FIGURES if find_spec(module) else []


def _has_content(item: ReportItem) -> bool:
    return not isinstance(item, TextTable) or bool(item.rows)
