"""The sectors that survive as a colony grows from a disc, against the starting disc's radius."""

from collections.abc import Hashable, Iterator, Sequence
from functools import partial

import pandas as pd

from slfvrun.analysis.context import CaseContext
from slfvrun.analysis.declarations import EXPONENT_ERROR, FittedQuantity, Quantity
from slfvrun.analysis.families import FamilyFit, find_families, process_of
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats.corrections import Corrections
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.analysis.tabulation import estimate_cells, name_cells, table_of
from slfvrun.analysis.topic import Topic
from slfvrun.analysis.topics import types
from slfvrun.analysis.topics.support import limits

SURVIVING_SECTORS = Quantity("surviving_sectors", expected_of_every_case=False)
RADIUS_EXPONENT = FittedQuantity(
    "sectors_radius_exponent",
    tolerable_error=EXPONENT_ERROR,
    predicted=lambda theory: theory.surviving_sectors_exponent,
)

_RAYS_IN_A_SECTOR = 5  # with fewer on average, narrow sectors slip between them


def analyse(context: CaseContext) -> None:
    """Count the sectors in the last profile that every replicate has."""
    result = context.result
    if not context.model.start.volume(context.model.dimension):
        result.remarks.append(
            "a point is one founder, of one type; for more, enlarge it to `start: {disc: R}`"
        )
        return
    result.estimates[SURVIVING_SECTORS] = Estimate(context.curves[types.SECTORS].draws[:, -1])
    if result[SURVIVING_SECTORS].value * _RAYS_IN_A_SECTOR > context.front.lines.count:
        result.remarks.append(
            f"a sector spans fewer than {_RAYS_IN_A_SECTOR} rays on average, so some are missed; "
            "raise record.rays"
        )


def _discs(results: Results) -> list[CaseResult]:
    counted = (result for result in results if SURVIVING_SECTORS in result.estimates)
    uniform = (result for result in counted if result.model.habitat.is_uniform)
    neutral = (result for result in uniform if result.model.selection.is_neutral)
    return [result for result in neutral if result.model.start.is_round]


def _start_radius(result: CaseResult) -> float:
    return float(result.model.start.radius)


def _process_and_stop(result: CaseResult, in_proportion: bool) -> Hashable:
    """Return what discs must share to be compared, as sectors are still lost while they grow.

    That is the process and the time or radius at which they stop. With `in_proportion`, that
    time or radius is divided by the starting radius.
    """
    measure, end = result.case.simulation.stop.extent(result.model.space.length)
    if in_proportion:
        end /= result.model.start.radius
    return process_of(result), measure, end


def fit_against_the_radius(results: Results) -> Iterator[FamilyFit]:
    """Fit the cases that stop together, and those that stop in proportion to their start.disc."""
    for in_proportion in (False, True):
        in_common = partial(_process_and_stop, in_proportion=in_proportion)
        for family in find_families(_discs(results), "start.disc", _start_radius, in_common):
            first = family.members[0]
            terms = partial(limits.USUAL.terms, first.scales.distances())
            fitter = limits.across_cases(first, RADIUS_EXPONENT, Corrections.exponent, terms)
            yield from family.fit(RADIUS_EXPONENT, SURVIVING_SECTORS, fitter)


def remarks(results: Results, family_fits: Sequence[FamilyFit]) -> Iterator[str]:
    """Warn if there are discs of several radii, but they stop too differently to be fitted."""
    is_fitted = any(fit.quantity is RADIUS_EXPONENT for fit in family_fits)
    families = find_families(_discs(results), "start.disc", _start_radius, process_of)
    if not is_fitted and any(families):
        yield (
            f"no {RADIUS_EXPONENT.name}: that takes discs which share their stop.time or "
            "domain.radius, or else have it in proportion to start.disc"
        )


def table(results: Results) -> pd.DataFrame:
    """Return each disc's surviving sectors, with the time and mean radius of their count."""
    rows = []
    for result in _discs(results):
        radius = result.curves[types.PROFILE_POSITION]
        rows.append(
            name_cells(result)
            | {"start_radius": _start_radius(result), "t": radius.x[-1], "radius": radius.value[-1]}
            | estimate_cells({"sectors": result[SURVIVING_SECTORS]})
        )
    return table_of(rows, ["start_radius", "t", "radius", "sectors", "sectors_se"])


TOPIC = Topic(
    suits_varying_speed=True,
    applies=lambda context: types.applies(context) and not context.front.keeps_its_length,
    analyse=analyse,
    quantities=(SURVIVING_SECTORS,),
    section=types.SECTION,
    tables={"colonies": table},
    fit_across=fit_against_the_radius,
    remarks=remarks,
)
