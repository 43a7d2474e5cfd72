"""The paper's three tables of results, each beside ours, and one figure of them all."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.figure import Figure

from slfvrun.analysis.across.paper import PaperComparison
from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.output.precision import format_estimate
from slfvrun.analysis.output.summary import TextTable, factor_sentence
from slfvrun.analysis.topics.hitting_times import (
    SPEED,
    SPEED_RATIO,
    VAR_SIGMA_EXPONENT,
    VAR_TAU_EXPONENT,
)
from slfvrun.analysis.topics.width import BETA1, BETA2
from slfvrun.reporting.figures import FigureSpec
from slfvrun.reporting.layout import finish_figure, named_rows
from slfvrun.reporting.plots import draw_in_rows, draw_vertical

HEADING = "Beside the paper"

_VARIANCE_EXPONENTS = (VAR_TAU_EXPONENT, VAR_SIGMA_EXPONENT)
_WIDTH_EXPONENTS = (BETA1, BETA2)
_WHY_SPEEDS_DIFFER = (
    "slfvrun follows the paper's scheme as written, and nothing is tuned to match it. One common "
    "factor points to the unit of time. The same θ in a box with margin 0.7, half the widest "
    "event, would raise every speed by 1.169; the config margin07 tests that. The authors' code "
    "is not public, so the cause is unconfirmed. The paper gives no errors, time step or windows."
)


def report_items(comparisons: Sequence[PaperComparison]) -> Iterator[FigureSpec | TextTable | str]:
    """Yield the paragraphs, the figure and the tables that compare our results with the paper's."""
    if not comparisons:
        return
    yield " ".join(map(factor_sentence, comparisons))
    yield _WHY_SPEEDS_DIFFER
    yield FigureSpec(
        name="paper",
        title="Ours and the paper's",
        caption="Published values are those of Igelbrink and Louvet, arXiv:2507.22484.",
        draw=partial(_draw_comparisons, comparisons),
    )
    for comparison in comparisons:
        yield _speed_table(comparison)
        yield _exponent_table(comparison, "variances", "Variance exponents", _VARIANCE_EXPONENTS)
        yield _exponent_table(comparison, "widths", "Width exponents", _WIDTH_EXPONENTS)


def _speed_table(comparison: PaperComparison) -> TextTable:
    rows = []
    for match in comparison.matches:
        result = match.result
        published = match.published
        relative, published_relative = comparison.relative_speeds(match)
        rows.append(
            [
                match.law,
                format_estimate(result[SPEED]),
                f"{published.values[SPEED]:.4f}",
                format_estimate(match.factor),
                format_estimate(relative),
                f"{published_relative:.3f}".replace("nan", "–"),
                f"{result.model.gamma_lb_sto:.5f}",
                f"{published.gamma_lb_sto:#.3g}",
                format_estimate(result[SPEED_RATIO]),
                f"{published.values[SPEED_RATIO]:.2f}",
            ]
        )
    header = ["law", "speed", "paper", "paper / ours"]
    for ours in ("over n = 1", "γ_lb,sto", SPEED_RATIO.label):
        header += [ours, "paper"]
    return _paper_table(comparison, name="speeds", title="Speeds", header=header, rows=rows)


def _exponent_table(
    comparison: PaperComparison, name: str, title: str, quantities: Sequence[Quantity]
) -> TextTable:
    header = ["law"]
    for quantity in quantities:
        header += [quantity.label, "paper"]
    rows = []
    for match in comparison.matches:
        row = [match.law]
        for quantity in quantities:
            row += [
                format_estimate(match.result[quantity]),
                f"{match.published.values[quantity]:.2f}",
            ]
        rows.append(row)
    return _paper_table(comparison, name=name, title=title, header=header, rows=rows)


def _paper_table(
    comparison: PaperComparison, name: str, title: str, header: list[str], rows: list[list[str]]
) -> TextTable:
    return TextTable(
        name=f"paper_{name}_margin{comparison.margin:g}",
        title=f"{title}, margin {comparison.margin:g}",
        header=header,
        rows=rows,
        text_columns=1,
    )


def _draw_comparisons(comparisons: Sequence[PaperComparison]) -> Figure:
    laws = list(dict.fromkeys(match.law for group in comparisons for match in group.matches))
    quantities = _VARIANCE_EXPONENTS + _WIDTH_EXPONENTS
    figure, (factors, *grid) = named_rows(laws, 1 + len(quantities))
    for series, comparison in enumerate(comparisons):
        matches = comparison.matches
        rows = [laws.index(match.law) for match in matches]
        label = f"ours, margin {comparison.margin:g}"
        draw_in_rows(factors, [match.factor for match in matches], rows, label, series)
        for axes, quantity in zip(grid, quantities, strict=True):
            draw_in_rows(axes, [match.result[quantity] for match in matches], rows, label, series)
            published = [match.published.values[quantity] for match in matches]
            axes.plot(published, rows, "x", color="black", markersize=5, label="published")
            axes.set_xlabel(quantity.label)
    draw_vertical(factors, 1)
    factors.set_xlabel("published speed / ours")
    return finish_figure(figure)
