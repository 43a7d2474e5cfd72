"""A straight line through each main estimate, against each swept number."""

from collections.abc import Hashable, Iterator

from slfvrun.analysis.declarations import FittedQuantity, Quantity
from slfvrun.analysis.families import FamilyFit, find_families
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats import fits
from slfvrun.analysis.topics.hitting_times import LAG, SPEED, VAR_SIGMA_EXPONENT, VAR_TAU_EXPONENT
from slfvrun.analysis.topics.saturation import STRIP_SPEED
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from slfvrun.analysis.topics.width import BETA1, BETA2

# Each slope, and the quantity that it is the slope of.
TREND_SLOPES: dict[FittedQuantity, Quantity] = {
    FittedQuantity(
        f"{quantity.name}_slope", fitter=fits.line, in_printed_tables=quantity is SPEED_LIMIT
    ): quantity
    for quantity in (
        SPEED_LIMIT,
        STRIP_SPEED,
        SPEED,
        VAR_TAU_EXPONENT,
        VAR_SIGMA_EXPONENT,
        LAG,
        BETA1,
        BETA2,
    )
}


def fit_trends(results: Results) -> Iterator[FamilyFit]:
    """Yield the slope of each main estimate against each swept key whose values are numbers."""
    for key in dict.fromkeys(key for result in results for key in result.case.swept):
        # No line joins processes in different spaces, and sampling sites leave a growth as it is.
        if key != "dimension" and not key.startswith("record.ancestry.sites"):
            yield from _fit_against(key, results)


def _fit_against(key: str, results: Results) -> Iterator[FamilyFit]:
    def other_settings(result: CaseResult) -> Hashable:
        return result.case.variation, str({**result.case.swept, key: None})

    numeric = [result for result in results if type(result.case.swept.get(key)) in (int, float)]
    for slope, quantity in TREND_SLOPES.items():
        measured = [result for result in numeric if quantity in result.estimates]
        for family in find_families(
            measured, key, lambda result: result.case.swept[key], other_settings
        ):
            yield from family.fit(slope, quantity)
