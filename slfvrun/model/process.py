"""The process: a domain, a rate, a shape law and a rule, with the two lower bounds on its speed.

*The paper* is Igelbrink and Louvet (arXiv:2507.22484).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

from slfvrun.model.domain import Box, Domain
from slfvrun.model.laws import ShapeLaw
from slfvrun.model.outlines import Footprint, Form
from slfvrun.model.starts import Start

# An event fires if it meets the occupied set ("contact"), or if its centre lies in it ("centre").
Rule = Literal["contact", "centre"]

_LONGEST_QUIET_WAIT = 3  # in units of t₀, which is how long a point waits by contact


@dataclass(frozen=True)
class Model:
    """One process: where events fall, how often, with what shapes, and which of them fire."""

    domain: Domain
    theta: Fraction  # events per unit time in the whole box
    law: ShapeLaw
    rule: Rule = "contact"

    @property
    def dimension(self) -> int:
        """The dimension of space: 1, 2 or 3."""
        return self.domain.dimension

    @property
    def on_lattice(self) -> bool:
        """Whether space is a lattice, rather than the continuum."""
        return self.domain.step > 0

    @property
    def start(self) -> Start:
        """The set that is occupied at time 0."""
        return self.domain.start

    @property
    def box(self) -> Box:
        """The domain as a `Box`, for code that runs only if the domain is one."""
        assert isinstance(self.domain, Box)
        return self.domain

    @property
    def unit(self) -> Fraction:
        """The unit of length of engines and profiles: the step, or 1 in the continuum."""
        return self.domain.step or Fraction(1)

    @property
    def intensity(self) -> Fraction:
        """The intensity C, in events per unit of time and of length, area or volume."""
        return self.theta / self.domain.volume

    @property
    def form(self) -> Form:
        """What the events' outline is in this model's dimension."""
        form = self.law.outline.form_in(self.dimension)
        assert form is not None
        return form

    @property
    def largest_sides(self) -> tuple[Fraction, ...]:
        """The greatest side of an event, along each axis of space."""
        return self.law.largest[: self.dimension]

    def volume_moment(self, width_power: int = 0, height_power: int = 0) -> float:
        """Return E[V w^width_power h^height_power], where V is the volume of an event's box."""
        has_height, has_depth = int(self.dimension > 1), int(self.dimension > 2)
        return self.law.moment(1 + width_power, has_height + height_power, has_depth)

    @property
    def event_size(self) -> tuple[float, float]:
        """The mean width and height of the events that cover a point. An interval has its width."""
        width = self.volume_moment(width_power=1) / self.volume_moment()
        height = self.volume_moment(height_power=1) / self.volume_moment()
        return width, height if self.dimension > 1 else width

    @property
    def cover_rate(self) -> float:
        """The rate at which events cover a given point."""
        return float(self.intensity) * self.form.volume_fraction * self.volume_moment()

    @property
    def contact_scale(self) -> float:
        """The factor by which to scale the events to get much the same growth by contact.

        Events of one size fire under the centre rule just where half as large ones would by
        contact. In one dimension, the two fronts have the same law even if the sizes vary.
        """
        return 1 / 2 if self.rule == "centre" else 1

    @property
    def growth_rate(self) -> float:
        """The rate 1 / t₀ that sets the front's pace: `cover_rate`, scaled for the centre rule."""
        return self.cover_rate * self.contact_scale**self.dimension

    @property
    def initial_wait(self) -> float:
        """The mean wait for an event to be centred in a radial start, if the rule needs one."""
        if self.rule == "contact" or self.domain.is_bounded:
            return 0.0
        unit_ball = (2, math.pi, 4 * math.pi / 3)[self.dimension - 1]
        return 1 / (unit_ball * float(self.intensity * self.start.radius**self.dimension))

    @property
    def prompt_radius(self) -> float:
        """The radius of a start for which `initial_wait` is no longer than t₀, if it is longer."""
        waits = max(self.initial_wait * self.growth_rate, 1)
        return float(self.start.radius) * waits ** (1 / self.dimension)

    def warnings(self) -> Iterator[str]:
        """Yield a warning for each way in which the model would give misleading estimates."""
        if self.dimension == 3 and self.domain.is_bounded and self.box.periodic:
            yield from self._warnings_of_a_thin_box()
        if self.initial_wait * self.growth_rate > _LONGEST_QUIET_WAIT:
            yield (
                f"no event is centred in so small a start until about t = {self.initial_wait:.3g}, "
                "and that random wait adds to every variance and skewness; "
                f"raise start.disc to about {self.prompt_radius:.2g}"
            )

    def _warnings_of_a_thin_box(self) -> Iterator[str]:
        for side, period, event_side in (
            ("height", self.box.height, self.law.moment(height_power=1)),
            ("depth", self.box.depth, self.law.moment(depth_power=1)),
        ):
            if period <= 2 * event_side:
                yield (
                    f"the box's {side} is at most twice an event's, so the front grows as in the "
                    "plane, and the exponents of three dimensions do not apply; "
                    f"raise domain.{side}, or set dimension to 2"
                )

    @property
    def speed_scale(self) -> float:
        """A speed of the order of the front's. It is γ_determ, wherever that bound is known."""
        mean_width = self.law.moment(width_power=1)
        return self.growth_rate * self.form.mean_advance * mean_width * self.contact_scale

    @property
    def has_lower_bounds(self) -> bool:
        """Whether the paper's bounds apply. Under the centre rule they need an exact rescaling."""
        if self.rule == "contact" or self.dimension == 1:
            return True
        first, *others = self.law.size_classes().members
        return not others and (first.least_width, first.least_height) == (first.width, first.height)

    @property
    def gamma_determ(self) -> float:
        """The paper's deterministic lower bound on the speed, from mean sizes; NaN if unknown."""
        return self.speed_scale if self.has_lower_bounds else math.nan

    @property
    def gamma_lb_sto(self) -> float:
        """The paper's stochastic lower bound, which is one row's speed alone; NaN if unknown."""
        if not self.has_lower_bounds:
            return math.nan
        scale = float(self.intensity) * self.form.volume_fraction * self.form.mean_advance
        slowing = self.contact_scale ** (self.dimension + 1)
        return scale * self.volume_moment(width_power=1) * slowing

    # The other members are for lattices only.

    @property
    def site_rate(self) -> float:
        """The rate of the events that are centred on one site."""
        return float(self.theta / (self.box.rows * self.box.columns))

    @cached_property
    def footprints(self) -> dict[Footprint, float]:
        """The probability of each footprint, which is the set of sites that an event covers."""
        return self.law.footprints(self.domain.step)

    @cached_property
    def largest_half_sides(self) -> tuple[int, int]:
        """The greatest half-width and half-height of an event, in sites."""
        return (
            max(footprint.half_width for footprint in self.footprints),
            max(footprint.half_height for footprint in self.footprints),
        )
