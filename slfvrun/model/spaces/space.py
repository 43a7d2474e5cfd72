"""What the other parts may ask of a space."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import ClassVar, Literal

import numpy as np

from slfvrun.keys import limits
from slfvrun.keys.resolved import Resolved
from slfvrun.keys.tree import Node
from slfvrun.keys.values import Section, non_negative
from slfvrun.model.laws.law import ShapeLaw
from slfvrun.model.lines import Lines
from slfvrun.model.part import IdentityShare, Part

# The overall shape of the front. What the engines, the analysis and the pictures do for each is in
# tables with these keys.
FrontShape = Literal["flat", "radial"]
Interval = tuple[Fraction, Fraction]


class Space(Part):
    """The region in which events are centred, with the lines along which growth is followed."""

    front_shape: ClassVar[FrontShape]
    line_name: ClassVar[str]
    coordinate_unit: ClassVar[str]  # of a line's coordinate
    length_key: ClassVar[str]  # the config's key for `length`
    profile_unit: ClassVar[str] = "length"  # the name of `unit`

    dimension: int
    step: Fraction  # between the sites of a lattice, and 0 in the continuum
    periodic: bool

    @classmethod
    @abstractmethod
    def read(cls, config: Section, names: Sequence[str], dimension: int) -> Resolved:
        """Return a case's resolved `domain` section. Any space's keys are among the `names`."""

    @property
    @abstractmethod
    def length(self) -> Fraction:
        """The distance up to which lines must be wholly covered for `stop: bulk` to end a run."""

    @property
    @abstractmethod
    def barrier(self) -> Fraction:
        """The distance that the front must reach for `stop: barrier` to end a run."""

    @property
    @abstractmethod
    def volume(self) -> Fraction | None:
        """The length, area or volume in which events are centred, if it is finite."""

    @property
    @abstractmethod
    def bounds(self) -> tuple[Interval, ...]:
        """The range of the events' centres along each axis that has one, from x on."""

    @property
    @abstractmethod
    def front_period(self) -> Fraction | None:
        """The period of the lines' coordinate, or None if the front ends at open borders."""

    @property
    @abstractmethod
    def description(self) -> str:
        """The words that follow "grows from the start" in a sentence about the model."""

    @property
    def wall(self) -> float:
        """The x beyond which nothing is occupied. The space fills up in the end if it is finite."""
        return float(self.bounds[0][1]) if self.bounds else math.inf

    @property
    def domain(self) -> tuple[Interval, ...]:
        """The x and the y of the box with its margins, or of the square around the barrier."""
        return self.bounds[:2] or ((-self.barrier, self.barrier),) * 2

    @property
    def period(self) -> float:
        """The period of y, or 0 if it does not wrap."""
        return float(self.sides_across["height"]) if self.periodic else 0.0

    def wrapped(self, y: np.ndarray, near: np.ndarray | float = 0.0) -> np.ndarray:
        """Return each y, moved by any whole periods that bring it closer to `near`."""
        return y - self.period * np.round((y - near) / self.period) if self.periodic else y

    def require_continuous_plane(self, node: Node) -> None:
        """Refuse what a node asks for, unless this is the plane and has no lattice."""
        if self.dimension != 2:
            raise node.error("this is offered only in two dimensions; set dimension to 2")
        if self.step:
            raise node.error("this is offered only in the continuum; set domain.step to 0")

    @property
    def sides_across(self) -> dict[str, Fraction]:
        """The finite sides across the front, with any margins, by their keys under `domain`."""
        sides = (high - low for low, high in self.bounds[1:])
        return dict(zip(("height", "depth"), sides, strict=False))

    @property
    def unit(self) -> Fraction:
        """The unit of length of engines and profiles: the step, or 1 in the continuum."""
        return self.step or Fraction(1)

    @abstractmethod
    def _identity(self) -> tuple[object, ...]:
        """Return the values that tell this space from any other of its dimension."""

    def identity_share(self) -> IdentityShare:
        unusual = {"dimension": ("dimension", self.dimension)} if self.dimension != 2 else {}
        return {"space": self._identity(), **unusual}

    def identity_of(self, lines: Lines) -> tuple[object, ...]:
        """Return the values that stand for the front's lines in a simulation's key."""
        return lines.first, lines.spacing, lines.count

    @abstractmethod
    def check_events(self, law: ShapeLaw, config: Section) -> None:
        """Refuse a case whose events do not suit the space."""

    def warnings(self, law: ShapeLaw) -> Iterator[str]:
        """Yield a warning for each way in which the space would make the estimates misleading."""
        yield from ()

    @abstractmethod
    def memory_remedies(self) -> tuple[str, str]:
        """Return the keys to lower if the probes take too much memory, and if the front does."""

    @abstractmethod
    def points_on(self, lines: Lines, distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the x and the y of the point at a distance along each line, all in `unit`s."""

    @abstractmethod
    def distances_along_front(self, coordinate_gaps: np.ndarray, position: float) -> np.ndarray:
        """Convert gaps between lines' coordinates to lengths along a front at `position`."""

    @abstractmethod
    def offsets(
        self, x: np.ndarray, y: np.ndarray, line_x: np.ndarray, line_y: np.ndarray
    ) -> np.ndarray:
        """Return how far each point (x, y) lies left of the line through (line_x, line_y)."""

    @abstractmethod
    def progress(self, ends: np.ndarray) -> float:
        """Return one distance for a front with these ends, which grows steadily to the barrier."""

    @abstractmethod
    def sides_ahead(self, event_sides: Sequence[float]) -> Sequence[float]:
        """Return an event's sides along the axes on which recorded lines advance."""

    @abstractmethod
    def swept_volume(self, start_radius: float, advances: Sequence[float]) -> float:
        """Return roughly the occupied volume, up to a constant, after an advance on each axis."""

    def tallest_event(self, law: ShapeLaw) -> Fraction:
        """Return the greatest distance in y that one event spans."""
        return law.largest[1]

    def datasets_of_probes(self, lines: Lines) -> dict[str, np.ndarray]:
        """Return what else a shard holds of the probes' lines, beside their coordinates."""
        return {}

    def founder_ids(self, x: np.ndarray, y: np.ndarray, hashes: np.ndarray) -> np.ndarray:
        """Return a distinct number for each founder, given its place in `unit`s and a hash."""
        return (hashes >> np.uint64(1)).astype(np.int64)  # without its last bit, it fits

    def numbered_types(self, founder_ids: np.ndarray) -> np.ndarray:
        """Return the integers that are stored as genetic types: their order of appearance."""
        _, firsts, distinct = np.unique(founder_ids, return_index=True, return_inverse=True)
        return np.argsort(np.argsort(firsts))[distinct].reshape(founder_ids.shape).astype(np.int32)

    def points_within(self, x: Interval, y: Interval, most: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the x and the y of a square grid that fills a rectangle, `most` along a side."""
        spacing = max(x[1] - x[0], y[1] - y[0]) / most
        return cell_centres(*x, spacing), cell_centres(*y, spacing)


def cell_centres(low: Fraction, high: Fraction, size: Fraction) -> np.ndarray:
    """Return the centres of equal cells, of about the given size, that fill an interval."""
    count = max(round((high - low) / size), 2) if high > low else 1
    return float(low) + (np.arange(count) + 0.5) * float((high - low) / count)


def read_zero_step(domain: Section, why: str) -> Fraction:
    """Return the step of a space that must be a continuum, for the reason given."""
    if (step := domain.get("step")) and non_negative(step):
        raise step.error(f"{why}; set the step to 0")
    return Fraction(0)


def check_precision(law: ShapeLaw, extents: Sequence[Fraction], node: Node) -> None:
    """Refuse a continuum so large, along some axis, that floating point would blur the events."""
    mean_sides = (law.moment(*powers) for powers in ((1, 0, 0), (0, 1, 0), (0, 0, 1)))
    across = max(extent / side for extent, side in zip(extents, mean_sides, strict=False))
    if across > limits.EVENTS_ACROSS:
        raise node.error(
            f"it is {across:.3g} mean events across, past the limit of {limits.EVENTS_ACROSS:,}; "
            "shrink it, or enlarge the events"
        )
