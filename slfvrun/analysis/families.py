"""Fits across cases that differ in one parameter. Cases are independent, so draws combine."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from slfvrun.analysis.fits import Fit, NotEstimable
from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.resampling import Band, Curve, Estimate, side_by_side
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.windows import Variation, chosen_window, variations
from slfvrun.config.case import swept_labels

STEP = "domain.step"


@dataclass(frozen=True, eq=False)
class Family:
    members: list[CaseResult]  # by rising parameter
    parameter: str
    values: np.ndarray

    @property
    def experiment(self) -> str:
        return self.members[0].experiment

    @property
    def label(self) -> str:
        """In a sweep of several keys, the others' values. Or else what the names share."""
        case = self.members[0].case
        others = {key: value for key, value in case.swept.items() if key != self.parameter}
        if self.parameter in case.swept and others:
            return ",".join(filter(None, [case.variation.strip(", "), *swept_labels(others)]))
        words = zip(*(re.split("([, ])", each.case.name) for each in self.members), strict=False)
        shared = takewhile(lambda word: len(set(word)) == 1, words)
        return "".join(word[0] for word in shared).strip(", ") or "all"

    @property
    def description(self) -> str:
        return f"{self.experiment} ({self.members[0].case.name} to {self.members[-1].case.name})"

    def curve(self, draws_of: Callable[[CaseResult], np.ndarray]) -> Curve:
        return Curve(self.values, side_by_side([draws_of(each) for each in self.members]))

    def fitted(self, estimator: Estimator, curve: Curve) -> "list[FamilyFit]":
        """The fit, or nothing if it cannot be made."""
        users = self.members[0].case.analysis.windows.get(estimator.window)
        window = chosen_window((-np.inf, np.inf), users)
        try:
            fit = estimator.fit(curve, window)
        except NotEstimable:
            return []
        if not np.isfinite(fit.estimate.value):
            return []
        moved: list[Variation] = []
        if estimator.window:
            moved += variations(estimator.fit, curve, window, usual=fit, coarser=False)
        return [FamilyFit(self, quantity=estimator, data=curve.band(), fit=fit, variations=moved)]


@dataclass(frozen=True)
class FamilyFit:
    family: Family
    quantity: Estimator
    data: Band
    fit: Fit
    variations: list[Variation]

    def giving(self, quantity: Estimator, estimate: Estimate) -> "FamilyFit":
        """Another number that rests on this fit."""
        fit = replace(self.fit, estimate=estimate)
        return replace(self, quantity=quantity, fit=fit, variations=[])


def derived(
    quantity: Estimator, estimate: Estimate, result: CaseResult, parameter: str, fit: Fit
) -> FamilyFit:
    """A number about one case that needs others too. It is listed with the fit that it rests on."""
    family = Family([result], parameter, np.array([fit.high]))
    return FamilyFit(
        family, quantity=quantity, data=fit.band, fit=replace(fit, estimate=estimate), variations=[]
    )


def families(
    results: Iterable[CaseResult],
    parameter: str,
    value_of: Callable[[CaseResult], float],
    rest_of: Callable[[CaseResult], Hashable],
) -> Iterator[Family]:
    """Groups of one experiment's cases that differ in a value, and agree in the rest.

    A step of 0 is no lattice, so it is never a point of a fit against the step.
    """
    groups: dict[Hashable, dict[float, CaseResult]] = defaultdict(dict)
    for each in results:
        if parameter != STEP or value_of(each) > 0:
            groups[each.experiment, rest_of(each)].setdefault(value_of(each), each)
    for group in groups.values():
        if len(group) > 1:
            values = sorted(group)
            yield Family([group[value] for value in values], parameter, np.array(values, float))


def process_of(result: CaseResult) -> Hashable:
    """What cases must share to be one process in different boxes."""
    model = result.case.simulation.model
    return model.law.identity, model.intensity, model.domain.periodic
