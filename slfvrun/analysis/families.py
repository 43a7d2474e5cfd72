"""Estimates that rest on several cases. Their draws are combined resample by resample.

A *family* is a set of one experiment's cases that differ in one parameter.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress, takewhile

import numpy as np

from slfvrun.analysis.declarations import FittedQuantity, Quantity
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats.curves import Band, Curve
from slfvrun.analysis.stats.drift import Variation, tested_for_drift, vary_window
from slfvrun.analysis.stats.fits import Fit, Fitter
from slfvrun.analysis.stats.reasons import NotEstimable
from slfvrun.analysis.stats.resampling import Estimate, combine, joint_p_value
from slfvrun.analysis.stats.windows import chosen_window
from slfvrun.config.case import swept_labels

STEP = "domain.step"

# A quantity that each case has estimated, or a function that works an estimate out from a result.
Measurement = Quantity | Callable[[CaseResult], Estimate]


def _measure(result: CaseResult, measurement: Measurement) -> Estimate:
    return result[measurement] if isinstance(measurement, Quantity) else measurement(result)


def weighted_mean(estimates: list[Estimate], weights: list[float] | None) -> Estimate:
    """Return the weighted mean of some estimates, or their plain mean if `weights` is None."""
    return combine(lambda *draws: np.average(draws, axis=0, weights=weights), *estimates)


def pool(results: Results, measurement: Measurement) -> Estimate:
    """Return the mean over cases that measure the same thing, weighted by their precision.

    Estimates without a standard error are ignored, unless no estimate has one.
    """
    distinct = independent(results)
    estimates = [_measure(result, measurement) for result in distinct]
    with_errors = [estimate for estimate in estimates if estimate.error > 0]
    if not with_errors:
        return weighted_mean(estimates, weights=None)
    return weighted_mean(with_errors, weights=[estimate.error**-2 for estimate in with_errors])


def independent(results: Results) -> Results:
    """Return the cases, with only the one of most replicates among any that share their growths."""
    largest = {
        (result.seed, result.case.simulation.growth_key): result
        for result in sorted(results, key=lambda result: result.replicates)
    }
    return [result for result in results if any(result is kept for kept in largest.values())]


def shared_name(results: Results) -> str:
    """Return the words with which all the cases' names begin, or "all" if there are none."""
    words = zip(*(re.split("([, ])", result.case.name) for result in results), strict=False)
    shared = takewhile(lambda word: len(set(word)) == 1, words)
    return "".join(word[0] for word in shared).strip(", ") or "all"


@dataclass(frozen=True, eq=False)
class Family:
    """Cases of one experiment that differ in one parameter."""

    members: list[CaseResult]  # by rising parameter
    parameter: str
    values: np.ndarray  # the parameter's value for each member; several may share one

    @property
    def experiment(self) -> str:
        """The name of the members' experiment."""
        return self.members[0].experiment

    @property
    def label(self) -> str:
        """The values of a sweep's other keys, or else the words that the members' names share."""
        case = self.members[0].case
        others = {key: value for key, value in case.swept.items() if key != self.parameter}
        if self.parameter in case.swept and others:
            return ",".join(filter(None, [case.variation.strip(", "), *swept_labels(others)]))
        return shared_name(self.members)

    @property
    def description(self) -> str:
        """The experiment with the first and last members, for a caption."""
        return f"{self.experiment} ({self.members[0].case.name} to {self.members[-1].case.name})"

    def curve(self, measurement: Measurement) -> Curve:
        """Return a measurement against the parameter. Members that share a value are pooled."""
        values = np.unique(self.values)
        groups = [list(compress(self.members, self.values == value)) for value in values]
        pooled = [pool(group, measurement) for group in groups]
        return Curve(values, combine(lambda *columns: np.stack(columns, axis=1), *pooled).draws)

    def fit(
        self, quantity: FittedQuantity, measurement: Measurement, fitter: Fitter | None = None
    ) -> "list[FamilyFit]":
        """Fit a measurement against the parameter. Return [the fit], or [] if it fails."""
        curve = self.curve(measurement)
        users_ends = self.members[0].case.analysis.windows.get(quantity.window)
        window = chosen_window((-np.inf, np.inf), users_ends)
        fit_in = partial(quantity.fit, fitter=fitter)
        try:
            fit = fit_in(curve, window)
        except NotEstimable:
            return []
        if not np.isfinite(fit.estimate.value):
            return []
        variations: list[Variation] = []
        if quantity.window:
            replicates = min(member.replicates for member in self.members)
            variations = vary_window(fit, fit_in, curve, window)
            fit = tested_for_drift(fit, variations, replicates)
        tested = [fit.estimate, *(_measure(member, measurement) for member in self.members)]
        p_value = joint_p_value(estimate.drift_p_value for estimate in tested)
        fit = replace(fit, estimate=Estimate(fit.estimate.draws, p_value))
        return [FamilyFit(self, quantity, curve.band(), fit, variations)]


@dataclass(frozen=True)
class FamilyFit:
    """An estimate from several cases, with the fit that it rests on: a row of across_cases.csv."""

    family: Family
    quantity: Quantity
    data: Band  # the points that were fitted
    fit: Fit
    variations: list[Variation] = field(default_factory=list)

    @property
    def estimate(self) -> Estimate:
        """The estimate of the quantity."""
        return self.fit.estimate

    @classmethod
    def for_one_case(
        cls, result: CaseResult, quantity: Quantity, estimate: Estimate, parameter: str, fit: Fit
    ) -> "FamilyFit":
        """Return an estimate about one case that rests on other cases too, with that case's fit.

        `parameter` names the x of that fit, and the case counts as lying at the fit's upper end.
        """
        family = Family([result], parameter, np.array([fit.high]))
        return cls(family, quantity, fit.band, replace(fit, estimate=estimate))


def group_results(
    results: Iterable[CaseResult], key: Callable[[CaseResult], Hashable]
) -> list[list[CaseResult]]:
    """Return the groups of one experiment's cases that have the same key."""
    groups = defaultdict(list)
    for result in results:
        groups[result.experiment, key(result)].append(result)
    return list(groups.values())


def find_families(
    results: Iterable[CaseResult],
    parameter: str,
    value_of: Callable[[CaseResult], float],
    in_common: Callable[[CaseResult], Hashable],
) -> Iterator[Family]:
    """Yield the families of cases that differ in a parameter's value, and agree in `in_common`.

    A step of 0 means the continuum, so that case is left out of any fit against the step.
    """
    usable = [result for result in results if parameter != STEP or value_of(result) > 0]
    for group in group_results(usable, in_common):
        members = sorted(group, key=value_of)
        values = np.array([value_of(member) for member in members], float)
        if values[0] < values[-1]:
            yield Family(members, parameter, values)


def events_of(result: CaseResult) -> Hashable:
    """Return what cases must share to have the same events, which fire by the same rule."""
    model = result.model
    return model.law.identity, model.usual_intensity, model.rule, model.dimension


def process_of(result: CaseResult) -> Hashable:
    """Return what cases must share to be one process in boxes of different sizes."""
    return events_of(result), result.model.space.periodic
