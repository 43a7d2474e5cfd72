"""Every case's main estimates at a glance, with the lower bounds on its speed."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.figure import Figure

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.summary import TextTable, shown
from slfvrun.analysis.topics.hitting_times import SPEED, VAR_SIGMA_EXPONENT, VAR_TAU_EXPONENT
from slfvrun.analysis.topics.width import BETA1, BETA2, DETACH_TIME
from slfvrun.report.layout import finish, named_rows, title_of
from slfvrun.report.plates import Plate, pages
from slfvrun.report.strokes import draw_in_rows, draw_upright
from slfvrun.report.style import RED
from slfvrun.text import estimate_text

HEADING = "Summary"

_ROWS = 36  # to a figure
_QUANTITIES = (SPEED, VAR_TAU_EXPONENT, VAR_SIGMA_EXPONENT, BETA1, BETA2)
_KPZ = {VAR_TAU_EXPONENT: 2 / 3, VAR_SIGMA_EXPONENT: 2 / 3, BETA2: 1 / 3}


def bounds_table(results: Sequence[CaseResult]) -> TextTable:
    rows = []
    for result in results:
        model = result.case.simulation.model
        speed = result[SPEED]
        rows.append(
            [
                result.experiment,
                result.case.name,
                f"{model.gamma_determ:.5g}",
                f"{model.gamma_lb_sto:.5g}",
                shown(speed),
                estimate_text(speed.value / model.gamma_lb_sto, speed.error / model.gamma_lb_sto),
                shown(result[DETACH_TIME]),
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
    timed = [each for each in results if SPEED in each.estimates]
    for name, page in pages("overview", timed, size=_ROWS):
        yield Plate(
            name=name,
            heading=HEADING,
            title="All cases",
            caption="Each speed beside its two lower bounds, and the exponents.",
            draw=partial(_overview, page),
        )


def _overview(results: Sequence[CaseResult]) -> Figure:
    figure, grid = named_rows([title_of(each) for each in results], len(_QUANTITIES))
    rows = range(len(results))
    for axes, quantity in zip(grid, _QUANTITIES, strict=True):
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
