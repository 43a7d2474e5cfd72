"""A disc or a point. Every start's region has the members that are documented here."""

import math
from typing import Any, NamedTuple

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.plane.events.event import Event
from slfvrun.model.starts.disc import Disc


@by_reference
class DiscRegion(NamedTuple):
    """The closed disc about the origin."""

    reach: float  # the greatest |y| of its points

    def is_met_by(self, geometry: Any, event: Event) -> bool:
        """Return whether an event meets it. `geometry` has the methods of the event's outline."""
        return geometry.meets_disc(event, self.reach)

    def holds(self, x: float, y: float) -> bool:
        """Return whether a point lies in it."""
        return x * x + y * y <= self.reach**2

    def ends_at(self, y: float) -> tuple[float, float]:
        """Return its left and right ends at a y that is within its reach."""
        half_width = math.sqrt(max(self.reach**2 - y * y, 0.0))
        return -half_width, half_width

    def nearest_to(self, x: float, y: float) -> tuple[float, float]:
        """Return its nearest point to a given one."""
        scale = min(self.reach / max(math.sqrt(x**2 + y**2), 1e-300), 1.0)
        return x * scale, y * scale


def region_of(start: Disc) -> DiscRegion:
    """Return the region of a start."""
    return DiscRegion(float(start.radius))
