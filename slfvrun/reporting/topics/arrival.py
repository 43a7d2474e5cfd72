"""The isochrones, over the habitat."""

import contextlib
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from slfvrun.analysis.result import CaseResult, Results
from slfvrun.analysis.study import Study
from slfvrun.analysis.topics.arrival import ArrivalMaps
from slfvrun.errors import SlfvError
from slfvrun.model.spaces.space import cell_centres
from slfvrun.plotting.habitats import draw_quality_bar, quality_colours
from slfvrun.plotting.style import BLUE, RED, make_room_for_title
from slfvrun.reporting.figures import StudyFigure
from slfvrun.reporting.layout import case_titles

_ISOCHRONES = 14  # about so many
_PIXELS = 900  # of the habitat, along each side
_INCHES = 7.5  # the longer side
_MOST_ELONGATION = 5  # a longer map is stretched


def _draw(items: Sequence[tuple[str, CaseResult]]) -> Figure:
    ((title, result),) = items
    maps: ArrivalMaps = result.details[ArrivalMaps]
    the_map = result.model.habitat.map
    half_step = (maps.x[1] - maps.x[0]) / 2
    view = np.array([(each[0] - half_step, each[-1] + half_step) for each in (maps.x, maps.y)])
    if the_map and not result.model.space.bounds:
        edges = np.array([the_map.x, the_map.y], float) + np.array([-half_step, half_step])
        view = view.clip(edges[:, :1], edges[:, 1:])
    sides = np.diff(view).ravel()
    width, height = _INCHES * (sides / sides.max()).clip(min=1 / _MOST_ELONGATION)
    figure = Figure(figsize=(width + 1.9, height + 1))
    scale = np.tile(figure.get_size_inches(), 2)
    axes = figure.add_axes(tuple(np.array([0.8, 0.55, width, height]) / scale))
    if not result.model.habitat.is_uniform:
        with contextlib.suppress(SlfvError):  # the isochrones do not need a map that was lost
            _draw_habitat(axes, result, view)
            bar = figure.add_axes(tuple(np.array([width + 1, 0.55, 0.15, height]) / scale))
            draw_quality_bar(bar, result.model.habitat.peak_quality)
    _draw_isochrones(axes, maps)
    axes.set(xlim=view[0], ylim=view[1], xlabel="x", ylabel="y")
    axes.set_title(title, loc="left")
    make_room_for_title(axes)
    axes.spines[:].set_visible(True)
    return figure


def _draw_habitat(axes: Axes, result: CaseResult, view: np.ndarray) -> None:
    habitat = result.model.habitat
    x, y = (cell_centres(low, high, (high - low) / _PIXELS) for low, high in view)
    colours = quality_colours(habitat.qualities_on(x, y), habitat.peak_quality)
    axes.imshow(colours, origin="lower", extent=tuple(view.ravel()), aspect="auto")


def _draw_isochrones(axes: Axes, maps: ArrivalMaps) -> None:
    """Leave out the rims, whose late arrivals would crowd each shore with lines."""
    means, reached = (
        np.where(maps.is_habitable, maps.columns[name], np.nan)
        for name in ("arrival_mean", "reached")
    )
    x, y = np.meshgrid(maps.x, maps.y)
    is_doubtful = (reached > 0) & (reached < 1)
    axes.plot(x[is_doubtful], y[is_doubtful], ".", color=RED, markersize=1.5, rasterized=True)
    if min(means.shape) > 1 and (later := means[means > 0]).size:
        # The last few points may be very poor, and so be covered long after all else.
        levels = MaxNLocator(_ISOCHRONES).tick_values(0, np.quantile(later, 0.98))[1:]
        lines = axes.contour(maps.x, maps.y, means, levels, colors=BLUE, linewidths=0.9)
        axes.clabel(lines, fmt="%g", fontsize=7)


def _with_arrivals(study: Study, cases: Results) -> list[tuple[str, CaseResult]]:
    cases = [result for result in cases if ArrivalMaps in result.details]
    return list(zip(case_titles(cases, among=study.results), cases, strict=True))


FIGURES = [
    StudyFigure(
        name="isochrones",
        title="Isochrones",
        caption="Each line joins points of one mean arrival time. Red dots were reached in some "
        "replicates only, and so have no mean. Any obstacles are dark grey, and have no lines.",
        find_items=_with_arrivals,
        draw=_draw,
        per_figure=1,
    )
]
