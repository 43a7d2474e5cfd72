"""The topics of the analysis that config/topics.py lists, loaded in its order."""

from importlib import import_module

from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.topic import ReportSection, Topic
from slfvrun.config.topics import TOPIC_WINDOWS

# Each topic, by the name of its module.
TOPICS: dict[str, Topic] = {
    name: import_module(f"slfvrun.analysis.topics.{name}").TOPIC for name in TOPIC_WINDOWS
}

# Each section of the report, with the quantities that its table may list.
SECTIONS: dict[ReportSection, list[Quantity]] = {topic.section: [] for topic in TOPICS.values()}
for topic in TOPICS.values():
    SECTIONS[topic.section] += [each for each in topic.quantities if each.in_printed_tables]
