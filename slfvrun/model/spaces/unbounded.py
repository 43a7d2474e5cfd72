"""All of space, in which a radial front grows from the origin."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from slfvrun.keys.declarations import Key
from slfvrun.keys.resolved import Resolved
from slfvrun.keys.values import Section, positive
from slfvrun.model.laws.law import ShapeLaw
from slfvrun.model.lines import Lines
from slfvrun.model.spaces.box import Box
from slfvrun.model.spaces.space import Interval, Space, check_precision, read_zero_step

UNIT_BALL = {1: 2, 2: math.pi, 3: 4 * math.pi / 3}  # its volume, by dimension
_EXAMPLE = "{radius: 60, step: 0}"
_KEYS_OF_A_BOX = tuple(key.name for key in Box.keys if key.name != "step")


@dataclass(frozen=True)
class Unbounded(Space):
    """The whole line, plane or space, in the continuum. `Space` documents the members."""

    keys = (Key("domain.radius", replaces=_KEYS_OF_A_BOX), Key("domain.step"))
    front_shape = "radial"
    line_name = "ray"
    coordinate_unit = "degrees"
    length_key = "domain.radius"
    step = Fraction(0)
    periodic = False

    radius: Fraction  # up to which growth is recorded
    dimension: int = 2

    @classmethod
    def read(cls, config: Section, names: Sequence[str], dimension: int) -> Resolved:
        section = Section(config.require("domain", example=_EXAMPLE), names)
        for key in _KEYS_OF_A_BOX:
            if node := section.get(key):
                raise node.error(
                    f"a point or a disc grows in an unbounded plane; write `domain: {_EXAMPLE}`"
                )
        step = read_zero_step(section, "a point or a disc grows only in the continuum")
        return {"radius": positive(section.require("radius", example=60)), "step": step}

    @property
    def length(self) -> Fraction:
        return self.radius

    @property
    def barrier(self) -> Fraction:
        return self.radius

    @property
    def volume(self) -> None:
        return None

    @property
    def bounds(self) -> tuple[Interval, ...]:
        return ()

    @property
    def front_period(self) -> Fraction:
        return Fraction(360)

    @property
    def description(self) -> str:
        return ("on the real line", "in the continuous plane", "in space")[self.dimension - 1]

    def _identity(self) -> tuple[object, ...]:
        return "plane", self.radius

    def check_events(self, law: ShapeLaw, config: Section) -> None:
        check_precision(law, (self.radius,) * self.dimension, config.entries["domain"])

    def memory_remedies(self) -> tuple[str, str]:
        return "domain.radius", "domain.radius, stop sooner"

    def points_on(self, lines: Lines, distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cosines, sines = lines.directions.T
        return distances * cosines, distances * sines

    def distances_along_front(self, coordinate_gaps: np.ndarray, position: float) -> np.ndarray:
        return np.radians(coordinate_gaps) * position

    def offsets(
        self, x: np.ndarray, y: np.ndarray, line_x: np.ndarray, line_y: np.ndarray
    ) -> np.ndarray:
        angles = np.arctan2(line_y, line_x)
        return y * np.cos(angles) - x * np.sin(angles)

    def progress(self, ends: np.ndarray) -> float:
        return float(ends.max())

    def sides_ahead(self, event_sides: Sequence[float]) -> Sequence[float]:
        return event_sides[:2]  # rays lie in the plane z = 0

    def swept_volume(self, start_radius: float, advances: Sequence[float]) -> float:
        return UNIT_BALL[self.dimension] * math.prod(start_radius + each for each in advances)
