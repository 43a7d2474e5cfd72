"""What the other parts may ask of a start."""

from abc import abstractmethod
from fractions import Fraction
from typing import ClassVar, Self

import numpy as np

from slfvrun.keys.declarations import Key
from slfvrun.keys.resolved import Resolved
from slfvrun.keys.tree import Node
from slfvrun.keys.values import Section
from slfvrun.model.lines import Lines, rays
from slfvrun.model.part import Part
from slfvrun.model.spaces.space import FrontShape, Space


class Start(Part):
    """The set that is occupied at time 0. Its kernel code is in `engine/plane/starts/`.

    A radial start is convex, and has the symmetries of a square about the origin. The kernels know
    no other flat start than the half-plane, and in one or three dimensions no other than a ball.
    """

    name: ClassVar[str]  # its keyword under `start`, or its only key there
    spelling: ClassVar[str]  # as an error offers it, such as "{disc: R}"
    front_shape: ClassVar[FrontShape]  # which chooses the space
    dimensions: ClassVar[tuple[int, ...]] = (2,)  # in which it is offered

    radius: Fraction  # how far it reaches along +x

    @classmethod
    def read(cls, node: Node) -> str | Resolved:
        """Return the resolved value of `start`, given the node of the keyword or the key."""
        return cls.name

    @classmethod
    def build(cls, value: str | Resolved) -> Self:
        """Return the start that a resolved value of `start` stands for."""
        return cls()

    @abstractmethod
    def name_in(self, dimension: int) -> str:
        """Return the words that name this start in a sentence."""

    @abstractmethod
    def volume(self, dimension: int) -> float:
        """Return its length, area or volume."""

    @abstractmethod
    def chords(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return its left and right ends at each y. They are +∞ and −∞ where it has none."""

    def check_fits(self, space: Space, config: Section) -> None:
        """Refuse a space whose barrier the start already meets."""
        if float(space.barrier) <= (farthest := self.ends_on(rays(360)).max()):
            node = config.section("domain", keys=None).entries["radius"]
            raise node.error(f"must be greater than the start's radius, {farthest:.12g}")

    @property
    def sides(self) -> tuple[float, float, float, float]:
        """The left, right, bottom and top of its bounding box in the plane."""
        radius = float(self.radius)
        return -radius, radius, -radius, radius

    @property
    def radius_key(self) -> Key:
        """The key that sets a radial start's `radius`. A point grows into a disc."""
        return self.keys[0] if self.keys else Key("start.disc")

    @property
    def is_round(self) -> bool:
        """Whether it ends at the same distance on every line."""
        return len(self.ends_on(rays(8))) == 1

    def ends_on(self, lines: Lines) -> np.ndarray:
        """Return where each line leaves it, or just one distance if they are all equal."""
        return np.array([float(self.radius)])
