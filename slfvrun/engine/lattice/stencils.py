"""Footprints as tables of bit masks, so that the event loop treats every shape alike.

A footprint is cut into slabs of up to three strips, and a strip is a vector of 16 rows. Each
distinct slab has masks for every word that it can overlap, for each of the 16 positions of its
left edge within a word.
"""

import functools
from typing import NamedTuple

import numpy as np

from slfvrun.engine.jit import inlined
from slfvrun.engine.lattice.draws import alias_table
from slfvrun.engine.lattice.simd import LANES
from slfvrun.model.process import Model

WORD = 16  # sites of x in one word
WORD_SHIFT = 4


def record_type(*names: str) -> np.dtype:
    return np.dtype([(name, np.int64) for name in names], align=True)


_SHAPE = record_type("half_width", "half_height", "words", "first_slab", "end_slab")
_SLAB = record_type("bottom", "strips", "words", "masks", "masks_per_shift", "half_widths")


class Stencils(NamedTuple):
    shapes: np.ndarray
    slabs: np.ndarray
    masks: np.ndarray
    half_widths: np.ndarray  # by row of a slab; hugely negative in the rows that pad it
    alias: np.ndarray
    slab_rows: int


def column_type(model: Model) -> type[np.signedinteger]:
    """The narrowest type that holds any column, ghosts included."""
    return np.int16 if model.domain.columns + 4 * model.reach[0] + 64 < 2**15 else np.int32


def aligned_zeros(size: int, dtype: type) -> np.ndarray:
    """An array that starts on a cache line."""
    spare = np.zeros(size * np.dtype(dtype).itemsize + 64, np.uint8)
    start = -spare.ctypes.data % 64
    return spare[start : start + len(spare) - 64].view(dtype)


@functools.lru_cache(maxsize=1)
def stencils_of(model: Model) -> Stencils:
    # Thin slabs are slower, but many sizes can share them.
    slab_rows = LANES * (3 if len(model.footprints) <= 64 else 1)
    no_row = int(np.iinfo(column_type(model)).min)
    shapes = []
    slabs: list[tuple[int, ...]] = []
    masks: list[np.ndarray] = []
    half_widths: list[int] = []
    known: dict[tuple[int, tuple[int, ...]], tuple[int, ...]] = {}
    mask_count = 0
    for footprint in model.footprints:
        half_width, rows, first_slab = footprint.half_width, footprint.row_half_widths, len(slabs)
        rows += (no_row,) * (-len(rows) % LANES)
        # Always the most words that it can overlap, which keeps its loops predictable.
        words = (2 * half_width + WORD - 1) // WORD + 1
        for start in range(0, len(rows), slab_rows):
            slab = rows[start : start + slab_rows]
            if (half_width, slab) not in known:
                offsets = mask_count, words * len(slab), len(half_widths)
                known[half_width, slab] = len(slab) // LANES, words, *offsets
                masks.append(_masks(half_width, np.array(slab), words))
                mask_count += len(masks[-1])
                half_widths += slab
            slabs.append((start - footprint.half_height, *known[half_width, slab]))
        shapes.append((half_width, footprint.half_height, words, first_slab, len(slabs)))
    return Stencils(
        np.array(shapes, _SHAPE),
        np.array(slabs, _SLAB),
        np.concatenate(masks, out=aligned_zeros(mask_count, np.uint16)),
        np.array(half_widths, column_type(model)),
        alias_table(np.array(list(model.footprints.values()))),
        slab_rows,
    )


def _masks(half_width: int, rows: np.ndarray, words: int) -> np.ndarray:
    """One slab's masks, by shift, word and row."""
    centre = half_width + np.arange(WORD)[:, None, None] - WORD * np.arange(words)[:, None]
    start, end = np.clip(centre - rows, 0, WORD), np.clip(centre + rows + 1, 0, WORD)
    return np.maximum((1 << end) - (1 << start), 0).astype(np.uint16).ravel()


@inlined
def row_half_width(stencils: Stencils, shape: np.void, row: int) -> int:
    """The half-width of a shape's row, counted from its bottom."""
    slab = stencils.slabs[shape["first_slab"] + row // stencils.slab_rows]
    return stencils.half_widths[slab["half_widths"] + row % stencils.slab_rows]
