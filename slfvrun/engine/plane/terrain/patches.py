"""The patches, sorted into *bins* of the plane, so that a point has few to be tested against."""

from typing import NamedTuple

import numpy as np

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.compile.jit import inlined
from slfvrun.engine.plane.inputs.coordinates import Bounds
from slfvrun.engine.plane.inputs.tiling import Tiling
from slfvrun.engine.recording.axis import Axis
from slfvrun.model.habitats.habitat import Habitat

_PATCH = np.dtype([(name, float) for name in (*Bounds._fields, "is_disc", "quality")])
_MOST_BINS = 2**14
_LEAST_BIN = 4  # tiles along a side


@by_reference
class Patches(NamedTuple):
    """The patches that may meet each bin. The outermost bins go on for ever."""

    columns: Axis  # of the bins' left sides
    rows: Axis
    starts: np.ndarray  # by bin, and one more: where its patches begin among the `members`
    members: np.ndarray  # numbers of patches, in the order in which they are painted
    patches: np.ndarray  # of _PATCH, with any periodic images


def patches_of(habitat: Habitat, tiling: Tiling) -> Patches:
    """Return a habitat's patches, sorted into bins."""
    period = habitat.space.period
    rows = []
    for region, quality in habitat.patches:
        left, right, bottom, top = (
            region.sides if region.is_disc else region.sides_in(habitat.space)
        )
        middle = float(habitat.space.wrapped(np.array((bottom + top) / 2))) if period else 0
        for shift in np.array([-1, 0, 1]) * period + middle - (bottom + top) / 2 if period else [0]:
            if not period or max(bottom + shift, -period / 2) < min(top + shift, period / 2):
                rows.append((left, right, bottom + shift, top + shift, region.is_disc, quality))
    patches = np.array(rows, _PATCH)
    sides = [
        np.append(patches[low], patches[high]) for low, high in np.reshape(Bounds._fields, (2, 2))
    ]
    finite = [each[np.isfinite(each)] if np.isfinite(each).any() else np.zeros(1) for each in sides]
    spacings = _LEAST_BIN * np.array([tiling.width, tiling.height])
    spans = np.array(list(map(np.ptp, finite)))
    while np.prod(spans / spacings + 3) > _MOST_BINS:
        spacings *= 1.5
    x, y = (
        Axis(
            float(ends.min() - spacing), float(spacing), float(1 / spacing), int(span / spacing) + 3
        )
        for ends, span, spacing in zip(finite, spans, spacings, strict=True)
    )
    numbers, bins = np.arange(x.points * y.points).reshape(x.points, y.points), []
    for left, right, bottom, top, _, _ in patches.tolist():
        first, last, lowest, highest = map(_bin_at, (x, x, y, y), (left, right, bottom, top))
        bins.append(numbers[first : last + 1, lowest : highest + 1].ravel())
    listed = np.concatenate([np.empty(0, int), *bins])
    members = np.repeat(np.arange(len(patches), dtype=np.int32), list(map(len, bins)))
    starts = np.append(0, np.bincount(listed, minlength=numbers.size).cumsum())
    return Patches(x, y, starts, members[np.argsort(listed, kind="stable")], patches)


def _bin_at(axis: Axis, place: float) -> int:
    """Return the column or the row of bins that holds an x or a y."""
    return int(min(max((place - axis.first) * axis.per_unit, 0), axis.points - 1))


bin_at = inlined(_bin_at)


@inlined
def members_of(patches: Patches, column: int, row: int) -> tuple[int, int]:
    """Return where a bin's patches begin and end among the `members`."""
    number = column * patches.rows.points + row
    return patches.starts[number], patches.starts[number + 1]


@inlined
def meets_and_holds(patch: np.void, box: Bounds) -> tuple[bool, bool]:
    """Return whether a patch has a point of a box inside it, and whether it holds it."""
    left, right, bottom, top = patch["left"], patch["right"], patch["bottom"], patch["top"]
    meets = (left < box.right) & (box.left < right) & (bottom < box.top) & (box.bottom < top)
    holds = (left <= box.left) & (box.right <= right) & (bottom <= box.bottom) & (box.top <= top)
    if meets and patch["is_disc"]:
        x, y, radius = (left + right) / 2, (bottom + top) / 2, (right - left) / 2
        near_x, near_y = max(box.left - x, x - box.right, 0), max(box.bottom - y, y - box.top, 0)
        far_x, far_y = max(x - box.left, box.right - x), max(y - box.bottom, box.top - y)
        return near_x**2 + near_y**2 < radius**2, far_x**2 + far_y**2 <= radius**2
    return meets, meets & holds
