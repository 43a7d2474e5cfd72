"""What the other parts may ask of an observer that a config can switch on."""

from abc import abstractmethod
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, ClassVar, Self

from slfvrun.keys.tree import Node
from slfvrun.model.observers.front import FrontObserver
from slfvrun.model.part import Part
from slfvrun.model.process import Model
from slfvrun.model.stops import Stop


class Observer(Part):
    """Something more that is recorded in the plane, without changing the growth's law.

    Its kernel code is in `engine/plane/watchers/`. All its arrays need an `if_absent`.
    """

    name: ClassVar[str]  # its key under `record`
    needs_parents: ClassVar[bool] = False  # whether events must be traced to their parents
    has_watcher: ClassVar[bool] = True  # if not, the kernel itself records it

    @classmethod
    @abstractmethod
    def read(cls, node: Node, model: Model, stop: Stop) -> Any:
        """Return the resolved value of its key. A false one switches it off."""

    @classmethod
    @abstractmethod
    def build(cls, value: Any) -> Self:
        """Return the observer that a resolved value of its key stands for."""

    @property
    def lines_needed(self) -> int:
        """How many of the front's lines it needs, evenly spaced."""
        return 0

    def values(self, model: Model, stop: Stop) -> float:
        """Return roughly how many numbers it records in a replicate, if they are many."""
        return 0

    def warnings(self, front: FrontObserver) -> Iterator[str]:
        """Yield a warning for each way in which what it records would mislead."""
        yield from ()

    def narrowed(self, share: Fraction) -> Self:
        """Return the like observer for a share of the front, as a pilot has."""
        return self
