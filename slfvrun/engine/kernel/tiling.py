"""The size of a tile, and about how much work a replicate then is.

The size changes the speed and the random stream, but never the law.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from slfvrun.engine.kernel.scene import Scene

TILE = 16  # pixels along a side
PAGE = 8  # tiles along a side
MOST_TILES_OF_AN_EVENT = 2**18

# Nanoseconds, fitted to runs of many laws on tiles of many sizes.
_TICK = 20
_SMALL_PAINT = 14
_LARGE_PAINT = 12  # and then, for each tile:
_PAINTED_TILE = 6
_CURVED_FACTOR = 2.2  # on large paint
_DOUBT = 30  # and then, for each event in a tile's list:
_EDGE = 4
_TILE_LIFE = 150


@dataclass(frozen=True)
class Tiling:
    width: float
    height: float
    speed: float  # of the front along x, roughly
    upward_speed: float
    lifetime: float  # of an active tile
    seconds_per_area: float


@dataclass(frozen=True)
class _Law:
    """Few enough sizes to try many tiles quickly. Sides are full, and count whole sites."""

    share: np.ndarray
    width: np.ndarray
    height: np.ndarray

    def mean(self, values: np.ndarray) -> np.ndarray:
        return values @ self.share


def by_octave(widths: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Numbers from 0 for groups of sizes that are within a factor of two of each other."""
    octaves = np.round(np.log2(widths)) + 1j * np.round(np.log2(heights))
    return np.unique(octaves, return_inverse=True)[1]


def _summary(scene: Scene) -> _Law:
    classes = scene.classes
    width = classes["least_a"] + classes["a"] + scene.on_lattice
    height = classes["least_b"] + classes["b"] + scene.on_lattice
    group = by_octave(width, height)
    weight = np.maximum(classes["probability"], 1e-300)
    share = np.bincount(group, weight)
    return _Law(
        share=share,
        width=np.bincount(group, weight * width) / share,
        height=np.bincount(group, weight * height) / share,
    )


@functools.lru_cache(maxsize=64)
def tiling_of(scene: Scene) -> Tiling:
    """The cheapest of some sizes. They include those at which the core just fits 2 × 2 tiles."""
    law, (core_a, core_b) = _summary(scene), scene.core
    edge = 2 * scene.on_lattice
    widths = _ladder(2 * scene.classes["least_a"].min() + 2 * core_a + edge, law.width.max())
    heights = _ladder(2 * scene.classes["least_b"].min() + 2 * core_b + edge, law.height.max())
    if math.isfinite(scene.height):  # a whole number of tiles must fit
        heights = np.unique(scene.height / np.maximum(np.floor(scene.height / heights), 1))
    width, height = (each.reshape(-1, 1) for each in np.meshgrid(widths, heights))
    lifetime, nanoseconds = _work(scene, law, width, height)
    largest = (law.width.max() / width + 1) * (law.height.max() / height + 1)
    best = np.argmin(np.where(largest[:, 0] < MOST_TILES_OF_AN_EVENT, nanoseconds, np.inf))
    speed, upward_speed = _speeds(scene, law)
    return Tiling(
        width=float(width[best, 0]),
        height=float(height[best, 0]),
        speed=speed * scene.rate,
        upward_speed=upward_speed * scene.rate,
        lifetime=float(lifetime[best]) / scene.rate,
        seconds_per_area=float(nanoseconds[best]) * 1e-9,
    )


def _ladder(snug: float, largest: float) -> np.ndarray:
    rungs = math.ceil(2 * math.log2(max(4 * largest / snug, 2)))
    return snug * 2 ** (np.arange(-2, rungs + 1) / 2)


def _speeds(scene: Scene, law: _Law) -> tuple[float, float]:
    """At rate 1. A front runs about three times as fast as a lone row."""
    factor = 1.04 if scene.curved else 1.6
    width, height = law.width, law.height
    # A site that an event is centred on gains nothing.
    gain_x, gain_y = width - scene.on_lattice, height - scene.on_lattice
    area = width * height
    return factor * float(law.mean(area * gain_x)), factor * float(law.mean(area * gain_y))


def _work(
    scene: Scene, law: _Law, width: np.ndarray, height: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each size of tile, at rate 1: how long one is active, and the nanoseconds per area."""
    core_width, core_height = (2 * half for half in scene.core)
    fill = math.pi / 4 if scene.curved else 1
    painted_width, painted_height = law.width + core_width, law.height + core_height
    painted_area = painted_width * painted_height
    paint_rate = fill * law.mean(painted_area)
    # A pixel is sure only once a single event has covered all of it.
    sure_width = np.maximum(painted_width - width / TILE, 0)
    sure_height = np.maximum(painted_height - height / TILE, 0)
    sure_rate = fill * law.mean(sure_width * sure_height) + 1e-100 * paint_rate
    speed, upward_speed = _speeds(scene, law)

    # The front must pass a tile and what is around it, and then the last hole there must close.
    area = width[:, 0] * height[:, 0]
    region_width, region_height = width[:, 0] + 2 * core_width, height[:, 0] + 2 * core_height
    passing = region_width / speed
    if upward_speed:
        passing += 0.5 * region_height / upward_speed
    holes = region_width * region_height / paint_rate
    closing = (2 + np.log1p(4 * holes)) / sure_rate
    lifetime = passing + np.maximum(closing, 1 / (fill * law.mean(law.width * law.height)))

    sweep_columns = 1 + np.maximum(law.width - core_width, 0) / width
    sweep_rows = 1 + np.maximum(law.height - core_height, 0) / height
    columns, rows = 1 + painted_width / width, 1 + painted_height / height
    is_small = np.clip(3 - columns, 0, 1) * np.clip(3 - rows, 0, 1)
    large_paint = _LARGE_PAINT + _PAINTED_TILE * columns * rows
    if scene.curved:
        large_paint *= _CURVED_FACTOR
    paint = law.mean(is_small * _SMALL_PAINT + (1 - is_small) * large_paint)
    # An event is in doubt while its pixel is maybe and not yet sure.
    in_doubt = width[:, 0] / TILE / speed + 2 * (1 / sure_rate - 1 / paint_rate)
    edges = 0.3 * area * law.mean(columns * rows) * (passing + 1 / sure_rate)
    nanoseconds = (
        lifetime * (_TICK * law.mean(sweep_columns * sweep_rows) + 0.75 * paint)
        + np.minimum(in_doubt, lifetime) * (_DOUBT + _EDGE * edges)
        + _TILE_LIFE / area
    )
    return lifetime, nanoseconds
