"""How recorded profiles lie in the plane. No topic knows anything else of the lattice."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from slfvrun.analysis.directions import Directions, directions_of
from slfvrun.model.record import multiples
from slfvrun.model.simulation import Simulation


@dataclass(frozen=True)
class Geometry:
    """A *row* is one entry of a profile. From a point or a disc it is a ray, and y is its angle."""

    unit: Fraction  # the length of one unit of `Replicate.profiles`
    grain: float  # in that unit, the step to which heights are rounded; 0 if they are not
    y: np.ndarray  # of each row
    row_spacing: Fraction
    event_rows: float  # the height of the tallest event, over the row spacing
    wraps: bool  # whether the first row comes one spacing after the last
    directions: Directions | None = None  # None if the start is flat

    def lengths(self, heights: np.ndarray) -> np.ndarray:
        return multiples(heights, self.unit)

    def distances(self, rows_apart: np.ndarray) -> np.ndarray:
        return multiples(rows_apart, self.row_spacing)


def geometry_of(simulation: Simulation) -> Geometry:
    model = simulation.model
    lines = simulation.record.profile_lines
    tallest = (
        (2 * model.largest_half_sides[1] + 1) * model.unit
        if model.on_lattice
        else model.law.largest[1]
    )
    circuit = 360 if model.radial else model.box.height
    return Geometry(
        unit=model.unit,
        grain=1.0 if model.on_lattice else 0.0,
        y=lines.coordinates,
        row_spacing=lines.spacing,
        event_rows=1.0 if model.radial else float(tallest / lines.spacing),
        wraps=(model.radial or model.domain.periodic) and lines.count * lines.spacing == circuit,
        directions=directions_of(model.law, lines.count) if model.radial else None,
    )
