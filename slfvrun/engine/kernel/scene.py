"""A model as the kernel sees it: plain floats, in sites on a lattice and in lengths otherwise.

Sizes are given by their half-width `a` and half-height `b`. On a lattice, a centre is drawn in the
continuum and moved to the nearest site, so the box reaches half a site past the outermost sites.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

SIZE_CLASS = np.dtype([(name, float) for name in ("probability", "least_a", "a", "least_b", "b")])


class Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float


WHOLE_PLANE = Box(-math.inf, math.inf, -math.inf, math.inf)


@dataclass(frozen=True, eq=False)
class Scene:
    rate: float  # events per unit time and area
    box: Box  # of centres
    periodic: bool
    barrier: float
    start_radius: float | None  # None for the half-plane
    classes: np.ndarray  # of SIZE_CLASS
    curved: bool  # ellipses, not rectangles
    exponent: float = 0  # as in SizeClasses
    aspect: float = 0
    on_lattice: bool = False
    tapers: tuple[np.ndarray, ...] = ()  # by class of lattice ellipse: its rows' half-widths
    keep_holes: bool = False  # draw every event that occupies anything, as a picture needs

    @cached_property
    def core(self) -> tuple[float, float]:
        """The half-axes of a shape such that every event is the core, swept over some set.

        The least rectangle will do, or the least of some ellipses of one aspect. Otherwise the
        core is a point.
        """
        a, b = self.classes["least_a"], self.classes["least_b"]
        if self.keep_holes:
            return 0.0, 0.0
        if self.curved and len(a) > 1:
            one_aspect = np.allclose(a * b[0], b * a[0], rtol=1e-15, atol=0)
            if self.on_lattice or not one_aspect:
                return 0.0, 0.0
        return float(a.min()), float(b.min())

    @property
    def height(self) -> float:
        return self.box.top - self.box.bottom
