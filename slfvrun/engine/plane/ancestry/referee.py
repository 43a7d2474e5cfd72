"""The steps of a kernel whose events are traced, with the referee that hard selection needs."""

from typing import NamedTuple

import numpy as np

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.plane.ancestry.codes import FOUND, NO_NODE, NO_ROOM, REFUSED, UNKNOWN
from slfvrun.engine.plane.ancestry.history import take_in
from slfvrun.engine.plane.ancestry.lineages import Lineages
from slfvrun.engine.plane.ancestry.search import Search
from slfvrun.engine.plane.ancestry.tracker import AncestryTracker, BandTooShallow
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.events.log import EventLog

_UNREAD = NO_NODE  # the fate of an event before which the history had no room for the log
_STATUS = np.dtype([("fate", np.int64), ("refusals", np.int64)])


@by_reference
class Referee(NamedTuple):
    """Traces an event's parent from within the event loop. `NoReferee` documents the methods."""

    search: Search
    lineages: Lineages
    status: np.ndarray  # one record: the last event's fate, and how many have been refused

    def lets_happen(self, log: EventLog, event: Event, time: float) -> bool:
        search, status = self.search, self.status[0]
        status["fate"] = FOUND
        if not search.inheritance.surely_happens(search, event, time):
            status["fate"] = _UNREAD
            if take_in(search.history, search.grid, log):
                status["fate"] = search.inheritance.fate_of(search, self.lineages, event, time)
        status["refusals"] += status["fate"] == REFUSED
        return status["fate"] == FOUND

    def is_undecided(self) -> bool:
        return self.status[0]["fate"] != FOUND and self.status[0]["fate"] != REFUSED


def step_traced(
    tracker: AncestryTracker, until_sample: int | None = None, most_ticks: int | None = None
) -> None:
    """Take a step of a tracker's kernel, and read its log. This may raise `BandTooShallow`."""
    kernel, status = tracker.kernel, np.array([(FOUND, 0)], _STATUS)
    if kernel.simulation.model.selection.changes_growth:
        referee = Referee(tracker.search(), tracker.lineages, status)
        kernel.state = kernel.state._replace(referee=referee)
    kernel.step(until_sample, most_ticks)
    fate, refusals = status[0]
    tracker.read_log(int(refusals))
    if fate == UNKNOWN:
        raise BandTooShallow
    if fate == NO_ROOM:  # the next step begins with the same event
        tracker.make_room(kernel.now)
