"""What the report holds, under each of its headings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import import_module

from slfvrun.analysis.across.families import FamilyFit
from slfvrun.analysis.output.summary import (
    TextTable,
    families_table,
    leading_tables,
    section_table,
    topic_sections,
)
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.study import Study
from slfvrun.analysis.topic import MAIN
from slfvrun.config.topics import TOPIC_WINDOWS
from slfvrun.reporting.across import mixtures, overview, paper, trends
from slfvrun.reporting.plates import ACROSS_CASES, Plate
from slfvrun.reporting.selection import Selection, select
from slfvrun.reporting.window_tables import window_tables

Item = Plate | TextTable | str


def contents(study: Study, selection: Selection | None = None) -> dict[str, list[Item]]:
    results = study.results
    selection = selection or select(results, patterns=())
    leading = {table.name for table in leading_tables(results)} | {MAIN.name}
    parts: dict[str, list[Item]] = defaultdict(list)
    for heading in (overview.HEADING, paper.HEADING, ACROSS_CASES):
        parts[heading] = []
    if len(selection.results) < len(results):
        parts[MAIN.heading].append(_selection_sentence(selection, len(results)))
    for section in topic_sections():
        table = section_table(section, results)
        parts[section.heading] += []  # so that the headings come in the topics' order
        parts[overview.HEADING if section.name in leading else section.heading].append(table)
    parts[paper.HEADING] += paper.items(study.comparisons)
    for plate in _plates(study, selection):
        parts[plate.heading].append(plate)
    parts[overview.HEADING].append(overview.bounds_table(results))
    parts[ACROSS_CASES] += [families_table(study), mixtures.table(study.mixtures)]
    parts["Windows"] += window_tables(results)

    filled = {heading: list(filter(_has_content, items)) for heading, items in parts.items()}
    return {heading: items for heading, items in filled.items() if items}


def _selection_sentence(selection: Selection, count: int) -> str:
    which = "were picked" if selection.by_user else "are examples"
    return (
        f"These {len(selection.results):,} of the {count:,} cases {which}. "
        "To see others, run slfvrun report with --case NAME."
    )


def _plates(study: Study, selection: Selection) -> Iterator[Plate]:
    yield from overview.plates(study.results)
    yield from trends.plates(study.families)
    # A section draws only the cases that it is meant for, unless the user picked them.
    sections = {section.heading: section for section in topic_sections()}
    for heading, section in sections.items():
        suited = [each for each in selection.results if selection.by_user or section.suits(each)]
        yield from (each for each in _topics_plates(study, suited) if each.heading == heading)
    for plate in _topics_plates(study, selection.results):
        if plate.heading not in sections:
            yield plate


def _topics_plates(study: Study, results: Sequence[CaseResult]) -> Iterator[Plate]:
    narrowed = replace(study, results=list(results), families=_fits_about(results, study.families))
    for name in TOPIC_WINDOWS:
        yield from import_module(f"slfvrun.reporting.topics.{name}").plates(narrowed)


def _fits_about(results: Sequence[CaseResult], fits: Sequence[FamilyFit]) -> list[FamilyFit]:
    """With the other fits to their relatives against the same parameter, which share a panel."""

    def places(fit: FamilyFit) -> set[tuple[int, str]]:
        return {(id(member), fit.family.parameter) for member in fit.family.members}

    chosen = set(map(id, results))
    relatives: set[tuple[int, str]] = set()
    for fit in fits:
        if chosen & set(map(id, fit.family.members)):
            relatives |= places(fit)
    return [fit for fit in fits if places(fit) & relatives]


def _has_content(item: Item) -> bool:
    return not isinstance(item, TextTable) or bool(item.rows)
