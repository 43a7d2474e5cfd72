"""Fits across cases that differ in one parameter. Cases are independent, so draws combine."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import compress, takewhile

import numpy as np

from slfvrun.analysis.across.pooling import EstimateOf, pooled
from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.fits import Fit, NotEstimable
from slfvrun.analysis.stats.resampling import Band, Curve, Estimate, joint_p_value, side_by_side
from slfvrun.analysis.stats.variations import Variation, vary
from slfvrun.analysis.stats.windows import chosen_window
from slfvrun.config.case import swept_labels

STEP = "domain.step"


@dataclass(frozen=True, eq=False)
class Family:
    members: list[CaseResult]  # by rising parameter
    parameter: str
    values: np.ndarray  # by member; several may share one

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

    def curve(self, estimate_of: EstimateOf) -> Curve:
        """Return an estimate against the parameter, with the members that share a value pooled."""
        values = np.unique(self.values)
        groups = [list(compress(self.members, self.values == value)) for value in values]
        return Curve(values, side_by_side([pooled(each, estimate_of).draws for each in groups]))

    def fitted(self, estimator: Estimator, estimate_of: EstimateOf) -> "list[FamilyFit]":
        """Return the fit of an estimate against the parameter, or nothing if it cannot be made."""
        curve = self.curve(estimate_of)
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
            replicates = min(each.replicates for each in self.members)
            fit, moved = vary(fit, estimator.fit, curve, window, replicates=replicates)
        tested = [fit.estimate, *map(estimate_of, self.members)]
        p_value = joint_p_value(each.drift_p_value for each in tested)
        fit = replace(fit, estimate=Estimate(fit.estimate.draws, p_value))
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
    groups: dict[Hashable, list[CaseResult]] = defaultdict(list)
    for each in results:
        if parameter != STEP or value_of(each) > 0:
            groups[each.experiment, rest_of(each)].append(each)
    for group in groups.values():
        members = sorted(group, key=value_of)
        values = np.array([value_of(each) for each in members], float)
        if values[0] < values[-1]:
            yield Family(members, parameter, values)


def process_of(result: CaseResult) -> Hashable:
    """What cases must share to be one process in different boxes."""
    model = result.case.simulation.model
    return model.law.identity, model.intensity, model.domain.periodic
