"""The genealogy of the front."""

from slfvrun.analysis.topic import MAIN, Nothing, Topic, keep_nothing

TOPIC: Topic[Nothing] = Topic(
    applies=lambda _: False,
    keep=keep_nothing,
    analyse=lambda kept, _: kept,
    quantities=(),
    section=MAIN,
)
