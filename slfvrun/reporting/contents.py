"""What the report holds under each of its headings: figures, tables and paragraphs."""

from importlib import import_module

from slfvrun.analysis.output.summary import (
    SECTIONS,
    TextTable,
    family_table,
    leading_tables,
    section_table,
)
from slfvrun.analysis.study import Study
from slfvrun.analysis.topic import MAIN_SECTION
from slfvrun.analysis.topics.catalogue import STAGES
from slfvrun.reporting.across import mixtures, overview, paper, trends
from slfvrun.reporting.figures import ACROSS_CASES, FigureSpec
from slfvrun.reporting.selection import Selection, select_cases
from slfvrun.reporting.window_tables import window_tables

ReportItem = FigureSpec | TextTable | str


def report_contents(
    study: Study, selection: Selection | None = None
) -> dict[str, list[ReportItem]]:
    """Return the items under each heading that has any. `selection` has the cases to draw."""
    results = study.results
    selection = selection or select_cases(results, patterns=())
    headings = [overview.HEADING, paper.HEADING, ACROSS_CASES.heading]
    headings += [section.heading for section in SECTIONS]
    contents: dict[str, list[ReportItem]] = {heading: [] for heading in headings}

    if len(selection.results) < len(results):
        contents[MAIN_SECTION.heading].append(_selection_sentence(selection, len(results)))
    leading = {table.name for table in leading_tables(results)} | {MAIN_SECTION.name}
    for section in SECTIONS:
        heading = overview.HEADING if section.name in leading else section.heading
        contents[heading].append(section_table(section, results))
    contents[overview.HEADING] += [*overview.figures(results), overview.bounds_table(results)]
    contents[paper.HEADING] += paper.report_items(study.comparisons)
    contents[ACROSS_CASES.heading] += trends.figures(study.family_fits)
    for name, stage in STAGES.items():
        for figure in import_module(f"slfvrun.reporting.topics.{name}").FIGURES:
            section = figure.section or stage.section
            # A section draws only the cases that it is meant for, unless the user picked them.
            suited = section.suited_cases(selection.results)
            cases = selection.results if selection.by_user else suited
            contents[section.heading] += figure.specs(study, cases)
    contents[ACROSS_CASES.heading] += [
        family_table(study.family_fits),
        mixtures.mixture_table(study.mixtures),
    ]
    contents["Windows"] = [*window_tables(results)]

    filled = {heading: list(filter(_has_content, items)) for heading, items in contents.items()}
    return {heading: items for heading, items in filled.items() if items}


def _selection_sentence(selection: Selection, count: int) -> str:
    which = "were picked" if selection.by_user else "are examples"
    return (
        f"These {len(selection.results):,} of the {count:,} cases {which}. "
        "To see others, run slfvrun report with --case NAME."
    )


def _has_content(item: ReportItem) -> bool:
    return not isinstance(item, TextTable) or bool(item.rows)
