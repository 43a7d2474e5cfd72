"""The tables that only the report has: of lower bounds, of mixtures, and of fit windows."""

import math
from collections.abc import Iterator, Sequence

from slfvrun.analysis.across.mixtures import MixtureTest
from slfvrun.analysis.declarations import Estimator
from slfvrun.analysis.output.precision import format_estimate, is_shown, shown_estimate
from slfvrun.analysis.output.summary import TextTable, case_cells, format_cell
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.topic import Cells
from slfvrun.analysis.topics.catalogue import TOPICS
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from slfvrun.analysis.topics.width import DETACH_TIME


def bounds_table(results: Results) -> TextTable:
    """Return the table of each case's speed, its lower bounds and its detachment time."""
    title = "Speeds and their lower bounds"
    steady = [result for result in results if result.model.has_one_speed]
    return TextTable.from_cells("bounds", title, map(_bounds_cells, steady))


def _bounds_cells(result: CaseResult) -> Cells:
    ratio = shown_estimate(result, SPEED_LIMIT).scaled_by(1 / result.model.gamma_lb_sto)
    return [
        *case_cells(result),
        ("γ_determ", _bound_text(result.model.gamma_determ)),
        ("γ_lb,sto", _bound_text(result.model.gamma_lb_sto)),
        (SPEED_LIMIT.label, format_cell(result, SPEED_LIMIT)),
        ("speed / γ_lb,sto", format_estimate(ratio)),
        ("detachment time", format_cell(result, DETACH_TIME)),
    ]


def _bound_text(bound: float) -> str:
    return "–" if math.isnan(bound) else f"{bound:.5g}"


def mixture_table(tests: Sequence[MixtureTest]) -> TextTable:
    """Return the table that sets each mixture's speed against its parts'."""
    title = "Is a mixture's window speed the weighted mean of its parts'?"
    return TextTable.from_cells("mixtures", title, map(_mixture_cells, tests))


def _mixture_cells(test: MixtureTest) -> Cells:
    excess = test.excess
    return [
        *case_cells(test.result),
        (SPEED.label, format_estimate(test.result[SPEED])),
        ("weighted mean of its parts", format_estimate(test.weighted_mean)),
        ("excess, %", format_estimate(excess.scaled_by(100))),
        ("in standard errors", f"{excess.value / excess.error:.1f}" if excess.error > 0 else "–"),
    ]


def window_tables(results: Results) -> Iterator[TextTable]:
    """Yield a table of how an estimate moves with its window, for each estimator that has one."""
    for topic in TOPICS.values():
        for quantity in topic.quantities:
            if isinstance(quantity, Estimator) and quantity.window_table:
                title = f"How {quantity.label} moves with its window"
                rows = _window_rows(quantity, results)
                yield TextTable.from_cells(f"windows_{quantity.name}", title, rows, text_columns=3)


def _window_rows(estimator: Estimator, results: Results) -> Iterator[Cells]:
    varied = [
        (result, {other.change: format_estimate(other.estimate) for other in variations})
        for result in results
        if (variations := result.variations.get(estimator)) and is_shown(result, estimator)
    ]
    changes = dict.fromkeys(change for _, texts in varied for change in texts)
    for result, texts in varied:
        fit = result.fits[estimator]
        yield [
            *case_cells(result),
            ("window", f"{fit.low:g} to {fit.high:g}"),
            (estimator.label, format_estimate(fit.estimate)),
            *((change, texts.get(change, "–")) for change in changes),
        ]
