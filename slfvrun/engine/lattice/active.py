"""The active set: where an event can change what is recorded.

An event is placed by its left edge and its middle row. Rows are grouped into bands. An event in
a band matters only if it starts at or before the last occupied column within the band's reach,
and ends at or after the first empty site there that matters. Tiles of equal area cover each
band's interval. A fill that passes a band's last tile adds tiles at once, and `rebuild` drops
those left behind.
"""

from typing import NamedTuple

import numpy as np
from numba import int64, uint64
from numba.extending import register_jitable

from slfvrun.engine.jit import inlined, outlined
from slfvrun.engine.lattice import simd
from slfvrun.engine.lattice.grid import Grid, extremes, recycle
from slfvrun.engine.lattice.holes import Holes, first_open_column, survey
from slfvrun.engine.lattice.recorder import Recorder
from slfvrun.engine.lattice.simd import LANES
from slfvrun.engine.lattice.stencils import WORD_SHIFT, column_type, record_type
from slfvrun.model.process import Model

USUAL_TILES = 8  # of a band
_TILE = np.dtype([("left", np.int32), ("bottom", np.int32)], align=True)
_TOTALS = record_type(
    "tiles",
    "rear",  # the first column that matters in any band
    "front",  # no tile starts after this column
)


class ActiveSet(NamedTuple):
    tiles: np.ndarray
    rear: np.ndarray  # by band: its first column that matters, as of the last rebuild
    end: np.ndarray  # by band: the first column past its tiles
    totals: np.ndarray  # one record
    width_shift: int  # a tile is 2^width_shift columns wide
    height_shift: int
    half_width: int  # of the largest event
    half_height: int
    keep_bulk: bool  # events behind the front count too, as they do with genetic types


def initial_active_set(model: Model, keep_bulk: bool) -> ActiveSet:
    half_width, half_height = model.reach
    width_shift = max(model.covering_half_width, 2).bit_length()
    height_shift = max(half_height, 2).bit_length()
    bands = ((model.domain.rows - 1) >> height_shift) + 1
    rear = 0 if keep_bulk else model.domain.origin + 1
    return ActiveSet(
        np.zeros(16 * bands + 64, _TILE),
        np.full(bands, rear, np.int32),
        np.zeros(bands + LANES, column_type(model)),
        np.array([(0, rear, model.domain.origin)], _TOTALS),
        width_shift,
        height_shift,
        half_width,
        half_height,
        keep_bulk,
    )


@register_jitable(forceinline=True)
def first_word(active: ActiveSet) -> int:
    """The oldest word column that an event can reach."""
    return (active.totals[0]["rear"] - 2 * active.half_width) >> WORD_SHIFT


@register_jitable(forceinline=True)
def words_needed(active: ActiveSet) -> int:
    """How many word columns, from the oldest, events and surveys can reach."""
    end = active.totals[0]["front"] + (1 << active.width_shift) + 2 * active.half_width
    return (end >> WORD_SHIFT) + 2 - first_word(active)


@inlined
def _extend(active: ActiveSet, band: int, last_column: int, count: int, usual: int) -> int:
    """Add tiles to a band up to a column; return the new count, with those that do not fit.

    Writing the `usual` number of tiles, needed or not, saves a mispredicted branch.
    """
    start, shift = int64(active.end[uint64(band)]), active.width_shift
    added = max(((last_column - start) >> shift) + 1, 0)
    written = 0
    while True:
        first = min(count + written, len(active.tiles) - usual)
        for index in range(usual):
            tile = active.tiles[uint64(first + index)]
            tile["left"] = start + ((written + index) << shift)
            tile["bottom"] = band << active.height_shift
        written += usual
        if simd.opaque(written) >= added:
            break
    active.end[uint64(band)] = start + (added << shift)
    return count + added


@outlined
def rebuild(active: ActiveSet, grid: Grid, holes: Holes, recorder: Recorder) -> None:
    """Lay the tiles afresh over each band's interval, and free the columns behind them all."""
    totals, oldest, rearmost = active.totals[0], first_word(active), grid.columns
    count, foremost = 0, 0
    survey(holes, grid, recorder)
    for band in range(len(active.rear)):
        low = (band << active.height_shift) - active.half_height
        high = min((band + 1) << active.height_shift, grid.rows) + active.half_height
        if not grid.periodic:
            low, high = max(low, 0), min(high, grid.rows)
        behind, ahead = extremes(grid.front, grid.padding + low, grid.padding + high)
        if not active.keep_bulk:
            rear = min(behind + 1, first_open_column(holes, grid, low, high))
            active.rear[band] = max(active.rear[band], rear)
        rear = active.rear[band]
        rearmost = min(rearmost, rear)
        active.end[band] = rear - 2 * active.half_width if rear < grid.columns else grid.columns
        ahead = min(ahead, grid.columns - 1)
        count, foremost = _extend(active, band, ahead, count, USUAL_TILES), max(foremost, ahead)
    totals["tiles"], totals["rear"], totals["front"] = count, rearmost, foremost
    recycle(grid, oldest, first_word(active))


@inlined
def wake(active: ActiveSet, grid: Grid, right: int, low: int, high: int) -> bool:
    """Cover what a fill of rows low to high, up to a column, has brought within reach.

    Returns False only if no tile was added.
    """
    first = max(low - active.half_height, 0) >> active.height_shift
    end = (min(high + active.half_height, grid.rows - 1) >> active.height_shift) + 1
    # Bands are at least half an event high, so one vector holds them all.
    passed = simd.less(simd.load(active.end, first), simd.splat(active.end, right + 1))
    if not simd.any_bit(simd.first_of(end - first, passed, simd.splat(active.end, 0))):
        return False
    totals, right = active.totals[0], min(right, grid.columns - 1)
    count, band = totals["tiles"], first
    while simd.opaque(band) < end:
        count = _extend(active, band, right, count, 2)
        band += 1
    totals["tiles"], totals["front"] = count, max(totals["front"], right)
    return True
