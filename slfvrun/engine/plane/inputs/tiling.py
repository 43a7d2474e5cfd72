"""The choice of a size for the tiles, by a rough model of the work that a replicate then takes.

The size changes the running time and the random stream, but never the law of the process.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from slfvrun.engine.plane.inputs.coordinates import TILE, PixelLayout
from slfvrun.engine.plane.inputs.spec import KernelSpec

_MOST_TILES_OF_AN_EVENT = 2**18

# The nanoseconds that each step takes, fitted to runs of many shape laws on tiles of many sizes.
_TICK_NS = 20
_SMALL_PAINT_NS = 14  # for paint within 2 × 2 tiles
_LARGE_PAINT_NS = 12
_PAINTED_TILE_NS = 6  # added for each tile of large paint
_EXACT_TEST_NS = 30  # for an event that the pixels leave in doubt
_LISTED_EVENT_NS = 4  # added for each earlier event that it is tested against
_TILE_NS = 150  # to wake and retire a tile


@dataclass(frozen=True)
class Tiling:
    """The size of a tile, and how long one lasts."""

    width: float
    height: float
    lifetime: float  # roughly, the time for which a tile is active

    def layout(self, x: float, y: float, period: int) -> PixelLayout:
        """Return the layout of such tiles from a corner at (x, y)."""
        per_x, per_y = TILE / self.width, TILE / self.height
        return PixelLayout(x, y, per_x, per_y, self.width, self.height, period)


@dataclass(frozen=True)
class _CoarseLaw:
    """The shape law, cut down to a few sizes. These are whole sides, not half-sides."""

    probability: np.ndarray
    width: np.ndarray
    height: np.ndarray

    def mean(self, values: np.ndarray) -> np.ndarray:
        return values @ self.probability


def group_by_octave(widths: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Return each size's group, from 0. The sizes in a group are within a factor of two."""
    octaves = np.round(np.log2(widths)) + 1j * np.round(np.log2(heights))
    return np.unique(octaves, return_inverse=True)[1]


def _coarse_law(spec: KernelSpec) -> _CoarseLaw:
    classes = spec.classes
    width = classes["least_half_width"] + classes["half_width"] + spec.on_lattice
    height = classes["least_half_height"] + classes["half_height"] + spec.on_lattice
    group = group_by_octave(width, height)
    weight = np.maximum(classes["probability"], 1e-300)
    probability = np.bincount(group, weight)
    mean_width = np.bincount(group, weight * width) / probability
    mean_height = np.bincount(group, weight * height) / probability
    return _CoarseLaw(probability, mean_width, mean_height)


@functools.lru_cache(maxsize=64)
def tiling_of(spec: KernelSpec) -> Tiling:
    """Return the tiling that should be the fastest, among a range of sizes."""
    law = _coarse_law(spec)
    classes, margin = spec.ticking_classes, spec.paint_margin
    border = 2 * spec.on_lattice
    paint_width = 2 * classes["least_half_width"].min() + 2 * margin.half_width + border
    paint_height = 2 * classes["least_half_height"].min() + 2 * margin.half_height + border
    widths = _sides_to_try(paint_width, law.width.max())
    heights = _sides_to_try(paint_height, law.height.max())
    if math.isfinite(spec.height):  # a whole number of tiles must fit
        heights = np.unique(spec.height / np.maximum(np.floor(spec.height / heights), 1))
    width, height = (sides.reshape(-1, 1) for sides in np.meshgrid(widths, heights))
    lifetime, nanoseconds = _lifetimes_and_work(spec, law, width, height)
    most_tiles = (law.width.max() / width + 1) * (law.height.max() / height + 1)
    best = np.argmin(np.where(most_tiles[:, 0] < _MOST_TILES_OF_AN_EVENT, nanoseconds, np.inf))
    return Tiling(
        width=float(width[best, 0]),
        height=float(height[best, 0]),
        lifetime=float(lifetime[best]) / spec.rate,
    )


def _sides_to_try(least_paint: float, largest_event: float) -> np.ndarray:
    """Return sides in steps of √2. One is just over the least paint, which then spans 2 tiles.

    If it were equal, a tile would wait for one more ring of pixels before it retired. Each side is
    well over half of that paint, since retirement looks only at a tile's neighbours.
    """
    steps = math.ceil(2 * math.log2(max(4 * largest_event / least_paint, 2)))
    return 1.0001 * least_paint * 2 ** (np.arange(-1, steps + 1) / 2)


def _speeds(spec: KernelSpec, law: _CoarseLaw) -> tuple[float, float]:
    """Return the front's rough speeds along x and along y, if events come at rate 1."""
    # The site that an event is centred on gains nothing.
    gain_x, gain_y = law.width - spec.on_lattice, law.height - spec.on_lattice
    factor, area = spec.outline.speed_factor, law.width * law.height
    if spec.by_centre:  # events act much as half as large ones would by contact
        factor /= 8
    return factor * float(law.mean(area * gain_x)), factor * float(law.mean(area * gain_y))


def _lifetimes_and_work(
    spec: KernelSpec, law: _CoarseLaw, width: np.ndarray, height: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return, for each size of tile, its lifetime at rate 1 and the nanoseconds per unit area."""
    core_width, core_height = (2 * half for half in spec.core)
    added_width, added_height = (2 * half for half in spec.paint_margin)
    fill = spec.outline.area_fraction
    painted_width, painted_height = law.width + added_width, law.height + added_height
    paint_rate = fill * law.mean(painted_width * painted_height)
    # A pixel is sure only once a single event has covered all of it.
    sure_width = np.maximum(painted_width - width / TILE, 0)
    sure_height = np.maximum(painted_height - height / TILE, 0)
    sure_rate = fill * law.mean(sure_width * sure_height) + 1e-100 * paint_rate
    speed, upward_speed = _speeds(spec, law)

    # The front must pass a tile and what is around it, and then the last hole there must close.
    area = width[:, 0] * height[:, 0]
    region_width = width[:, 0] + (core_width + added_width)
    region_height = height[:, 0] + (core_height + added_height)
    passing_time = region_width / speed
    if upward_speed:
        passing_time += 0.5 * region_height / upward_speed
    holes = region_width * region_height / paint_rate
    closing_time = (2 + np.log1p(4 * holes)) / sure_rate
    cover_time = 1 / (fill * law.mean(law.width * law.height))
    lifetime = passing_time + np.maximum(closing_time, cover_time)

    erosion_columns = 1 + np.maximum(law.width - core_width, 0) / width
    erosion_rows = 1 + np.maximum(law.height - core_height, 0) / height
    columns, rows = 1 + painted_width / width, 1 + painted_height / height
    small_share = np.clip(3 - columns, 0, 1) * np.clip(3 - rows, 0, 1)
    large_ns = (_LARGE_PAINT_NS + _PAINTED_TILE_NS * columns * rows) * spec.outline.large_paint_cost
    paint_ns = law.mean(small_share * _SMALL_PAINT_NS + (1 - small_share) * large_ns)
    # An event is in doubt while its pixel is maybe and not yet sure.
    doubt_time = width[:, 0] / TILE / speed + 2 * (1 / sure_rate - 1 / paint_rate)
    listed_events = 0.3 * area * law.mean(columns * rows) * (passing_time + 1 / sure_rate)
    nanoseconds = (
        lifetime * (_TICK_NS * law.mean(erosion_columns * erosion_rows) + 0.75 * paint_ns)
        + np.minimum(doubt_time, lifetime) * (_EXACT_TEST_NS + _LISTED_EVENT_NS * listed_events)
        + _TILE_NS / area
    )
    return lifetime, nanoseconds
