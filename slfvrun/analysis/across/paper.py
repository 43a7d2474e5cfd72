"""Our estimates beside the published ones, for cases whose model is one of the paper's."""

import csv
import functools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from importlib import resources

import numpy as np

from slfvrun.analysis.across.pooling import pooled
from slfvrun.analysis.quantities import Quantity
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.resampling import UNKNOWN, Estimate, combined, weighted_mean
from slfvrun.analysis.topics.hitting_times import (
    SPEED,
    SPEED_RATIO,
    VAR_SIGMA_EXPONENT,
    VAR_TAU_EXPONENT,
)
from slfvrun.analysis.topics.width import BETA1, BETA2
from slfvrun.model.domain import Box
from slfvrun.model.laws import ShapeLaw, mixture

DOMAIN = Box(
    width=Fraction(60), height=Fraction(60), margin=Fraction("3.2"), step=Fraction("0.005")
)
_THETA = 3600
_A = Fraction("0.2")
_QUANTITIES = (SPEED, SPEED_RATIO, VAR_TAU_EXPONENT, VAR_SIGMA_EXPONENT, BETA1, BETA2)


@dataclass(frozen=True)
class Published:
    name: str
    law: ShapeLaw
    gamma_lb_sto: float
    values: dict[Quantity, float]

    def factor_over(self, speed: Estimate) -> Estimate:
        """Return the published speed over ours, with our error alone: the paper gives none."""
        return combined(lambda ours: self.values[SPEED] / ours, speed)


@dataclass(frozen=True)
class Match:
    result: CaseResult
    published: Published

    @property
    def law(self) -> str:
        return self.published.name

    @property
    def factor(self) -> Estimate:
        return self.published.factor_over(self.result[SPEED])


@dataclass(frozen=True)
class Comparison:
    """The cases that have the paper's box and θ, and one margin."""

    margin: float
    matches: list[Match]

    @property
    def common_factor(self) -> Estimate:
        """Return the mean over the laws of the published speed over ours."""
        laws = {each.law: each.published for each in self.matches}.values()
        return weighted_mean([law.factor_over(self._speed_of(law)) for law in laws], weights=None)

    def _speed_of(self, law: Published) -> Estimate:
        results = [each.result for each in self.matches if each.published is law]
        return pooled(results, lambda each: each[SPEED])

    def relative_speeds(self, match: Match) -> tuple[Estimate, float]:
        """Our speed and the published one, each over that of Setting 1."""
        squares = self.matches[0].published
        if squares.name != "n = 1":
            return UNKNOWN, np.nan
        ours = combined(np.divide, match.result[SPEED], self._speed_of(squares))
        if match.published is squares:
            ours = Estimate(ours.draws)  # a speed over itself does not drift
        return ours, match.published.values[SPEED] / squares.values[SPEED]


@functools.cache
def _published() -> list[Published]:
    text = resources.files(__package__).joinpath("published.csv").read_text(encoding="utf-8")
    return [
        Published(
            name=row["law"],
            law=mixture(_A, [Fraction(weight) for weight in row["weights"].split()]),
            gamma_lb_sto=float(row["gamma_lb_sto"]),
            values={quantity: float(row[quantity.name]) for quantity in _QUANTITIES},
        )
        for row in csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    ]


def comparisons(results: Sequence[CaseResult]) -> list[Comparison]:
    """The paper's own margin comes first."""
    by_margin: dict[Fraction, list[Match]] = defaultdict(list)
    for published in _published():
        for result in results:
            model = result.case.simulation.model
            same_box = not model.radial and replace(model.box, margin=DOMAIN.margin) == DOMAIN
            same_events = model.theta == _THETA and model.law == published.law
            if same_box and same_events and SPEED in result.estimates:
                by_margin[model.box.margin].append(Match(result, published))
    margins = sorted(by_margin, key=lambda margin: (margin != DOMAIN.margin, margin))
    return [Comparison(float(margin), by_margin[margin]) for margin in margins]
