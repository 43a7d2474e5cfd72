"""The topics that config/topics.py lists, loaded."""

from importlib import import_module
from typing import Any

from slfvrun.analysis.topic import Topic
from slfvrun.config.topics import TOPIC_WINDOWS

TOPICS: list[Topic[Any]] = [
    import_module(f"slfvrun.analysis.topics.{name}").TOPIC for name in TOPIC_WINDOWS
]
