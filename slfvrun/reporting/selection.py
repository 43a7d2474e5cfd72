"""Which cases get panels of their own, and which fits across cases are drawn with them."""

from collections import defaultdict
from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np

from slfvrun.analysis.families import FamilyFit
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.study import Study
from slfvrun.errors import InputError
from slfvrun.keys.misspelling import suggestion

_MOST_DRAWN = 24  # unless the user picks more
_EXAMPLES = 6  # how many are drawn if there are more than _MOST_DRAWN


def select_cases(results: Results, patterns: Sequence[str]) -> Results:
    """Return the cases that the patterns pick or, with no pattern, all or some examples."""
    if patterns:
        names = [(result.experiment, result.case.name) for result in results]
        return [results[index] for index in match_cases(names, patterns)]
    if len(results) > _MOST_DRAWN:
        results = [result for result in results if result.replicates]
    if len(results) > _MOST_DRAWN:
        evenly = np.linspace(0, len(results) - 1, _EXAMPLES).round().astype(int)
        results = [results[index] for index in evenly]
    return results


def match_cases(cases: Sequence[tuple[str, str]], patterns: Sequence[str]) -> list[int]:
    """Return the indices of the cases that some pattern picks. Every pattern must pick one.

    Each case is given by its experiment's name and its own. A pattern is read as a glob only if it
    is no case's exact name.
    """
    spellings = [(case, f"{experiment}/{case}") for experiment, case in cases]
    indices: set[int] = set()
    for pattern in patterns:
        matches = [index for index, names in enumerate(spellings) if pattern in names] or [
            index
            for index, names in enumerate(spellings)
            if any(fnmatchcase(name, pattern) for name in names)
        ]
        if not matches:
            known = [full if "/" in pattern else case for case, full in spellings]
            raise InputError(f"no case is named {pattern!r}; {suggestion(pattern, known)}")
        indices.update(matches)
    return sorted(indices)


def overlap(first: Results, second: Results) -> bool:
    """Return whether two lists of results have one in common."""
    return not set(map(id, first)).isdisjoint(map(id, second))


def related_fits(study: Study, cases: Results) -> list[FamilyFit]:
    """Return the fits across cases that involve `cases`, and those drawn in the same panels.

    A family is a set of cases that differ in one parameter. A fit is returned if it is against the
    parameter of a family that holds one of `cases`, and involves some member of that family.
    """
    relatives: dict[str, list[CaseResult]] = defaultdict(list)
    for family in dict.fromkeys(fit.family for fit in study.family_fits):
        if overlap(family.members, cases):
            relatives[family.parameter] += family.members
    return [
        fit
        for fit in study.family_fits
        if overlap(fit.family.members, relatives[fit.family.parameter])
    ]
