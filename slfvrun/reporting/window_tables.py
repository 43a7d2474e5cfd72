"""Tables of how estimates move with their windows."""

from collections.abc import Iterator

from slfvrun.analysis.declarations import Estimator
from slfvrun.analysis.output.precision import format_estimate, is_shown
from slfvrun.analysis.output.summary import TextTable
from slfvrun.analysis.result import Results
from slfvrun.analysis.topics.catalogue import TOPICS


def window_tables(results: Results) -> Iterator[TextTable]:
    """Yield a table for each estimator that asks for one."""
    for topic in TOPICS:
        for quantity in topic.quantities:
            if isinstance(quantity, Estimator) and quantity.window_table:
                yield _window_table(quantity, results)


def _window_table(estimator: Estimator, results: Results) -> TextTable:
    varied = [
        (result, {other.change: format_estimate(other.estimate) for other in variations})
        for result in results
        if (variations := result.variations.get(estimator)) and is_shown(result, estimator)
    ]
    changes = dict.fromkeys(change for _, cells in varied for change in cells)
    rows = []
    for result, cells in varied:
        fit = result.fits[estimator]
        window = f"{fit.low:g} to {fit.high:g}"
        row = [result.experiment, result.case.name, window, format_estimate(fit.estimate)]
        rows.append(row + [cells.get(change, "–") for change in changes])
    return TextTable(
        name=f"windows_{estimator.name}",
        title=f"How {estimator.label} moves with its window",
        header=["experiment", "case", "window", estimator.label, *changes],
        rows=rows,
        text_columns=3,
    )
