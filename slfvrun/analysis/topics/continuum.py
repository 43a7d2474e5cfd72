"""The speed at infinite time beside its lower bounds, and on lattices beside the continuum's."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from slfvrun.analysis.across.families import STEP, Family, FamilyFit, derived, families, process_of
from slfvrun.analysis.across.pooling import pooled
from slfvrun.analysis.quantities import Estimator, Quantity
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats import expansions, fits
from slfvrun.analysis.stats.resampling import Curve, Estimate, excess
from slfvrun.analysis.topic import Nothing, Results, Section, Topic, keep_nothing
from slfvrun.analysis.topics.growth import SPEED_LIMIT
from slfvrun.analysis.workbench import Setup, Workbench

OVER_DETERMINISTIC = Quantity(name="speed_limit_ratio", symbol="speed / γ_determ")
OVER_STOCHASTIC = Quantity(name="speed_limit_ratio_sto", symbol="speed / γ_lb,sto")

CONTINUUM_SPEED = Estimator(
    name="continuum_speed", fitter=expansions.limit_at_zero, window="domain_step"
)
CONTINUUM_SPEED_RATIO = Estimator(
    name="continuum_speed_ratio", fitter=expansions.limit_at_zero, window="domain_step"
)
EXACT_SPEED = Estimator(name="exact_speed", fitter=fits.level)
EXTRAPOLATION_BIAS = Estimator(name="extrapolation_bias", fitter=fits.level)
LATTICE_BIAS = Estimator(name="lattice_bias", fitter=fits.level)

SECTION = Section(
    name="speed_limits",
    heading="Speed at infinite time",
    table_title="The speed at infinite time, over its lower bounds",
)


@dataclass(frozen=True)
class Unbounded:
    """Marks a case whose front has no ends."""


def applies(setup: Setup) -> bool:
    """Open borders slow a front more and more, so its limit is not the one that is bounded."""
    return setup.radial or setup.case.simulation.model.domain.periodic


def analyse(_: Nothing, work: Workbench) -> Unbounded:
    model = work.setup.case.simulation.model
    if SPEED_LIMIT in work.result.estimates:
        speed = work.result[SPEED_LIMIT]
        work.result.estimates[OVER_DETERMINISTIC] = speed.scaled(1 / model.gamma_determ)
        work.result.estimates[OVER_STOCHASTIC] = speed.scaled(1 / model.gamma_lb_sto)
    return Unbounded()


def step_of(result: CaseResult) -> float:
    return float(result.case.simulation.model.domain.step)


def all_but_the_step(result: CaseResult) -> Hashable:
    return result.experiment, process_of(result), result.case.simulation.model.box.height


def continuum_limits(results: Results) -> Iterator[FamilyFit]:
    """The lattices' speed at a step of 0, and how far it and each of theirs is from the truth."""
    flat = [
        each
        for each in results
        if SPEED_LIMIT in each.estimates and not each.case.simulation.model.radial
    ]
    for rest in dict.fromkeys(map(all_but_the_step, flat)):
        alike = sorted((each for each in flat if all_but_the_step(each) == rest), key=step_of)
        extrapolations = list(_extrapolations(alike))
        yield from extrapolations
        if step_of(alike[0]) == 0 < step_of(alike[-1]):
            yield from _biases(alike, extrapolations)


def _extrapolations(alike: Results) -> Iterator[FamilyFit]:
    for family in families(alike, parameter=STEP, value_of=step_of, rest_of=all_but_the_step):
        yield from family.fitted(CONTINUUM_SPEED, lambda each: each[SPEED_LIMIT])
        yield from family.fitted(CONTINUUM_SPEED_RATIO, _over_deterministic_bound)


def _over_deterministic_bound(result: CaseResult) -> Estimate:
    return result[SPEED_LIMIT].scaled(1 / result.case.simulation.model.gamma_determ)


def _biases(alike: list[CaseResult], extrapolations: list[FamilyFit]) -> Iterator[FamilyFit]:
    """Yield the exact speed, and the biases from it. The cases are in order of step, from 0."""
    exact = pooled([each for each in alike if not step_of(each)], lambda each: each[SPEED_LIMIT])
    family = Family(alike, STEP, np.array([step_of(each) for each in alike]))
    yield replace(_at_its_step(EXACT_SPEED, exact, alike[0]), family=family)
    for each in extrapolations:
        if each.quantity is CONTINUUM_SPEED:
            yield each.giving(EXTRAPOLATION_BIAS, excess(each.fit.estimate, exact))
    for lattice in filter(step_of, alike):
        yield _at_its_step(LATTICE_BIAS, excess(lattice[SPEED_LIMIT], exact), lattice)


def _at_its_step(quantity: Estimator, estimate: Estimate, result: CaseResult) -> FamilyFit:
    point = Curve(np.array([step_of(result)]), estimate.draws[:, None])
    fit = quantity.fit(point, (0.0, np.inf))
    return derived(quantity, estimate, result, parameter=STEP, fit=fit)


TOPIC: Topic[Nothing] = Topic(
    applies=applies,
    keep=keep_nothing,
    analyse=analyse,
    quantities=(OVER_DETERMINISTIC, OVER_STOCHASTIC),
    section=SECTION,
    across=continuum_limits,
)
