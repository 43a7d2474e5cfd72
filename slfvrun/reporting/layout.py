"""Where a figure's panels, ticks and legend go. Sizes are fixed, as layout engines are slow."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slfvrun.analysis.families import Family
from slfvrun.analysis.result import CaseResult, Results
from slfvrun.plotting.style import make_room_for_title
from slfvrun.text import short_names

# In inches.
_PANEL_WIDTH = 2.35
_PANEL_HEIGHT = 1.85
_COLUMN_GAP = 0.75
_ROW_GAP = 0.55
_LEFT = 0.85
_RIGHT = 0.25
_BOTTOM = 0.55
_TOP = 0.85  # with room for the legend

_TITLE_LENGTH = 36  # characters
_ZOOM_BY_COLUMNS = {1: 1.7, 2: 1.3}  # panels are larger where there are few


def panel_grid(count: int) -> tuple[Figure, list[Axes]]:
    """Return a new figure, and its `count` panels in reading order."""
    columns = _column_count(count)
    rows = math.ceil(count / columns)
    zoom = _ZOOM_BY_COLUMNS.get(columns, 1)
    width = _PANEL_WIDTH * zoom
    height = _PANEL_HEIGHT * zoom
    total_width = _LEFT + columns * (width + _COLUMN_GAP) - _COLUMN_GAP + _RIGHT
    total_height = _BOTTOM + rows * (height + _ROW_GAP) - _ROW_GAP + _TOP
    figure = Figure(figsize=(total_width, total_height))
    grid = []
    for index in range(count):
        row, column = divmod(index, columns)
        x = _LEFT + column * (width + _COLUMN_GAP)
        y = _BOTTOM + (rows - 1 - row) * (height + _ROW_GAP)
        place = (x / total_width, y / total_height, width / total_width, height / total_height)
        grid.append(figure.add_axes(place))
    return figure, grid


def _column_count(count: int) -> int:
    if count <= 3:
        return count
    if count == 4:
        return 2
    return 3 if count <= 9 else 4


def named_rows(names: Sequence[str], count: int) -> tuple[Figure, list[Axes]]:
    """Return a new figure, and its `count` panels side by side, with a row for each name."""
    width = 10.5  # inches, as is the height
    height = 1.15 + 0.24 * len(names)
    figure = Figure(figsize=(width, height))
    margins = {
        "left": min(0.3 + 0.072 * max(map(len, names)), 3) / width,
        "right": 0.98,
        "bottom": 0.55 / height,
        "top": 1 - 0.45 / height,
        "wspace": 0.22,
    }
    grid = list(figure.subplots(1, count, sharey=True, squeeze=False, gridspec_kw=margins)[0])
    grid[0].set_yticks(range(len(names)), names)
    grid[0].set_ylim(len(names) - 0.5, -0.5)
    ticks = 4 if count < 6 else 2  # the panels are narrow
    for axes in grid:
        axes.grid(axis="y", color="#eeeeee")
        axes.xaxis.set_major_locator(ticker.MaxNLocator(ticks, steps=[1, 2, 5, 10]))
    return figure, grid


def finish_figure(figure: Figure, x_label: str = "", y_label: str = "") -> Figure:
    """Label the outer axes, and give the whole figure one legend."""
    entries: dict[str, Any] = {}
    lefts = [axes.get_position().x0 for axes in figure.axes]
    for index, axes in enumerate(figure.axes):
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
        is_lowest_in_column = lefts[index] not in lefts[index + 1 :]
        if x_label and is_lowest_in_column:
            axes.set_xlabel(x_label)
        if y_label and lefts[index] == lefts[0]:
            axes.set_ylabel(y_label)
        _set_ticks(axes)
        make_room_for_title(axes)
        for axis in (axes.xaxis, axes.yaxis):
            if not axis.get_label_text():
                axis.set_label_coords(0, 0)  # or every tick would be measured to place it
    if entries:
        columns = _legend_columns(list(entries), figure.get_figwidth())
        figure.legend(entries.values(), entries, loc="upper center", ncols=columns)
    return figure


def _legend_columns(labels: list[str], figure_width: float) -> int:
    """Return the most columns with which a legend fits a figure's width, given in inches."""
    widths = np.array([0.7 + 0.06 * len(label) for label in labels])  # estimated, with the symbol
    for count in range(len(labels), 1, -1):
        if sum(column.max() for column in np.array_split(widths, count)) <= figure_width:
            return count
    return 1


def _set_ticks(axes: Axes) -> None:
    for axis, (low, high) in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
        if axis.get_scale() == "log":
            axis.set_major_locator(_log_locator(span=high / low))
            axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: _tick_text(value)))
            axis.set_minor_locator(ticker.NullLocator())
        elif isinstance(axis.get_major_locator(), ticker.AutoLocator):
            axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))


def _log_locator(span: float) -> ticker.Locator:
    for least_span, steps in ((300, [1]), (15, [1, 3]), (4, [1, 2, 5])):
        if span > least_span:
            return ticker.LogLocator(subs=steps, numticks=9)
    return ticker.MaxNLocator(4)


def _tick_text(value: float) -> str:
    if value <= 0 or 1e-3 <= value < 1e4:
        return f"{value:g}"
    mantissa, power = f"{value:e}".split("e")
    raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{float(mantissa):g}·10{raised}".removeprefix("1·")


def case_titles(cases: Results, among: Results) -> list[str]:
    """Return short titles for some cases, which tell each from all the cases that it is `among`."""
    names = [_full_title(result) for result in among]
    titles = dict(zip(names, short_names(names), strict=True))
    return [titles[_full_title(result)] for result in cases]


def _full_title(result: CaseResult) -> str:
    name = result.case.name
    return name if name == result.experiment else f"{result.experiment}: {name}"


def family_titles(families: Iterable[Family], length: int = _TITLE_LENGTH) -> list[str]:
    """Return short titles that tell some families apart."""
    return short_names([f"{family.experiment}: {family.label}" for family in families], length)
