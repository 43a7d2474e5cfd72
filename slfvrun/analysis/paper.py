"""Our estimates beside the published ones, for cases whose model is one of the paper's."""

import csv
import functools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from importlib import resources

import numpy as np

from slfvrun.analysis.case import CaseResult
from slfvrun.analysis.resampling import UNKNOWN, Estimate, side_by_side
from slfvrun.model.domain import Domain
from slfvrun.model.laws import ShapeLaw, mixture

DOMAIN = Domain(Fraction(60), Fraction(60), Fraction("3.2"), Fraction("0.005"))
THETA, A = 3600, Fraction("0.2")


@dataclass(frozen=True)
class Match:
    law: str
    result: CaseResult
    published: dict[str, float]

    @property
    def factor(self) -> Estimate:
        """The published speed over ours. The error is ours alone: the paper gives none."""
        return Estimate(self.published["speed"] / self.result["speed"].draws)


@dataclass(frozen=True)
class Comparison:
    """The cases that have the paper's box and θ, and one margin."""

    margin: float
    matches: list[Match]

    @property
    def common_factor(self) -> Estimate:
        return Estimate(side_by_side([each.factor.draws for each in self.matches]).mean(axis=1))

    def relative_speeds(self, match: Match) -> tuple[Estimate, float]:
        """Our speed and the published one, each over that of Setting 1."""
        if (squares := self.matches[0]).law != "n = 1":
            return UNKNOWN, np.nan
        own, unit = side_by_side([match.result["speed"].draws, squares.result["speed"].draws]).T
        return Estimate(own / unit), match.published["speed"] / squares.published["speed"]


@functools.cache
def _published() -> dict[ShapeLaw, tuple[str, dict[str, float]]]:
    lines = resources.files(__package__).joinpath("published.csv").read_text().splitlines()
    found: dict[ShapeLaw, tuple[str, dict[str, float]]] = {}
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        name, weights = row.pop("law"), list(map(Fraction, row.pop("weights").split()))
        found[mixture(A, weights)] = name, {key: float(value) for key, value in row.items()}
    return found


def comparisons(results: Sequence[CaseResult]) -> list[Comparison]:
    """The paper's own margin comes first."""
    by_margin: dict[Fraction, list[Match]] = defaultdict(list)
    for law, (name, published) in _published().items():
        for result in results:
            model = result.case.simulation.model
            same_box = (
                replace(model.domain, margin=DOMAIN.margin) == DOMAIN and model.theta == THETA
            )
            if same_box and model.law == law and "speed" in result.estimates:
                by_margin[model.domain.margin].append(Match(name, result, published))
    margins = sorted(by_margin, key=lambda margin: (margin != DOMAIN.margin, margin))
    return [Comparison(float(margin), by_margin[margin]) for margin in margins]
