"""Figures of the main estimates against a swept number.

A *trend* is a line that is fitted to a family.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from slfvrun.analysis.across.trends import TREND_SLOPES
from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.families import FamilyFit
from slfvrun.analysis.output.precision import is_shown, is_shown_across
from slfvrun.analysis.topics.speed import SPEED_LIMIT
from slfvrun.plotting.style import RED
from slfvrun.reporting.figures import FigureSpec, one_panel_each
from slfvrun.reporting.plots import draw_band, draw_fit, draw_points, write_estimates
from slfvrun.text import short_names

_MOST_APART = 3  # families of one sweep that each get a figure; more are drawn together
_MOST_TOGETHER = 7

# The trends of one family, by the quantity whose trend each one is.
Trends = dict[Quantity, FamilyFit]


def figures(family_fits: Sequence[FamilyFit], over_window: bool) -> Iterator[FigureSpec]:
    """Yield the figures of the trends that have more than half their points measured well.

    They are those of the estimates over a window, or else those of the limits.
    """
    sweeps: dict[tuple[str, str], dict[str, Trends]] = defaultdict(lambda: defaultdict(dict))
    for trend in family_fits:
        slope = trend.quantity
        if slope not in TREND_SLOPES or TREND_SLOPES[slope].over_window != over_window:
            continue
        if _is_measured_well(trend, TREND_SLOPES[slope]).mean() > 0.5:
            family = trend.family
            sweeps[family.experiment, family.parameter][family.label][TREND_SLOPES[slope]] = trend
    drawings = [
        drawing
        for (experiment, parameter), families in sweeps.items()
        for drawing in _sweep_drawings(experiment, parameter, list(families.values()))
    ]
    name, title = ("window_trends", "Trends over a window") if over_window else ("trends", "Trends")
    for number, (caption, draw) in enumerate(drawings, start=1):
        yield FigureSpec(f"{name}_{number}", title, caption, draw)


def _is_measured_well(trend: FamilyFit, quantity: Quantity) -> np.ndarray:
    """Return, for each point of a trend, whether some case there is precise enough to show."""
    precise = [is_shown(member, quantity) for member in trend.family.members]
    return np.isin(trend.data.x, trend.family.values[precise])


def _sweep_drawings(
    experiment: str, parameter: str, families: list[Trends]
) -> Iterator[tuple[str, Callable[[], Figure]]]:
    """Yield the caption and the drawing function of each figure of one swept key."""
    if len(families) <= _MOST_APART:
        for trends in families:
            caption = f"{next(iter(trends.values())).family.description}, against {parameter}."
            yield caption, partial(one_panel_each(_draw_trend, parameter), list(trends.items()))
        return
    count = min(len(families), _MOST_TOGETHER)
    chosen = [families[round(index)] for index in np.linspace(0, len(families) - 1, count)]
    quantities = [
        quantity
        for quantity in TREND_SLOPES.values()
        if any(quantity in trends for trends in chosen)
    ]
    caption = (
        f"{experiment}, against {parameter}, for {count} of the "
        f"{len(families):,} settings of the other keys."
    )
    draw = one_panel_each(partial(_draw_together, families=chosen), parameter)
    yield caption, partial(draw, quantities)


def _draw_together(axes: Axes, quantity: Quantity, families: Sequence[Trends]) -> None:
    axes.set_title(quantity.label, loc="left")
    labels = short_names([next(iter(trends.values())).family.label for trends in families])
    shades = np.linspace(0, 0.88, len(families))
    for trends, label, shade in zip(families, labels, shades, strict=True):
        if trend := trends.get(quantity):
            points = trend.data[_is_measured_well(trend, quantity)]
            colour = to_hex(mpl.colormaps["viridis"](shade))
            draw_band(axes, points, colour, label)


def _draw_trend(axes: Axes, item: tuple[Quantity, FamilyFit]) -> None:
    quantity, trend = item
    draw_points(axes, trend.data[_is_measured_well(trend, quantity)], label="estimate")
    axes.set_title(quantity.label, loc="left")
    if is_shown_across(trend):
        draw_fit(axes, trend.fit)
        corner = "upper left" if trend.estimate.value > 0 else "upper right"
        write_estimates(axes, {"trend": trend.estimate}, corner)
    if np.all(trend.data.x % 1 == 0):
        axes.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))
    if quantity is SPEED_LIMIT:
        stochastic = [member.model.gamma_lb_sto for member in trend.family.members]
        deterministic = [member.model.gamma_determ for member in trend.family.members]
        axes.plot(trend.family.values, stochastic, "s-", color=RED, label="γ_lb,sto")
        axes.plot(trend.family.values, deterministic, ":", color="black", label="γ_determ")
