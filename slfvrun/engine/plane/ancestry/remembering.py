"""Which events of the history must be kept for the sake of some of its tiles."""

import numpy as np
from numba import int64, uint64

from slfvrun.engine.compile.jit import called_from_python
from slfvrun.engine.plane.ancestry.hashing import index_of
from slfvrun.engine.plane.ancestry.history import History, remembered, tile_key, tiles_under
from slfvrun.engine.plane.events.event import bounds_of
from slfvrun.engine.plane.grid.tiles import Grid, wrap_row
from slfvrun.engine.plane.terrain.lookups import grown

# The standings of a tile. An event has the greatest of those of the tiles that it meets.
FORGOTTEN, PINNED, IN_BAND = range(3)
ROUNDING = 1e-6  # of a tile
_STANDING_BY_KEY = np.dtype([("key", np.uint64), ("standing", np.uint8)])


def standings_of_events(
    history: History, grid: Grid, tiles: np.ndarray, standings: np.ndarray
) -> np.ndarray:
    """Return the standing of each event, given those of the tiles that are not FORGOTTEN."""
    table = np.zeros(4 << len(tiles).bit_length(), _STANDING_BY_KEY)
    first = int(tiles["column"].min(initial=0))
    to_the_left = np.bincount(tiles["column"] - first + 1, minlength=1).cumsum()  # by column
    found = np.zeros(history.counts["events"][0], np.uint8)
    _find_standings(history, grid, (tiles, standings, table), (first, to_the_left), found)
    return found


@called_from_python
def _find_standings(
    history: History,
    grid: Grid,
    kept: tuple[np.ndarray, np.ndarray, np.ndarray],
    by_column: tuple[int, np.ndarray],
    found: np.ndarray,
) -> None:
    """Go through the events in their order, which is far quicker than through the tiles' lists."""
    (tiles, standings, table), (first, to_the_left) = kept, by_column
    for number in range(len(tiles)):
        key = tile_key(tiles[number]["column"], tiles[number]["row"])
        entry = table[index_of(table, key)]
        entry["key"], entry["standing"] = key, standings[number]
    layout, last = grid.layout, len(to_the_left) - 1
    dx, dy = ROUNDING * layout.tile_width, ROUNDING * layout.tile_height
    origin, per_x = layout.x + first * layout.tile_width, 1 / layout.tile_width
    for number in range(len(found)):
        event = remembered(history, number)[0]
        x, reach = (event.x - origin) * per_x, event.half_width * per_x + ROUNDING
        left, right = min(max(int64(x - reach), 0), last), min(max(int64(x + reach + 1), 0), last)
        if to_the_left[uint64(left)] == to_the_left[uint64(right)]:  # as for most, behind a front
            continue
        span, standing = tiles_under(grid, grown(bounds_of(event), dx, dy)), FORGOTTEN
        for column in range(span.left, span.right + 1):
            for row in range(span.bottom, span.top + 1):
                entry = table[index_of(table, tile_key(column, wrap_row(grid, row)))]
                standing = max(standing, entry["standing"])
        found[number] = standing
