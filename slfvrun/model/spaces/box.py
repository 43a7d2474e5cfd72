"""A box, which a flat front crosses from left to right."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from slfvrun.keys.declarations import Key
from slfvrun.keys.resolved import Resolved, as_literal
from slfvrun.keys.values import CorrectableError, Section, keyword, non_negative, positive
from slfvrun.model.laws.law import ShapeLaw
from slfvrun.model.lines import Lines
from slfvrun.model.spaces.space import Interval, Space, check_precision, read_zero_step

_EXAMPLES = (  # in one, two and three dimensions
    "{width: 60, margin: 1}",
    "{width: 60, height: 60, margin: 3.2, step: 0.005}",
    "{width: 20, height: 10, depth: 10, margin: 1}",
)


@dataclass(frozen=True)
class Box(Space):
    """The box [−m, W+m] × [−H/2−m, H/2+m]. `Space` documents the members.

    W is `width`, H is `height` and m is `margin`. A periodic box has no margin in y. In three
    dimensions, `depth` is to z what the height is to y. In one, there is only x.
    """

    keys = (
        Key("domain.width", replaces=("radius",)),
        Key("domain.height", least_dimension=2),
        Key("domain.depth", least_dimension=3),
        Key("domain.margin"),
        Key("domain.step"),
        Key("domain.boundary", least_dimension=2),
    )
    front_shape = "flat"
    line_name = "row"
    coordinate_unit = "length"
    length_key = "domain.width"

    width: Fraction
    height: Fraction
    margin: Fraction
    step: Fraction
    periodic: bool = False
    depth: Fraction = Fraction(0)
    dimension: int = 2

    @classmethod
    def read(cls, config: Section, names: Sequence[str], dimension: int) -> Resolved:
        section = Section(config.require("domain", example=_EXAMPLES[dimension - 1]), names)
        if radius := section.get("radius"):
            raise radius.error(
                "a radius goes with `start: point` or `start: {disc: R}`; add one of those, or "
                "give the half-plane a width, a height and a margin instead"
            )
        lengths = {"width": positive(section.require("width", example=60))}
        if dimension > 1:
            lengths["height"] = positive(section.require("height", example=60))
        if dimension > 2:
            lengths["depth"] = section.optional("depth", positive, default=lengths["height"])
        lengths["margin"] = positive(section.require("margin", example=3.2))
        if dimension == 2:
            step = section.require("step", example=0.005, alternative="`step: 0` for the continuum")
            lengths["step"] = non_negative(step)
        else:
            lengths["step"] = read_zero_step(section, "a lattice is offered only in two dimensions")
        node = section.get("boundary")
        boundary = keyword(node, ("open", "periodic")) if node else "open"
        return lengths if dimension == 1 else {**lengths, "boundary": boundary}

    @property
    def length(self) -> Fraction:
        return self.width

    @property
    def barrier(self) -> Fraction:
        return self.width + self.margin

    @property
    def full_height(self) -> Fraction:
        """The height of the box with its margins."""
        return self.height if self.periodic else self.height + 2 * self.margin

    @property
    def full_sides(self) -> tuple[Fraction, ...]:
        """The box's side along each of its axes, with the margins."""
        full_depth = self.depth if self.periodic else self.depth + 2 * self.margin
        return (self.width + 2 * self.margin, self.full_height, full_depth)[: self.dimension]

    @cached_property
    def bounds(self) -> tuple[Interval, ...]:
        return (-self.margin, self.barrier), *(
            (-side / 2, side / 2) for side in self.full_sides[1:]
        )

    @property
    def volume(self) -> Fraction:
        return math.prod(self.full_sides, start=Fraction(1))

    @property
    def front_period(self) -> Fraction | None:
        return self.height if self.periodic else None

    @property
    def description(self) -> str:
        kinds = ("a length", "a periodic strip", "a periodic box")
        kind = kinds[self.dimension - 1] if self.periodic or self.dimension == 1 else "a box"
        grain = f"on a lattice of step {float(self.step):.4g}" if self.step else "in the continuum"
        return f"across {kind} of {self.sides_text}, {grain}"

    @property
    def sides_text(self) -> str:
        """The box's sides without the margins, as in "60 × 60"."""
        sides = (self.width, self.height, self.depth)[: self.dimension]
        return " × ".join(f"{float(side):.4g}" for side in sides)

    def clear_of_borders(self, side: Fraction) -> Fraction:
        """Return a side across, less a twentieth at each open border, where fronts lag."""
        return side if self.periodic else side * 9 / 10

    def rounded_up(self, length: Fraction, steps: int = 1) -> Fraction:
        """Return the least length, from this one on, that is a multiple of so many steps."""
        return math.ceil(length / (steps * self.step)) * steps * self.step if self.step else length

    def _identity(self) -> tuple[object, ...]:
        in_the_plane = self.width, self.height, self.margin, self.step, self.periodic
        return in_the_plane + (("depth", self.depth) if self.depth else ())

    def check_events(self, law: ShapeLaw, config: Section) -> None:
        domain = config.section("domain", keys=None)
        width, height, depth = law.largest
        needed = (width if self.periodic else max(law.largest[: self.dimension])) / 2
        if self.margin < needed:
            problem = f"{as_literal(self.margin)} is less than half the largest event"
            corrected = {"domain.margin": self.rounded_up(needed)}
            raise CorrectableError(domain.entries["margin"], problem, [corrected])
        if self.periodic and self.height <= height:
            raise domain.entries["height"].error(
                f"an event {as_literal(height)} high would wrap onto itself; raise it above that"
            )
        if self.periodic and 0 < self.depth <= depth:
            raise (domain.get("depth") or domain.node).error(
                f"an event {as_literal(depth)} deep would wrap onto itself; "
                "set domain.depth above that"
            )
        self._check_resolution(law, config)

    def _check_resolution(self, law: ShapeLaw, config: Section) -> None:
        check_precision(law, (self.barrier, *self.full_sides[1:]), config.entries["domain"])

    def warnings(self, law: ShapeLaw) -> Iterator[str]:
        if self.dimension < 3 or not self.periodic:
            return
        for side, period, event_side in (
            ("height", self.height, law.moment(height_power=1)),
            ("depth", self.depth, law.moment(depth_power=1)),
        ):
            if period <= 2 * event_side:
                yield (
                    f"the box's {side} is at most twice an event's, so the front grows as in the "
                    "plane, and the exponents of three dimensions do not apply; "
                    f"raise domain.{side}, or set dimension to 2"
                )

    def memory_remedies(self) -> tuple[str, str]:
        return "domain.margin or domain.width", "domain.height"

    def points_on(self, lines: Lines, distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return distances, lines.coordinates_in(self.unit)

    def distances_along_front(self, coordinate_gaps: np.ndarray, position: float) -> np.ndarray:
        return coordinate_gaps

    def offsets(
        self, x: np.ndarray, y: np.ndarray, line_x: np.ndarray, line_y: np.ndarray
    ) -> np.ndarray:
        return y - line_y

    def progress(self, ends: np.ndarray) -> float:
        return float(ends.mean())

    def sides_ahead(self, event_sides: Sequence[float]) -> Sequence[float]:
        return event_sides[:1]

    def swept_volume(self, start_radius: float, advances: Sequence[float]) -> float:
        return advances[0] * float(math.prod(self.full_sides[1:]))
