"""Our estimates beside the published ones, for cases whose model is one of the paper's.

*The paper* is Igelbrink and Louvet (arXiv:2507.22484).
The *margin* is how far outside the box an event may be centred.
"""

import csv
import functools
from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from importlib import resources

import numpy as np

from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.families import pool, weighted_mean
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats.resampling import UNKNOWN, Estimate, combine
from slfvrun.analysis.topics.hitting_times import (
    SPEED,
    SPEED_RATIO,
    VAR_SIGMA_EXPONENT,
    VAR_TAU_EXPONENT,
)
from slfvrun.analysis.topics.width import BETA1, BETA2
from slfvrun.model.laws.law import ShapeLaw, mixture
from slfvrun.model.process import Model
from slfvrun.model.spaces.lattice import Lattice

PAPER_BOX = Lattice(
    width=Fraction(60), height=Fraction(60), margin=Fraction("3.2"), step=Fraction("0.005")
)
_PAPER_THETA = 3600  # θ: events per unit time in the whole box
_PAPER_SIDE = Fraction("0.2")
_QUANTITIES = (SPEED, SPEED_RATIO, VAR_TAU_EXPONENT, VAR_SIGMA_EXPONENT, BETA1, BETA2)


@dataclass(frozen=True)
class PublishedLaw:
    """One of the paper's shape laws, with the numbers that it publishes for it."""

    name: str
    law: ShapeLaw
    gamma_lb_sto: float  # the stochastic lower bound on the speed
    values: dict[Quantity, float]

    def factor_to_match(self, speed: Estimate) -> Estimate:
        """Return (published speed) / speed. Its standard error is ours, as the paper gives none."""
        return combine(lambda ours: self.values[SPEED] / ours, speed)


@dataclass(frozen=True)
class PaperMatch:
    """A case whose model is one of the paper's, except perhaps for the margin."""

    result: CaseResult
    law: PublishedLaw

    @property
    def factor(self) -> Estimate:
        """The published speed divided by ours."""
        return self.law.factor_to_match(self.result[SPEED])


@dataclass(frozen=True)
class PaperComparison:
    """The cases that have the paper's box and θ, and one margin."""

    margin: float
    matches: list[PaperMatch]

    @property
    def common_factor(self) -> Estimate:
        """The published speed divided by ours, averaged over the shape laws."""
        laws = {match.law.name: match.law for match in self.matches}.values()
        return weighted_mean(
            [law.factor_to_match(self._speed_of(law)) for law in laws], weights=None
        )

    def _speed_of(self, law: PublishedLaw) -> Estimate:
        results = [match.result for match in self.matches if match.law is law]
        return pool(results, SPEED)

    def relative_speeds(self, match: PaperMatch) -> tuple[Estimate, float]:
        """Return our speed and the published one, each divided by that of the law of squares."""
        squares = self.matches[0].law
        if squares.name != "n = 1":  # that law comes first if it was run at all
            return UNKNOWN, np.nan
        ours = combine(np.divide, match.result[SPEED], self._speed_of(squares))
        if match.law is squares:
            ours = Estimate(ours.draws)  # it is exactly 1, whatever the fit's window
        return ours, match.law.values[SPEED] / squares.values[SPEED]


@functools.cache
def _published_laws() -> list[PublishedLaw]:
    text = resources.files(__package__).joinpath("published.csv").read_text(encoding="utf-8")
    return [
        PublishedLaw(
            name=row["law"],
            law=mixture(_PAPER_SIDE, [Fraction(weight) for weight in row["weights"].split()]),
            gamma_lb_sto=float(row["gamma_lb_sto"]),
            values={quantity: float(row[quantity.name]) for quantity in _QUANTITIES},
        )
        for row in csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    ]


def _has_the_papers_box(model: Model) -> bool:
    """Return whether a model's domain is the paper's box, with any margin."""
    return bool(model.space.step) and replace(model.box, margin=PAPER_BOX.margin) == PAPER_BOX


def compare_with_paper(results: Results) -> list[PaperComparison]:
    """Return a comparison for each margin that was run, with the paper's own margin first."""
    by_margin: dict[Fraction, list[PaperMatch]] = defaultdict(list)
    for published in _published_laws():
        for result in results:
            model = result.model
            same_events = model.habitat.theta == _PAPER_THETA and model.law == published.law
            if same_events and _has_the_papers_box(model) and SPEED in result.estimates:
                by_margin[model.box.margin].append(PaperMatch(result, published))
    margins = sorted(by_margin, key=lambda margin: (margin != PAPER_BOX.margin, margin))
    return [PaperComparison(float(margin), by_margin[margin]) for margin in margins]
