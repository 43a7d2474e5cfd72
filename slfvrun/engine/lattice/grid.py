"""The occupied set near the front, one bit per site, and each row's rightmost site.

A word holds 16 sites of x, and the words of adjacent rows are adjacent in memory. Word columns
form a ring: full ones behind the front are cleared and used again ahead of it.

Events are not clipped. They spill into ghost rows and columns, which is harmless: no footprint
widens away from its centre, so two that meet outside the grid also meet on its border.
"""

from typing import NamedTuple

import numpy as np
from numba import int64, uint64
from numba.cpython.unsafe.numbers import trailing_zeros

from slfvrun.engine.jit import inlined
from slfvrun.engine.lattice import simd
from slfvrun.engine.lattice.simd import LANES
from slfvrun.engine.lattice.stencils import WORD, WORD_SHIFT, Stencils, aligned_zeros, column_type
from slfvrun.model.process import Model

LONGEST_GAP = 64 - WORD + 1  # that `first_gap` can find
_FULL = 0xFFFF


class Grid(NamedTuple):
    words: np.ndarray  # by word column, modulo a power of two, and by padded row
    front: np.ndarray  # by padded row
    padding: int  # ghost rows below row 0
    rows: int
    columns: int
    origin: int
    periodic: bool


def half_plane(model: Model, first_word: int, at_least: int) -> Grid:
    """The initial state, from a given word column on, in a ring of at least some length."""
    domain = model.domain
    # Periodic grids mirror one reach of rows, and a mirrored event sticks out two more.
    padding = model.reach[1] * (3 if domain.periodic else 1)
    stride = (domain.rows + 2 * padding + 3 * LANES) // 32 * 32 | 32  # an odd count of cache lines
    last_word, last_bit = divmod(domain.origin, WORD)
    words = _empty_ring(max(last_word - first_word + 1, at_least), stride)
    words[np.arange(first_word, last_word) % len(words)] = _FULL
    words[last_word % len(words)] = (2 << last_bit) - 1
    front = np.full(stride, domain.origin, column_type(model))
    return Grid(words, front, padding, domain.rows, domain.columns, domain.origin, domain.periodic)


def _empty_ring(at_least: int, stride: int) -> np.ndarray:
    length = 1 << int(at_least - 1).bit_length()
    return aligned_zeros(length * stride, np.uint16).reshape(length, stride)


def deepened(grid: Grid, first_word: int, at_least: int) -> Grid:
    """The same state in a longer ring."""
    words = _empty_ring(at_least, grid.words.shape[1])
    for word in range(first_word, first_word + len(grid.words)):
        words[word % len(words)] = grid.words[word % len(grid.words)]
    return grid._replace(words=words)


@inlined
def _address(grid: Grid, word: int, row: int) -> int:
    return (word & (grid.words.shape[0] - 1)) * grid.words.shape[1] + grid.padding + row


@inlined
def _slab_touches(
    grid: Grid, masks: np.ndarray, mask: int, words: range, row: int, strips: int
) -> bool:
    word = words.start
    while simd.opaque(word) < words.stop:
        address, found = _address(grid, word, row), simd.splat(masks, 0)
        for offset in range(0, strips * LANES, LANES):
            sites = simd.load(grid.words, address + offset)
            found = simd.either(found, simd.both(sites, simd.load(masks, mask + offset)))
        if simd.any_bit(found):
            return True
        word, mask = word + 1, mask + strips * LANES
    return False


@inlined
def _fill_slab(
    grid: Grid,
    stencils: Stencils,
    ends: int,
    x: int,
    mask: int,
    words: range,
    row: int,
    strips: int,
) -> None:
    centre = simd.splat(grid.front, x)
    for offset in range(0, strips * LANES, LANES):
        right = simd.add(centre, simd.load(stencils.half_widths, ends + offset))
        index = grid.padding + row + offset
        simd.store(grid.front, index, simd.larger(simd.load(grid.front, index), right))
    word = words.start
    while simd.opaque(word) < words.stop:
        address = _address(grid, word, row)
        for offset in range(0, strips * LANES, LANES):
            sites = simd.load(grid.words, address + offset)
            sites = simd.either(sites, simd.load(stencils.masks, mask + offset))
            simd.store(grid.words, address + offset, sites)
        word, mask = word + 1, mask + strips * LANES


@inlined
def _locate(slab: np.void, left: int, y: int) -> tuple[int, range, int]:
    """The offset of a slab's masks, its word columns and its lowest row."""
    mask = slab["masks"] + (left & (WORD - 1)) * slab["masks_per_shift"]
    word = left >> WORD_SHIFT
    return mask, range(word, word + slab["words"]), y + slab["bottom"]


# In the next two, a literal count of strips lets the compiler unroll the inner loops.


@inlined
def touches(grid: Grid, stencils: Stencils, shape: np.void, left: int, y: int) -> bool:
    """Whether the event with this left edge and middle row covers an occupied site."""
    for index in range(shape["first_slab"], shape["end_slab"]):
        slab = stencils.slabs[uint64(index)]
        mask, words, row = _locate(slab, left, y)
        if slab["strips"] == 3:
            found = _slab_touches(grid, stencils.masks, mask, words, row, 3)
        elif slab["strips"] == 2:
            found = _slab_touches(grid, stencils.masks, mask, words, row, 2)
        else:
            found = _slab_touches(grid, stencils.masks, mask, words, row, 1)
        if found:
            return True
    return False


@inlined
def fill(grid: Grid, stencils: Stencils, shape: np.void, left: int, y: int) -> None:
    x = left + shape["half_width"]
    for index in range(shape["first_slab"], shape["end_slab"]):
        slab = stencils.slabs[uint64(index)]
        mask, words, row = _locate(slab, left, y)
        if slab["strips"] == 3:
            _fill_slab(grid, stencils, slab["half_widths"], x, mask, words, row, 3)
        elif slab["strips"] == 2:
            _fill_slab(grid, stencils, slab["half_widths"], x, mask, words, row, 2)
        else:
            _fill_slab(grid, stencils, slab["half_widths"], x, mask, words, row, 1)


@inlined
def prefetch(grid: Grid, left: int, words: int, y: int, half_height: int) -> None:
    """Start to fetch the lowest, middle and highest rows of some word columns."""
    word = left >> WORD_SHIFT
    end = word + words
    while simd.opaque(word) < end:
        address = _address(grid, word, y)
        simd.prefetch(grid.words, address - half_height)
        simd.prefetch(grid.words, address)
        simd.prefetch(grid.words, address + half_height)
        word += 1


@inlined
def first_gap(grid: Grid, start: int, row: int, length: int, rise: int) -> int:
    """The first column that begins a gap in a row, if none begins before `start`.

    A gap is a run of empty sites, each with another empty site `rise` rows above or below it.
    """
    middle = uint64(grid.padding + row)
    empty = uint64(0)  # a bit for each of the last 64 columns read
    for word in range(start >> WORD_SHIFT, (grid.columns + length + WORD - 2) >> WORD_SHIFT):
        sites = grid.words[uint64(word & (len(grid.words) - 1))]
        occupied = sites[middle] | sites[middle + uint64(rise)] & sites[middle - uint64(rise)]
        empty = empty >> uint64(WORD) | ~uint64(occupied) << uint64(64 - WORD)
        starts, marked = empty, 1
        for _ in range(6):  # each turn doubles the length of the runs that `starts` marks
            more = min(marked, length - marked)
            starts &= starts >> uint64(more)
            marked += more
        if starts:
            return min((word + 1) * WORD - 64 + int64(trailing_zeros(starts)), grid.columns)
    return grid.columns


@inlined
def extremes(values: np.ndarray, start: int, end: int) -> tuple[int, int]:
    """The least and greatest of values[start:end], which is not empty."""
    least = greatest = first = simd.splat(values, values[uint64(start)])
    for index in range(start, end, LANES):
        some = simd.first_of(min(end - index, LANES), simd.load(values, index), first)
        least, greatest = simd.smaller(least, some), simd.larger(greatest, some)
    return simd.smallest(least), simd.largest(greatest)


@inlined
def recycle(grid: Grid, first_word: int, end_word: int) -> None:
    """Clear word columns that no event will look at again."""
    for word in range(first_word, end_word):
        column = grid.words[word & (len(grid.words) - 1)]
        for row in range(len(column)):
            column[uint64(row)] = 0
