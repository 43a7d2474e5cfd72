"""The process: a domain, a rate and a shape law, with the two lower bounds on its speed."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from slfvrun.model.domain import Domain, Plane
from slfvrun.model.laws import ShapeLaw
from slfvrun.model.outlines import Footprint


@dataclass(frozen=True)
class Model:
    domain: Domain | Plane
    theta: Fraction  # events per unit time in the whole box
    law: ShapeLaw

    @property
    def on_lattice(self) -> bool:
        return self.domain.step > 0

    @property
    def radial(self) -> bool:
        return isinstance(self.domain, Plane)

    @property
    def box(self) -> Domain:
        """The domain, where it is known to be a box."""
        assert isinstance(self.domain, Domain)
        return self.domain

    @property
    def plane(self) -> Plane:
        """The domain, where it is known to be a plane."""
        assert isinstance(self.domain, Plane)
        return self.domain

    @property
    def unit(self) -> Fraction:
        """The length in which engines and profiles count: a site, or 1 in the continuum."""
        return self.domain.step or Fraction(1)

    @property
    def intensity(self) -> Fraction:
        """C: events per unit time and unit area."""
        return self.theta / self.domain.area

    @property
    def cover_rate(self) -> float:
        """The rate at which events cover a given point."""
        return float(self.intensity) * self.law.outline.area * self.law.moment(1, 1)

    @property
    def gamma_determ(self) -> float:
        return self.cover_rate * self.law.outline.advance * self.law.moment(1, 0)

    @property
    def gamma_lb_sto(self) -> float:
        outline = self.law.outline
        return float(self.intensity) * outline.area * outline.advance * self.law.moment(2, 1)

    # The rest is for lattices only.

    @property
    def site_rate(self) -> float:
        """Events per unit time centred on one site."""
        return float(self.theta / (self.box.rows * self.box.columns))

    @cached_property
    def footprints(self) -> dict[Footprint, float]:
        return self.law.footprints(self.domain.step)

    @cached_property
    def reach(self) -> tuple[int, int]:
        """The greatest half-width and half-height of an event, in sites."""
        return (
            max(footprint.half_width for footprint in self.footprints),
            max(footprint.half_height for footprint in self.footprints),
        )
