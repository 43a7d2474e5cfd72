"""The interfaces through which workers, checkpoints, pilots and pictures use an engine."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from slfvrun.model.genealogy import Pedigree
from slfvrun.model.replicate import Replicate
from slfvrun.model.simulation import Simulation
from slfvrun.model.size import Stage

EMPTY = -1  # a frame's pixel that is not occupied


class Run(Protocol):
    """One replicate, simulated in steps of a fraction of a second."""

    @property
    def finished(self) -> bool:
        """Whether the replicate has met its stop."""

    @property
    def stage(self) -> Stage:
        """How far it has come."""

    @property
    def speed(self) -> float:
        """How fast the stage's distance has grown lately. It is 0 until growth begins."""

    @property
    def state_bytes(self) -> int:
        """The size of its arrays, without those that it records."""

    def step(self, most_ticks: int | None = None) -> None:
        """Simulate a little more, and propose no more than about `most_ticks` events."""

    def result(self) -> Replicate:
        """Return what a finished run has recorded."""

    def checkpoint(self) -> dict[str, np.ndarray]:
        """Return arrays from which a fresh run goes on with the very same numbers.

        Their names and layout may change with any edit of the code. So they must be stored with
        `source_digest()`, and be restored only if that is still the same.
        """

    def restore(self, arrays: dict[str, np.ndarray]) -> None:
        """Go on from a checkpoint of the same replicate."""


@dataclass(frozen=True)
class PixelCentres:
    """The grid of points that a picture shows, in length units. On a lattice they are sites."""

    x: np.ndarray  # increasing and evenly spaced
    y: np.ndarray  # increasing and evenly spaced; in one dimension, these are times
    # From a half-space, the points of a map of the front, if one is wanted. Its x holds their z.
    front_map: "PixelCentres | None" = None
    shows_alleles: bool = False  # whether the pixels are to hold alleles, in place of types


@dataclass(frozen=True)
class Frame:
    """What a picture shows of a replicate at one time."""

    time: float
    pixels: np.ndarray  # by y and x: EMPTY, or an allele or a genetic type, or else 0
    front: np.ndarray  # by y: the x of the rightmost occupied point, in view or not
    pedigree: Pedigree | None = None  # of the samples, if ancestry is recorded
    front_map: np.ndarray | None = None  # by y and z: the x of the front, if a map was asked for


class FrameSource(Protocol):
    """The source of one replicate's frames, in which even the smallest unoccupied holes show.

    No call affects a later one.
    """

    def end_time(self) -> float:
        """Return the time at which the replicate meets its stop."""

    def extent(self, time: float) -> float:
        """Return the greatest |x| or |y| that growth from a point or a disc has reached."""

    def fronts(self, y: np.ndarray, times: Iterable[float]) -> np.ndarray:
        """Return `Frame.front` on the rows `y` at each time, without tracing any ancestry."""

    def frames(self, view: PixelCentres, times: Iterable[float]) -> Iterator[Frame]:
        """Yield a frame for each of the times, which must be increasing."""


class Engine(Protocol):
    """A way to simulate some models. Only `start_run` and `frame_source` may import Numba."""

    def front_memory(self, simulation: Simulation, front: float) -> float:
        """Return roughly the bytes that it takes to grow a front of so many events."""

    def describe(self, simulation: Simulation) -> list[str]:
        """Return the lines in which a forecast says how the model is simulated."""

    def start_run(self, simulation: Simulation, stream: np.random.SeedSequence) -> Run:
        """Return a replicate at time 0."""

    def frame_source(self, simulation: Simulation, stream: np.random.SeedSequence) -> FrameSource:
        """Return the source of a replicate's frames."""
