"""What the report holds, under each of its headings."""

from collections import defaultdict
from collections.abc import Iterator
from importlib import import_module

from slfvrun.analysis.study import Study
from slfvrun.analysis.summary import TextTable, families_table, section_table, topic_sections
from slfvrun.analysis.topic import MAIN
from slfvrun.config.topics import TOPIC_WINDOWS
from slfvrun.report.across import mixtures, overview, paper, trends
from slfvrun.report.plates import ACROSS_CASES, Plate
from slfvrun.report.window_tables import window_tables

Item = Plate | TextTable | str


def contents(study: Study) -> dict[str, list[Item]]:
    results = study.results
    parts: dict[str, list[Item]] = defaultdict(list)
    parts[overview.HEADING] += [section_table(MAIN, results), overview.bounds_table(results)]
    parts[paper.HEADING] += paper.items(study.comparisons)
    parts[ACROSS_CASES].append(families_table(study))
    for section in topic_sections():
        # The main table is in the summary, but its figures' heading takes its place here.
        parts[section.heading] += [] if section is MAIN else [section_table(section, results)]
    for plate in _plates(study):
        parts[plate.heading].append(plate)
    parts[ACROSS_CASES].append(mixtures.table(study.mixtures))
    parts["Windows"] += window_tables(results)

    filled = {heading: list(filter(_has_content, items)) for heading, items in parts.items()}
    return {heading: items for heading, items in filled.items() if items}


def _plates(study: Study) -> Iterator[Plate]:
    yield from overview.plates(study.results)
    yield from trends.plates(study.families)
    for name in TOPIC_WINDOWS:
        yield from import_module(f"slfvrun.report.topics.{name}").plates(study)


def _has_content(item: Item) -> bool:
    return not isinstance(item, TextTable) or bool(item.rows)
