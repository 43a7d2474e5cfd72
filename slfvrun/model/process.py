"""The lattice process: a domain, a rate and a shape law, with the two lower bounds on its speed."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from slfvrun.model.domain import Domain
from slfvrun.model.laws import ShapeLaw
from slfvrun.model.outlines import Footprint


@dataclass(frozen=True)
class Model:
    domain: Domain
    theta: Fraction  # events per unit time in the whole box
    law: ShapeLaw

    @property
    def intensity(self) -> Fraction:
        """C: events per unit time and unit area."""
        return self.theta / self.domain.area

    @property
    def site_rate(self) -> float:
        """Events per unit time centred on one site."""
        return float(self.theta / (self.domain.rows * self.domain.columns))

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

    @cached_property
    def covering_half_width(self) -> int:
        """The mean half-width of the events that cover a given site."""
        weights = {
            footprint: share * (2 * footprint.half_width + 1) * (2 * footprint.half_height + 1)
            for footprint, share in self.footprints.items()
        }
        total = sum(footprint.half_width * weight for footprint, weight in weights.items())
        return round(total / sum(weights.values()))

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
