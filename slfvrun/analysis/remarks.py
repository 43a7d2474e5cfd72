"""What a reader of the tables must be told: what is missing or empty, and why."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from slfvrun.analysis.case import CaseResult
from slfvrun.analysis.families import FamilyFit

_ENOUGH_FOR_ERRORS = 10


def remarks(results: Sequence[CaseResult], families: Sequence[FamilyFit]) -> Iterator[str]:
    """One line for each remark, with the cases that it concerns."""
    cases: dict[str, list[str]] = defaultdict(list)
    saturated = sum(bool(each.saturation) for each in results)
    for result in results:
        for remark in _about(result, () if saturated else ("saturated_width",)):
            cases[remark].append(f"{result.experiment}/{result.case.name}")
    for remark, names in cases.items():
        others = f" and {len(names) - 3} more" * (len(names) > 3)
        yield f"{', '.join(names[:3])}{others}: {remark}"
    if saturated > 1 and not any(each.quantity == "alpha" for each in families):
        yield (
            "no α or z from the saturated widths: that takes cases which differ in height and "
            "share their shapes, step and intensity; give `intensity` rather than `theta`"
        )


def _about(result: CaseResult, not_in_tables: tuple[str, ...]) -> Iterator[str]:
    count, wanted = result.replicates, result.case.replicates
    if result.missing:
        yield f"only {wanted - result.missing:,} of {wanted:,} replicates are there"
    if count == 1:
        yield "one replicate gives no standard errors"
    elif 1 < count < _ENOUGH_FOR_ERRORS:
        yield f"errors from fewer than {_ENOUGH_FOR_ERRORS} replicates are themselves uncertain"
    if result.met_barrier < math.inf:
        yield (
            f"the front met the barrier at t = {result.met_barrier:.4g}, so later samples are left "
            "out of the fits; raise domain.width to use them"
        )
    by_reason = defaultdict(list)
    for quantity, reason in result.gaps.items():
        if quantity not in not_in_tables:
            by_reason[f"no {{}}: {reason}"].append(quantity)
    for quantity, estimate in result.estimates.items():
        if count > 1 and math.isnan(estimate.error):
            by_reason["no error for {}: too many resamples have no variance"].append(quantity)
    yield from (reason.format(", ".join(names)) for reason, names in by_reason.items())
