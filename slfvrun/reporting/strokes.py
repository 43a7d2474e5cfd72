"""What panels are made of."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from slfvrun.analysis.output.drift_marks import MARK
from slfvrun.analysis.output.precision import is_shown
from slfvrun.analysis.output.summary import shown
from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.fits import Fit
from slfvrun.analysis.stats.resampling import Band, Estimate, log_spaced
from slfvrun.plotting.style import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY

_COLOURS = (BLUE, RED, GREEN, ORANGE, PINK, SKY)
_MARKERS = "os^vDP"
_POINTS = 150  # of a curve, evenly spaced; and as many again, log-spaced


def series_colour(series: int) -> str:
    return _COLOURS[series % len(_COLOURS)]


def _series_marker(series: int) -> str:
    return _MARKERS[series % len(_MARKERS)]


def log_axes(axes: Axes, y: bool = True) -> None:
    axes.set_xscale("log")
    if y:
        axes.set_yscale("log", nonpositive="mask")


def draw_band(axes: Axes, band: Band, colour: str, label: str = "", style: str = "-") -> None:
    """A curve, shaded to one standard error on either side."""
    evenly = np.arange(0, len(band.x), len(band.x) // _POINTS + 1)
    band = band[np.union1d(log_spaced(band.x, _POINTS), evenly)]
    marker = "." if len(band.x) == 1 else ""
    axes.plot(band.x, band.value, style, color=colour, label=label, marker=marker)
    low = band.value - band.error
    if axes.get_yscale() == "log":
        low = np.maximum(low, band.value / 3)
    axes.fill_between(band.x, low, band.value + band.error, color=colour, alpha=0.25, linewidth=0)


def draw_points(axes: Axes, band: Band, series: int = 0, label: str = "") -> None:
    axes.errorbar(
        band.x,
        band.value,
        yerr=band.error,
        fmt=_series_marker(series),
        color=series_colour(series),
        elinewidth=0.9,
        label=label,
    )


def draw_in_rows(
    axes: Axes, estimates: Sequence[Estimate], rows: Sequence[int], label: str, series: int = 0
) -> None:
    axes.errorbar(
        [each.value for each in estimates],
        rows,
        xerr=[each.error for each in estimates],
        fmt=_series_marker(series),
        color=series_colour(series),
        elinewidth=0.9,
        label=label,
    )
    for estimate, row in zip(estimates, rows, strict=True):
        if estimate.drifts:
            place = estimate.value + estimate.error, row
            axes.annotate(MARK, place, (3, 0), textcoords="offset points", fontsize=7.5)


def draw_fit(
    axes: Axes, fit: Fit | None, label: str = "fit, over its window", style: str = "--"
) -> None:
    """A fitted curve with its error band. Triangles mark the ends of its window."""
    if fit is None:
        return
    band = fit.band
    axes.plot(band.x, band.value, style, color="black", linewidth=0.9, label=label, zorder=3)
    low = band.value - band.error
    high = band.value + band.error
    axes.fill_between(band.x, low, high, color="black", alpha=0.15, linewidth=0)
    for end, marker in ((fit.low, ">"), (fit.high, "<")):
        axes.plot(
            end,
            np.interp(end, band.x, band.value),
            marker,
            color="black",
            markerfacecolor="none",
            markersize=7,
            markeredgewidth=0.8,
        )


def draw_slopes(axes: Axes, slopes: Mapping[str, Band], kpz: float) -> None:
    """One or two curves of local slopes, by label, beside the value that KPZ predicts."""
    log_axes(axes, y=False)
    for series, (label, band) in enumerate(slopes.items()):
        draw_band(axes, band, series_colour(series), label, style="-." if series else "-")
    draw_prediction(axes, kpz)
    axes.set_ylim(-0.1, 1.1 if kpz > 0.6 else 0.8)


def draw_prediction(axes: Axes, value: float, label: str = "KPZ") -> None:
    axes.axhline(value, color=GREY, linestyle=":", linewidth=1, label=label)


def draw_upright(axes: Axes, x: float, label: str = "") -> None:
    axes.axvline(x, color=GREY, linestyle=":", linewidth=1, label=label)


def note(axes: Axes, lines: list[str], corner: str = "upper left") -> None:
    vertical, horizontal = corner.split()
    axes.text(
        x=0.04 if horizontal == "left" else 0.98,
        y=0.98 if vertical == "upper" else 0.04,
        s="\n".join(textwrap.shorten(line, 44) for line in lines),
        transform=axes.transAxes,
        ha=horizontal,
        va="top" if vertical == "upper" else "bottom",
        fontsize=7.5,
    )


def note_estimates(
    axes: Axes, result: CaseResult, labels: Mapping[Estimator, str], corner: str = "lower right"
) -> None:
    """Write out those of them that the case measures well."""
    lines = [
        f"{label} {shown(result[quantity])}"
        for quantity, label in labels.items()
        if is_shown(result, quantity)
    ]
    note(axes, lines, corner)
