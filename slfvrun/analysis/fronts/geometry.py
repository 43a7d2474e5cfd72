"""How a case's recorded lines lie in the plane, for a flat front and for a radial one.

Lines are *equal* if a symmetry of the model makes them statistically alike. In three dimensions,
rays lie in the plane z = 0.
"""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from slfvrun.analysis.fronts.directions import directions_of
from slfvrun.model.lines import multiples
from slfvrun.model.process import Model
from slfvrun.model.simulation import Simulation
from slfvrun.model.spaces.space import FrontShape


class FrontGeometry(ABC):
    """What the analysis may ask about a front, whatever its shape."""

    shape: ClassVar[FrontShape]
    keeps_its_length: ClassVar[bool]  # whether the front stays as long as it was at the start
    # How many times events must cover a point, on average, before there is a front at all.
    covers_to_form: ClassVar[float]

    directions_differ: bool  # whether the lines fall into more than one direction
    axis_lines: np.ndarray | slice  # the lines that are equal to the +x axis
    direction_shares: np.ndarray  # the share of the lines that each direction holds
    greatest_lag: int  # the most lines apart at which the covariance of two heights is measured

    def __init__(self, simulation: Simulation) -> None:
        self.model = simulation.model
        self.lines = simulation.front.profile_lines
        # Whether the first line comes one spacing after the last.
        self.wraps = self.lines.make_a_full_turn(self.model.space.front_period)
        self.start_radius = float(self.model.start.radius)
        self.unit = self.model.space.unit  # the length of one unit of `Replicate.profiles`
        # The step to which heights are rounded, in that unit; 0 if they are not rounded.
        self.rounding_step = float(self.model.space.step / self.unit)

    def lengths(self, heights: np.ndarray) -> np.ndarray:
        """Return the heights of a profile in length units."""
        return multiples(heights, self.unit)

    def coordinate_gaps(self, lags: np.ndarray) -> np.ndarray:
        """Return the difference in y, or in angle, between lines that are `lags` lines apart."""
        return multiples(lags, self.lines.spacing)

    @abstractmethod
    def thinned(self, profiles: np.ndarray, lines_wanted: int) -> np.ndarray:
        """Return heights by time and line, on evenly spread lines, for means by direction."""

    def in_plane(self, profiles: np.ndarray) -> np.ndarray:
        """Return heights by time and line, in the plane z = 0."""
        return profiles[:, :, profiles.shape[2] // 2] if profiles.ndim == 3 else profiles

    @abstractmethod
    def direction_means(self, values: np.ndarray) -> np.ndarray:
        """Turn values by replicate and line into means by replicate and direction."""

    @abstractmethod
    def spread_over_lines(self, values: np.ndarray) -> np.ndarray:
        """Turn values by direction into values that broadcast over the lines."""

    @abstractmethod
    def deviations(self, heights: np.ndarray) -> np.ndarray:
        """Return heights by replicate and line, less their direction's mean over all replicates."""

    @abstractmethod
    def lines_in_an_event(self, position: float = 0.0) -> float:
        """Return how many line spacings the largest event spans, with the front at `position`."""

    @abstractmethod
    def points(self, positions: np.ndarray, coordinates: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return the x and the y of the curve that a front traces through some lines."""


class FlatFront(FrontGeometry):
    """The front that grows from the half-plane."""

    shape = "flat"
    keeps_its_length = True
    covers_to_form = 0

    def __init__(self, simulation: Simulation) -> None:
        super().__init__(simulation)
        self.directions_differ = False
        self.axis_lines = slice(None)
        self.direction_shares = np.ones(1)
        self.greatest_lag = self.lines.count // 2

    def thinned(self, profiles: np.ndarray, lines_wanted: int) -> np.ndarray:
        if profiles.ndim == 2:
            return profiles[:, :: max(self.lines.count // lines_wanted, 1)]
        stride = max(math.isqrt(profiles[0].size // lines_wanted), 1)
        return profiles[:, ::stride, ::stride].reshape(len(profiles), -1)

    def direction_means(self, values: np.ndarray) -> np.ndarray:
        return values.mean(axis=1, keepdims=True)

    def spread_over_lines(self, values: np.ndarray) -> np.ndarray:
        return values

    def deviations(self, heights: np.ndarray) -> np.ndarray:
        return heights - heights.mean()

    def lines_in_an_event(self, position: float = 0.0) -> float:
        return float(self.model.space.tallest_event(self.model.law) / self.lines.spacing)

    def points(self, positions: np.ndarray, coordinates: np.ndarray) -> tuple[np.ndarray, ...]:
        return positions, coordinates


class RadialFront(FrontGeometry):
    """The front that grows from a point or a disc."""

    shape = "radial"
    keeps_its_length = False
    covers_to_form = 8  # one event detaches a point, long before there is a front

    def __init__(self, simulation: Simulation) -> None:
        super().__init__(simulation)
        self.directions = directions_of(self.model, self.lines.count)
        self.directions_differ = not self.directions.is_isotropic
        self.axis_lines = self.directions.axis
        self.direction_shares = self.directions.shares
        self.greatest_lag = self.lines.count // 8  # 45°

    def thinned(self, profiles: np.ndarray, lines_wanted: int) -> np.ndarray:
        return profiles[:, :: self.directions.stride]  # any other stride would break the symmetry

    def direction_means(self, values: np.ndarray) -> np.ndarray:
        return self.directions.means(values)

    def spread_over_lines(self, values: np.ndarray) -> np.ndarray:
        return values[..., self.directions.of_ray]

    def deviations(self, heights: np.ndarray) -> np.ndarray:
        return heights - self.spread_over_lines(self.direction_means(heights.mean(axis=0)))

    def lines_in_an_event(self, position: float = 0.0) -> float:
        size = float(max(self.model.largest_sides))
        # No two points are more than half the circumference apart.
        circumference = max(2 * math.pi * position, 2 * size)
        return self.lines.count * size / circumference

    def points(self, positions: np.ndarray, coordinates: np.ndarray) -> tuple[np.ndarray, ...]:
        points = positions * np.exp(1j * np.radians(coordinates))
        closed = np.append(points, points[0])
        return closed.real, closed.imag


_GEOMETRIES: dict[FrontShape, type[FrontGeometry]] = {"flat": FlatFront, "radial": RadialFront}


def geometry_of(simulation: Simulation) -> FrontGeometry:
    """Return the geometry of a simulation's front."""
    return _GEOMETRIES[simulation.model.space.front_shape](simulation)


def advice_on_the_start(model: Model) -> str:
    """Return the words that tell the user of the radial start that a front forgets soonest."""
    return model.rule.advice_on_the_start(min(model.event_size))
