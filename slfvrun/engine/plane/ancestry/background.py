"""The background: the events that the kernel never drew, as they fell among retired tiles.

The events that fall in a tile after it retires all fire, and form a Poisson process that is
independent of the kernel's.

That process is cut into *cells* of space and *slabs* of time. The events of a cell and slab are
computed from its key whenever they are asked for. So they are the same, wherever one looks, and in
whatever order. Similar sizes of event are grouped in a *level*, which has cells and slabs that suit
it. In a habitat, each range of qualities has levels of its own, whose events are then thinned. So
a poor place need not look through the many events that only a rich one keeps.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.common.random_bits import side_quantile
from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import compiled_apart, inlined
from slfvrun.engine.plane.ancestry.codes import NO_ROOM, UNKNOWN
from slfvrun.engine.plane.ancestry.hashing import keyed_uniform, subkey
from slfvrun.engine.plane.ancestry.history import History, retirement_times
from slfvrun.engine.plane.events.event import Event, bounds_of, erosion_of, write_event
from slfvrun.engine.plane.events.sizes import SizeTable, size_table
from slfvrun.engine.plane.grid.tiles import Grid
from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.engine.plane.inputs.spec import KernelSpec
from slfvrun.engine.plane.inputs.tiling import group_by_octave, tiling_of
from slfvrun.engine.plane.terrain.lookups import grown, terrain_of

_QUALITY_STEP = 8  # the factor between two ranges of qualities
_LEVEL = np.dtype(
    [
        *((name, float) for name in ("half_width", "half_height")),  # the greatest of its events
        *((name, float) for name in ("cell_width", "cell_height", "slab_duration")),
        *((name, float) for name in ("least_quality", "quality_span")),
        ("cell_rows", np.int64),  # in a periodic strip, or else 0
        *((name, np.int64) for name in ("first", "end")),  # it has size_classes[first:end]
    ]
)
# The number of events in one cell and slab is Poisson with mean 1. This is its CDF.
_POISSON_CDF = np.append(np.cumsum([math.exp(-1) / math.factorial(k) for k in range(17)]), 1)


@by_reference
class Background(NamedTuple):
    """All that is needed to compute the events of any cell and slab."""

    key: Any  # 64 bits
    levels: np.ndarray
    sizes: SizeTable
    size_classes: np.ndarray  # indices into the table of sizes, sorted by level
    cumulative: np.ndarray  # the probabilities of those classes, summed within each level
    centres: Bounds  # events are centred within these bounds
    period: float  # the height of a periodic strip, or else infinite
    on_lattice: bool
    terrain: Any  # the kernel's


def background_of(spec: KernelSpec, key: int) -> Background:
    """Return the background of a model, whose random numbers all derive from `key`."""
    tiling = tiling_of(spec)
    level_of_class = group_by_octave(
        np.maximum(spec.classes["half_width"] / (tiling.width / 4), 1),
        np.maximum(spec.classes["half_height"] / (tiling.height / 4), 1),
    )
    size_classes = np.argsort(level_of_class, kind="stable")
    ends = np.cumsum(np.bincount(level_of_class))
    levels, cumulative = np.zeros(len(ends), _LEVEL), np.zeros(len(size_classes))
    for level, first, end in zip(levels, np.append(0, ends), ends, strict=False):
        members = spec.classes[size_classes[first:end]]
        level["first"], level["end"] = first, end
        level["half_width"] = members["half_width"].max() + spec.on_lattice / 2
        level["half_height"] = members["half_height"].max() + spec.on_lattice / 2
        level["cell_width"] = max(2 * level["half_width"], tiling.width / 2)
        level["cell_height"] = max(2 * level["half_height"], tiling.height / 2)
        if spec.periodic:
            level["cell_rows"] = max(spec.height // level["cell_height"], 1)
            level["cell_height"] = spec.height / level["cell_rows"]
        probability = max(members["probability"].sum(), 1e-200)
        cell_rate = spec.rate * probability * level["cell_width"] * level["cell_height"]
        level["slab_duration"] = 1 / cell_rate
        cumulative[first:end] = np.cumsum(members["probability"]) / probability
    return Background(
        key=np.uint64(key),
        levels=_split_by_quality(levels, spec),
        sizes=size_table(spec),
        size_classes=size_classes,
        cumulative=cumulative,
        centres=spec.centres,
        period=spec.period or math.inf,
        on_lattice=spec.on_lattice,
        terrain=terrain_of(spec),
    )


def _split_by_quality(levels: np.ndarray, spec: KernelSpec) -> np.ndarray:
    """Return a copy of the levels for each range of qualities, from 0 up to the best.

    In that order, each range's latest event over a point cuts short the search of the next range,
    which may have none there.
    """
    tops = [spec.habitat.peak_quality if spec.habitat else 1.0]
    while spec.habitat and _QUALITY_STEP * spec.habitat.poor_quality < tops[-1]:
        tops.append(tops[-1] / _QUALITY_STEP)
    split = np.tile(levels, (len(tops), 1))
    split["least_quality"] = np.append(tops[1:], 0)[:, None]
    split["quality_span"] = np.array(tops)[:, None] - split["least_quality"]
    split["slab_duration"] /= split["quality_span"]
    return split[::-1].ravel()


@inlined
def may_reach(background: Background, level_number: int, box: Bounds) -> bool:
    """Return False only if no event of a level ever overlaps a box."""
    level = background.levels[level_number]
    centres = grown(box, level["half_width"], level["half_height"])
    return background.terrain.peak_over(centres) > level["least_quality"]


@inlined
def nearest_image(background: Background, y: float, near: float) -> float:
    """Return y, moved by whole periods of a periodic strip to be closest to `near`."""
    if abs(y - near) <= background.period / 2:
        return y
    return y + np.rint((near - y) / background.period) * background.period


@inlined
def overlaps(background: Background, event: Event, box: Bounds) -> bool:
    """Return whether an event's bounding box meets a box, perhaps across the periodic boundary."""
    middle, half_height = (box.top + box.bottom) / 2, (box.top - box.bottom) / 2
    if not (event.x - event.half_width <= box.right) & (box.left <= event.x + event.half_width):
        return False
    dy = abs(nearest_image(background, event.y, middle) - middle)
    return dy <= event.half_height + half_height


@inlined
def append_event(events: np.ndarray, count: int, event: Event, time: float) -> int:
    """Add an event after the first `count` of an array, and return the new count or NO_ROOM."""
    if count == len(events):
        return NO_ROOM
    events[count]["time"] = time
    write_event(events[count], event)
    return count + 1


@inlined
def _event_of_key(
    background: Background, level: np.void, key: int, left: float, bottom: float
) -> Event:
    """Return the event with a given key, in the cell whose lower left corner is given."""
    x = left + keyed_uniform(key, 1) * level["cell_width"]
    y = bottom + keyed_uniform(key, 2) * level["cell_height"]
    if background.on_lattice:
        x, y = np.floor(x + 0.5), np.floor(y + 0.5)
    low, high = level["first"], level["end"] - 1
    quantile = keyed_uniform(key, 3)
    while low < high:
        middle = (low + high) // 2
        is_higher = background.cumulative[middle] < quantile
        low, high = (middle + 1, high) if is_higher else (low, middle)
    sizes, size_class = background.sizes, background.size_classes[low]
    size = sizes.classes[size_class]
    half_width, half_height = size["least_x"], size["least_y"]
    if sizes.vary:
        quantile_x, quantile_y = keyed_uniform(key, 4), keyed_uniform(key, 5)
        half_width = side_quantile(half_width, size["spread_x"], sizes.power, quantile_x)
        half_height = side_quantile(half_height, size["spread_y"], sizes.power, quantile_y)
        half_height = half_width / sizes.aspect if sizes.aspect else half_height
    return Event(x, y, half_width, half_height, size_class)


@compiled_apart
def list_slab(
    background: Background,
    history: History,
    grid: Grid,
    level_and_slab: tuple[int, int],
    box: Bounds,
    times: tuple[float, float],
    events: np.ndarray,
    count: int,
) -> int:
    """List the events of one level and slab that overlap a box, strictly between two times.

    They go after the first `count` entries of `events`. Return the new count, or UNKNOWN if a tile
    that was needed has been forgotten, or NO_ROOM if `events` is full.
    """
    level_number, slab = level_and_slab
    level, centres = background.levels[level_number], background.centres
    width, height, rows = level["cell_width"], level["cell_height"], level["cell_rows"]
    origin_y = centres.bottom if rows else 0.0
    first_row = int64(np.floor((box.bottom - level["half_height"] - origin_y) / height))
    last_row = int64(np.floor((box.top + level["half_height"] - origin_y) / height))
    if rows:
        last_row = min(last_row, first_row + rows - 1)
    first_column = int64(np.floor((box.left - level["half_width"]) / width))
    last_column = int64(np.floor((box.right + level["half_width"]) / width))
    slab_key = subkey(subkey(background.key, level_number), slab)
    for column in range(first_column, last_column + 1):
        for unwrapped_row in range(first_row, last_row + 1):
            row = unwrapped_row % rows if rows else unwrapped_row
            cell_key = subkey(subkey(slab_key, column), row)
            number, quantile = 0, keyed_uniform(cell_key, 0)
            while quantile > _POISSON_CDF[number]:
                number += 1
                key = subkey(cell_key, number)
                time = (slab + keyed_uniform(key, 0)) * level["slab_duration"]
                if not times[0] < time < times[1]:
                    continue
                left, bottom = column * width, origin_y + row * height
                event = _event_of_key(background, level, key, left, bottom)
                is_inside = centres.left < event.x < centres.right
                if not (is_inside and centres.bottom < event.y < centres.top):
                    continue
                if not overlaps(background, event, box):
                    continue
                if background.terrain.has_qualities():
                    quality = level["least_quality"] + keyed_uniform(key, 6) * level["quality_span"]
                    if quality >= background.terrain.quality_at(event.x, event.y):
                        continue
                # It is in the background only if all the tiles of its erosion had retired by then.
                erosion = bounds_of(erosion_of(event, background.sizes.core))
                _, last_retirement, any_forgotten = retirement_times(history, grid, erosion)
                if last_retirement < time:
                    if any_forgotten and time <= history.forgot_at:
                        return UNKNOWN
                    count = append_event(events, count, event, time)
                    if count == NO_ROOM:
                        return NO_ROOM
    return count
