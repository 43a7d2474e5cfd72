"""Every case's main estimates at a glance, with the lower bounds on its speed."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.output.precision import is_shown, shown_estimate
from slfvrun.analysis.result import Results
from slfvrun.analysis.stats.resampling import Band
from slfvrun.analysis.topics.hitting_times import SPEED, VAR_SIGMA_EXPONENT, VAR_TAU_EXPONENT
from slfvrun.analysis.topics.width import BETA1, BETA2
from slfvrun.plotting.style import RED
from slfvrun.reporting.figures import FigureSpec, one_panel_each
from slfvrun.reporting.layout import case_title, finish_figure, named_rows
from slfvrun.reporting.plots import draw_horizontal, draw_in_rows, draw_points, draw_vertical

HEADING = "Main results"

_MOST_NAMED = 36  # with more cases than this, the figure numbers them instead of naming them
_QUANTITIES = (SPEED, VAR_TAU_EXPONENT, VAR_SIGMA_EXPONENT, BETA1, BETA2)


def figures(results: Results) -> Iterator[FigureSpec]:
    """Yield the one figure of all the cases, if any has a speed to show."""
    timed = [result for result in results if is_shown(result, SPEED)]
    quantities = [
        quantity for quantity in _QUANTITIES if any(is_shown(result, quantity) for result in timed)
    ]
    if len(timed) > _MOST_NAMED:
        caption = "The speeds and the exponents, in the order of the table."
        draw = one_panel_each(partial(_draw_by_number, results=results), x_label="case number")
        yield FigureSpec("overview", "All cases", caption, partial(draw, quantities))
    elif timed:
        caption = "Each speed beside its two lower bounds, and the exponents."
        by_name = partial(_draw_by_name, timed, quantities)
        yield FigureSpec("overview", "All cases", caption, by_name)


def _predicted_values(quantity: Quantity, results: Results) -> list[tuple[float, str]]:
    """Return what each universality class among the cases predicts, with that class's name."""
    theories = dict.fromkeys(result.theory for result in results)
    predict = quantity.predicted
    return [(float(predict(theory)), theory.name) for theory in theories] if predict else []


def _draw_by_number(axes: Axes, quantity: Quantity, results: Results) -> None:
    estimates = [shown_estimate(result, quantity) for result in results]
    points = Band(
        x=np.arange(1, len(results) + 1),
        value=np.array([estimate.value for estimate in estimates]),
        error=np.array([estimate.error for estimate in estimates]),
    )
    draw_points(axes, points, label="estimate")
    axes.set_title(quantity.label, loc="left")
    for value, name in _predicted_values(quantity, results):
        draw_horizontal(axes, value, name)


def _draw_by_name(results: Results, quantities: Sequence[Quantity]) -> Figure:
    figure, grid = named_rows([case_title(result) for result in results], len(quantities))
    rows = range(len(results))
    for axes, quantity in zip(grid, quantities, strict=True):
        estimates = [shown_estimate(result, quantity) for result in results]
        draw_in_rows(axes, estimates, rows, "estimate")
        axes.set_xlabel(quantity.label)
        for value, name in _predicted_values(quantity, results):
            draw_vertical(axes, value, name)
    speeds = grid[0]
    stochastic = [result.model.gamma_lb_sto for result in results]
    deterministic = [result.model.gamma_determ for result in results]
    speeds.plot(stochastic, rows, "s", color=RED, label="γ_lb,sto")
    speeds.plot(deterministic, rows, "|", color="black", markersize=8, label="γ_determ")
    speeds.set_xlim(left=0)
    return finish_figure(figure)
