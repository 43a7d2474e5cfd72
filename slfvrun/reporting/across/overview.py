"""Every case's main estimates at a glance, with the lower bounds on its speed."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.output.precision import is_shown
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.stats.curves import Band
from slfvrun.analysis.stats.resampling import UNKNOWN, Estimate
from slfvrun.analysis.topic import SCALING_SECTION
from slfvrun.analysis.topics.geodesics import WANDERING_EXPONENT
from slfvrun.analysis.topics.growth import BETA_CORRECTED
from slfvrun.analysis.topics.radial import RADIAL_BETA_CORRECTED
from slfvrun.analysis.topics.roughness import ALPHA
from slfvrun.analysis.topics.saturation import STRIP_SPEED
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from slfvrun.plotting.style import GREY, RED
from slfvrun.reporting.figures import FigureSpec, one_panel_each
from slfvrun.reporting.layout import case_titles, finish_figure, named_rows
from slfvrun.reporting.plots import draw_in_rows, draw_points

HEADING = "Main results"

_MOST_NAMED = 36  # with more cases than this, the figure numbers them instead of naming them
_SPEEDS = (SPEED_LIMIT, STRIP_SPEED)
_EXPONENTS = (BETA_CORRECTED, RADIAL_BETA_CORRECTED, ALPHA, WANDERING_EXPONENT)


def _is_drawn(result: CaseResult, quantity: Quantity) -> bool:
    is_suited = quantity in _SPEEDS or SCALING_SECTION.is_meant_for(result.model)
    return is_suited and is_shown(result, quantity)


def _drawn_estimates(results: Results, quantity: Quantity) -> list[Estimate]:
    return [result[quantity] if _is_drawn(result, quantity) else UNKNOWN for result in results]


def figures(results: Results) -> Iterator[FigureSpec]:
    """Yield the one figure of all the cases' limits, if any has a speed to show."""
    timed = [result for result in results if any(is_shown(result, speed) for speed in _SPEEDS)]
    quantities = [
        quantity
        for quantity in _SPEEDS + _EXPONENTS
        if any(_is_drawn(result, quantity) for result in timed)
    ]
    if len(timed) > _MOST_NAMED:
        caption = "The limits, in the order of the table."
        draw = one_panel_each(partial(_draw_by_number, results=results), x_label="case number")
        yield FigureSpec("overview", "All cases", caption, partial(draw, quantities))
    elif timed:
        caption = "The limits. A speed stands beside its two lower bounds, where they are known."
        by_name = partial(_draw_by_name, timed, case_titles(timed, among=results), quantities)
        yield FigureSpec("overview", "All cases", caption, by_name)


def _predictions(quantity: Quantity, results: Results) -> Iterator[tuple[Any, Any, dict]]:
    """Yield a line for each universality class, at its prediction and beside only its own cases.

    A line has places, which count the cases from 0; values, which are NaN elsewhere; and a style.
    """
    places = np.repeat(np.arange(len(results) + 1) - 0.5, 2)[1:-1]
    shown = [result.theory if _is_drawn(result, quantity) else None for result in results]
    theories = dict.fromkeys(result.theory for result in results)
    for theory, dashes in zip(theories, cycle([":", "--", "-."]), strict=False):
        if quantity.predicted and theory in shown:
            value = float(quantity.predicted(theory))
            values = [value if each is theory else np.nan for each in shown]
            style = {"color": GREY, "linestyle": dashes, "linewidth": 1, "label": theory.name}
            yield places, np.repeat(values, 2), style


def _draw_by_number(axes: Axes, quantity: Quantity, results: Results) -> None:
    estimates = _drawn_estimates(results, quantity)
    points = Band(
        x=np.arange(1, len(results) + 1),
        value=np.array([estimate.value for estimate in estimates]),
        error=np.array([estimate.error for estimate in estimates]),
    )
    draw_points(axes, points, label="estimate")
    axes.set_title(quantity.label, loc="left")
    for places, values, style in _predictions(quantity, results):
        axes.plot(places + 1, values, **style)


def _draw_by_name(results: Results, names: list[str], quantities: Sequence[Quantity]) -> Figure:
    figure, grid = named_rows(names, len(quantities))
    rows = range(len(results))
    for axes, quantity in zip(grid, quantities, strict=True):
        draw_in_rows(axes, _drawn_estimates(results, quantity), rows, "estimate")
        axes.set_xlabel(quantity.label)
        for places, values, style in _predictions(quantity, results):
            axes.plot(values, places, **style)
    speeds = grid[0]
    stochastic = [result.model.gamma_lb_sto for result in results]
    deterministic = [result.model.gamma_determ for result in results]
    speeds.plot(stochastic, rows, "s", color=RED, label="γ_lb,sto")
    speeds.plot(deterministic, rows, "|", color="black", markersize=8, label="γ_determ")
    speeds.set_xlim(left=0)
    return finish_figure(figure)
