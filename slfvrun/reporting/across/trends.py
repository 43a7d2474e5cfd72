"""Figures of the main estimates against a swept number."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from slfvrun.analysis.across.families import FamilyFit
from slfvrun.analysis.across.trends import SLOPES
from slfvrun.analysis.output.precision import is_shown
from slfvrun.analysis.output.summary import shown
from slfvrun.analysis.topics.hitting_times import SPEED
from slfvrun.plotting.style import RED
from slfvrun.reporting.layout import finish, panels
from slfvrun.reporting.plates import ACROSS_CASES, Plate
from slfvrun.reporting.strokes import draw_band, draw_fit, draw_points
from slfvrun.text import shorten

_MOST_APART = 3  # families of one sweep that each get a figure; more are drawn together
_MOST_TOGETHER = 7


def plates(family_fits: Sequence[FamilyFit]) -> Iterator[Plate]:
    sweeps: dict[tuple[str, str], list[FamilyFit]] = defaultdict(list)
    for each in filter(_is_worth_drawing, family_fits):
        sweeps[each.family.experiment, each.family.parameter].append(each)
    figures = [figure for fits in sweeps.values() for figure in _figures_of_sweep(fits)]
    for number, (caption, draw) in enumerate(figures, start=1):
        yield Plate(
            name=f"trends_{number}",
            heading=ACROSS_CASES,
            title="Trends",
            caption=caption,
            draw=draw,
        )


def _is_worth_drawing(fit: FamilyFit) -> bool:
    return fit.quantity in SLOPES and bool(_measured_well(fit).mean() > 0.5)


def _measured_well(fit: FamilyFit) -> np.ndarray:
    """Return, for each point of a trend, whether some case there is precise enough to show."""
    family = fit.family
    precise = [is_shown(each, SLOPES[fit.quantity]) for each in family.members]
    return np.isin(fit.data.x, family.values[precise])


def _figures_of_sweep(fits: Sequence[FamilyFit]) -> Iterator[tuple[str, Callable[[], Figure]]]:
    by_family: dict[str, list[FamilyFit]] = defaultdict(list)
    for each in fits:
        by_family[each.family.label].append(each)
    first = fits[0].family
    if len(by_family) <= _MOST_APART:
        for own in by_family.values():
            yield f"{own[0].family.description}, against {first.parameter}.", partial(_trends, own)
        return
    families = list(by_family.values())
    count = min(len(families), _MOST_TOGETHER)
    chosen = [families[round(place)] for place in np.linspace(0, len(families) - 1, count)]
    caption = (
        f"{first.experiment}, against {first.parameter}, for {count} of the "
        f"{len(families):,} settings of the other keys."
    )
    yield caption, partial(_together, chosen)


def _together(families: Sequence[Sequence[FamilyFit]]) -> Figure:
    slopes = [
        each for each in SLOPES if any(fit.quantity is each for own in families for fit in own)
    ]
    figure, grid = panels(len(slopes))
    for own, shade in zip(families, np.linspace(0, 0.88, len(families)), strict=True):
        colour = to_hex(mpl.colormaps["viridis"](shade))
        for each in own:
            axes = grid[slopes.index(each.quantity)]
            draw_band(axes, each.data[_measured_well(each)], colour, shorten(each.family.label))
    for axes, slope in zip(grid, slopes, strict=True):
        axes.set_title(SLOPES[slope].label, loc="left")
    return finish(figure, x_label=families[0][0].family.parameter)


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
            axes.plot(each.family.values, stochastic, "s-", color=RED, label="γ_lb,sto")
            axes.plot(each.family.values, deterministic, ":", color="black", label="γ_determ")
    return finish(figure, x_label=fits[0].family.parameter)
