"""A model as the kernel sees it: plain floats, in sites on a lattice and in lengths otherwise.

On a lattice, a centre is drawn in the continuum and then moved to the nearest site. So the bounds
of the centres reach half a site past the outermost sites.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slfvrun.engine.plane.inputs.coordinates import Bounds, HalfSides
from slfvrun.engine.plane.inputs.outlines import KernelOutline
from slfvrun.model.habitats.habitat import Habitat
from slfvrun.model.starts.start import Start

# A part of the shape law: one size, or a range of sizes from the least half-sides to the greatest.
_HALF_SIDES = ("least_half_width", "half_width", "least_half_height", "half_height")
SIZE_CLASS = np.dtype([(name, float) for name in ("probability", *_HALF_SIDES)])


@dataclass(frozen=True, eq=False)
class KernelSpec:
    """All that the kernel needs to know of a model."""

    rate: float  # events per unit time and area
    centres: Bounds  # events are centred within these bounds
    periodic: bool
    barrier: float
    start: Start
    outline: KernelOutline
    classes: np.ndarray  # of SIZE_CLASS
    exponent: float = 0  # within a class, a side has a density ∝ side^(−exponent)
    aspect: float = 0  # width / height, or 0 if the sides are independent
    on_lattice: bool = False
    tapers: tuple[np.ndarray, ...] = ()  # by class: its half-width on each row; none for rectangles
    keep_holes: bool = False  # whether to simulate even the filling of small holes, for a picture
    by_centre: bool = False  # whether an event fires only if its centre is occupied
    habitat: Habitat | None = None  # whose qualities multiply the rate, unless it is uniform
    # By class: the probability with which `rare_events.py` draws it, in place of the kernel.
    rare_probabilities: np.ndarray | None = None

    @cached_property
    def is_ticking(self) -> np.ndarray:
        """By class: whether the kernel's own ticks may propose it."""
        rare = self.rare_probabilities
        return np.full(len(self.classes), True) if rare is None else rare == 0

    @cached_property
    def ticking_classes(self) -> np.ndarray:
        return self.classes[self.is_ticking]

    @property
    def core_class(self) -> int:
        """On a lattice with tapers: the class that is the core, or −1 if that is a point."""
        return -1 if self.core == (0, 0) else int(self.is_ticking.argmax())

    @property
    def core_taper(self) -> np.ndarray:
        return self.tapers[self.core_class] if self.core_class >= 0 else np.zeros(1, int)

    @cached_property
    def core(self) -> HalfSides:
        """The size of the *core*. Every tick's event is a union of shifted copies of it.

        It has the events' outline and their least size if that will do. Otherwise it is a point.
        Under the centre rule it need only fit in every event's bounding box, and hides no holes.
        """
        half_widths = self.ticking_classes["least_half_width"]
        half_heights = self.ticking_classes["least_half_height"]
        has_core = self.outline.has_core(half_widths, half_heights, self.on_lattice)
        if self.by_centre or (has_core and not self.keep_holes):
            return HalfSides(float(half_widths.min()), float(half_heights.min()))
        return HalfSides(0.0, 0.0)

    @property
    def paint_margin(self) -> HalfSides:
        """What an event is grown by to give its *paint*. By contact, that is the core."""
        return HalfSides(0.0, 0.0) if self.by_centre else self.core

    @property
    def largest_erosion(self) -> HalfSides:
        """The half-sides of a box that holds the erosion of any event."""
        half_width, half_height = (
            self.classes["half_width"].max(),
            self.classes["half_height"].max(),
        )
        return HalfSides(half_width - self.core.half_width, half_height - self.core.half_height)

    @property
    def paint_slack(self) -> float:
        """How far an event's *paint* reaches past the event grown by `paint_margin`.

        The paint is where the event makes others fire. On a lattice it stops just short of the next
        site, so that a pixel inside it holds no site that is not painted.
        """
        return 0.999 if self.on_lattice else 0.0

    @property
    def wall(self) -> float:
        """The x beyond which nothing is occupied."""
        return self.barrier if self.centres.right < np.inf else np.inf

    @property
    def height(self) -> float:
        """The height of the region in which events are centred."""
        return self.centres.top - self.centres.bottom

    @property
    def period(self) -> float:
        """The height of a periodic strip, or else 0."""
        return self.height if self.periodic else 0.0

    @property
    def front_dtype(self) -> type:
        """The narrowest type of number that holds the right end of any event."""
        if not self.on_lattice:
            return np.float64
        return np.int16 if self.barrier + self.classes["half_width"].max() < 2**15 else np.int32
