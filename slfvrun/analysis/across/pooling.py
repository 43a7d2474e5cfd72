"""One estimate from several cases that measure the same thing."""

from collections.abc import Callable, Sequence

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.resampling import Estimate, weighted_mean

EstimateOf = Callable[[CaseResult], Estimate]


def pooled(results: Sequence[CaseResult], estimate_of: EstimateOf) -> Estimate:
    """Return the mean of the cases' estimates, weighted by their precision.

    An estimate with no error counts only if none has one.
    """
    estimates = [estimate_of(each) for each in results if not _is_part_of_another(each, results)]
    weighable = [each for each in estimates if each.error > 0]
    if not weighable:
        return weighted_mean(estimates, weights=None)
    return weighted_mean(weighable, weights=[each.error**-2 for each in weighable])


def _is_part_of_another(result: CaseResult, results: Sequence[CaseResult]) -> bool:
    """Say whether another case holds the same replicates and more, so that these add nothing."""
    return any(
        (other.seed, other.case.key) == (result.seed, result.case.key)
        and other.replicates > result.replicates
        for other in results
    )
