"""A disc or a point, from which a colony grows."""

from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Self

import numpy as np

from slfvrun.keys.declarations import Key
from slfvrun.keys.resolved import Resolved, exact, values_of
from slfvrun.keys.tree import Node
from slfvrun.keys.values import non_negative
from slfvrun.model.part import IdentityShare
from slfvrun.model.spaces.unbounded import UNIT_BALL
from slfvrun.model.starts.start import Start


@dataclass(frozen=True)
class Disc(Start):
    """An interval, a disc or a ball about the origin."""

    name, spelling = "disc", "{disc: R}"
    keys: ClassVar[tuple[Key, ...]] = (Key("start.disc"),)
    front_shape = "radial"
    dimensions = (1, 2, 3)

    radius: Fraction = Fraction(0)

    @classmethod
    def read(cls, node: Node) -> str | Resolved:
        radius = non_negative(node)
        return {"disc": radius} if radius else Point.name

    @classmethod
    def build(cls, value: str | Resolved) -> Self:
        return cls() if isinstance(value, str) else cls(exact(*values_of(value, "disc")))

    def identity_share(self) -> IdentityShare:
        return {"start": (self.radius,)}

    def name_in(self, dimension: int) -> str:
        kind = ("an interval", "a disc", "a ball")[dimension - 1]
        return f"{kind} of radius {float(self.radius):.4g}" if self.radius else "a point"

    def volume(self, dimension: int) -> float:
        return UNIT_BALL[dimension] * float(self.radius**dimension)

    def chords(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        radius = float(self.radius)
        half = np.where(abs(y) <= radius, np.sqrt(np.maximum(radius**2 - y**2, 0)), -np.inf)
        return -half, half


class Point(Disc):
    """The origin alone."""

    name = spelling = "point"
    keys = ()

    @classmethod
    def read(cls, node: Node) -> str | Resolved:
        return cls.name
