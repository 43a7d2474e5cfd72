"""The speeds at infinite time on lattices, beside that in the continuum."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from slfvrun.analysis import families
from slfvrun.analysis.declarations import FittedQuantity, Quantity
from slfvrun.analysis.families import STEP, Family, FamilyFit
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.corrections import Corrections, power_series
from slfvrun.analysis.stats.curves import Curve
from slfvrun.analysis.stats.fits import Fitter
from slfvrun.analysis.stats.resampling import Estimate, excess
from slfvrun.analysis.topic import SPEED_SECTION, Topic
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from slfvrun.analysis.topics.support import limits

CONTINUUM_SPEED = FittedQuantity("continuum_speed", window="domain_step")
CONTINUUM_SPEED_RATIO = replace(CONTINUUM_SPEED, name="continuum_speed_ratio")
EXACT_SPEED = Quantity("exact_speed")
EXTRAPOLATION_BIAS = Quantity("extrapolation_bias", tolerable_error=0.05)
LATTICE_BIAS = replace(EXTRAPOLATION_BIAS, name="lattice_bias")


def _to_zero_step(result: CaseResult) -> Fitter:
    """Return the fitter of a line in the step, with corrections in its square and its cube."""
    law = result.model.law
    side = min(law.moment(width_power=1), law.moment(height_power=1))
    return limits.across_cases(
        result,
        CONTINUUM_SPEED,
        partial(Corrections.asymptote, power=1),
        terms=lambda step: power_series(step / side, (0, 1, 1)),
    )


def _deterministic_ratio(result: CaseResult) -> Estimate:
    return result[SPEED_LIMIT].scaled_by(1 / result.model.gamma_determ)


def _step_of(result: CaseResult) -> float:
    return float(result.model.space.step)


def all_but_the_step(result: CaseResult) -> Hashable:
    """Return what cases must share for their speeds to be compared across lattice steps."""
    return result.experiment, families.process_of(result), result.model.box.height


def fit_continuum_limits(results: Results) -> Iterator[FamilyFit]:
    """Extrapolate the lattices' speeds to a step of 0, and compare all with the continuum's."""
    in_boxes = [
        result
        for result in results
        if SPEED_LIMIT in result.estimates and result.model.space.volume
    ]
    for group in families.group_results(in_boxes, all_but_the_step):
        by_step = sorted(group, key=_step_of)
        extrapolations = []
        for family in families.find_families(by_step, STEP, _step_of, in_common=all_but_the_step):
            fitter = _to_zero_step(family.members[0])
            extrapolations += family.fit(CONTINUUM_SPEED, SPEED_LIMIT, fitter)
            extrapolations += family.fit(CONTINUUM_SPEED_RATIO, _deterministic_ratio, fitter)
        yield from extrapolations
        if _step_of(by_step[0]) == 0 < _step_of(by_step[-1]):
            yield from _biases(by_step, extrapolations)


def _biases(by_step: list[CaseResult], extrapolations: list[FamilyFit]) -> Iterator[FamilyFit]:
    """Yield the speed measured at step 0, and the biases from it. The cases are sorted by step."""
    exact = families.pool([result for result in by_step if not _step_of(result)], SPEED_LIMIT)
    family = Family(by_step, STEP, np.array([_step_of(result) for result in by_step]))
    yield replace(_at_its_step(by_step[0], EXACT_SPEED, exact), family=family)
    for line in extrapolations:
        if line.quantity is CONTINUUM_SPEED:
            fit = replace(line.fit, estimate=excess(line.estimate, exact))
            yield FamilyFit(line.family, EXTRAPOLATION_BIAS, line.data, fit)
    for lattice in filter(_step_of, by_step):
        yield _at_its_step(lattice, LATTICE_BIAS, excess(lattice[SPEED_LIMIT], exact))


def _at_its_step(result: CaseResult, quantity: Quantity, estimate: Estimate) -> FamilyFit:
    """Return an estimate as a fit to the one point at a case's step."""
    point = Curve(np.array([_step_of(result)]), estimate.draws[:, None])
    fit = fits.mean_value(point, (0.0, np.inf))
    return FamilyFit.for_one_case(result, quantity, estimate, STEP, fit)


TOPIC = Topic(section=SPEED_SECTION, fit_across=fit_continuum_limits)
