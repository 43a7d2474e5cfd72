"""The Python side of ancestry, which reads the kernel's log and traces the lineages of points.

To save memory, the tracker now and then traces every event in the front part of the band, and
forgets the tiles behind the band that are not pinned. A lineage that needs a forgotten tile is
UNKNOWN, and so are its descendants. Any other is what it would have been with nothing forgotten.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slfvrun.engine.common.tuples import flatten, unflatten
from slfvrun.engine.compile.jit import compile_unless_busy
from slfvrun.engine.plane.ancestry import limits
from slfvrun.engine.plane.ancestry.background import background_of
from slfvrun.engine.plane.ancestry.codes import NO_ROOM, NOT_TRACED, UNKNOWN, UNOCCUPIED
from slfvrun.engine.plane.ancestry.event_index import empty_index
from slfvrun.engine.plane.ancestry.hashing import NO_KEY, refilled
from slfvrun.engine.plane.ancestry.history import (
    TILE_ENTRY,
    empty_history,
    update_history,
    with_events,
)
from slfvrun.engine.plane.ancestry.inheritance import inheritance_of
from slfvrun.engine.plane.ancestry.lineages import NODE, no_lineages, trace, with_nodes
from slfvrun.engine.plane.ancestry.occupancy import find_occupied
from slfvrun.engine.plane.ancestry.parents import OVERLAP
from slfvrun.engine.plane.ancestry.pins import Pins
from slfvrun.engine.plane.ancestry.remembering import (
    FORGOTTEN,
    IN_BAND,
    PINNED,
    ROUNDING,
    standings_of_events,
)
from slfvrun.engine.plane.ancestry.search import Search
from slfvrun.engine.plane.events.event import TIMED_EVENT
from slfvrun.engine.plane.grid.tiles import COLUMN, ROW
from slfvrun.engine.plane.inputs.tiling import tiling_of
from slfvrun.engine.plane.kernel.stepping import Kernel
from slfvrun.model.genealogy import ancestors_of
from slfvrun.model.observers.ancestry import Ancestry
from slfvrun.model.observers.sites import SamplingSite
from slfvrun.model.size import last_stage

# At least so many events are stored before any is dropped. More would take memory, and save time.
EVENTS_BEFORE_FORGETTING = 3 * 2**18
_BANDS_BEFORE_FORGETTING = 24  # so that tracing the band is a small part of the work
_HASTE = 4  # hard selection traces most events anyway, so it forgets this many times as often
# Only the tiles that retired within this share of the band's duration are traced before forgetting.
# Later lineages seldom reach the rest of the band, whose events are kept in case they do.
_TRACED_SHARE = 0.1
_LIFETIMES_REMEMBERED = 1.25  # a tile is kept after it retires for this many times its active life
_FRINGE = 1.5  # the depth of a pin's fringe, in tiles
_MOST_PINNED_SHARE = 0.4  # of the tiles; with more, it is not yet worth beginning to forget
_LATEST_END = 1.5  # a run without a fixed stop should end by this many times its rough duration

Time = float | np.ndarray  # one for all points, or one for each


class BandTooShallow(Exception):
    """Events are needed that were forgotten, or were never remembered."""


class Retention(NamedTuple):
    """How much a tracker remembers."""

    caution: float = 1.0  # multiplies the times for which tiles and pins are kept; it may be ∞
    duration: float = 0.0  # the run is known to last at least this long

    def after_failing(self, time: float) -> "Retention":
        """Return the retention to start again with, after `BandTooShallow` at some time."""
        return Retention(3 * self.caution, max(self.duration, time))


class AncestryTracker:
    """The lineages of one replicate, traced as they are asked for.

    `stream` is the replicate's random stream, from which the tracker derives an independent one.
    """

    def __init__(
        self, kernel: Kernel, stream: np.random.SeedSequence, retention: Retention
    ) -> None:
        self.kernel, self.stream, self.retention = kernel, stream, retention
        key = int(substream(stream, 0).generate_state(1, np.uint64)[0])
        self.background = background_of(kernel.spec, key)
        self._inheritance = inheritance_of(kernel.simulation.model)
        self._haste = _HASTE if kernel.simulation.model.selection.changes_growth else 1
        self._forget_at = EVENTS_BEFORE_FORGETTING // self._haste  # a number of events
        self.history = empty_history(kernel.spec, kernel.state.grid, _room(self._forget_at))
        self.held = np.empty(0, int)  # the numbers of nodes that are never dropped
        self.lineages = no_lineages()
        self._store_nodes(self.nodes)
        self._most_candidates = 256
        # With an empty cache, one process compiles these while the others compile the kernel.
        boxes, latest = np.empty((0, 4)), np.full(0, NOT_TRACED)
        compile_unless_busy(trace, self.search(), self.lineages, boxes, np.empty(0), latest)
        compile_unless_busy(update_history, self.history, kernel.state.grid, kernel.state.log)

    @property
    def nodes(self) -> np.ndarray:
        """The events on the lineages that have been traced, and their founders."""
        return self.lineages.nodes[: self.lineages.counts["nodes"][0]]

    @property
    def events(self) -> np.ndarray:
        """The times and centres of the events that the kernel has fired, if remembered."""
        return self.history.events[: self.history.counts["events"][0]]

    def read_log(self) -> None:
        """Add the kernel's last step to the history."""
        state, usual = self.kernel.state, _room(self._forget_at)
        while not update_history(self.history, state.grid, state.log):
            history = self.history
            if state.log.counts["read_events"][0] < len(self.kernel.fired):
                room = max((len(self.events) + len(self.kernel.fired)) * 3 // 2, usual)
                limits.check_can_number_more(room)
                self.history = with_events(history, np.ones(len(self.events), bool), room)
            elif 2 * history.counts["tiles"][0] >= len(history.tiles):
                table = refilled(history.tiles, self._retired_tiles(), 4 * len(history.tiles))
                self.history = history._replace(tiles=table)
            else:
                limits.check_can_number_more(room := max(2 * len(history.lists.links), usual))
                self.history = history._replace(lists=empty_index(self.kernel.spec, room))

    def forget_if_due(self, sites: Sequence[SamplingSite] = ()) -> None:
        """Forget the deep past now and then, but not around the sites that are to be sampled."""
        if len(self.events) > self._forget_at and self._may_forget():
            self._forget(self._pins_of(sites))

    def are_occupied(self, boxes: np.ndarray, time: Time) -> np.ndarray:
        """Return which boxes or points meet the occupied set. `trace` says how they are given."""
        outcomes, before = np.full(len(boxes), NO_ROOM), _just_after(time, len(boxes))
        while not find_occupied(self.search(), self.lineages, boxes, before, outcomes):
            self.make_room(before.max())
        if np.any(outcomes == UNKNOWN):
            raise BandTooShallow
        return outcomes != UNOCCUPIED

    def latest_nodes(self, x: np.ndarray, y: np.ndarray, time: Time) -> np.ndarray:
        """Return the node of the latest event over each point, or of its founder, or NO_NODE."""
        nodes = self._trace(np.column_stack([x, x, y, y]).astype(float), time)
        founders = self.lineages.nodes["founder"][nodes[nodes >= 0]]
        if np.any(nodes == UNKNOWN) or np.any(founders == UNKNOWN):
            raise BandTooShallow
        return nodes

    def _retired_tiles(self) -> np.ndarray:
        return self.history.tiles.compress(self.history.tiles["key"] != NO_KEY)

    def _trace(self, boxes: np.ndarray, time: Time) -> np.ndarray:
        """Call `trace`, with more room each time until it succeeds, and return its nodes."""
        latest, before = np.full(len(boxes), NOT_TRACED), _just_after(time, len(boxes))
        while not trace(self.search(), self.lineages, boxes, before, latest):
            self.make_room(before.max())
        return latest

    def make_room(self, time: float) -> None:
        """Enlarge what was too small for tracing lineages from some time."""
        limits.check_lineage_length(self.lineages, time)
        if len(self.nodes) < len(self.lineages.nodes):
            self._most_candidates *= 2
            return
        if not self.kernel.simulation.model.selection.is_neutral:
            limits.check_can_trace_more(len(self.nodes), time)
        self._store_nodes(self.nodes)

    def search(self) -> Search:
        """Return all that compiled code needs to look through the events, as they are just now."""
        return Search(
            history=self.history,
            background=self.background,
            grid=self.kernel.state.grid,
            geometry=self.kernel.state.geometry,
            start=self.kernel.state.start,
            inheritance=self._inheritance,
            candidates=np.empty(self._most_candidates, TIMED_EVENT),
            overlaps=np.empty(2 * self._most_candidates + 1, OVERLAP),
        )

    @property
    def _band_duration(self) -> float:
        """The time for which a retired tile is remembered. The front soon outruns a lineage."""
        quality = self.kernel.simulation.model.habitat.poor_quality
        lifetime = tiling_of(self.kernel.spec).lifetime / quality
        if self.kernel.simulation.model.selection.changes_growth:  # a weak front is slow
            since, active = self.history.forgot_at, self.kernel.state.grid.status["active"][0]
            retirements = np.count_nonzero(self.history.tiles["retired_at"] > since)
            lifetime = max(lifetime, active * (self.kernel.now - since) / (retirements + 1))
        return self.retention.caution * _LIFETIMES_REMEMBERED * lifetime

    def _may_forget(self) -> bool:
        """Return False while the start is within the band, and once a wall holds the front back."""
        has_met_barrier = self.kernel.state.recorder.front.status["barrier_time"][0] >= 0
        is_at_wall = has_met_barrier and self.kernel.simulation.model.space.wall < math.inf
        return self.kernel.now > self._band_duration and not is_at_wall

    def _pins_of(self, sites: Sequence[SamplingSite]) -> Pins:
        kernel, (caution, duration) = self.kernel, self.retention
        end = kernel.simulation.stop.time
        if sites and math.isinf(end):
            end = _LATEST_END * max(last_stage(kernel.simulation).time, kernel.now, duration)
        return Pins(sites, kernel.simulation.model, kernel.state.grid.layout, end, caution)

    def _forget(self, pins: Pins) -> None:
        """Trace the events near the front, and then drop the older tiles, events and nodes."""
        now, duration = self.kernel.now, self._band_duration
        grid = self.kernel.state.grid
        active = np.zeros(grid.status["active"][0], TILE_ENTRY)
        active["column"], active["row"] = grid.active[: len(active), [COLUMN, ROW]].T
        active["retired_at"] = math.inf
        tiles = np.concatenate([self._retired_tiles(), active])
        retired_at, depths = tiles["retired_at"], pins.depths_of_tiles(tiles)
        is_in_band = retired_at > now - duration
        is_pinned = ~is_in_band & ((depths >= 0) | (retired_at == 0))
        is_kept_tile = is_in_band | is_pinned
        kept_tiles = tiles.compress(is_kept_tile)
        tile_standings = np.where(is_in_band, IN_BAND, PINNED)[is_kept_tile]
        standings = standings_of_events(self.history, grid, kept_tiles, tile_standings)
        is_kept, in_band = standings != FORGOTTEN, standings == IN_BAND
        kept_events, band_events = int(np.count_nonzero(is_kept)), int(np.count_nonzero(in_band))
        usual = int(_BANDS_BEFORE_FORGETTING * band_events)
        usual = max(usual, EVENTS_BEFORE_FORGETTING) // self._haste
        is_early = 3 * len(self.events) < 2 * usual or np.mean(is_pinned) > _MOST_PINNED_SHARE
        if is_early and not self.history.forgot_at:
            self._forget_at = max(usual, len(self.events) * 3 // 2)
            return
        lag = _TRACED_SHARE * duration
        is_new_fringe = (
            (depths >= 0) & (depths < _FRINGE) & (retired_at > self.history.forgot_at - lag)
        )
        self._trace_tiles(tiles.compress(is_new_fringe | (retired_at > now - lag)), lag)

        # A node that is older than every event of the band can be reached only from another.
        oldest = self.events["time"][in_band.argmax()] if band_events else now
        # Pinned events do not count toward the usual number, or they would hasten the next time.
        self._forget_at = kept_events + max(usual - band_events, kept_events)
        self._keep_only(kept_tiles.compress(kept_tiles["retired_at"] < math.inf), is_kept)
        nodes = self.nodes
        is_near_pin = pins.depths(nodes["x"], nodes["y"], nodes["time"] - duration) > -_FRINGE
        self._keep_only_ancestors_of(np.flatnonzero((nodes["time"] >= oldest) | is_near_pin))

    def _trace_tiles(self, tiles: np.ndarray, lag: float) -> None:
        """Trace all the events that overlap some tiles, until `lag` after each has retired."""
        # Neighbours share a past, which stays in the cache if they are taken in turn.
        tiles = tiles.take(np.argsort(tiles["row"].astype(np.int64) * 2**32 + tiles["column"]))
        layout, sides = self.kernel.state.grid.layout, np.array([ROUNDING, 1 - ROUNDING])
        x = layout.x + (tiles["column"][:, None] + sides) * layout.tile_width
        y = layout.y + (tiles["row"][:, None] + sides) * layout.tile_height
        self._trace(np.hstack([x, y]), np.minimum(tiles["retired_at"] + lag, self.kernel.now))

    def _keep_only(self, tiles: np.ndarray, is_kept: np.ndarray) -> None:
        """Cut the history down to some retired tiles, and to a mask of its events."""
        limits.check_can_number_more(room := _room(self._forget_at))
        history = with_events(self.history, is_kept, room)
        history.counts["tiles"] = len(tiles)
        self.history = history._replace(
            lists=empty_index(self.kernel.spec, max(room, len(history.lists.links))),
            tiles=refilled(history.tiles, tiles, len(history.tiles)),
            forgot_at=self.kernel.now,
        )
        self.read_log()

    def _keep_only_ancestors_of(self, numbers: np.ndarray) -> None:
        """Drop all nodes but these, the held ones and their ancestors."""
        if not self.kernel.simulation.observer(Ancestry):  # then no ancestor matters but a founder
            has_parent = self.nodes["parent"] >= 0
            self.nodes["parent"][has_parent] = self.nodes["founder"][has_parent]
        parents = self.nodes["parent"].copy()  # which is much quicker to read out of order
        is_kept = ancestors_of(np.append(numbers, self.held), parents)
        new_numbers, nodes = np.cumsum(is_kept) - 1, self.nodes.compress(is_kept)
        for links in (nodes["parent"], nodes["founder"], self.held):
            links[links >= 0] = new_numbers[links[links >= 0]]
        self._store_nodes(nodes)

    def _store_nodes(self, nodes: np.ndarray) -> None:
        """Replace the nodes, and leave room for more."""
        limits.check_can_number_more(len(nodes))
        room = min(max(2 << len(nodes).bit_length(), 2**12), limits.MOST_RECORDS)
        self.lineages = with_nodes(self.lineages, nodes, room)

    def checkpoint(self) -> dict[str, np.ndarray]:
        """Return the whole state as named arrays, without their unused room."""
        used, lists = slice(len(self.events) or 1), empty_index(self.kernel.spec, 1)
        events, sizes = self.history.events[used], self.history.sizes[used]
        history = self.history._replace(events=events, sizes=sizes, lists=lists)
        return {
            **dict(flatten(history, "history")),
            "nodes": self.nodes,
            "held": self.held,
            "retention": np.array(self.retention),
            "forget_at": np.array(self._forget_at),
        }

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        """Go on from the arrays that `checkpoint` returned."""
        self.history = unflatten(self.history, "history", arrays)
        index = empty_index(self.kernel.spec, _room(int(arrays["forget_at"])))
        self.history = self.history._replace(lists=index)
        self._store_nodes(arrays["nodes"].view(NODE))
        self.held = arrays["held"].copy()
        self.retention = Retention(*arrays["retention"].tolist())
        self._forget_at = int(arrays["forget_at"])
        self.read_log()  # which lists the events


def substream(stream: np.random.SeedSequence, *numbers: int) -> np.random.SeedSequence:
    """Return a random stream that is independent of a replicate's, and of other numbers'."""
    return np.random.SeedSequence(stream.entropy, spawn_key=(*stream.spawn_key, *numbers))


def _room(forget_at: int) -> int:
    """Return the room for the events until forgetting is due, and for one more step's."""
    return forget_at * 9 // 8


def _just_after(time: Time, count: int) -> np.ndarray:
    return np.nextafter(np.full(count, time, float), math.inf)
