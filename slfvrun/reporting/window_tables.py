"""Tables of how estimates move with their windows."""

from collections.abc import Sequence

from slfvrun.analysis.catalogue import TOPICS
from slfvrun.analysis.output.precision import is_shown
from slfvrun.analysis.output.summary import TextTable, shown
from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.result import CaseResult


def window_tables(results: Sequence[CaseResult]) -> list[TextTable]:
    return [
        _table(
            quantity,
            [
                each
                for each in results
                if each.variations.get(quantity) and is_shown(each, quantity)
            ],
        )
        for topic in TOPICS
        for quantity in topic.quantities
        if isinstance(quantity, Estimator) and quantity.window_table
    ]


def _table(quantity: Estimator, results: Sequence[CaseResult]) -> TextTable:
    changes = dict.fromkeys(moved.change for each in results for moved in each.variations[quantity])
    rows = []
    for result in results:
        fit = result.fits[quantity]
        window = f"{fit.low:g} to {fit.high:g}"
        others = {moved.change: shown(moved.estimate) for moved in result.variations[quantity]}
        row = [result.experiment, result.case.name, window, shown(fit.estimate)]
        rows.append(row + [others.get(change, "–") for change in changes])
    return TextTable(
        name=f"windows_{quantity.name}",
        title=f"How {quantity.label} moves with its window",
        header=["experiment", "case", "window", quantity.label, *changes],
        rows=rows,
        text_columns=3,
    )
