"""The Python side of ancestry, which reads the kernel's log and traces the lineages of points.

To save memory, the tracker now and then traces every event in the front part of the band, and
forgets the tiles behind the band. A lineage that needs a forgotten tile is UNKNOWN, and so are its
descendants. Any other is just what it would have been with nothing forgotten.
"""

import math

import numpy as np

from slfvrun.engine.common.tuples import flatten, lengthened, unflatten
from slfvrun.engine.compile.jit import compile_unless_busy
from slfvrun.engine.plane.ancestry.background import background_of
from slfvrun.engine.plane.ancestry.codes import NOT_TRACED, UNKNOWN
from slfvrun.engine.plane.ancestry.hashing import NO_KEY, refilled
from slfvrun.engine.plane.ancestry.history import END_OF_LIST, empty_history, update_tiles
from slfvrun.engine.plane.ancestry.lineages import NODE, no_lineages, trace, with_nodes
from slfvrun.engine.plane.ancestry.parents import OVERLAP
from slfvrun.engine.plane.ancestry.search import Search
from slfvrun.engine.plane.events.event import TIMED_EVENT
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.inputs.tiling import tiling_of
from slfvrun.engine.plane.kernel.stepping import Kernel
from slfvrun.errors import SlfvError
from slfvrun.model.genealogy import ancestors_of

# At least so many events are stored before any is dropped. More would take memory, and save time.
EVENTS_BEFORE_FORGETTING = 3 * 2**18
_BANDS_BEFORE_FORGETTING = 12  # so that tracing the band is a small part of the work
# Links, events and nodes are numbered in 32 bits.
_MOST_RECORDS = 2**31
# Only the tiles that retired within this share of the retention are traced before forgetting.
# Later lineages seldom reach the rest of the band, whose events are kept in case they do.
_TRACED_SHARE = 0.1


class BandTooShallow(Exception):
    """A point that was asked about descends from a forgotten tile."""

    def __init__(self, retention: float) -> None:
        self.retention = retention  # which was too short


def default_retention(spec: KernelSpec) -> float:
    """Return for how long a retired tile is remembered.

    A short time will do, as the front moves much faster than a lineage diffuses.
    """
    return 1.25 * tiling_of(spec).lifetime


class AncestryTracker:
    """The lineages of one replicate, traced as they are asked for.

    A tile is remembered for the time `retention` after it retires. `stream` is the replicate's
    random stream, from which the tracker derives an independent one.
    """

    def __init__(self, kernel: Kernel, stream: np.random.SeedSequence, retention: float) -> None:
        self.kernel, self.retention = kernel, retention
        child = np.random.SeedSequence(stream.entropy, spawn_key=(*stream.spawn_key, 0))
        self.background = background_of(kernel.spec, int(child.generate_state(1, np.uint64)[0]))
        self.history = empty_history(EVENTS_BEFORE_FORGETTING * 9 // 8)
        self.lineages = no_lineages()
        self._store_nodes(self.nodes)
        self._most_candidates = 256
        self._forget_at = EVENTS_BEFORE_FORGETTING  # a number of events in the history
        # With an empty cache, one process compiles these while the others compile the kernel.
        boxes, latest = np.empty((0, 4)), np.full(0, NOT_TRACED)
        compile_unless_busy(trace, self._search(), self.lineages, boxes, 0.0, latest)
        compile_unless_busy(update_tiles, self.history, kernel.state.grid, kernel.retired)

    @property
    def nodes(self) -> np.ndarray:
        """The events on the lineages that have been traced, and their founders."""
        return self.lineages.nodes[: self.lineages.counts["nodes"][0]]

    def read_log(self) -> None:
        """Add the kernel's last step to the history, and forget the deep past if that is due."""
        fired = self.kernel.fired
        start = int(self.history.counts["events"][0])
        end = start + len(fired)
        if end > len(self.history.events):
            _check_can_number_more(end * 3 // 2)
            longer = lengthened(self.history.events[:start], end * 3 // 2)
            self.history = self.history._replace(events=longer)
        self.history.events[start:end].view(np.uint8)[:] = fired.view(np.uint8)
        self.history.counts["events"] = end
        self._update_tiles(self.kernel.retired)
        if end > self._forget_at and self._may_forget():
            self._forget()

    def latest_nodes(self, x: np.ndarray, y: np.ndarray, time: float) -> np.ndarray:
        """Return the node of the latest event over each point, or of its founder, or NO_NODE."""
        nodes = self._trace(np.column_stack([x, x, y, y]).astype(float), time)
        founders = self.lineages.nodes["founder"][nodes[nodes >= 0]]
        if np.any(nodes == UNKNOWN) or np.any(founders == UNKNOWN):
            raise BandTooShallow(self.retention)
        return nodes

    def _update_tiles(self, retirements: np.ndarray) -> None:
        """Call `update_tiles`, with more room each time until it succeeds."""
        while not update_tiles(self.history, self.kernel.state.grid, retirements):
            history, counts = self.history, self.history.counts[0]
            # Enlarge whichever is fuller. The table of tiles is full once half of it is used.
            if counts["links"] / len(history.links) > 2 * counts["tiles"] / len(history.tiles):
                _check_can_number_more(len(history.links))
                self._lengthen_links(2 * len(history.links))
            else:
                used = history.tiles[history.tiles["key"] != NO_KEY]
                table = refilled(history.tiles, used, 2 * len(history.tiles))
                self.history = history._replace(tiles=table)
                if len(history.links) < len(history.tiles):
                    self._lengthen_links(len(history.tiles))

    def _lengthen_links(self, length: int) -> None:
        links = lengthened(self.history.links, min(length, _MOST_RECORDS))
        self.history = self.history._replace(links=links)

    def _trace(self, boxes: np.ndarray, time: float) -> np.ndarray:
        """Call `trace`, with more room each time until it succeeds, and return its nodes."""
        latest = np.full(len(boxes), NOT_TRACED)
        while True:
            if trace(self._search(), self.lineages, boxes, math.nextafter(time, math.inf), latest):
                return latest
            if len(self.nodes) == len(self.lineages.nodes):
                self._store_nodes(self.nodes)
            else:
                self._most_candidates *= 2

    def _search(self) -> Search:
        return Search(
            history=self.history,
            background=self.background,
            grid=self.kernel.state.grid,
            geometry=self.kernel.state.geometry,
            start=self.kernel.state.start,
            candidates=np.empty(self._most_candidates, TIMED_EVENT),
            overlaps=np.empty(2 * self._most_candidates + 1, OVERLAP),
        )

    def _may_forget(self) -> bool:
        """Return False while the start is within the band, and once a wall holds the front back."""
        has_met_barrier = self.kernel.state.recorder.front.status["barrier_time"][0] >= 0
        is_at_wall = has_met_barrier and self.kernel.simulation.model.space.wall < math.inf
        return self.kernel.now > self.retention and not is_at_wall

    def _forget(self) -> None:
        """Trace the events near the front, and then drop the older tiles, events and nodes."""
        tiles = self.history.tiles
        is_recent = tiles["retired_at"] > self.kernel.now - self.retention
        band = tiles.compress(is_recent & (tiles["key"] != NO_KEY))
        band = band.take(np.lexsort((band["column"], band["row"])))  # neighbours share their past
        traced_since = self.kernel.now - _TRACED_SHARE * self.retention
        self._trace_tiles(band.compress(band["retired_at"] > traced_since))
        events = self._keep_only_tiles(band)
        self._forget_at = max(EVENTS_BEFORE_FORGETTING, _BANDS_BEFORE_FORGETTING * len(events))
        # A node that is older than every event of the band can be reached only from another.
        self._keep_only_nodes_since(events["time"][0] if len(events) else self.kernel.now)

    def _trace_tiles(self, tiles: np.ndarray) -> None:
        """Trace the lineages of all the events that overlap the given tiles."""
        layout = self.kernel.state.grid.layout
        left = layout.x + tiles["column"] * layout.tile_width
        bottom = layout.y + tiles["row"] * layout.tile_height
        right, top = left + layout.tile_width, bottom + layout.tile_height
        inset_x, inset_y = 1e-6 * layout.tile_width, 1e-6 * layout.tile_height
        sides = [left + inset_x, right - inset_x, bottom + inset_y, top - inset_y]
        self._trace(np.column_stack(sides), self.kernel.now)

    def _keep_only_tiles(self, tiles: np.ndarray) -> np.ndarray:
        """Cut the history down to some tiles and their events, and return those events."""
        history, links = self.history, tiles["head"]
        is_wanted = np.zeros(history.counts["events"][0], bool)
        while len(links := links[links != END_OF_LIST]):
            listed, counts = history.links["events"][links], history.links["count"][links]
            is_wanted[listed[np.arange(listed.shape[1]) < counts[:, None]]] = True
            links = history.links["next"][links]
        events = history.events.compress(is_wanted)
        history.events[: len(events)].view(np.uint8)[:] = events.view(np.uint8)
        history.counts[:] = 0  # the tiles' lists of events are made again below
        history.counts["events"], history.counts["tiles"] = len(events), len(tiles)
        tiles["head"] = END_OF_LIST
        table = refilled(history.tiles, tiles, len(history.tiles))
        self.history = history._replace(tiles=table, forgot_at=self.kernel.now)
        self._update_tiles(retirements=self.kernel.retired[:0])
        return events

    def _keep_only_nodes_since(self, time: float) -> None:
        """Drop the nodes from before some time, unless they are ancestors of later ones."""
        parents = self.nodes["parent"].copy()  # which is much quicker to read out of order
        is_kept = ancestors_of(np.flatnonzero(self.nodes["time"] >= time), parents)
        new_numbers, nodes = np.cumsum(is_kept) - 1, self.nodes.compress(is_kept)
        for numbers in (nodes["parent"], nodes["founder"]):
            numbers[numbers >= 0] = new_numbers[numbers[numbers >= 0]]
        self._store_nodes(nodes)

    def _store_nodes(self, nodes: np.ndarray) -> None:
        """Replace the nodes, and leave room for more."""
        _check_can_number_more(len(nodes))
        room = min(max(2 << len(nodes).bit_length(), 2**12), _MOST_RECORDS)
        self.lineages = with_nodes(self.lineages, nodes, room)

    def checkpoint(self) -> dict[str, np.ndarray]:
        """Return the whole state as named arrays, without their unused room."""
        counts = self.history.counts[0]
        history = self.history._replace(
            events=self.history.events[: counts["events"]],
            links=self.history.links[: counts["links"] + 1],
        )
        return {
            **dict(flatten(history, "history")),
            "nodes": self.nodes,
            "retention": np.array(self.retention),
            "forget_at": np.array(self._forget_at),
        }

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        """Go on from the arrays that `checkpoint` returned."""
        self.history = unflatten(self.history, "history", arrays)
        self._store_nodes(arrays["nodes"].view(NODE))
        self.retention = float(arrays["retention"])
        self._forget_at = int(arrays["forget_at"])


def _check_can_number_more(count: int) -> None:
    """Raise an error if `count` records already use up the 32-bit indices."""
    if count >= _MOST_RECORDS:
        raise SlfvError(
            f"this ancestry needs more than {_MOST_RECORDS:,} records at once, which is past the "
            "limit; shrink the domain, stop sooner, or do without types and ancestry"
        )
