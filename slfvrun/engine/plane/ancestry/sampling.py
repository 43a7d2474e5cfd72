"""Independent uniform points of the occupied part of a sampling site.

They are drawn by rejection from equal *cells* that hold all of that part. While most tries miss,
the cells are halved, and those that hold none of it are dropped. So even a sliver is soon found.
"""

import hashlib

import numpy as np

from slfvrun.engine.plane.ancestry.tracker import AncestryTracker, substream
from slfvrun.model.observers.sites import SamplingSite
from slfvrun.model.regions import Region

_FIRST_TRIES = 32
_MOST_TRIES = 2**18
_LEAST_HIT_RATE = 1 / 16
# What fits in a cell of this share of an event's side is rounding, as where two shapes touch.
_SMALLEST_CELL = 2.0**-26


def sample_site(tracker: AncestryTracker, site: SamplingSite, time: float) -> np.ndarray:
    """Return the x and the y of a site's samples at some time. There are none if it is empty."""
    model, region = tracker.kernel.simulation.model, site.region
    # The stream goes by the name, so that other sites have no effect on this one's samples.
    name = int.from_bytes(hashlib.sha256(site.name.encode()).digest()[:16])
    rng = np.random.default_rng(substream(tracker.stream, 1, name))

    def hits_in(cells: np.ndarray, tries: int) -> np.ndarray:
        left, right, bottom, top = cells[rng.integers(len(cells), size=tries)].T
        x, y = rng.uniform(left, right), rng.uniform(bottom, top)
        points = np.column_stack([x, x, y, y])
        points = points[region.meets(points)]
        return points[tracker.are_occupied(points, time), 1:3]

    cells = np.array([region.sides_in(model.space)])
    if np.isinf(cells).any() or not len(hits_in(cells, _FIRST_TRIES)):
        cells = _box_around_occupied_part(tracker, region, time)
    found, tries = np.empty((0, 2)), _FIRST_TRIES
    while len(cells) and len(found) < site.samples:
        hits = hits_in(cells, tries)
        found = np.concatenate([found, hits])
        sides = (cells[0, 1::2] - cells[0, ::2]) / model.event_size
        if len(hits) >= _LEAST_HIT_RATE * tries or (len(found) and sides.max() < _SMALLEST_CELL):
            tries = min(2 * tries, _MOST_TRIES)
        elif sides.max() < _SMALLEST_CELL:
            break
        else:
            cells = _halved(cells, axis=int(sides.argmax()))
            cells = cells[region.meets(cells)]
            # Without the inset, an edge of the start would keep the cells that lie beside it.
            inset = 1e-9 * np.outer(sides * model.event_size, [1, -1]).ravel()
            cells = cells[tracker.are_occupied(cells + inset, time)]
    x, y = found[: site.samples].T
    return np.array([x, model.space.wrapped(y)])


def _halved(cells: np.ndarray, axis: int) -> np.ndarray:
    lower, upper = cells.copy(), cells.copy()
    lower[:, 2 * axis + 1] = upper[:, 2 * axis] = cells[:, 2 * axis : 2 * axis + 2].mean(axis=1)
    return np.concatenate([lower, upper])


def _box_around_occupied_part(tracker: AncestryTracker, region: Region, time: float) -> np.ndarray:
    """Return one cell that holds all of a region's occupied part, or none if that is empty.

    It rests only on events near the region, which are pinned, so forgetting has no effect on it.
    """
    model, space = tracker.kernel.simulation.model, tracker.kernel.simulation.model.space
    # An event of the background lies within one largest side of a drawn event or of the start.
    reach = 1.5 * np.array(model.largest_sides, float)
    bounds = np.reshape(region.sides_in(space), (2, 2))
    if space.bounds:  # a region whose y is unbounded holds none of the half-plane, but only events
        limits = np.array(space.bounds[1], float) + np.array([-1, 1]) * reach[1]
        bounds[1] = np.where(np.isinf(bounds[1]), limits, bounds[1])
    events = tracker.events[: np.searchsorted(tracker.events["time"], time, side="right")]
    left, right = bounds[0] + [-reach[0], reach[0]]
    events = events.compress((left <= events["x"]) & (events["x"] <= right))
    events = events.compress(region.gaps(events["x"], events["y"], space)[1] <= reach[1])
    boxes = [model.start.sides]
    if len(events):
        y = bounds[1] if space.periodic else events["y"]
        boxes.append((events["x"].min(), events["x"].max(), y.min(), y.max()))
    parts = np.reshape(boxes, (-1, 2, 2)) + np.outer(reach, [-1, 1])
    parts = parts.clip(bounds[:, :1], bounds[:, 1:])
    parts = parts[(parts[..., 0] < parts[..., 1]).all(axis=1)]
    if not len(parts):
        return np.empty((0, 4))
    return np.column_stack([parts[..., 0].min(axis=0), parts[..., 1].max(axis=0)]).reshape(1, 4)
