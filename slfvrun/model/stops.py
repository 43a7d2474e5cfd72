"""The ways in which a run ends."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from slfvrun.keys.declarations import Key
from slfvrun.keys.resolved import Resolved, exact, values_of
from slfvrun.keys.values import Section, keyword, positive
from slfvrun.model.part import Array, IdentityShare, Part


class Stop(Part):
    """When a run ends. The kernels end it at `time`, or when what it waits for has happened."""

    keys = (Key("stop"), Key("stop.time"))
    arrays = (
        Array(
            "stall_time",
            (),
            "time",
            "If the run ended because its habitat kept it from its stop, a time after which it "
            "gained next to no ground. That is 0 if it never left the start. It is NaN otherwise.",
            if_absent=float,
        ),
    )

    waits_for_barrier: ClassVar[bool] = False
    waits_for_bulk: ClassVar[bool] = False
    waits_for_arrivals: ClassVar[bool] = False
    # The key of a box to raise, so that the front meets its far end later in the run.
    room_key: ClassVar[str] = "domain.width"

    @property
    def time(self) -> float:
        """The time at which it ends every run, which is infinite if there is none."""
        return math.inf

    @abstractmethod
    def end_time(self, at_barrier: float, at_bulk: float) -> float:
        """Return when a run ends, given when it would meet the barrier and fill its lines."""

    def extent(self, length: Fraction) -> tuple[str, Fraction]:
        """Return what measures a run in a space of this length, and how much of that it has."""
        return "length", length


@dataclass(frozen=True)
class AtBarrier(Stop):
    """A run ends when the occupied set first meets the barrier."""

    waits_for_barrier = True

    def identity_share(self) -> IdentityShare:
        return {"stop": ("barrier",)}

    def end_time(self, at_barrier: float, at_bulk: float) -> float:
        return at_barrier


@dataclass(frozen=True)
class AtBulk(Stop):
    """A run ends when the lines of probes are wholly covered, up to the space's length."""

    waits_for_bulk = True
    room_key = "domain.margin"  # a wider box would only make the run longer

    def identity_share(self) -> IdentityShare:
        return {"stop": ("bulk",)}

    def end_time(self, at_barrier: float, at_bulk: float) -> float:
        return at_bulk


@dataclass(frozen=True)
class WhenCovered(Stop):
    """A run ends when the points of the arrival grid are covered."""

    waits_for_arrivals = True
    room_key = "domain.margin"

    def identity_share(self) -> IdentityShare:
        return {"stop": ("covered",)}

    def end_time(self, at_barrier: float, at_bulk: float) -> float:
        return math.sqrt(2) * max(at_barrier, at_bulk)  # for the corners, and the way around lakes


@dataclass(frozen=True)
class AtTime(Stop):
    """A run ends at a given time."""

    exact_time: Fraction

    @property
    def time(self) -> float:
        return float(self.exact_time)

    def identity_share(self) -> IdentityShare:
        return {"stop": (self.exact_time,)}

    def end_time(self, at_barrier: float, at_bulk: float) -> float:
        return self.time

    def extent(self, length: Fraction) -> tuple[str, Fraction]:
        return "time", self.exact_time


NEVER = AtTime(Fraction(10**100))
_BY_KEYWORD = {"barrier": AtBarrier(), "bulk": AtBulk(), "covered": WhenCovered()}


def why_stalled(stall_time: float) -> str:
    """Return the cause for which a run did not meet its stop, and what to do."""
    if stall_time:
        return (
            "the growth could go no further, as on an island or before a closed pass; "
            "`slfvrun snapshot` shows where it ends"
        )
    return (
        "the growth never left the start, which lies in an obstacle or on a tiny island; "
        "move the obstacle, or habitat.origin"
    )


def read_stop(config: Section) -> Resolved:
    """Return a case's resolved `stop`."""
    node = config.get("stop")
    if node and isinstance(node.value, dict):
        return {"stop": {"time": positive(Section(node, ["time"]).require("time", example=1000))}}
    return {"stop": keyword(node, (*_BY_KEYWORD, "{time: T}")) if node else "barrier"}


def build_stop(config: Resolved) -> Stop:
    """Return the stop of a resolved config."""
    stop = config["stop"]
    return AtTime(exact(*values_of(stop, "time"))) if isinstance(stop, dict) else _BY_KEYWORD[stop]
