"""The topics and study stages that config/topics.py lists, loaded in its order."""

from importlib import import_module

from slfvrun.analysis.topic import StudyStage, Topic
from slfvrun.config.topics import TOPIC_WINDOWS

# Everything that works on the whole study, by the name of its module. That includes every topic.
STAGES: dict[str, StudyStage] = {
    name: import_module(f"slfvrun.analysis.topics.{name}").TOPIC for name in TOPIC_WINDOWS
}
TOPICS = [stage for stage in STAGES.values() if isinstance(stage, Topic)]
