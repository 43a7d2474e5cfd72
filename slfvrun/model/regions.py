"""A *region* of the plane, which is a disc or a rectangle. In a periodic box, its y wraps."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from slfvrun.keys.resolved import Resolved, as_literal, exact, values_of
from slfvrun.keys.tree import Node
from slfvrun.keys.values import Section, list_items, number, positive
from slfvrun.model.lines import rays
from slfvrun.model.spaces.space import Space
from slfvrun.model.starts.start import Start

REGION_KEYS = ("x", "y", "radius")
_Range = tuple[Fraction | None, Fraction | None]  # an end that is None is unbounded
_FORMS = "a disc is `x: 5, y: 0, radius: 2`, and a rectangle is `x: [0, 4], y: [-1, 1]`"


@dataclass(frozen=True)
class Region:
    """A rectangle, or the disc that fits in a square."""

    x: _Range
    y: _Range
    is_disc: bool = False

    @classmethod
    def read(cls, section: Section) -> Resolved:
        """Return the resolved keys of the region in a section, which may have other keys too."""
        nodes = {axis: node for axis in "xy" if (node := section.get(axis))}
        radius = section.get("radius")
        for node in nodes.values():
            if isinstance(node.value, list) == bool(radius):
                fault = (
                    "a range goes with no radius, so set any to null"
                    if radius
                    else "one number needs a radius"
                )
                raise node.error(f"{fault}; {_FORMS}")
        if not radius:
            return {
                axis: ends for axis in nodes if (ends := _read_range(nodes[axis])) != [None] * 2
            }
        centre = {axis: number(section.require(axis, example=0)) for axis in "xy"}
        return centre | {"radius": positive(radius)}

    @classmethod
    def build(cls, keys: Resolved) -> Self:
        """Return the region of its resolved keys."""
        if "radius" in keys:
            x, y, radius = map(exact, values_of(keys, *REGION_KEYS))
            return cls((x - radius, x + radius), (y - radius, y + radius), is_disc=True)

        def exact_range(low: str | None, high: str | None) -> _Range:
            return None if low is None else exact(low), None if high is None else exact(high)

        x, y = values_of({"x": (None, None), "y": (None, None)} | keys, "x", "y")
        return cls(exact_range(*x), exact_range(*y))

    @property
    def identity(self) -> tuple[object, ...]:
        """The values that tell it from any other region."""
        return *self.x, *self.y, self.is_disc

    @cached_property
    def sides(self) -> tuple[float, float, float, float]:
        """The left, right, bottom and top of its bounding box, which may be infinite."""
        left, right, bottom, top = (
            limit if end is None else float(end)
            for end, limit in zip((*self.x, *self.y), (-math.inf, math.inf) * 2, strict=True)
        )
        return left, right, bottom, top

    def sides_in(self, space: Space) -> tuple[float, float, float, float]:
        """Return its `sides`, but no more than one period apart in a periodic box.

        There, a y that is unbounded ends at the box's edge.
        """
        left, right, bottom, top = self.sides
        if period := space.period:
            bottom = min(-period / 2, top) if math.isinf(bottom) else bottom
            top = max(period / 2, bottom) if math.isinf(top) else top
            if top - bottom > period:
                lowest = min(max(bottom, -period / 2), top - period)
                bottom = (bottom + top - period) / 2 if self.is_disc else lowest
                top = bottom + period
        return left, right, bottom, top

    def middle_in(self, space: Space) -> tuple[float, float]:
        """Return its centre, with the domain's side in place of any that it lacks."""
        x, y = (
            float((domain[0] if low is None else low) + (domain[1] if high is None else high)) / 2
            for (low, high), domain in zip((self.x, self.y), space.domain, strict=True)
        )
        return x, y

    def gaps(self, x: np.ndarray, y: np.ndarray, space: Space) -> tuple[np.ndarray, np.ndarray]:
        """Return how far some points are from its bounding box, along x and along y."""
        left, right, bottom, top = self.sides_in(space)
        if space.periodic:
            y = space.wrapped(y, near=(bottom + top) / 2)
        return np.abs(x - np.clip(x, left, right)), np.abs(y - np.clip(y, bottom, top))

    def holds(self, x: np.ndarray, y: np.ndarray, space: Space) -> np.ndarray:
        """Return which of some points lie in it."""
        if not self.is_disc:
            return np.add(*self.gaps(x, y, space)) == 0
        middle_x, middle_y = self.middle_in(space)
        return np.hypot(x - middle_x, space.wrapped(y - middle_y)) <= self.sides[1] - middle_x

    def meets(self, boxes: np.ndarray) -> np.ndarray:
        """Return which boxes meet it, unwrapped. Each row is a left, right, bottom and top."""
        left, right, bottom, top = self.sides
        lefts, rights, bottoms, tops = boxes.T
        if not self.is_disc:
            return (lefts <= right) & (left <= rights) & (bottoms <= top) & (bottom <= tops)
        x, y = (left + right) / 2, (bottom + top) / 2
        return np.hypot(x - np.clip(x, lefts, rights), y - np.clip(y, bottoms, tops)) <= right - x

    def check_meets_domain(self, space: Space, node: Node) -> None:
        """Refuse a region that shares no area with the box, or with the barrier's circle."""
        if space.bounds:
            (x_low, x_high), (y_low, y_high) = as_literal(space.bounds)
            inside = np.array([space.bounds], float).reshape(1, 4) * (1 - 1e-12)
            if not self.meets(inside)[0]:
                raise node.error(
                    f"it lies outside the box, where x is from {x_low} to {x_high} and y from "
                    f"{y_low} to {y_high}; move it, or enlarge the domain"
                )
            return
        if self._distance_from_origin >= space.barrier:
            raise node.error(
                f"it lies outside the domain, {self._distance_from_origin:.6g} from the origin; "
                "move it, or raise domain.radius above that"
            )

    def check_meets_start(self, space: Space, start: Start, node: Node) -> None:
        """Refuse a region that holds none of the founders, or only those on the start's edge."""
        if space.bounds:
            bottom, top = map(float, space.bounds[1])
            where = f"at x < 0, with y from {bottom:g} to {top:g}"
            has_founders = self.sides[0] < 0 and self.sides[2] < top and bottom < self.sides[3]
        else:
            reach = start.ends_on(rays(360)).max()
            where = f"within {reach:g} of the origin" if reach else "at the origin"
            has_founders = self._distance_from_origin < (reach or math.ulp(0))
        if not has_founders:
            raise node.error(f"it holds no founder, as those lie in the start, {where}; move it")

    @property
    def _distance_from_origin(self) -> float:
        left, right, bottom, top = self.sides
        if self.is_disc:
            return (math.hypot(left + right, bottom + top) - (right - left)) / 2
        return math.hypot(max(left, -right, 0), max(bottom, -top, 0))


def _read_range(node: Node) -> list[Fraction | None]:
    ends = list_items(node, example="[0, 4], or [0, null] for no upper end", length=2)
    low, high = (
        None if end.value is None or str(end.value).lower() in infinite else number(end)
        for end, infinite in zip(ends, (("-inf", "-.inf"), ("inf", ".inf")), strict=True)
    )
    if low is not None and high is not None and high <= low:
        raise node.error("the range is empty; give [from, to] in rising order")
    return [low, high]
