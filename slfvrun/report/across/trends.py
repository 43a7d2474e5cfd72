"""Figures of the main estimates against a swept number."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from slfvrun.analysis.across.trends import SLOPES
from slfvrun.analysis.families import FamilyFit
from slfvrun.analysis.summary import shown
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.report.layout import finish, panels
from slfvrun.report.plates import ACROSS_CASES, Plate
from slfvrun.report.strokes import draw_fit, draw_points
from slfvrun.report.style import RED


def plates(family_fits: Sequence[FamilyFit]) -> Iterator[Plate]:
    by_caption: dict[str, list[FamilyFit]] = defaultdict(list)
    for each in family_fits:
        if each.quantity in SLOPES:
            by_caption[f"{each.family.description}, against {each.family.parameter}."].append(each)
    for number, (caption, fits) in enumerate(by_caption.items(), start=1):
        yield Plate(
            name=f"trends_{number}",
            heading=ACROSS_CASES,
            title="Trends",
            caption=caption,
            draw=partial(_trends, fits),
        )


def _trends(fits: Sequence[FamilyFit]) -> Figure:
    figure, grid = panels(len(fits))
    for axes, each in zip(grid, fits, strict=True):
        quantity = SLOPES[each.quantity]
        x = each.data.x
        draw_points(axes, each.data, label="estimate")
        draw_fit(axes, each.fit)
        axes.set_title(f"{quantity.label}: slope {shown(each.fit.estimate)}", loc="left")
        if np.all(x % 1 == 0):
            axes.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))
        if quantity is SPEED:
            models = [member.case.simulation.model for member in each.family.members]
            stochastic = [model.gamma_lb_sto for model in models]
            deterministic = [model.gamma_determ for model in models]
            axes.plot(x, stochastic, "s-", color=RED, label="γ_lb,sto")
            axes.plot(x, deterministic, ":", color="black", label="γ_determ")
    return finish(figure, x_label=fits[0].family.parameter)
