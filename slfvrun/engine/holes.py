"""How far back the holes behind the front still matter.

An empty site matters if it is ahead of its row's front, on a probe row, or inside some event that
is wholly empty. Filling any other site changes no recorded number, now or later. A *block* is a
rectangle, aligned in y, so small that every event holds a whole one near each of its sites. So a
site with no empty block nearby lies in no empty event. Blocks of one site keep every hole.
"""

import functools
from typing import NamedTuple

import numpy as np

from slfvrun.engine.grid import Grid, extremes, first_empty_block, prefetch
from slfvrun.engine.jit import inlined
from slfvrun.engine.recorder import Recorder
from slfvrun.engine.simd import LANES
from slfvrun.engine.stencils import WORD, column_type
from slfvrun.model.process import Model


class Holes(NamedTuple):
    first_empty: np.ndarray  # by row of blocks: the column of its first empty block
    rear: np.ndarray  # by padded row of blocks: no hole before this column matters
    padding: int
    width: int  # of a block
    height_shift: int
    slack_x: int  # how far from a site of an event its nearest whole block can be
    slack_y: int
    words_ahead: int  # about how far the first empty block moves between surveys


@functools.lru_cache(maxsize=1)
def _largest_block(model: Model) -> tuple[int, int, int, int]:
    """The block's width and height, and the slack in x and y."""
    # The smallest rectangles decide for all the others.
    plain = [footprint for footprint in model.footprints if not footprint.taper]
    tapers = [footprint.taper for footprint in model.footprints if footprint.taper]
    if plain:
        tapers.append(
            (min(each.half_width for each in plain),)
            * (2 * min(each.half_height for each in plain) + 1)
        )
    halves = [np.array(taper[len(taper) // 2 :]) for taper in tapers]
    height, half_width = max(
        (
            (height, min(int(half[height - 1]) for half in halves))
            for height in (16, 8, 4, 2, 1)
            if all(len(half) >= height for half in halves)
        ),
        key=lambda sides: sides[0] * (2 * sides[1] + 1),
    )
    # Sites outside a footprint's tallest rectangle of that width lie further from its blocks.
    overhang_x = max(int(half[0]) - half_width for half in halves)
    overhang_y = max(int(np.sum(half < half_width)) for half in halves)
    return 2 * half_width + 1, height, overhang_x, height - 1 + overhang_y


def initial_holes(model: Model, keep_every_hole: bool) -> Holes:
    width, height, slack_x, slack_y = (1, 1, 0, 0) if keep_every_hole else _largest_block(model)
    count = -(-model.domain.rows // height)
    padding = (model.reach[1] + slack_y) // height + 3
    return Holes(
        np.full(count, model.domain.origin + 1, np.int32),
        np.full(count + 2 * padding + LANES, model.domain.columns, column_type(model)),
        padding,
        width,
        height.bit_length() - 1,
        slack_x,
        slack_y,
        3 * model.covering_half_width // WORD + 2,
    )


@inlined
def survey(holes: Holes, grid: Grid, recorder: Recorder) -> None:
    """Bring `rear` up to date."""
    count, height = len(holes.first_empty), 1 << holes.height_shift
    rear = holes.rear[holes.padding :]
    for index in range(count):
        row = index << holes.height_shift
        soon = min(index + 3, count - 1)
        prefetch(grid, holes.first_empty[soon], holes.words_ahead, (soon << holes.height_shift) + 15, 0)
        rows = min(height, grid.rows - row)
        column = first_empty_block(grid, holes.first_empty[index], row, holes.width, rows)
        holes.first_empty[index] = column
        rear[index] = column - holes.slack_x if column < grid.columns else column
    for probe in range(len(recorder.bulk)):
        row = recorder.first_probe_row + probe * recorder.probe_row_spacing
        index = row >> holes.height_shift
        rear[index] = min(rear[index], recorder.bulk[probe])
    if grid.periodic:
        for index in range(holes.padding):
            rear[count + index] = rear[index % count]
            holes.rear[index] = rear[(index - holes.padding) % count]


@inlined
def first_open_column(holes: Holes, grid: Grid, low: int, high: int) -> int:
    """No hole that matters lies in rows [low, high) before this column."""
    low, high = low - holes.slack_y, high + holes.slack_y
    # Across the seam, one more: the top row of blocks may be short.
    first = (low >> holes.height_shift) - (low < 0)
    last = ((high - 1) >> holes.height_shift) + (high > grid.rows)
    return extremes(holes.rear, holes.padding + first, holes.padding + last + 1)[0]
