"""Every case's main estimates at a glance, with the lower bounds on its speed."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from slfvrun.analysis.output.precision import is_shown, without_rough
from slfvrun.analysis.output.summary import TextTable, cell, shown
from slfvrun.analysis.quantities import Quantity
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.resampling import Band
from slfvrun.analysis.topics.hitting_times import SPEED, VAR_SIGMA_EXPONENT, VAR_TAU_EXPONENT
from slfvrun.analysis.topics.width import BETA1, BETA2, DETACH_TIME
from slfvrun.plotting.style import RED
from slfvrun.reporting.layout import finish, named_rows, panels, title_of
from slfvrun.reporting.plates import Plate
from slfvrun.reporting.strokes import draw_in_rows, draw_points, draw_prediction, draw_upright

HEADING = "Main results"

_MOST_NAMED = 36  # cases in a figure
_QUANTITIES = (SPEED, VAR_TAU_EXPONENT, VAR_SIGMA_EXPONENT, BETA1, BETA2)
_KPZ = {VAR_TAU_EXPONENT: 2 / 3, VAR_SIGMA_EXPONENT: 2 / 3, BETA2: 1 / 3}


def bounds_table(results: Sequence[CaseResult]) -> TextTable:
    rows = []
    for result in results:
        model = result.case.simulation.model
        speed = without_rough(result)[SPEED]
        rows.append(
            [
                result.experiment,
                result.case.name,
                f"{model.gamma_determ:.5g}",
                f"{model.gamma_lb_sto:.5g}",
                cell(result, SPEED),
                shown(speed.scaled(1 / model.gamma_lb_sto)),
                cell(result, DETACH_TIME),
            ]
        )
    header = [
        "experiment",
        "case",
        "γ_determ",
        "γ_lb,sto",
        "speed",
        "speed / γ_lb,sto",
        "detachment time",
    ]
    return TextTable(name="bounds", title="Speeds and their lower bounds", header=header, rows=rows)


def plates(results: Sequence[CaseResult]) -> Iterator[Plate]:
    timed = [each for each in results if is_shown(each, SPEED)]
    quantities = [each for each in _QUANTITIES if any(is_shown(result, each) for result in timed)]
    if not timed:
        return
    caption = "Each speed beside its two lower bounds, and the exponents."
    draw = partial(_by_name, list(map(without_rough, timed)), quantities)
    if len(timed) > _MOST_NAMED:
        caption = "The speeds and the exponents, in the order of the table."
        draw = partial(_by_number, list(map(without_rough, results)), quantities)
    yield Plate(name="overview", heading=HEADING, title="All cases", caption=caption, draw=draw)


def _by_number(results: Sequence[CaseResult], quantities: Sequence[Quantity]) -> Figure:
    figure, grid = panels(len(quantities))
    for axes, quantity in zip(grid, quantities, strict=True):
        estimates = Band(
            x=np.arange(1, len(results) + 1),
            value=np.array([each[quantity].value for each in results]),
            error=np.array([each[quantity].error for each in results]),
        )
        draw_points(axes, estimates, label="estimate")
        axes.set_title(quantity.label, loc="left")
        if quantity in _KPZ:
            draw_prediction(axes, _KPZ[quantity])
    return finish(figure, x_label="case number")


def _by_name(results: Sequence[CaseResult], quantities: Sequence[Quantity]) -> Figure:
    figure, grid = named_rows([title_of(each) for each in results], len(quantities))
    rows = range(len(results))
    for axes, quantity in zip(grid, quantities, strict=True):
        draw_in_rows(axes, [each[quantity] for each in results], rows, "estimate")
        axes.set_xlabel(quantity.label)
        if quantity in _KPZ:
            draw_upright(axes, _KPZ[quantity], "KPZ")
    speeds = grid[0]
    stochastic = [each.case.simulation.model.gamma_lb_sto for each in results]
    deterministic = [each.case.simulation.model.gamma_determ for each in results]
    speeds.plot(stochastic, rows, "s", color=RED, label="γ_lb,sto")
    speeds.plot(deterministic, rows, "|", color="black", markersize=8, label="γ_determ")
    speeds.set_xlim(left=0)
    return finish(figure)
