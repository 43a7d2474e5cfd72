"""The quality at a point, its range over a box, and what events can ever cover."""

import functools
from typing import Any, NamedTuple

import numpy as np

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import called_from_python, compiled_apart, inlined
from slfvrun.engine.plane.events.event import Event
from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.inputs.tiling import tiling_of
from slfvrun.engine.plane.shapes.choice import geometry_of
from slfvrun.engine.plane.terrain.patches import (
    Patches,
    bin_at,
    meets_and_holds,
    members_of,
    patches_of,
)
from slfvrun.engine.plane.terrain.pixels import (
    NO_QUALITIES,
    MapPixels,
    QualityRange,
    map_pixels,
    prefetch_pixel,
    quality_on_map,
    range_on_map,
    widened,
)

UNCOVERABLE, ON_A_RIM, LIVE = range(3)  # the kinds of point

# A point that an event could only just reach, once in 10⁹ t₀ or less, counts as out of its reach.
# Otherwise round numbers would leave the kernel waiting for ever for a mere touch.
_SHORT_OF_A_SIDE = 1 - 1e-9
_SHORT_OF_A_CURVE = 1 - 1e-6


@by_reference
class UniformTerrain(NamedTuple):
    """A quality of 1 wherever events are centred. `Terrain` documents the methods."""

    centres: Bounds

    def has_qualities(self) -> bool:
        return False

    def quality_at(self, x: float, y: float) -> float:
        return 1.0

    def prefetch(self, x: float, y: float) -> None:
        pass

    def peak_over(self, box: Bounds) -> float:
        return 1.0 if self.centres.left < box.right and box.left < self.centres.right else 0.0


@by_reference
class Terrain(NamedTuple):
    """A map with patches over it."""

    pixels: MapPixels
    patches: Patches
    centres: Bounds  # events are centred within these bounds
    period: float  # the height of a periodic strip, or else 0
    geometry: Any  # a class of `shapes/`
    largest: np.ndarray  # the half-sides of each size of event that fits in no other

    def has_qualities(self) -> bool:
        """Return whether events must be thinned. Compiled code knows this in advance."""
        return True

    def quality_at(self, x: float, y: float) -> float:
        """Return the quality at a point of the domain."""
        patches = self.patches
        first, end = members_of(patches, bin_at(patches.columns, x), bin_at(patches.rows, y))
        for place in range(end - 1, first - 1, -1):
            patch = patches.patches[patches.members[place]]
            if meets_and_holds(patch, Bounds(x, x, y, y))[0]:
                return patch["quality"]
        return quality_on_map(self.pixels, x, y)

    def prefetch(self, x: float, y: float) -> None:
        """Start to bring the map's pixel at a point into the cache."""
        prefetch_pixel(self.pixels, x, y)

    def peak_over(self, box: Bounds) -> float:
        """Return a quality that none in a box exceeds."""
        return quality_range(self, box, True)[1]


@functools.lru_cache(maxsize=1)
def terrain_of(spec: KernelSpec) -> UniformTerrain | Terrain:
    """Return the terrain of a model."""
    if not spec.habitat:
        return UniformTerrain(spec.centres)
    tiling, sides = tiling_of(spec), spec.classes[["half_width", "half_height"]].tolist()
    by_width = np.array(sorted(sides, reverse=True))
    is_taller = np.diff(np.maximum.accumulate(by_width[:, 1]), prepend=0) > 0
    return Terrain(
        pixels=map_pixels(spec.habitat.map, tiling),
        patches=patches_of(spec.habitat, tiling),
        centres=spec.centres,
        period=spec.period,
        geometry=geometry_of(spec),
        largest=by_width[is_taller],
    )


@compiled_apart
def quality_range(terrain: Terrain, box: Bounds, by_blocks: bool) -> QualityRange:
    """Return a range that holds the qualities of a box, wrapped and clipped to the domain.

    It may be too wide where patches hide the map or each other only together, or `by_blocks`.
    """
    least, peak, has_zero = NO_QUALITIES
    centres, columns, rows = terrain.centres, terrain.patches.columns, terrain.patches.rows
    left, right = max(box.left, centres.left), min(box.right, centres.right)
    turns = 1 if terrain.period else 0
    for turn in range(-turns, turns + 1):
        bottom = max(box.bottom + turn * terrain.period, centres.bottom)
        top = min(box.top + turn * terrain.period, centres.top)
        if left > right or bottom > top:
            continue
        first, last = bin_at(columns, left), bin_at(columns, right)
        lowest, highest = bin_at(rows, bottom), bin_at(rows, top)
        for column in range(first, last + 1):
            for row in range(lowest, highest + 1):
                part = Bounds(
                    left if column == first else columns.first + column * columns.spacing,
                    right if column == last else columns.first + (column + 1) * columns.spacing,
                    bottom if row == lowest else rows.first + row * rows.spacing,
                    top if row == highest else rows.first + (row + 1) * rows.spacing,
                )
                low, high, is_zero = _range_in_bin(terrain, part, column, row, by_blocks)
                least, peak, has_zero = min(least, low), max(peak, high), has_zero | is_zero
    return least, peak, has_zero or not peak


@inlined
def _range_in_bin(
    terrain: Terrain, box: Bounds, column: int, row: int, by_blocks: bool
) -> QualityRange:
    """Go down through a bin's patches, until one hides all that lies under it in a box."""
    patches, qualities = terrain.patches, NO_QUALITIES
    first, end = members_of(patches, column, row)
    for place in range(end - 1, first - 1, -1):
        patch = patches.patches[patches.members[place]]
        meets, holds = meets_and_holds(patch, box)
        if meets:
            qualities = widened(qualities, patch["quality"])
        if holds:
            return qualities
    least, peak, has_zero = range_on_map(terrain.pixels, box, by_blocks)
    return min(qualities[0], least), max(qualities[1], peak), qualities[2] | has_zero


@inlined
def may_be_live(terrain: Terrain, box: Bounds) -> bool:
    """Return False only if a box has no live point."""
    _, peak, has_zero = quality_range(terrain, box, True)
    if peak and has_zero and len(terrain.pixels.blocks):
        peak = quality_range(terrain, box, False)[1]
    return peak > 0


@inlined
def grown(box: Bounds, dx: float, dy: float) -> Bounds:
    """Return a box with a margin added on each side."""
    return Bounds(box.left - dx, box.right + dx, box.bottom - dy, box.top + dy)


@compiled_apart
def may_be_covered(terrain: Terrain, box: Bounds) -> bool:
    """Return False only if a box, which may be a segment or a point, has no coverable point.

    The centres that reach it lie in a staircase of boxes, whose steps shrink where there is doubt.
    """
    geometry = terrain.geometry
    for size in range(len(terrain.largest)):
        a, b = terrain.largest[size, 0], terrain.largest[size, 1]
        is_tapered = geometry.half_width_at(Event(0.0, 0.0, a, b, 0), b) < a
        scale = _SHORT_OF_A_CURVE if is_tapered else _SHORT_OF_A_SIDE
        event = Event(0.0, 0.0, scale * a, scale * b, 0)
        low, step = 0.0, event.half_height
        while low < event.half_height:
            high = min(low + step, event.half_height)
            outer, inner = geometry.half_width_at(event, low), geometry.half_width_at(event, high)
            if not may_be_live(terrain, grown(box, outer, high)):
                low, step = high, 2 * step
            elif outer - inner < 1e-9 * a or may_be_live(terrain, grown(box, inner, high)):
                return True
            else:
                step /= 2
    return False


def kinds_of_points(terrain: Terrain, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return the kind of each point of a table, whose x and y are broadcast together."""
    x, y = np.broadcast_arrays(x, y)
    kinds = np.empty(x.shape, np.int8)
    for row, xs, ys in zip(kinds, x, y, strict=True):
        _find_kinds(terrain, np.array(xs, float), np.array(ys, float), row)
    return kinds


@called_from_python
def _find_kinds(terrain: Terrain, x: np.ndarray, y: np.ndarray, kinds: np.ndarray) -> None:
    for k in range(len(kinds)):
        if terrain.quality_at(x[k], y[k]):
            kinds[k] = LIVE
        else:
            is_coverable = may_be_covered(terrain, Bounds(x[k], x[k], y[k], y[k]))
            kinds[k] = ON_A_RIM if is_coverable else UNCOVERABLE
