"""Part of the topic of types: the sectors that survive from a disc, against its radius."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from slfvrun.analysis.across.families import FamilyFit, families, process_of
from slfvrun.analysis.output.frames import names_of, table_of, with_error
from slfvrun.analysis.quantities import Estimator, Quantity
from slfvrun.analysis.result import CaseResult, having
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.resampling import Curve, Estimate
from slfvrun.analysis.topic import Results
from slfvrun.analysis.workbench import Workbench

SURVIVING_SECTORS = Quantity(name="surviving_sectors", expected=False)
RADIUS_EXPONENT = Estimator(name="sectors_radius_exponent", fitter=fits.power)

_RAYS_IN_A_SECTOR = 5  # with fewer on average, narrow sectors slip between them


@dataclass(frozen=True)
class Colony:
    """When its sectors were counted, and the front's mean radius then."""

    t: float
    radius: float


def count_survivors(work: Workbench, sectors: Curve, radius: Curve) -> None:
    """At the last profile that every replicate has."""
    simulation = work.setup.case.simulation
    if not simulation.model.start.radius:
        reason = "a point is one founder, of one type; for more, enlarge it to `start: {disc: R}`"
        work.result.remarks.append(reason)
        return
    survivors = Estimate(sectors.draws[:, -1])
    work.result.estimates[SURVIVING_SECTORS] = survivors
    work.result.found.add(Colony(t=float(sectors.x[-1]), radius=float(radius.draws[0, -1])))
    if survivors.value * _RAYS_IN_A_SECTOR > simulation.record.profile_lines.count:
        work.result.remarks.append(
            f"a sector spans fewer than {_RAYS_IN_A_SECTOR} rays on average, so some are missed; "
            "raise record.rays"
        )


def _start_radius(result: CaseResult) -> float:
    return float(result.case.simulation.model.start.radius)


def _growth_of(result: CaseResult, in_proportion: bool) -> Hashable:
    """What cases must share to be compared: sectors are still lost, slowly, as a colony grows."""
    simulation = result.case.simulation
    plane = simulation.model.plane
    end = plane.radius if isinstance(simulation.stop, str) else simulation.stop
    if in_proportion:
        end /= plane.start.radius
    return process_of(result), isinstance(simulation.stop, str), end


def against_the_radius(results: Results) -> Iterator[FamilyFit]:
    """For discs that stop at one time or radius, or at one multiple of their own radius."""
    discs = [result for result, _ in having(Colony, results)]
    for in_proportion in (False, True):
        for family in families(
            discs,
            parameter="start.disc",
            value_of=_start_radius,
            rest_of=partial(_growth_of, in_proportion=in_proportion),
        ):
            yield from family.fitted(RADIUS_EXPONENT, lambda each: each[SURVIVING_SECTORS])


def remarks(results: Results, family_fits: Sequence[FamilyFit]) -> Iterator[str]:
    discs = [result for result, _ in having(Colony, results)]
    fitted = any(each.quantity is RADIUS_EXPONENT for each in family_fits)
    if not fitted and any(families(discs, "start.disc", _start_radius, rest_of=process_of)):
        yield (
            f"no {RADIUS_EXPONENT.name}: that takes discs which share their stop.time or "
            "domain.radius, or else have it in proportion to start.disc"
        )


def table(results: Results) -> pd.DataFrame:
    rows = [
        names_of(result)
        | {"start_radius": _start_radius(result), "t": colony.t, "radius": colony.radius}
        | with_error("sectors", result[SURVIVING_SECTORS])
        for result, colony in having(Colony, results)
    ]
    return table_of(rows, ["start_radius", "t", "radius", "sectors", "sectors_se"])
