"""Ancestry as Python sees it: fed with the kernel's trace, asked about points, and kept small.

Now and then it traces every event in a band behind the front, and forgets what lies deeper. A
lineage that needs a forgotten tile is UNKNOWN, and so are its descendants. Any other is just what
it would have been with nothing forgotten.
"""

import math

import numpy as np

from slfvrun.engine.ancestry import history as histories
from slfvrun.engine.ancestry import lineages as lines
from slfvrun.engine.ancestry.background import UNKNOWN, background_of
from slfvrun.engine.ancestry.hashing import NO_KEY
from slfvrun.engine.ancestry.history import History
from slfvrun.engine.ancestry.lineages import NOT_ASKED, Lineages
from slfvrun.engine.ancestry.search import OVERLAP, Past
from slfvrun.engine.cost import EVENTS_BEFORE_FORGETTING
from slfvrun.engine.kernel.growth import Growth
from slfvrun.engine.kernel.scene import Scene
from slfvrun.engine.kernel.tiling import tiling_of
from slfvrun.engine.kernel.trace import TIMED_EVENT
from slfvrun.engine.tuples import leaves, lengthened, rebuilt
from slfvrun.errors import SlfvError
from slfvrun.model.genealogy import ancestors_of

_BANDS_BEFORE_FORGETTING = 8  # so that tracing the band is a small part of the work
# Links, events and nodes are numbered in 32 bits. Each event has a link, so it needs no own check.
_MOST_RECORDS = 2**31


class BandTooShallow(Exception):
    """A point that was asked about descends from a forgotten tile."""


def usual_memory_time(scene: Scene) -> float:
    """For how long a retired tile is kept. The front outruns a lineage's diffusion by far."""
    return 1.25 * tiling_of(scene).lifetime


class Tracker:
    def __init__(self, growth: Growth, stream: np.random.SeedSequence, memory_time: float) -> None:
        self.growth, self.memory_time = growth, memory_time
        key = int(stream.generate_state(1, np.uint64)[0])
        self.background = background_of(growth.scene, tiling_of(growth.scene), key)
        self.history = _history(np.empty(0, TIMED_EVENT), np.empty(0, histories.KNOWN_TILE), 0.0)
        self.lineages = _lineages(np.empty(0, lines.NODE))
        self._list_length = 256
        self._forget_at = EVENTS_BEFORE_FORGETTING

    @property
    def nodes(self) -> np.ndarray:
        return self.lineages.nodes[: self.lineages.counts["nodes"][0]]

    def follow(self) -> None:
        """Take in the kernel's last step."""
        fired, history = self.growth.fired, self.history
        start = int(history.counts["events"][0])
        if start + len(fired) > len(history.events):
            longer = lengthened(history.events[:start], (start + len(fired)) * 3 // 2)
            history = self.history = history._replace(events=longer)
        history.events[start : start + len(fired)].view(np.uint8)[:] = fired.view(np.uint8)
        history.counts["events"] += len(fired)
        self._list_events(self.growth.retired)
        if start + len(fired) > self._forget_at and self._may_forget():
            self._forget()

    def tops(self, x: np.ndarray, y: np.ndarray, time: float) -> np.ndarray:
        """The node of the latest event over each point, or of its founder, or else NOBODY."""
        tops = self._trace(np.column_stack([x, x, y, y]).astype(float), time)
        founders = self.lineages.nodes["founder"][tops[tops >= 0]]
        if np.any(tops == UNKNOWN) or np.any(founders == UNKNOWN):
            raise BandTooShallow
        return tops

    def _list_events(self, retirements: np.ndarray) -> None:
        while not lines.note(self.history, self.growth.state.grid, retirements):
            history, counts = self.history, self.history.counts[0]
            if counts["links"] / len(history.links) > 2 * counts["tiles"] / len(history.tiles):
                _check_can_number_more(len(history.links))
                self._lengthen_links(2 * len(history.links))
            else:
                used = history.tiles[history.tiles["key"] != NO_KEY]
                self.history = history._replace(tiles=_table(used, 2 * len(history.tiles)))
                if len(history.links) < len(history.tiles):
                    self._lengthen_links(len(history.tiles))

    def _lengthen_links(self, length: int) -> None:
        links = lengthened(self.history.links, min(length, _MOST_RECORDS))
        self.history = self.history._replace(links=links)

    def _trace(self, boxes: np.ndarray, time: float) -> np.ndarray:
        tops, state = np.full(len(boxes), NOT_ASKED), self.growth.state
        radius = self.growth.scene.start_radius
        while True:
            past = Past(
                history=self.history,
                background=self.background,
                grid=state.grid,
                sizes=state.sizes,
                outline=state.outline,
                start_radius=math.inf if radius is None else radius,
                found=np.empty(self._list_length, TIMED_EVENT),
                overlaps=np.empty(2 * self._list_length + 1, OVERLAP),
            )
            if lines.trace(past, self.lineages, boxes, math.nextafter(time, math.inf), tops):
                return tops
            if len(self.nodes) == len(self.lineages.nodes):
                self.lineages = _lineages(self.nodes)
            else:
                self._list_length *= 2

    def _may_forget(self) -> bool:
        """Not while the start is within the band, nor once a wall holds the front back."""
        is_flat = self.growth.scene.start_radius is None
        at_wall = is_flat and self.growth.state.recorder.front.marks["barrier_time"][0] >= 0
        return self.growth.now > self.memory_time and not at_wall

    def _forget(self) -> None:
        now, history, frame = self.growth.now, self.history, self.growth.state.grid.frame
        tiles = history.tiles[history.tiles["key"] != NO_KEY]
        band = tiles[tiles["retired"] > now - self.memory_time]
        band = band[np.lexsort((band["column"], band["row"]))]  # neighbours share their past
        left = frame.x + band["column"] * frame.tile_width
        bottom = frame.y + band["row"] * frame.tile_height
        inset_x, inset_y = 1e-6 * frame.tile_width, 1e-6 * frame.tile_height
        right, top = left + frame.tile_width, bottom + frame.tile_height
        sides = [left + inset_x, right - inset_x, bottom + inset_y, top - inset_y]
        self._trace(np.column_stack(sides), now)

        links, wanted = band["head"], np.zeros(history.counts["events"][0], bool)
        while len(links := links[links != histories.END_OF_LIST]):
            wanted[history.links["event"][links]] = True
            links = history.links["next"][links]
        band["head"] = histories.END_OF_LIST
        self.history = _history(history.events[: len(wanted)][wanted], band, now, like=history)
        self._list_events(self.growth.retired[:0])
        self._forget_at = max(
            EVENTS_BEFORE_FORGETTING, _BANDS_BEFORE_FORGETTING * int(wanted.sum())
        )

        # A node that is older than every event of the band can be reached only from another.
        oldest = self.history.events["time"][0] if wanted.any() else now
        nodes = self.nodes
        kept = ancestors_of(np.flatnonzero(nodes["time"] >= oldest), nodes["parent"])
        numbers, nodes = np.cumsum(kept) - 1, nodes[kept]
        for field in ("parent", "founder"):
            nodes[field] = np.where(
                nodes[field] >= 0, numbers[np.maximum(nodes[field], 0)], nodes[field]
            )
        self.lineages = _lineages(nodes)

    def checkpoint(self) -> dict[str, np.ndarray]:
        counts = self.history.counts[0]
        history = self.history._replace(
            events=self.history.events[: counts["events"]],
            links=self.history.links[: counts["links"] + 1],
        )
        return {
            **dict(leaves(history, "history")),
            "nodes": self.nodes,
            "memory_time": np.array(self.memory_time),
            "forget_at": np.array(self._forget_at),
        }

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        self.history = rebuilt(self.history, "history", arrays)
        self.lineages = _lineages(arrays["nodes"].view(lines.NODE))
        self.memory_time, self._forget_at = float(arrays["memory_time"]), int(arrays["forget_at"])


def _check_can_number_more(count: int) -> None:
    if count >= _MOST_RECORDS:
        raise SlfvError(
            f"this ancestry needs more than {_MOST_RECORDS:,} records at once, which is past the "
            "limit; shrink the domain, stop sooner, or do without types and ancestry"
        )


def _table(records: np.ndarray, length: int) -> np.ndarray:
    table = np.zeros(length, records.dtype)
    lines.fill_table(table, records)
    return table


def _history(
    events: np.ndarray, tiles: np.ndarray, forgot_at: float, like: History | None = None
) -> History:
    """With its events not yet listed. It takes over the room of an earlier one."""
    usual = EVENTS_BEFORE_FORGETTING * 9 // 8  # what is not used takes no memory
    room = like.events if like else np.empty(usual, TIMED_EVENT)
    room[: len(events)] = events
    return History(
        events=room,
        tiles=_table(tiles, len(like.tiles) if like else 2**12),
        links=like.links if like else np.empty(3 * usual, histories.LINK),
        counts=np.array([(len(events), 0, 0, len(tiles))], histories.COUNTS),
        forgot_at=forgot_at,
    )


def _lineages(nodes: np.ndarray) -> Lineages:
    _check_can_number_more(len(nodes))
    length = min(max(2 << len(nodes).bit_length(), 2**12), _MOST_RECORDS)
    names = np.zeros(len(nodes), lines.NAME)
    names["key"], names["node"] = nodes["key"], np.arange(len(nodes))
    return Lineages(
        lengthened(nodes, length),
        _table(names, 2 * length),
        np.array([(len(nodes), 0)], lines.COUNTS),
    )
