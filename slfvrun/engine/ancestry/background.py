"""The events that the kernel never drew, as all the tiles of their sweep had retired.

They all fire, and they form a Poisson process that is independent of the kernel's. It is cut into
cells of space and slabs of time, and the events of each are drawn from its name whenever it is
asked for. So the process is the same, whichever parts of it are looked at, and in whatever order.
Sizes are grouped in levels, each with cells that suit it.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import int64

from slfvrun.engine.ancestry.hashing import mixed
from slfvrun.engine.ancestry.history import History, box_of, look_up, tiles_under
from slfvrun.engine.jit import inlined, outlined
from slfvrun.engine.kernel.draws import uniform
from slfvrun.engine.kernel.grid import Grid
from slfvrun.engine.kernel.scene import Box, Scene
from slfvrun.engine.kernel.sizes import Event, Sizes, side
from slfvrun.engine.kernel.tiling import Tiling, by_octave

# In place of a count of events: a forgotten tile was needed, or the list was too short.
UNKNOWN, NO_ROOM = -1, -2

_LEVEL = np.dtype(
    [
        *((name, float) for name in ("a", "b", "cell_width", "cell_height", "slab")),
        *((name, np.int64) for name in ("cell_rows", "first", "end")),
    ]
)
# A cell has one event in a slab on average. This is the law of their number.
_AT_MOST = np.append(np.cumsum([math.exp(-1) / math.factorial(k) for k in range(17)]), 1)


class Background(NamedTuple):
    key: Any  # 64 bits
    levels: np.ndarray  # each has the classes kinds[first:end]
    kinds: np.ndarray
    shares: np.ndarray  # cumulative within each level
    box: Box  # of centres
    period: float  # infinite unless y wraps
    on_lattice: bool


def background_of(scene: Scene, tiling: Tiling, key: int) -> Background:
    classes = scene.classes
    a, b = classes["a"] / (tiling.width / 4), classes["b"] / (tiling.height / 4)
    groups = by_octave(np.maximum(a, 1), np.maximum(b, 1))
    kinds = np.argsort(groups, kind="stable")
    levels, shares = np.zeros(groups.max() + 1, _LEVEL), np.zeros(len(kinds))
    ends = np.cumsum(np.bincount(groups))
    for level, first, end in zip(levels, np.append(0, ends), ends, strict=False):
        own = classes[kinds[first:end]]
        level["first"], level["end"] = first, end
        level["a"], level["b"] = (own[name].max() + scene.on_lattice / 2 for name in "ab")
        level["cell_width"] = max(2 * level["a"], tiling.width / 2)
        level["cell_height"] = max(2 * level["b"], tiling.height / 2)
        if scene.periodic:
            level["cell_rows"] = max(scene.height // level["cell_height"], 1)
            level["cell_height"] = scene.height / level["cell_rows"]
        probability = max(own["probability"].sum(), 1e-200)
        level["slab"] = 1 / (scene.rate * probability * level["cell_width"] * level["cell_height"])
        shares[first:end] = np.cumsum(own["probability"]) / probability
    return Background(
        key=np.uint64(key),
        levels=levels,
        kinds=kinds,
        shares=shares,
        box=scene.box,
        period=scene.height if scene.periodic else math.inf,
        on_lattice=scene.on_lattice,
    )


@inlined
def nearest_image(background: Background, y: float, near: float) -> float:
    """Where y wraps, the height that stands for y and is nearest to another."""
    if abs(y - near) <= background.period / 2:
        return y
    return y + np.rint((near - y) / background.period) * background.period


@inlined
def overlaps(background: Background, event: Event, box: Box) -> bool:
    middle, half = (box.top + box.bottom) / 2, (box.top - box.bottom) / 2
    in_x = (event.x - event.a <= box.right) & (box.left <= event.x + event.a)
    return in_x and abs(nearest_image(background, event.y, middle) - middle) <= event.b + half


@inlined
def append(found: np.ndarray, count: int, event: Event, time: float) -> int:
    if count == len(found):
        return NO_ROOM
    entry = found[count]
    entry["time"] = time
    entry["x"], entry["y"], entry["a"], entry["b"], entry["kind"] = event
    return count + 1


@inlined
def _event_named(
    background: Background, sizes: Sizes, level: np.void, key: int, left: float, bottom: float
) -> Event:
    x = left + uniform(mixed(key, 1)) * level["cell_width"]
    y = bottom + uniform(mixed(key, 2)) * level["cell_height"]
    if background.on_lattice:
        x, y = np.floor(x + 0.5), np.floor(y + 0.5)
    low, high, share = level["first"], level["end"] - 1, uniform(mixed(key, 3))
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if background.shares[middle] < share else (low, middle)
    size = sizes.classes[background.kinds[low]]
    a, b = size["least_a"], size["least_b"]
    if sizes.vary:
        a = side(a, size["spread_a"], sizes.rise, uniform(mixed(key, 4)))
        b = side(b, size["spread_b"], sizes.rise, uniform(mixed(key, 5)))
        b = a / sizes.aspect if sizes.aspect else b
    return Event(x, y, a, b, background.kinds[low])


@inlined
def _last_retirement(
    history: History, grid: Grid, sizes: Sizes, event: Event
) -> tuple[float, bool]:
    """Among the tiles of an event's sweep, and whether some of them are forgotten."""
    a, b = max(event.a - sizes.core_a, 0.0), max(event.b - sizes.core_b, 0.0)
    tiles = tiles_under(grid, box_of(Event(event.x, event.y, a, b, event.kind)))
    last, any_forgotten = 0.0, False
    for column in range(tiles.left, tiles.right + 1):
        for row in range(tiles.bottom, tiles.top + 1):
            retired = look_up(history, grid, column, row)[0]
            any_forgotten |= math.isnan(retired)
            last = retired if retired > last else last
    return last, any_forgotten


@outlined
def add_slab(
    background: Background,
    history: History,
    grid: Grid,
    sizes: Sizes,
    level_number: int,
    slab: int,
    box: Box,
    times: tuple[float, float],
    found: np.ndarray,
    count: int,
) -> int:
    """List the events of one level and slab that overlap a box, strictly between two times."""
    level, centres = background.levels[level_number], background.box
    width, height, rows = level["cell_width"], level["cell_height"], level["cell_rows"]
    floor = centres.bottom if rows else 0.0
    first_row = int64(np.floor((box.bottom - level["b"] - floor) / height))
    last_row = int64(np.floor((box.top + level["b"] - floor) / height))
    if rows:
        last_row = min(last_row, first_row + rows - 1)
    first_column = int64(np.floor((box.left - level["a"]) / width))
    slab_key = mixed(mixed(background.key, level_number), slab)
    for column in range(first_column, int64(np.floor((box.right + level["a"]) / width)) + 1):
        for unwrapped in range(first_row, last_row + 1):
            row = unwrapped % rows if rows else unwrapped
            cell_key = mixed(mixed(slab_key, column), row)
            number, share = 0, uniform(mixed(cell_key, 0))
            while share > _AT_MOST[number]:
                number += 1
                key = mixed(cell_key, number)
                time = (slab + uniform(mixed(key, 0))) * level["slab"]
                if not times[0] < time < times[1]:
                    continue
                left, bottom = column * width, floor + row * height
                event = _event_named(background, sizes, level, key, left, bottom)
                inside = centres.left < event.x < centres.right
                if not (inside and centres.bottom < event.y < centres.top):
                    continue
                if not overlaps(background, event, box):
                    continue
                retired, any_forgotten = _last_retirement(history, grid, sizes, event)
                if retired < time:
                    if any_forgotten and time <= history.forgot_at:
                        return UNKNOWN
                    count = append(found, count, event, time)
                    if count == NO_ROOM:
                        return NO_ROOM
    return count
