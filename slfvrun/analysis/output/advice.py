"""The two sentences of advice below a table.

One is on estimates that *drift*, which means that they change with their fit windows. The other is
on estimates that are left out, because they are missing or their standard errors are too large.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.families import FamilyFit
from slfvrun.analysis.fronts.geometry import advice_to_run_longer
from slfvrun.analysis.output.precision import DRIFT_MARK, DRIFT_MEANING, is_precise, is_shown
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats.reasons import Reason
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.text import first_few

_MOST_NAMED = 4  # quantities, beside one remedy
_MORE_REPLICATES = "raise replicates"

# The cells that some tables could have: each listed quantity, with the cases of its table.
Columns = Mapping[Quantity, Results]


def drift_advice(columns: Columns, family_fits: Sequence[FamilyFit], mark: str = DRIFT_MARK) -> str:
    """Return what the mark means and what to enlarge, or nothing if no estimate is marked."""
    marked = [
        (result, quantity)
        for quantity, results in columns.items()
        for result in results
        if is_shown(result, quantity) and result[quantity].drifts
    ]
    marked += [
        (fit.family.members[0], fit.quantity)
        for fit in family_fits
        if fit.quantity.in_printed_tables
        and is_precise(fit.quantity, fit.estimate)
        and fit.estimate.drifts
    ]
    if not marked:
        return ""
    labels: dict[str, list[str]] = defaultdict(list)
    for result, quantity in marked:
        if quantity.window_dependence_remedy:
            labels[quantity.window_dependence_remedy].append(quantity.label)
        else:
            labels[_larger_run(result)] = []  # the marks show which estimates need it
    return (
        f"{mark} {DRIFT_MEANING}, so it may be further from its limit than its error says. "
        f"To lessen that, {_remedies_text(labels)}."
    )


@dataclass(frozen=True)
class Omission:
    """An estimate that a reader would expect in a table, but that is missing or too imprecise."""

    result: CaseResult
    quantity: Quantity
    reason: Reason

    @property
    def remedy(self) -> str:
        """The short remedy that the sentence of advice gives."""
        if self.quantity in self.result.estimates or self.result.replicates == 1:
            return _MORE_REPLICATES
        return self.reason.remedy if self.reason.replaces_usual_advice else _larger_run(self.result)


def find_omissions(columns: Columns) -> list[Omission]:
    """Return the empty cells of which the user should be advised."""
    omissions = []
    for quantity, results in columns.items():
        expected = quantity.expected_of_every_case or any(
            quantity in result.estimates for result in results
        )
        for result in results:
            reason = result.omitted.get(quantity)
            if quantity in result.estimates and not is_shown(result, quantity):
                omissions.append(Omission(result, quantity, _why_imprecise(result[quantity])))
            elif expected and reason and reason.needs_advice:
                omissions.append(Omission(result, quantity, reason))
    return omissions


def omission_advice(omissions: Sequence[Omission], family_fits: Sequence[FamilyFit]) -> str:
    """Return a sentence on how to measure what is left out, or nothing if nothing is."""
    labels: dict[str, list[str]] = defaultdict(list)
    for omission in omissions:
        labels[omission.remedy].append(omission.quantity.label)
    for fit in family_fits:
        if fit.quantity.in_printed_tables and not is_precise(fit.quantity, fit.estimate):
            labels[_MORE_REPLICATES].append(f"{fit.quantity.label} across cases")
    return f"To measure what is left out, {_remedies_text(labels)}." if labels else ""


def _why_imprecise(estimate: Estimate) -> Reason:
    if math.isnan(estimate.error):
        return Reason("too many resamples have no variance, so its error is unknown")
    return Reason("its error is too large")


def _larger_run(result: CaseResult) -> str:
    advice = advice_to_run_longer(result.case.simulation)
    may_be_point = result.model.start.radius and result.model.rule == "contact"
    return f"start from a point or {advice}" if may_be_point else advice


def _remedies_text(labels: Mapping[str, Sequence[str]]) -> str:
    """Join some remedies, each with the labels of the estimates that need it, if any are given."""
    return "; ".join(
        f"{remedy} (for {first_few(names, _MOST_NAMED)})" if names else remedy
        for remedy, names in labels.items()
    )
