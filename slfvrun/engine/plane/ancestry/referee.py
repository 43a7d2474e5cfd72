"""The steps of a kernel whose events are traced, with the referee that hard selection needs."""

import math
from typing import Any, NamedTuple

import numpy as np

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart
from slfvrun.engine.plane.ancestry.codes import FOUND, HISTORY_FULL, NO_ROOM, REFUSED, UNKNOWN
from slfvrun.engine.plane.ancestry.history import take_in
from slfvrun.engine.plane.ancestry.lineages import Lineages
from slfvrun.engine.plane.ancestry.search import Search
from slfvrun.engine.plane.ancestry.tracker import AncestryTracker, BandTooShallow
from slfvrun.engine.plane.events.event import bounds_of
from slfvrun.engine.plane.grid.pixels import is_box_sure
from slfvrun.engine.plane.inputs.coordinates import PARTS_SHIFT
from slfvrun.engine.plane.kernel.proposals import event_at, pixels_at


@by_reference
class Referee(NamedTuple):
    """Traces an event's parent from within the event loop. `NoReferee` documents the methods."""

    search: Search
    lineages: Lineages
    fate: np.ndarray  # of the last event: FOUND if it happens, REFUSED, or why that is unknown

    def lets_happen(self, state: Any, tick: int, time: float) -> bool:
        search, event = self.search, event_at(state.batch[0], state.random.numbers[0], tick)
        self.fate[0] = FOUND
        if search.inheritance.surely_happens(search, event, time):
            return True
        if not search.history.settles_every_event and _changes_nothing(state, tick):
            return True  # it is settled only if a lineage comes to it, as the background's are
        self.fate[0] = HISTORY_FULL
        if take_in(search.history, search.grid, state.log):
            self.fate[0] = search.inheritance.fate_of(search, self.lineages, event, time)
        return self.fate[0] == FOUND

    def is_undecided(self) -> bool:
        return self.fate[0] != FOUND and self.fate[0] != REFUSED


@compiled_apart
def _changes_nothing(state: Any, tick: int) -> bool:
    """Return whether a tick's event would leave the pixels and the record as they are."""
    batch = state.batch[0]
    box = bounds_of(event_at(batch, state.random.numbers[0], tick))
    return (
        is_box_sure(state.grid, pixels_at(batch, batch["paint"], tick, PARTS_SHIFT))
        and state.recorder.is_done_with(box, batch["first_line"][tick], batch["end_line"][tick])
        and math.isinf(state.arrivals.least_awaited(state.terrain, box, 1.0))
    )


def step_traced(
    tracker: AncestryTracker, until_sample: int | None = None, most_ticks: int | None = None
) -> None:
    """Take a step of a tracker's kernel, and read its log. This may raise `BandTooShallow`."""
    kernel, fate = tracker.kernel, np.array([FOUND])
    if kernel.simulation.model.selection.changes_growth:
        referee = Referee(tracker.search(), tracker.lineages, fate)
        kernel.state = kernel.state._replace(referee=referee)
    kernel.step(until_sample, most_ticks)
    tracker.read_log()  # which also makes room in a full history
    if fate == UNKNOWN:
        raise BandTooShallow
    if fate == NO_ROOM:  # the next step begins with the same event
        tracker.make_room(kernel.now)
