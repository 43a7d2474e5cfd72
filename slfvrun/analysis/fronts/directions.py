"""The rays of a radial start, and which of them the shape law's symmetry makes equal."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slfvrun.model.laws.law import ShapeLaw
from slfvrun.model.lines import rays
from slfvrun.model.process import Model

_ENOUGH_RAYS = 360  # if more are recorded, only about this many are analysed


def _is_unchanged_by_swap(model: Model) -> bool:
    """Return whether a model's shape law stays the same when x and y change places."""
    law, classes = model.law, model.law.size_classes()
    if model.dimension == 3 and law.listed_sizes:
        turned = (size._replace(width=size.height, height=size.width) for size in law.listed_sizes)
        return set(turned) == set(law.listed_sizes)
    if model.dimension == 3:  # the depth is the height, so that must be the width too
        return all(
            (size.least_width, size.width) == (size.least_height, size.height)
            and (classes.aspect == 1 or size.least_width == size.width)
            for size in classes.members
        )
    sides = {
        (size.probability, (size.least_width, size.width), (size.least_height, size.height))
        for size in classes.members
    }
    swapped = {(probability, height, width) for probability, width, height in sides}
    return classes.aspect in (0, 1) and sides == swapped  # 0: the sides are independent


def is_isotropic(law: ShapeLaw) -> bool:
    """Return whether every event is a disc, or in three dimensions has discs as slices in z."""
    classes = law.size_classes()
    round_members = all(
        size.least_width == size.width == size.least_height == size.height
        for size in classes.members
    )
    return law.outline.is_round and (round_members or classes.aspect == 1)


@dataclass(frozen=True)
class Directions:
    """The rays, sorted into *directions*: sets that symmetry makes equal. The first holds +x."""

    stride: int  # every `stride`-th recorded ray is used
    angles: np.ndarray  # the angle of each ray that is used, in degrees
    of_ray: np.ndarray  # the direction of each ray that is used, counted from 0
    least_angles: np.ndarray  # each direction's least angle from 0° on
    axis: np.ndarray  # the rays that equal +x, as indices among all that were recorded
    y_equals_x: bool  # whether +y equals +x

    @property
    def is_isotropic(self) -> bool:
        """Whether all the rays are equal."""
        return len(self.least_angles) == 1

    @cached_property
    def shares(self) -> np.ndarray:
        """The share of the rays that each direction holds."""
        return np.bincount(self.of_ray) / len(self.of_ray)

    def means(self, values: np.ndarray) -> np.ndarray:
        """Average the last axis over each direction's rays. A NaN spoils only its own direction."""
        order = np.argsort(self.of_ray, kind="stable")
        counts = np.bincount(self.of_ray)
        return np.add.reduceat(values[..., order], np.cumsum(counts) - counts, axis=-1) / counts


def directions_of(model: Model, ray_count: int) -> Directions:
    """Return the directions of evenly spaced rays, for a model's shape law."""
    eighth = ray_count // 8  # the stride divides this, so that the ray at 45° is used
    longest_stride = max(ray_count // _ENOUGH_RAYS, 1)
    stride = max(step for step in range(1, longest_stride + 1) if eighth % step == 0)
    y_equals_x = model.dimension > 1 and _is_unchanged_by_swap(model)

    # Every outline has both mirror symmetries. Angles are counted in rays, to avoid rounding.
    period = ray_count // 4 if y_equals_x else ray_count // 2
    if is_isotropic(model.law) and model.start.is_round:
        period = 1
    steps = np.arange(ray_count) % period
    folded = np.minimum(steps, period - steps)
    if not model.habitat.is_uniform or model.selection.favours_some_places:  # so no symmetry
        folded, y_equals_x = (np.arange(ray_count) - ray_count // 2) % ray_count, False
    least_steps, of_ray = np.unique(folded[::stride], return_inverse=True)
    return Directions(
        stride=stride,
        angles=rays(ray_count).coordinates[::stride],
        of_ray=of_ray,
        least_angles=least_steps * 360 / ray_count,
        axis=np.flatnonzero(folded == 0),
        y_equals_x=y_equals_x,
    )
