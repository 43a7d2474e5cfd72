"""The mark on an estimate that moves with its window, and the line that explains it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from slfvrun.analysis.families import FamilyFit
from slfvrun.analysis.precision import is_precise, is_shown, larger_run, remedies_text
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
    labels: dict[str, list[str]] = defaultdict(list)
    for result, quantity in estimates:
        if quantity.listed and is_shown(result, quantity) and result[quantity].drifts:
            labels[quantity.drift_remedy or larger_run(result)].append(quantity.label)
    for each in family_fits:
        estimate = each.fit.estimate
        if each.quantity.listed and is_precise(each.quantity, estimate) and estimate.drifts:
            remedy = each.quantity.drift_remedy or larger_run(each.family.members[0])
            labels[remedy].append(f"{each.quantity.label} across cases")
    if not labels:
        return ""
    return (
        f"{mark} {MEANING}, so it may be further from its limit than its error says. "
        f"To lessen that, {remedies_text(labels)}."
    )
