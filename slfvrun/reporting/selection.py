"""Which cases get figures of their own."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np

from slfvrun.analysis.result import CaseResult
from slfvrun.config.misspelling import suggestion
from slfvrun.errors import InputError

_MOST_DRAWN = 24  # unless the user picks more
_EXAMPLES = 6


@dataclass(frozen=True)
class Selection:
    results: list[CaseResult]
    by_user: bool


def select(results: Sequence[CaseResult], patterns: Sequence[str]) -> Selection:
    if patterns:
        places = places_of([(each.experiment, each.case.name) for each in results], patterns)
        return Selection([results[place] for place in places], by_user=True)
    if len(results) > _MOST_DRAWN:
        results = [each for each in results if each.replicates]
    if len(results) > _MOST_DRAWN:
        evenly = np.linspace(0, len(results) - 1, _EXAMPLES).round().astype(int)
        results = [results[place] for place in evenly]
    return Selection(list(results), by_user=False)


def places_of(cases: Sequence[tuple[str, str]], patterns: Sequence[str]) -> list[int]:
    """Among pairs of an experiment's name and a case's, those that some pattern picks."""
    spellings = [(case, f"{experiment}/{case}") for experiment, case in cases]
    places: set[int] = set()
    for pattern in patterns:
        found = [place for place, names in enumerate(spellings) if pattern in names] or [
            place
            for place, names in enumerate(spellings)
            if any(fnmatchcase(name, pattern) for name in names)
        ]
        if not found:
            hint = suggestion(
                pattern, [full if "/" in pattern else case for case, full in spellings]
            )
            raise InputError(f"no case is named {pattern!r}; {hint}")
        places.update(found)
    return sorted(places)
