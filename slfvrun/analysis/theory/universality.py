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
from slfvrun.model.spaces.space import FrontShape

_LARGEST_DENOMINATOR = 12  # of an exponent that is written as a fraction


@dataclass(frozen=True, eq=False, kw_only=True)
class UniversalityClass:
    """The predictions for one kind of front. Exponents are fractions, exact where known."""

    name: str
    beta: Fraction  # the growth exponent: heights fluctuate by t^β
    # The dynamic exponent: heights are correlated over a distance t^(1/z). None on a line.
    dynamic_exponent: Fraction | None = None
    # The law of χ and the covariance of the heights, for each shape of front where they are known.
    height_laws: Mapping[FrontShape, tracy_widom.HeightLaw] = field(default_factory=dict)
    covariances: Mapping[FrontShape, airy.AiryProcess] = field(default_factory=dict)

    @property
    def has_extent(self) -> bool:
        """Whether the front is more than a point, so that it can be rough and can lag."""
        return self.dynamic_exponent is not None

    @property
    def z(self) -> Fraction:
        """The dynamic exponent, of a front that is more than a point."""
        assert self.dynamic_exponent is not None
        return self.dynamic_exponent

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


# The Kardar–Parisi–Zhang class of a one-dimensional front, which grows in the plane.
KPZ = UniversalityClass(
    name="KPZ",
    beta=Fraction(1, 3),
    dynamic_exponent=Fraction(3, 2),
    height_laws={"flat": tracy_widom.GOE, "radial": tracy_widom.GUE},
    covariances={"flat": airy.AIRY1, "radial": airy.AIRY2},
)

# That of a front with two dimensions. β is known only from simulations (arXiv:1701.03638), and z
# follows from α + z = 2. The law of χ has no closed form.
_BETA_IN_SPACE = Fraction("0.2414")
KPZ_IN_SPACE = UniversalityClass(
    name="KPZ (2+1)",
    beta=_BETA_IN_SPACE,
    dynamic_exponent=2 / (1 + _BETA_IN_SPACE),
)

# On a line the front is a point that moves as a compound Poisson process, so χ is normal,
# with a mean of 0.
RANDOM_WALK = UniversalityClass(name="A random walk", beta=Fraction(1, 2))


def universality_class(model: Model) -> UniversalityClass:
    """Return the class of a model's front, which depends only on the dimension of space."""
    return (RANDOM_WALK, KPZ, KPZ_IN_SPACE)[model.dimension - 1]


def exponent_text(exponent: Fraction) -> str:
    """Return an exponent as a simple fraction if it is one, and otherwise as a decimal."""
    is_simple = exponent.denominator <= _LARGEST_DENOMINATOR
    return str(exponent) if is_simple else f"{float(exponent):.3g}"
