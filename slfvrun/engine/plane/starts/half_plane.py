"""The half-plane. `disc.py` documents the members."""

import math
from typing import Any, NamedTuple

from slfvrun.engine.compile.by_reference import by_reference
from slfvrun.engine.plane.events.event import Event
from slfvrun.model.starts.half_plane import HalfPlane


@by_reference
class HalfPlaneRegion(NamedTuple):
    """The points with x ≤ 0."""

    reach: float = math.inf

    def is_met_by(self, geometry: Any, event: Event) -> bool:
        return event.x <= event.half_width

    def holds(self, x: float, y: float) -> bool:
        return x <= 0

    def ends_at(self, y: float) -> tuple[float, float]:
        return -math.inf, 0.0

    def nearest_to(self, x: float, y: float) -> tuple[float, float]:
        return min(x, 0.0), y


def region_of(start: HalfPlane) -> HalfPlaneRegion:
    return HalfPlaneRegion()
