"""The speed at infinite time beside its lower bounds, and on lattices beside the continuum's.

*Draws* are an estimate's value from the data, followed by its value in each bootstrap resample.
"""

from collections.abc import Hashable, Iterator
from dataclasses import replace

import numpy as np

from slfvrun.analysis import families
from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import FittedQuantity, Quantity
from slfvrun.analysis.families import STEP, Family, FamilyFit
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats import fits, known_powers
from slfvrun.analysis.stats.resampling import Curve, Estimate, excess
from slfvrun.analysis.topic import ReportSection, Topic, front_has_no_ends
from slfvrun.analysis.topics.growth import SPEED_LIMIT

RATIO_TO_DETERMINISTIC = Quantity("speed_limit_ratio", symbol="speed / γ_determ")
RATIO_TO_STOCHASTIC = Quantity("speed_limit_ratio_sto", symbol="speed / γ_lb,sto")

CONTINUUM_SPEED = FittedQuantity(
    "continuum_speed", fitter=known_powers.limit_at_zero, window="domain_step"
)
CONTINUUM_SPEED_RATIO = replace(CONTINUUM_SPEED, name="continuum_speed_ratio")
EXACT_SPEED = Quantity("exact_speed")
EXTRAPOLATION_BIAS = Quantity("extrapolation_bias")
LATTICE_BIAS = Quantity("lattice_bias")

SECTION = ReportSection(
    name="speed_limits",
    heading="Speed at infinite time",
    table_title="The speed at infinite time, over its lower bounds",
)


def analyse(context: CaseContext) -> None:
    """Divide the limiting speed by each of its lower bounds."""
    result = context.result
    if SPEED_LIMIT in result.estimates and result.model.has_lower_bounds:
        result.estimates[RATIO_TO_DETERMINISTIC] = _deterministic_ratio(result)
        bound = result.model.gamma_lb_sto
        result.estimates[RATIO_TO_STOCHASTIC] = result[SPEED_LIMIT].scaled_by(1 / bound)


def _deterministic_ratio(result: CaseResult) -> Estimate:
    return result[SPEED_LIMIT].scaled_by(1 / result.model.gamma_determ)


def _step_of(result: CaseResult) -> float:
    return float(result.model.domain.step)


def all_but_the_step(result: CaseResult) -> Hashable:
    """Return what cases must share for their speeds to be compared across lattice steps."""
    return result.experiment, families.process_of(result), result.model.box.height


def fit_continuum_limits(results: Results) -> Iterator[FamilyFit]:
    """Extrapolate the lattices' speeds to a step of 0, and compare all with the continuum's."""
    in_boxes = [
        result
        for result in results
        if SPEED_LIMIT in result.estimates and result.model.domain.is_bounded
    ]
    for group in families.group_results(in_boxes, all_but_the_step):
        by_step = sorted(group, key=_step_of)
        extrapolations = []
        for family in families.find_families(by_step, STEP, _step_of, in_common=all_but_the_step):
            extrapolations += family.fit(CONTINUUM_SPEED, SPEED_LIMIT)
            extrapolations += family.fit(CONTINUUM_SPEED_RATIO, _deterministic_ratio)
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


TOPIC = Topic(
    # Open borders slow a front more and more, so the lower bounds do not apply to its limit.
    applies=lambda context: front_has_no_ends(context.model),
    analyse=analyse,
    quantities=(RATIO_TO_DETERMINISTIC, RATIO_TO_STOCHASTIC),
    section=SECTION,
    fit_across=fit_continuum_limits,
)
