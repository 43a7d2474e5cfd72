"""The things that are drawn in a panel: curves, points, fits, reference lines and notes.

A *series* is the number of a curve within its panel, from 0. It chooses the colour and the style.
"""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from slfvrun.analysis.output.precision import DRIFT_MARK, format_estimate
from slfvrun.analysis.stats.curves import Band, log_spaced
from slfvrun.analysis.stats.fits import Fit
from slfvrun.analysis.stats.resampling import Estimate
from slfvrun.plotting.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY

_COLOURS = (BLUE, RED, GREEN, ORANGE, PINK, SKY)
_MARKERS = "os^vDP"
_MOST_POINTS = 150  # a curve is thinned to this many even points, plus as many log-spaced ones
_NOTE_SIZE = 7.5  # in points
_NOTE_LENGTH = 44  # characters in a line


def series_colour(series: int) -> str:
    """Return the colour of a series."""
    return _COLOURS[series % len(_COLOURS)]


def _point_style(series: int) -> dict[str, Any]:
    marker = _MARKERS[series % len(_MARKERS)]
    return {"fmt": marker, "color": series_colour(series), "elinewidth": 0.9}


def set_log_axes(axes: Axes, y: bool = True) -> None:
    """Make the x axis logarithmic and, unless told not to, the y axis too."""
    axes.set_xscale("log")
    if y:
        axes.set_yscale("log", nonpositive="mask")


def draw_band(axes: Axes, band: Band, colour: Any, label: str = "", style: str = "-") -> None:
    """Draw a curve, shaded to one standard error on either side."""
    evenly = np.arange(0, len(band.x), len(band.x) // _MOST_POINTS + 1)
    band = band[np.union1d(log_spaced(band.x, _MOST_POINTS), evenly)]
    marker = "." if len(band.x) == 1 else ""
    axes.plot(band.x, band.value, style, color=colour, label=label, marker=marker)
    low = band.value - band.error
    if axes.get_yscale() == "log":
        low = np.maximum(low, band.value / 3)  # a band that reached 0 would fill the axis
    axes.fill_between(band.x, low, band.value + band.error, color=colour, alpha=0.25, linewidth=0)


def draw_series(axes: Axes, band: Band, series: int = 0, label: str = "") -> None:
    """Draw a shaded curve in the colour of a series. Only the first series is a solid line."""
    draw_band(axes, band, series_colour(series), label, style="-." if series else "-")


def draw_points(axes: Axes, band: Band, series: int = 0, label: str = "") -> None:
    """Draw a curve's points with their error bars."""
    axes.errorbar(band.x, band.value, yerr=band.error, label=label, **_point_style(series))


def draw_in_rows(
    axes: Axes, estimates: Sequence[Estimate], rows: Sequence[int], label: str, series: int = 0
) -> None:
    """Draw each estimate in its row, with an error bar, and † if it moves with its fit window."""
    values = [estimate.value for estimate in estimates]
    errors = [estimate.error for estimate in estimates]
    axes.errorbar(values, rows, xerr=errors, label=label, **_point_style(series))
    for estimate, row in zip(estimates, rows, strict=True):
        if estimate.drifts:
            place = estimate.value + estimate.error, row
            axes.annotate(DRIFT_MARK, place, (3, 0), textcoords="offset points", size=_NOTE_SIZE)


def draw_fit(
    axes: Axes, fit: Fit | None, label: str = "fit, over its window", style: str = "--"
) -> None:
    """Draw a fitted curve, if any, with its error band. Triangles mark the ends of its window."""
    if fit is None:
        return
    band = fit.band
    axes.plot(band.x, band.value, style, color="black", linewidth=0.9, label=label, zorder=3)
    low = band.value - band.error
    high = band.value + band.error
    axes.fill_between(band.x, low, high, color="black", alpha=0.15, linewidth=0)
    hollow: dict[str, Any] = {"markerfacecolor": "none", "markersize": 7, "markeredgewidth": 0.8}
    for end, marker in ((fit.low, ">"), (fit.high, "<")):
        axes.plot(end, np.interp(end, band.x, band.value), marker, color="black", **hollow)


def draw_horizontal(axes: Axes, y: float, label: str = "") -> None:
    """Draw a dotted horizontal line, such as that of a predicted value."""
    axes.axhline(y, color=GREY, linestyle=":", linewidth=1, label=label)


def draw_vertical(axes: Axes, x: float, label: str = "") -> None:
    """Draw a dotted vertical line."""
    axes.axvline(x, color=GREY, linestyle=":", linewidth=1, label=label)


def write_note(axes: Axes, lines: list[str], corner: str = "upper left") -> None:
    """Write some short lines in a corner of a panel."""
    vertical, horizontal = corner.split()
    axes.text(
        x=0.04 if horizontal == "left" else 0.98,
        y=0.98 if vertical == "upper" else 0.04,
        s="\n".join(textwrap.shorten(line, _NOTE_LENGTH) for line in lines),
        transform=axes.transAxes,
        ha=horizontal,
        va="top" if vertical == "upper" else "bottom",
        fontsize=_NOTE_SIZE,
    )


def write_estimates(
    axes: Axes, estimates: Mapping[str, Estimate], corner: str = "upper left"
) -> None:
    """Write some estimates in a corner of a panel, each after its label."""
    lines = [f"{label} {format_estimate(estimate)}" for label, estimate in estimates.items()]
    write_note(axes, lines, corner)
