"""A model as this engine sees it, in plain floats, with its division of space into cells.

Importing this module imports no Numba, so a config can be checked with it.
"""

import functools
from dataclasses import dataclass

import numpy as np

from slfvrun.model.process import Model

# One dimension is a rod, on whose axis every event is centred. Its thickness, relative to the
# events' width, is so small that it vanishes in the rounding of every distance.
_ROD_THICKNESS = 2.0**-80
# A cell is at most this many times as long as the main size's paint, which can then cover voxels.
_LONGEST_CELL = 2.5


@dataclass(frozen=True, eq=False)
class VoxelSpec:
    """All that the engine needs to know of a model. Arrays of three numbers are by axis."""

    model: Model
    probabilities: np.ndarray  # by class of sizes
    least: np.ndarray  # by class and axis: the least half-side
    greatest: np.ndarray  # by class and axis: the greatest half-side
    is_round: bool  # whether events are ellipsoids, rather than boxes
    keep_holes: bool  # whether to simulate even the filling of small holes, for a picture

    @property
    def by_centre(self) -> bool:
        """Whether an event fires only if its centre is occupied."""
        return self.model.rule.tests_centre

    @functools.cached_property
    def core(self) -> np.ndarray:
        """The core's half-sides: the events' least ones if those will do, and otherwise 0."""
        shapes = self.least / self.least[:, :1]
        is_swept = not self.is_round or np.allclose(shapes, shapes[0], rtol=1e-15, atol=0)
        # Under the centre rule it need only fit in every event's bounding box, and hides no holes.
        has_core = self.by_centre or (is_swept and not self.keep_holes)
        return self.least.min(axis=0) if has_core else np.zeros(3)

    @property
    def paint_margin(self) -> np.ndarray:
        """What an event's half-sides are grown by to give its paint."""
        return np.zeros(3) if self.by_centre else self.core

    @functools.cached_property
    def bounds(self) -> np.ndarray:
        """The least and the greatest coordinates of an event's centre, as two rows."""
        model = self.model
        half_sides = np.full(3, np.inf)
        if model.dimension == 1:
            half_sides[1:] = self.least[0, 1] / 4
        bounds = np.array([-half_sides, half_sides])
        for axis, interval in enumerate(model.space.bounds):
            bounds[:, axis] = interval
        return bounds

    @property
    def is_periodic(self) -> np.ndarray:
        """Whether each axis is periodic."""
        return np.array([False, True, True]) & self.model.space.periodic

    @property
    def periods(self) -> np.ndarray:
        """The period along each axis, which is infinite if the axis is not periodic."""
        return np.where(self.is_periodic, self.bounds[1] - self.bounds[0], np.inf)

    @functools.cached_property
    def origin(self) -> np.ndarray:
        """The lowest corner of cell (0, 0, 0). It is on the edge of a flat start."""
        origin = np.where(np.isfinite(self.bounds[0]), self.bounds[0], 0)
        origin[0] = 0
        return origin

    @functools.cached_property
    def cell(self) -> np.ndarray:
        """A cell's sides, which suit the typical paint. They change the speed but not the law."""
        paints = self.least + self.greatest + 2 * self.paint_margin
        weights = self.probabilities * paints.prod(axis=1)
        main = paints[np.argmax(weights)]
        typical = main * np.exp(np.average(np.log(paints / main), axis=0, weights=weights))
        sides = np.minimum(typical, _LONGEST_CELL * main)
        for axis, length in enumerate(self.bounds[1] - self.origin):
            if np.isfinite(length):  # a whole number of cells must fit
                sides[axis] = length / max(np.floor(length / sides[axis]), 1)
        return sides

    @property
    def cell_counts(self) -> np.ndarray:
        """The number of cells from the origin to the domain's far side, which may be infinite."""
        return np.round((self.bounds[1] - self.origin) / self.cell)

    @functools.cached_property
    def ranges(self) -> np.ndarray:
        """By class and axis, how far from a cell's middle an event that it proposes is centred."""
        ranges = self.cell / 2 + self.greatest - self.core
        ranges[:, self.model.dimension :] = 0
        return ranges

    @property
    def proposal_rates(self) -> np.ndarray:
        """The rate at which one cell proposes events of each class."""
        volumes = np.prod(2 * self.ranges[:, : self.model.dimension], axis=1)
        return float(self.model.intensity) * self.probabilities * volumes

    @property
    def neighbours(self) -> np.ndarray:
        """How many cells away the core would paint from a cell. It is at least 1."""
        return np.maximum(np.ceil((self.core + self.paint_margin) / self.cell), 1).astype(int)

    @property
    def reach(self) -> np.ndarray:
        """A bound on how many cells away from an active cell anything is read or painted."""
        distance = 2 * self.greatest.max(axis=0) - self.core + self.paint_margin
        return np.ceil(distance / self.cell).astype(int) + 1

    @property
    def most_painted_cells(self) -> int:
        """A bound on the number of cells that one event paints."""
        sides = 2 * (self.greatest.max(axis=0) + self.paint_margin)
        has_walls = ~self.is_periodic & [False, True, True]
        most = np.where(has_walls, self.cell_counts, np.inf)
        return int(np.minimum(sides // self.cell + 2, most).prod())


@functools.lru_cache(maxsize=16)
def spec_of(model: Model, keep_holes: bool = False) -> VoxelSpec:
    """Return a model in one or three dimensions, in the form that the engine takes."""
    classes = model.law.size_classes().members
    least = np.array([(c.least_width, c.least_height, c.least_height) for c in classes]) / 2
    greatest = np.array([(c.width, c.height, c.height) for c in classes]) / 2
    for half_sides in (least, greatest):
        half_sides[:, 2] *= [size.depth_ratio for size in classes]
        if model.dimension == 1:
            half_sides[:, 1:] = _ROD_THICKNESS * least[:, 0].min()
    return VoxelSpec(
        model=model,
        probabilities=np.array([size.probability for size in classes]),
        least=least,
        greatest=greatest,
        is_round=model.dimension == 3 and model.law.outline.is_round,
        keep_holes=keep_holes and model.dimension == 3,  # an interval has no holes
    )
