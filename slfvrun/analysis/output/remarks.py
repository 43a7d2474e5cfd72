"""Warnings: what the user should act on, and how. For what is only left empty, see precision.py."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from slfvrun.analysis.across.families import FamilyFit
from slfvrun.analysis.catalogue import TOPICS
from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.result import CaseResult
from slfvrun.errors import for_caller
from slfvrun.model.rounding import rounding_warnings
from slfvrun.text import first_few

_ENOUGH_FOR_ERRORS = 10
_CASES_NAMED = 3


def remarks(results: Sequence[CaseResult], families: Sequence[FamilyFit]) -> Iterator[str]:
    """One line for each remark, with the cases that it concerns."""
    cases: dict[str, list[str]] = defaultdict(list)
    for result in results:
        for remark in _about(result):
            cases[remark].append(f"{result.experiment}/{result.case.name}")
    for remark, names in cases.items():
        yield f"{first_few(names, _CASES_NAMED)}: {remark}"
    for topic in TOPICS:
        yield from topic.remarks(results, families)


def _about(result: CaseResult) -> Iterator[str]:
    count = result.replicates
    wanted = result.case.replicates
    remedy = "; raise replicates"
    if result.missing:
        remedy = ""
        how = for_caller(
            command="`slfvrun status` on this folder says how to get the rest",
            python="`simulate` adds the rest",
        )
        yield f"only {wanted - result.missing:,} of {wanted:,} replicates are there; {how}"
    if count == 1:
        yield f"one replicate gives no standard errors{remedy}"
    elif 1 < count < _ENOUGH_FOR_ERRORS:
        yield (
            f"errors from fewer than {_ENOUGH_FOR_ERRORS} replicates are themselves "
            f"uncertain{remedy}"
        )
    yield from rounding_warnings(result.case.simulation.model)
    yield from result.remarks
    yield from _about_chosen_windows(result)


def _about_chosen_windows(result: CaseResult) -> Iterator[str]:
    for quantity, reason in result.gaps.items():
        if not isinstance(quantity, Estimator) or "window holds" not in reason:
            continue
        if any(end is not None for end in result.case.analysis.windows.get(quantity.window) or ()):
            yield f"no {quantity.name}: {reason}; widen analysis.windows.{quantity.window}"
