"""The paper's three tables of results, each beside ours, and one figure of them all."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.figure import Figure

from slfvrun.analysis.across.paper import PaperComparison, PaperMatch
from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.output.precision import format_estimate, shown_estimate
from slfvrun.analysis.output.summary import Cells, TextTable, factor_sentence, format_cell
from slfvrun.analysis.topics import hitting_times
from slfvrun.analysis.topics.width import BETA1, BETA2
from slfvrun.reporting.figures import FigureSpec
from slfvrun.reporting.layout import finish_figure, named_rows
from slfvrun.reporting.plots import draw_in_rows, draw_vertical

HEADING = "Beside the paper"

_VARIANCE_EXPONENTS = (hitting_times.VAR_TAU_EXPONENT, hitting_times.VAR_SIGMA_EXPONENT)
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
        margin = f"{comparison.margin:g}"
        for name, title, cells_of in (
            ("speeds", "Speeds", partial(_speed_cells, comparison)),
            ("variances", "Slopes of the variances", partial(_paired_cells, _VARIANCE_EXPONENTS)),
            ("widths", "Slopes of the width", partial(_paired_cells, _WIDTH_EXPONENTS)),
        ):
            rows = [[("law", match.law.name), *cells_of(match)] for match in comparison.matches]
            yield TextTable.from_cells(
                f"paper_{name}_margin{margin}", f"{title}, margin {margin}", rows, text_columns=1
            )


def _speed_cells(comparison: PaperComparison, match: PaperMatch) -> Cells:
    relative, published_relative = comparison.relative_speeds(match)
    return [
        (hitting_times.SPEED.label, format_cell(match.result, hitting_times.SPEED)),
        ("paper", f"{match.law.values[hitting_times.SPEED]:.4f}"),
        ("paper / ours", format_estimate(match.factor)),
        ("over n = 1", format_estimate(relative)),
        ("paper", f"{published_relative:.3f}".replace("nan", "–")),
        ("γ_lb,sto", f"{match.result.model.gamma_lb_sto:.5f}"),
        ("paper", f"{match.law.gamma_lb_sto:#.3g}"),
        *_paired_cells([hitting_times.SPEED_RATIO], match),
    ]


def _paired_cells(quantities: Sequence[Quantity], match: PaperMatch) -> Cells:
    """Return our estimate of each quantity, followed by the paper's to two decimals."""
    cells = []
    for quantity in quantities:
        cells.append((quantity.label, format_cell(match.result, quantity)))
        cells.append(("paper", f"{match.law.values[quantity]:.2f}"))
    return cells


def _draw_comparisons(comparisons: Sequence[PaperComparison]) -> Figure:
    laws = list(dict.fromkeys(match.law.name for group in comparisons for match in group.matches))
    quantities = _VARIANCE_EXPONENTS + _WIDTH_EXPONENTS
    figure, (factors, *grid) = named_rows(laws, 1 + len(quantities))
    for series, comparison in enumerate(comparisons):
        matches = comparison.matches
        rows = [laws.index(match.law.name) for match in matches]
        label = f"ours, margin {comparison.margin:g}"
        draw_in_rows(factors, [match.factor for match in matches], rows, label, series)
        for axes, quantity in zip(grid, quantities, strict=True):
            ours = [shown_estimate(match.result, quantity) for match in matches]
            draw_in_rows(axes, ours, rows, label, series)
            published = [match.law.values[quantity] for match in matches]
            axes.plot(published, rows, "x", color="black", markersize=5, label="published")
            axes.set_xlabel(quantity.label)
    draw_vertical(factors, 1)
    factors.set_xlabel("published speed / ours")
    return finish_figure(figure)
