"""The warnings about a study, each of which tells the user what to act on, and how.

A missing estimate usually gets no warning, but a line of advice from output/advice.py.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from slfvrun.analysis.declarations import Estimator
from slfvrun.analysis.families import FamilyFit
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats.reasons import more_replicates
from slfvrun.analysis.topics.catalogue import TOPICS
from slfvrun.errors import for_caller
from slfvrun.text import first_few

_ENOUGH_FOR_ERRORS = 10  # replicates
_MOST_CASES_NAMED = 3


def study_remarks(results: Results, family_fits: Sequence[FamilyFit]) -> Iterator[str]:
    """Yield each warning once, with the cases that it concerns."""
    cases_by_remark: dict[str, list[str]] = defaultdict(list)
    for result in results:
        for remark in _case_remarks(result):
            cases_by_remark[remark].append(f"{result.experiment}/{result.case.name}")
    for remark, names in cases_by_remark.items():
        yield f"{first_few(names, _MOST_CASES_NAMED)}: {remark}"
    for topic in TOPICS.values():
        yield from topic.remarks(results, family_fits)


def _case_remarks(result: CaseResult) -> Iterator[str]:
    count = result.replicates
    wanted = result.case.replicates
    remedy = f"; {more_replicates(_ENOUGH_FOR_ERRORS)}"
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
    yield from result.model.warnings()
    yield from result.remarks
    for quantity, reason in result.omitted.items():
        if isinstance(quantity, Estimator) and reason.is_narrow_window and reason.needs_advice:
            users_ends = result.case.analysis.windows.get(quantity.window, ())
            if any(end is not None for end in users_ends):
                yield f"no {quantity.name}: {reason}; widen analysis.windows.{quantity.window}"
