"""What a reader of the tables must be told: what is missing or empty, and why."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from slfvrun.analysis.catalogue import TOPICS
from slfvrun.analysis.families import FamilyFit
from slfvrun.analysis.quantities import Quantity
from slfvrun.analysis.result import CaseResult
from slfvrun.model.rounding import rounding_warnings

_ENOUGH_FOR_ERRORS = 10
_CASES_NAMED = 3


def remarks(results: Sequence[CaseResult], families: Sequence[FamilyFit]) -> Iterator[str]:
    """One line for each remark, with the cases that it concerns."""
    cases: dict[str, list[str]] = defaultdict(list)
    estimated = {quantity for each in results for quantity in each.estimates}
    for result in results:
        for remark in _about(result, estimated):
            cases[remark].append(f"{result.experiment}/{result.case.name}")
    for remark, names in cases.items():
        named = ", ".join(names[:_CASES_NAMED])
        if len(names) > _CASES_NAMED:
            named += f" and {len(names) - _CASES_NAMED} more"
        yield f"{named}: {remark}"
    for topic in TOPICS:
        yield from topic.remarks(results, families)


def _about(result: CaseResult, estimated_somewhere: Collection[Quantity]) -> Iterator[str]:
    count = result.replicates
    wanted = result.case.replicates
    if result.missing:
        yield f"only {wanted - result.missing:,} of {wanted:,} replicates are there"
    if count == 1:
        yield "one replicate gives no standard errors"
    elif 1 < count < _ENOUGH_FOR_ERRORS:
        yield f"errors from fewer than {_ENOUGH_FOR_ERRORS} replicates are themselves uncertain"
    yield from rounding_warnings(result.case.simulation.model)
    yield from result.remarks

    by_reason = defaultdict(list)
    for topic in TOPICS:
        for quantity in topic.quantities:
            if quantity in result.gaps and (quantity.expected or quantity in estimated_somewhere):
                by_reason[result.gaps[quantity]].append(quantity.name)
    for reason, names in by_reason.items():
        yield f"no {', '.join(names)}: {reason}"

    no_error = [each.name for each in result.estimates if math.isnan(result[each].error)]
    if no_error and count > 1:
        yield f"no error for {', '.join(no_error)}: too many resamples have no variance"
