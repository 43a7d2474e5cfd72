"""The mark on an estimate that moves with its window, and the line that explains it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from slfvrun.analysis.across.families import FamilyFit
from slfvrun.analysis.output.precision import is_precise, is_shown, larger_run, remedies_text
from slfvrun.analysis.quantities import Quantity
from slfvrun.analysis.result import CaseResult

MARK = "†"
MEANING = "moves with its fit window by more than chance allows"


def drift_advice(
    estimates: Iterable[tuple[CaseResult, Quantity]],
    family_fits: Sequence[FamilyFit],
    mark: str = MARK,
) -> str:
    """Return what the mark means and what to enlarge, or nothing if none of these is marked."""
    marked = [
        (result, quantity)
        for result, quantity in estimates
        if is_shown(result, quantity) and result[quantity].drifts
    ]
    marked += [
        (each.family.members[0], each.quantity)
        for each in family_fits
        if is_precise(each.quantity, each.fit.estimate) and each.fit.estimate.drifts
    ]
    labels: dict[str, list[str]] = defaultdict(list)
    for result, quantity in marked:
        if quantity.listed and quantity.drift_remedy:
            labels[quantity.drift_remedy].append(quantity.label)
        elif quantity.listed:
            labels[larger_run(result)] = []  # the marks show which
    if not labels:
        return ""
    return (
        f"{mark} {MEANING}, so it may be further from its limit than its error says. "
        f"To lessen that, {remedies_text(labels)}."
    )
