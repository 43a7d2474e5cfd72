"""How recorded profiles lie in the plane. No topic knows anything else of the lattice."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from slfvrun.model.simulation import Simulation


@dataclass(frozen=True)
class Geometry:
    """A *row* is one entry of a profile."""

    unit: Fraction  # the length of one unit of `Replicate.profiles`
    grain: float  # in that unit, the step to which heights are rounded; 0 if they are not
    y: np.ndarray  # of each row
    row_spacing: Fraction
    event_rows: float  # the height of the tallest event, over the row spacing
    wraps: bool  # whether the first row comes one spacing after the last

    def lengths(self, heights: np.ndarray) -> np.ndarray:
        return _multiples(heights, self.unit)

    def distances(self, rows_apart: np.ndarray) -> np.ndarray:
        return _multiples(rows_apart, self.row_spacing)


def _multiples(counts: np.ndarray, length: Fraction) -> np.ndarray:
    """Rounded once, so that 60 × 0.005 is 0.3."""
    return counts * float(length.numerator) / float(length.denominator)


def geometry_of(simulation: Simulation) -> Geometry:
    domain = simulation.model.domain
    stride = simulation.record.profile_stride
    rows = np.array(simulation.profile_rows)
    _, half_height = simulation.model.reach
    return Geometry(
        unit=domain.step,
        grain=1.0,
        y=simulation.lengths(rows - domain.axis),
        row_spacing=stride * domain.step,
        event_rows=(2 * half_height + 1) / stride,
        wraps=domain.periodic and len(rows) * stride == domain.rows,
    )
