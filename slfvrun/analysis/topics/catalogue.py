"""The topics of the analysis that config/topics.py lists, loaded in its order."""

from importlib import import_module

from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.topic import SPEED_SECTION, WINDOW_SECTION, ReportSection, Topic
from slfvrun.config.topics import TOPIC_WINDOWS

# Each topic, by the name of its module.
TOPICS: dict[str, Topic] = {
    name: import_module(f"slfvrun.analysis.topics.{name}").TOPIC for name in TOPIC_WINDOWS
}

# Each section of the report, with the quantities that its table may list. The speed at infinite
# time leads, and the estimates that are no limits come last.
SECTIONS: dict[ReportSection, list[Quantity]] = {
    section: [] for section in (SPEED_SECTION, *(topic.section for topic in TOPICS.values()))
}
SECTIONS[WINDOW_SECTION] = SECTIONS.pop(WINDOW_SECTION)
for topic in TOPICS.values():
    for quantity in topic.quantities:
        if quantity.in_printed_tables:
            SECTIONS[WINDOW_SECTION if quantity.over_window else topic.section].append(quantity)
