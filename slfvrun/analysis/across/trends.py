"""A straight line through each main estimate, against each swept number."""

from collections.abc import Hashable, Iterator, Sequence
from operator import itemgetter

from slfvrun.analysis.across.families import FamilyFit, families
from slfvrun.analysis.quantities import Estimator, Quantity
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats import fits
from slfvrun.analysis.topics.hitting_times import LAG, SPEED, VAR_SIGMA_EXPONENT, VAR_TAU_EXPONENT
from slfvrun.analysis.topics.width import BETA1, BETA2

# Each slope, and what it is the slope of.
SLOPES: dict[Estimator, Quantity] = {
    Estimator(name=f"{each.name}_slope", fitter=fits.line, listed=each is SPEED): each
    for each in (SPEED, VAR_TAU_EXPONENT, VAR_SIGMA_EXPONENT, LAG, BETA1, BETA2)
}


def trends(results: Sequence[CaseResult]) -> Iterator[FamilyFit]:
    for key in dict.fromkeys(key for each in results for key in each.case.swept):
        numeric = [each for each in results if type(each.case.swept.get(key)) in (int, float)]
        for slope in SLOPES:
            yield from _trend(numeric, key, slope)


def _trend(results: Sequence[CaseResult], key: str, slope: Estimator) -> Iterator[FamilyFit]:
    def rest_of(result: CaseResult) -> Hashable:
        return result.case.variation, str({**result.case.swept, key: None})

    quantity = SLOPES[slope]
    for family in families(
        [each for each in results if quantity in each.estimates],
        parameter=key,
        value_of=lambda each: each.case.swept[key],
        rest_of=rest_of,
    ):
        yield from family.fitted(slope, itemgetter(quantity))
