"""The rays of a radial front."""

import math

from slfvrun.keys import limits
from slfvrun.keys.resolved import Resolved, count_of
from slfvrun.keys.values import CorrectableError, Section
from slfvrun.model.lines import Lines, rays
from slfvrun.model.observers.layout import LineLayout, null_text

_ROW_KEYS = ("front_rows", "front_span", "profile_spacing", "probe_rows", "profile_spacing_z")
# These set the defaults.
_RAY_COUNTS = (24, 72, 120, 360)
_EVENTS_BETWEEN_RAYS = 10  # the least gap between rays at the barrier, in event sides
_LEAST_PROBES = 30  # on a ray


class Rays(LineLayout):
    """Evenly spaced rays, each of which has probes. One dimension has two."""

    how_to_add_lines = "raise record.rays"

    def read_front(self, record: Section, samples: int) -> Resolved:
        for key in _ROW_KEYS:
            if node := record.get(key):
                raise node.error(
                    f"a point or a disc has record.rays in place of rows; set this to {null_text()}"
                )
        if self.model.dimension == 1:
            return {}
        count = record.count("rays", 8, limits.RAYS, default=self._default_count(samples))
        if count % 8:
            problem = "must be a multiple of 8, to include 45°"
            corrected = {"record.rays": _round_up(count, 8)}
            raise CorrectableError(record.entries["rays"], problem, [corrected])
        return {"rays": count}

    def read_probes(self, record: Section) -> Resolved:
        widest = float(self.model.space.barrier / _LEAST_PROBES)
        return {"probe_spacing": self._read_probe_spacing(record, widest)}

    def front_lines(self, record: Resolved) -> Lines:
        return rays(count_of(record.get("rays", 2)))

    probe_lines = front_lines

    def _default_count(self, samples: int) -> int:
        event_side = math.sqrt(self.model.law.moment(width_power=1, height_power=1))
        most = 2 * math.pi * self.model.space.barrier / event_side / _EVENTS_BETWEEN_RAYS
        count = max((choice for choice in _RAY_COUNTS if choice <= most), default=_RAY_COUNTS[0])
        if not samples:
            return count
        count = _round_up(count, math.lcm(8, samples))
        return count if count <= limits.RAYS else _round_up(samples, 8)


def _round_up(count: int, factor: int) -> int:
    """Return the least multiple of `factor` that is at least `count`."""
    return count + -count % factor
