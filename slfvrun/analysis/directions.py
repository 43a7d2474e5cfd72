"""The rays of a radial start, and which of them the shape law's symmetry makes equal."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slfvrun.model.laws import ShapeLaw
from slfvrun.model.record import rays

_ENOUGH_RAYS = 360


def is_unchanged_by_swap(law: ShapeLaw) -> bool:
    """Whether x and y can change places."""
    classes = law.size_classes()
    sides = {
        (each.probability, (each.least_width, each.width), (each.least_height, each.height))
        for each in classes.members
    }
    swapped = {(probability, height, width) for probability, width, height in sides}
    return classes.aspect in (0, 1) and sides == swapped


def is_isotropic(law: ShapeLaw) -> bool:
    """Whether every event is a disc."""
    classes = law.size_classes()
    round_members = all(
        each.least_width == each.width == each.least_height == each.height
        for each in classes.members
    )
    return law.outline.is_round and (round_members or classes.aspect == 1)


def event_size(law: ShapeLaw) -> tuple[float, float]:
    """The mean width and height of the events that cover a point."""
    area = law.moment(1, 1)
    return law.moment(2, 1) / area, law.moment(1, 2) / area


@dataclass(frozen=True)
class Directions:
    """A *direction* is a set of equal rays. The first one holds +x."""

    stride: int  # only rays that are these many apart are used
    angles: np.ndarray  # of each ray that is used, in degrees
    of_ray: np.ndarray  # the number of its direction
    distinct: np.ndarray  # each direction's least angle from 0° on
    axis: np.ndarray  # the rays that equal +x, as indices among all that were recorded
    swaps: bool  # whether +y equals +x

    @property
    def isotropic(self) -> bool:
        return len(self.distinct) == 1

    @property
    def crossings(self) -> slice:
        """Return those of the four recorded directions of crossing that equal +x."""
        return slice(None) if self.swaps else slice(None, None, 2)

    @cached_property
    def shares(self) -> np.ndarray:
        """Of the rays, by direction."""
        return np.bincount(self.of_ray) / len(self.of_ray)

    def means(self, values: np.ndarray) -> np.ndarray:
        """From a last axis by ray to one by direction. A NaN spoils only its own direction."""
        order = np.argsort(self.of_ray, kind="stable")
        counts = np.bincount(self.of_ray)
        return np.add.reduceat(values[..., order], np.cumsum(counts) - counts, axis=-1) / counts

    def deviations(self, values: np.ndarray) -> np.ndarray:
        """Values by replicate and ray, less their direction's mean over all replicates."""
        return values - self.means(values.mean(axis=0))[..., self.of_ray]


def directions_of(law: ShapeLaw, ray_count: int) -> Directions:
    eighth = ray_count // 8
    longest = max(ray_count // _ENOUGH_RAYS, 1)
    stride = max(each for each in range(1, longest + 1) if eighth % each == 0)
    swaps = is_unchanged_by_swap(law)

    # Every outline has both mirror symmetries. Counts of rays fold without rounding.
    period = ray_count // 4 if swaps else ray_count // 2
    if is_isotropic(law):
        period = 1
    steps = np.arange(ray_count) % period
    folded = np.minimum(steps, period - steps)
    distinct, of_ray = np.unique(folded[::stride], return_inverse=True)
    return Directions(
        stride=stride,
        angles=rays(ray_count).coordinates[::stride],
        of_ray=of_ray,
        distinct=distinct * 360 / ray_count,
        axis=np.flatnonzero(folded == 0),
        swaps=swaps,
    )
