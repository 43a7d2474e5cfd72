"""Universality classes: the exponents and limit laws that theory predicts for a front.

A front's height is vt + (Γt)^β χ plus a constant. The law of the random variable χ depends only on
the class, and on whether the front is flat or radial. The analysis and the figures take every
prediction from the class that `universality_class` gives for their model.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from slfvrun.analysis.theory import airy, tracy_widom
from slfvrun.model.process import Model
from slfvrun.model.starts import FrontShape

_LARGEST_DENOMINATOR = 12  # of an exponent that is written as a fraction


@dataclass(frozen=True, eq=False, kw_only=True)
class UniversalityClass:
    """The predictions for one kind of front. Exponents are exact fractions."""

    name: str
    beta: Fraction  # the growth exponent: heights fluctuate by t^β
    z: Fraction  # the dynamic exponent: heights are correlated over a distance t^(1/z)
    # The law of χ and the covariance of the heights, for each shape of front where they are known.
    height_laws: Mapping[FrontShape, tracy_widom.HeightLaw] = field(default_factory=dict)
    covariances: Mapping[FrontShape, airy.AiryProcess] = field(default_factory=dict)

    @property
    def alpha(self) -> Fraction:
        """The roughness exponent: heights a distance ℓ apart differ by ℓ^α."""
        return self.beta * self.z

    @property
    def variance_exponent(self) -> Fraction:
        """The power with which the variances of heights and of hitting times grow."""
        return 2 * self.beta

    @property
    def wandering_exponent(self) -> Fraction:
        """The power with which geodesics and lineages stray from a straight line."""
        return 1 / self.z

    @property
    def decay_exponent(self) -> Fraction:
        """The p for which the density of genetic sectors, or of lineages, falls as t^(−p)."""
        return self.wandering_exponent

    @property
    def surviving_sectors_exponent(self) -> Fraction:
        """The p for which a starting disc of radius R leaves about R^p lasting sectors."""
        return 1 - self.wandering_exponent


# The Kardar–Parisi–Zhang class of a one-dimensional front.
KPZ = UniversalityClass(
    name="KPZ",
    beta=Fraction(1, 3),
    z=Fraction(3, 2),
    height_laws={"flat": tracy_widom.GOE, "radial": tracy_widom.GUE},
    covariances={"flat": airy.AIRY1, "radial": airy.AIRY2},
)


def universality_class(model: Model) -> UniversalityClass:
    """Return the class of a model's front. Every model grows in the plane, and so is in KPZ's."""
    return KPZ


def exponent_text(exponent: Fraction) -> str:
    """Return an exponent as a simple fraction if it is one, and otherwise as a decimal."""
    is_simple = exponent.denominator <= _LARGEST_DENOMINATOR
    return str(exponent) if is_simple else f"{float(exponent):.3g}"
