"""The process: a domain, a rate and a shape law, with the two lower bounds on its speed.

*The paper* is Igelbrink and Louvet (arXiv:2507.22484).
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from slfvrun.model.domain import Box, Domain
from slfvrun.model.laws import ShapeLaw
from slfvrun.model.outlines import Footprint
from slfvrun.model.starts import Start


@dataclass(frozen=True)
class Model:
    """One process: where events fall, how often, and with what shapes."""

    domain: Domain
    theta: Fraction  # events per unit time in the whole box
    law: ShapeLaw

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
        """The intensity C, in events per unit time and unit area."""
        return self.theta / self.domain.area

    @property
    def cover_rate(self) -> float:
        """The rate at which events cover a given point."""
        mean_box_area = self.law.moment(width_power=1, height_power=1)
        return float(self.intensity) * self.law.outline.area_fraction * mean_box_area

    @property
    def gamma_determ(self) -> float:
        """The paper's deterministic lower bound on the speed, in which only mean sizes count."""
        return self.cover_rate * self.law.outline.mean_advance * self.law.moment(width_power=1)

    @property
    def gamma_lb_sto(self) -> float:
        """The paper's stochastic lower bound: the speed of one row with no help from others."""
        outline = self.law.outline
        scale = float(self.intensity) * outline.area_fraction * outline.mean_advance
        return scale * self.law.moment(width_power=2, height_power=1)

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
