"""The sentences of advice below the tables.

They are on estimates that *drift*, which means that they change with their fit windows, and on
estimates that are left out, because they are missing or their standard errors are too large.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from slfvrun.analysis.across.trends import TREND_SLOPES
from slfvrun.analysis.declarations import Estimator, Quantity
from slfvrun.analysis.families import STEP, FamilyFit
from slfvrun.analysis.output import precision
from slfvrun.analysis.output.precision import DRIFT_MARK, DRIFT_MEANING, is_shown, is_shown_across
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats.reasons import (
    HARD_SELECTION,
    NOT_NEUTRAL,
    NOT_UNIFORM,
    Raise,
    Reason,
    more_replicates,
)
from slfvrun.analysis.topic import SCALING_SECTION
from slfvrun.analysis.topics.catalogue import SECTIONS
from slfvrun.analysis.topics.saturation import STRIP_SPEED
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from slfvrun.text import first_few, short_names

_MOST_NAMED = 4  # quantities or cases, in one list
_MARGIN = 1.5  # advice aims for a variance this much below the tolerable one
_PROBE_ROWS = 32  # as many as advice proposes
# Beyond this share of an error from the corrections to scaling, a larger run is advised instead.
_NOTABLY_SYSTEMATIC = 0.4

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
        if fit.quantity.in_printed_tables and is_shown_across(fit) and fit.estimate.drifts
    ]
    if not marked:
        return ""
    remedies = _remedies_text(
        (quantity.window_dependence_remedy or result.scales.larger_run(), quantity.label)
        for result, quantity in marked
    )
    return f"{mark} {DRIFT_MEANING}, so its fitted form may not hold. To check it, {remedies}."


@dataclass(frozen=True)
class Omission:
    """An estimate that a reader would expect in a table, but that is missing or too imprecise."""

    result: CaseResult
    quantity: Quantity
    cause: str
    remedy: Raise | str
    is_explained: bool = False  # whether the cause is given even where there is little room


def find_omissions(columns: Columns) -> list[Omission]:
    """Return the empty cells of which the user should be advised."""
    omissions = []
    for quantity, results in columns.items():
        expected = quantity.expected_of_every_case or any(
            quantity in result.estimates for result in results
        )
        for result in results:
            if STRIP_SPEED in result.estimates and quantity in SECTIONS[SCALING_SECTION]:
                continue  # a strip that saturates was presumably meant to
            reason = result.omitted.get(quantity)
            if quantity in result.estimates and not is_shown(result, quantity):
                reason = _why_imprecise(result, quantity)
            elif not (expected and reason and reason.needs_advice):
                continue
            remedy = reason.remedy or result.scales.larger_run()
            is_explained = reason.is_failed_premise or quantity is SPEED_LIMIT
            omissions.append(Omission(result, quantity, reason.cause, remedy, is_explained))
    return omissions


def _why_imprecise(result: CaseResult, quantity: Quantity) -> Reason:
    estimate = result[quantity]
    if math.isnan(estimate.error):
        cause = "too many resamples have no variance, so its error is unknown"
        return Reason(cause, more_replicates(max(4 * result.replicates, 10)))
    cause = "its error is too large"
    # A value that is lost in its noise says little of how many replicates it needs.
    tolerable = precision.tolerable_error(quantity, estimate, result.replicates)
    excess = estimate.error / max(tolerable, estimate.error / 10)
    if isinstance(quantity, Estimator):
        if quantity.gains_from_probe_rows and (rows := _more_probe_rows(result)):
            return Reason(cause, rows)
        would_do = estimate.error <= precision.tolerable_error(quantity, estimate)  # with many
        if result.fits[quantity].systematic_share > _NOTABLY_SYSTEMATIC and not would_do:
            # Corrections to scaling fade as the cube root of time.
            return Reason(cause, result.scales.larger_run(factor=max(_MARGIN * excess**3, 4)))
    return Reason(cause, more_replicates(_MARGIN * excess**2 * result.replicates))


def _more_probe_rows(result: CaseResult) -> Raise | None:
    """Return the remedy of more rows of probes, if the box has room for them to be of use."""
    scales = result.scales
    if not scales.has_sides:
        return None
    rows = min(_PROBE_ROWS, math.floor(float(result.model.box.height) / scales.event_height / 2))
    is_more = rows >= 4 * result.case.simulation.probes.lines.count
    return Raise({"record.probe_rows": rows}) if is_more else None


def withheld_sentences(omissions: Sequence[Omission]) -> Iterator[str]:
    """Yield a sentence for each cause that the reader must know of, with what it withholds."""
    by_cause: dict[str, list[Omission]] = defaultdict(list)
    for omission in omissions:
        if omission.is_explained:
            by_cause[omission.cause].append(omission)
    for cause, group in by_cause.items():
        labels = first_few((omission.quantity.label for omission in group), _MOST_NAMED, "; ")
        names = first_few(short_names([each.result.case.name for each in group]), _MOST_NAMED, "; ")
        yield f"Withheld for {names}, as {cause}: {labels}."


def omission_advice(omissions: Sequence[Omission], family_fits: Sequence[FamilyFit]) -> str:
    """Return a sentence on how to measure what is left out, or nothing if nothing is."""
    by_design = [reason.cause for reason in (NOT_UNIFORM, HARD_SELECTION, NOT_NEUTRAL)]
    mendable = [omission for omission in omissions if omission.cause not in by_design]
    remedies = [(omission.remedy, omission.quantity.label) for omission in mendable]
    for fit in family_fits:
        is_trend = fit.quantity in TREND_SLOPES  # its points have the advice
        if fit.quantity.in_printed_tables and not is_trend and not is_shown_across(fit):
            remedies.append((_remedy_across(fit), f"{fit.quantity.label} across cases"))
    return f"To measure what is left out, {_remedies_text(remedies)}." if remedies else ""


def _remedy_across(fit: FamilyFit) -> Raise | str:
    family = fit.family
    if fit.fit.systematic_share <= _NOTABLY_SYSTEMATIC:
        return more_replicates(4 * min(member.replicates for member in family.members))
    if len(family.members) == 1:
        return family.members[0].scales.larger_run()
    is_toward_zero = family.parameter == STEP
    further = family.values[0] / 2 if is_toward_zero else family.values[-1] * 4
    return f"add a case with {family.parameter} {further:g}"


def _remedies_text(remedies: Iterable[tuple[Raise | str, str]]) -> str:
    """Join some remedies, each given with the label of an estimate. Like ones become one."""
    groups: dict[str, list[tuple[Raise | str, str]]] = defaultdict(list)
    for remedy, label in remedies:
        kind = remedy if isinstance(remedy, str) else remedy.alternative or min(remedy.values)
        groups["domain" if kind.startswith(("domain.", "stop.")) else kind].append((remedy, label))
    parts = []
    for kind, group in groups.items():
        raises = [remedy for remedy, _ in group if isinstance(remedy, Raise)]
        labels = first_few((label for _, label in group), _MOST_NAMED, "; ")
        parts.append(f"{Raise.covering(raises) if raises else kind} (for {labels})")
    return "; ".join(parts)
