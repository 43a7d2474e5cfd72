"""All that workers, checkpoints, forecasts and pictures know of an engine."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from slfvrun.engine.cost import Cost
from slfvrun.model.genealogy import Pedigree
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation

EMPTY = -1  # in a frame, where nothing lives


class Run(Protocol):
    """One replicate, in steps of a fraction of a second."""

    @property
    def finished(self) -> bool: ...

    @property
    def fraction(self) -> float:
        """Roughly how much is done."""

    def step(self) -> None: ...

    def result(self) -> Replicate: ...

    def checkpoint(self) -> dict[str, np.ndarray]:
        """Arrays from which a fresh run goes on with the very same numbers."""

    def restore(self, arrays: dict[str, np.ndarray]) -> None: ...


@dataclass(frozen=True)
class View:
    """The points that a picture shows, in length units. On a lattice they are sites."""

    x: np.ndarray  # rising and evenly spaced
    y: np.ndarray


@dataclass(frozen=True)
class Frame:
    time: float
    pixels: np.ndarray  # by y and x: EMPTY, or a genetic type, which is 0 without types
    front: np.ndarray  # by y: the x of the rightmost occupied point, in view or not
    lineages: Pedigree | None = None  # of the samples, if ancestry is recorded


class Film(Protocol):
    """One replicate, with every hole. What is asked of it has no effect on it."""

    def end_time(self) -> float:
        """When it meets its stop rule."""

    def extent(self, time: float) -> float:
        """How far from the origin a point or a disc has grown, in x or in y."""

    def fronts(self, y: np.ndarray, times: Iterable[float]) -> np.ndarray:
        """As in a frame, by time and y, without the cost of any ancestry."""

    def frames(self, view: View, times: Iterable[float]) -> Iterator[Frame]:
        """At rising times."""


class Engine(Protocol):
    """Only `start` and `film` may import Numba."""

    def cost(self, simulation: Simulation) -> Cost:
        """Of one replicate."""

    def film_memory(self, simulation: Simulation) -> float:
        """In bytes."""

    def crossing_time(self, simulation: Simulation) -> float:
        """About when the front meets the barrier."""

    def describe(self, simulation: Simulation) -> list[str]:
        """What a forecast should say of how the model is simulated."""

    def start(self, simulation: Simulation, stream: np.random.SeedSequence) -> Run: ...

    def film(self, simulation: Simulation, stream: np.random.SeedSequence) -> Film: ...
