"""Which estimates a run measures well enough to show, and what to enlarge for the others."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from slfvrun.analysis.across.families import FamilyFit
from slfvrun.analysis.quantities import Estimator, Quantity
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats import fits
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.text import first_few

_EXPONENT_ERROR = 0.15
_RELATIVE_ERROR = 0.25
_SMALL_ERROR = 0.05  # so that a number is not hidden for being near 0
_MOST_NAMED = 4
_MORE_REPLICATES = "raise replicates"


def tolerable_error(quantity: Quantity, value: float) -> float:
    """An exponent's does not depend on its value: 2.3(5) says no more than 0.3(5)."""
    if quantity.tolerable_error is not None:
        return quantity.tolerable_error
    if isinstance(quantity, Estimator) and quantity.fitter in (
        fits.power,
        fits.power_plus_constant,
    ):
        return _EXPONENT_ERROR
    return max(_RELATIVE_ERROR * abs(value), _SMALL_ERROR)


def is_precise(quantity: Quantity, estimate: Estimate) -> bool:
    return estimate.error <= tolerable_error(quantity, estimate.value)


def is_shown(result: CaseResult, quantity: Quantity) -> bool:
    """A lone replicate has no errors to go by."""
    if quantity not in result.estimates:
        return False
    return result.replicates == 1 or is_precise(quantity, result[quantity])


def without_rough(result: CaseResult) -> CaseResult:
    kept = {each: result[each] for each in result.estimates if is_shown(result, each)}
    fitted = {each: fit for each, fit in result.fits.items() if each in kept}
    return replace(result, estimates=kept, fits=fitted)


@dataclass(frozen=True)
class Omission:
    result: CaseResult
    quantity: Quantity

    @property
    def is_rough(self) -> bool:
        return self.quantity in self.result.estimates

    @property
    def reason(self) -> str:
        if not self.is_rough:
            return self.result.gaps[self.quantity]
        if math.isnan(self.result[self.quantity].error):
            return "too many resamples have no variance, so its error is unknown"
        return "its error is too large"

    @property
    def remedy(self) -> str:
        if self.is_rough or self.result.replicates == 1:
            return _MORE_REPLICATES
        if "past saturation" in self.reason:
            return "raise domain.height"
        return larger_run(self.result)


def larger_run(result: CaseResult) -> str:
    """Return the advice that makes a case's front travel further."""
    simulation = result.case.simulation
    model = simulation.model
    remedy = "raise domain.radius" if model.radial else "enlarge the box"
    if math.isfinite(simulation.stop_time):
        remedy += ", stopping later"
    is_from_a_disc = model.radial and model.start.radius > 0
    return f"start from a point or {remedy}" if is_from_a_disc else remedy


def omissions(results: Sequence[CaseResult], quantities: Iterable[Quantity]) -> list[Omission]:
    """The listed quantities that a reader would look for in vain."""
    found = []
    for quantity in quantities:
        if not quantity.listed:
            continue
        expected = quantity.expected or any(quantity in each.estimates for each in results)
        for result in results:
            is_rough = quantity in result.estimates and not is_shown(result, quantity)
            if is_rough or (expected and quantity in result.gaps):
                found.append(Omission(result, quantity))
    return found


def what_to_enlarge(left_out: Sequence[Omission], family_fits: Sequence[FamilyFit]) -> str:
    """One sentence, or nothing."""
    labels: dict[str, list[str]] = defaultdict(list)
    for each in left_out:
        labels[each.remedy].append(each.quantity.label)
    for fit in family_fits:
        if fit.quantity.listed and not is_precise(fit.quantity, fit.fit.estimate):
            labels[_MORE_REPLICATES].append(f"{fit.quantity.label} across cases")
    return f"To measure what is left out, {remedies_text(labels)}." if labels else ""


def remedies_text(labels: Mapping[str, Sequence[str]]) -> str:
    """Return each remedy with the labels of some estimates that need it, if any are given."""
    parts = [
        f"{remedy} (for {first_few(names, _MOST_NAMED)})" if names else remedy
        for remedy, names in labels.items()
    ]
    return " and ".join(parts)
