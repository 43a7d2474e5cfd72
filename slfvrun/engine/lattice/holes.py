"""How far back the holes behind the front still matter.

An empty site matters if it is ahead of its row's front, on a probe row, or inside some event that
is wholly empty. Filling any other site changes no recorded number, now or later. *Scan rows* are
spaced so that, near each of its sites, an event covers a long stretch of one. So a site with no
long gap on a scan row nearby lies in no empty event. Scanning every row for gaps of one site
keeps every hole.
"""

import functools
from typing import NamedTuple

import numpy as np
from numba import uint64

from slfvrun.engine.jit import inlined
from slfvrun.engine.lattice.grid import LONGEST_GAP, Grid, extremes, first_gap, prefetch
from slfvrun.engine.lattice.recorder import Recorder
from slfvrun.engine.lattice.simd import LANES
from slfvrun.engine.lattice.stencils import WORD, column_type
from slfvrun.model.process import Model


class Holes(NamedTuple):
    gaps: np.ndarray  # by scan row: the column of its first long gap
    rear: np.ndarray  # by padded scan row: no hole near it matters before this column
    padding: int
    spacing: int  # of scan rows; the top row is one too
    gap_length: int
    slack_x: int  # how far a site of an event can be from the nearest such stretch
    slack_y: int
    words_ahead: int  # about how far a gap moves between surveys


@functools.lru_cache(maxsize=1)
def _scan_pattern(model: Model) -> tuple[int, int, int, int]:
    """The spacing of scan rows, the length of a long gap, and the slack in x and y."""
    # Half-widths from the middle row up. The least of the rectangles speaks for them all.
    halves = [np.array(each.taper[each.half_height :]) for each in model.footprints if each.taper]
    if plain := [each for each in model.footprints if not each.taper]:
        rows = min(each.half_height for each in plain) + 1
        halves.append(np.full(rows, min(each.half_width for each in plain)))
    rows = min(len(half) for half in halves)
    narrowest = np.min([half[:rows] for half in halves], axis=0).clip(max=LONGEST_GAP // 2)
    offset = int(np.argmax((2 * np.arange(rows) + 1) * (2 * narrowest + 1) ** 2))
    # A footprint's core is its tallest rectangle as wide as a gap. The rest overhangs it.
    cores = [half[half >= narrowest[offset]] for half in halves]
    overhang_x = max(int(core[0] - core[-1]) for core in cores)
    overhang_y = max(len(half) - len(core) for half, core in zip(halves, cores, strict=True))
    return 2 * offset + 1, 2 * int(narrowest[offset]) + 1, overhang_x, 2 * offset + overhang_y


def initial_holes(model: Model, keep_every_hole: bool) -> Holes:
    spacing, length, slack_x, slack_y = (1, 1, 0, 0) if keep_every_hole else _scan_pattern(model)
    count = -(-(model.domain.rows - 1) // spacing) + 1
    padding = (model.reach[1] + slack_y) // spacing + 4
    return Holes(
        np.full(count, model.domain.origin + 1, np.int32),
        np.full(count + 2 * padding + LANES, model.domain.columns, column_type(model)),
        padding,
        spacing,
        length,
        slack_x,
        slack_y,
        (3 * model.covering_half_width + length) // WORD + 1,
    )


@inlined
def survey(holes: Holes, grid: Grid, recorder: Recorder) -> None:
    """Bring `rear` up to date."""
    count, rear = len(holes.gaps), holes.rear[holes.padding :]
    rise = holes.spacing // 2  # an empty event that meets a scan row is empty this far up or down
    for index in range(count):
        soon = min(index + 2, count - 1)
        prefetch(grid, holes.gaps[uint64(soon)], holes.words_ahead, soon * holes.spacing, rise)
        row = min(index * holes.spacing, grid.rows - 1)
        gap = first_gap(grid, holes.gaps[index], row, holes.gap_length, rise)
        holes.gaps[index] = gap
        rear[index] = gap - holes.slack_x if gap < grid.columns else gap
    for probe in range(len(recorder.bulk)):
        row = recorder.first_probe_row + probe * recorder.probe_row_spacing
        for index in (row // holes.spacing, -(-row // holes.spacing)):
            rear[index] = min(rear[index], recorder.bulk[probe])
    if grid.periodic:
        for index in range(holes.padding):
            rear[count + index] = rear[index % count]
            holes.rear[index] = rear[(index - holes.padding) % count]


@inlined
def first_open_column(holes: Holes, grid: Grid, low: int, high: int) -> int:
    """No hole that matters lies in rows [low, high) before this column."""
    low, high = low - holes.slack_y, high + holes.slack_y
    # At the top, and so across the seam, scan rows are closer than their spacing.
    first = (low + holes.spacing * holes.padding - 1) // holes.spacing + 1 - 2 * (low <= 0)
    last = (high - 1) // holes.spacing + holes.padding + 2 * (high >= grid.rows)
    return extremes(holes.rear, first, last + 1)[0]
