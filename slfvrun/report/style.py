"""The look of every figure, and the strokes that figures are made of."""

import contextlib
import io
import math
import textwrap
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slfvrun.analysis.fits import Fit
from slfvrun.analysis.resampling import Band, log_spaced

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
BLUE, RED, GREEN, ORANGE, PINK, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
GREY = "#666666"
SERIES = tuple(zip((BLUE, RED, GREEN, ORANGE, PINK, SKY), "os^vDP", strict=True))

_SETTINGS: Any = {
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 6),
    "axes.titley": 1.0,
    "lines.linewidth": 1.6,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "text.parse_math": False,  # a $ in a case name is a dollar sign
    "pdf.fonttype": 42,
}
_PANEL = (2.35, 1.85)  # inches, without the gaps
_GAP = (0.75, 0.55)


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        warnings.filterwarnings("ignore", ".*no positive values")
        warnings.filterwarnings("ignore", "Attempting to set identical")
        yield


def encoded(figure: Figure, kind: str, dpi: int = 160) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=dpi)
    return buffer.getvalue()


def panels(count: int, columns: int = 0) -> tuple[Figure, list[Axes]]:
    """A grid with room for a legend above. Its sizes are fixed, as layout engines are slow."""
    columns = columns or (count if count <= 3 else 2 if count == 4 else 3 if count <= 9 else 4)
    rows, zoom = math.ceil(count / columns), 1.7 if count == 1 else 1.3 if columns == 2 else 1
    (width, height), (across, up) = np.multiply(_PANEL, zoom), _GAP
    left, right, bottom, top = 0.85, 0.25, 0.55, 0.85
    total_width = left + columns * (width + across) - across + right
    total_height = bottom + rows * (height + up) - up + top
    figure, axes = Figure(figsize=(total_width, total_height)), []
    for index in range(count):
        row, column = divmod(index, columns)
        x, y = left + column * (width + across), bottom + (rows - 1 - row) * (height + up)
        axes.append(
            figure.add_axes(
                (x / total_width, y / total_height, width / total_width, height / total_height)
            )
        )
    return figure, axes


def finish(figure: Figure, x_label: str = "", y_label: str = "") -> Figure:
    """Label the outer axes, and give the whole figure one legend."""
    entries: dict[str, Any] = {}
    lefts = [axes.get_position().x0 for axes in figure.axes]
    for index, axes in enumerate(figure.axes):
        handles, labels = axes.get_legend_handles_labels()
        entries = entries | {
            key: each for key, each in zip(labels, handles, strict=True) if key not in entries
        }
        if x_label and lefts[index] not in lefts[index + 1 :]:
            axes.set_xlabel(x_label)
        if y_label and lefts[index] == lefts[0]:
            axes.set_ylabel(y_label)
        _ticks(axes)
    if entries:
        inches = sum(0.7 + 0.06 * len(label) for label in entries)
        columns = math.ceil(len(entries) / math.ceil(inches / figure.get_figwidth()))
        figure.legend(entries.values(), entries, loc="upper center", ncols=columns)
    return figure


def _ticks(axes: Axes) -> None:
    for axis, (low, high) in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
        if axis.get_scale() == "log":
            span = high / low
            steps = (1,) if span > 300 else (1, 3) if span > 15 else (1, 2, 5)
            axis.set_major_locator(
                ticker.LogLocator(subs=steps, numticks=9) if span > 4 else ticker.MaxNLocator(4)
            )
            axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: _tick_text(value)))
            axis.set_minor_locator(ticker.NullLocator())
        elif isinstance(axis.get_major_locator(), ticker.AutoLocator):
            axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))


def _tick_text(value: float) -> str:
    if value <= 0 or 1e-3 <= value < 1e4:
        return f"{value:g}"
    mantissa, power = f"{value:e}".split("e")
    raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{float(mantissa):g}·10{raised}".removeprefix("1·")


def short(name: str, length: int = 36) -> str:
    return name if len(name) <= length else f"{name[: length // 2]}…{name[1 - length // 2 :]}"


def log_axes(axes: Axes, y: bool = True) -> None:
    axes.set_xscale("log")
    if y:
        axes.set_yscale("log", nonpositive="mask")


def draw_band(axes: Axes, band: Band, colour: str, label: str = "", style: str = "-") -> None:
    """A curve, shaded to one standard error on either side."""
    band = band[
        np.union1d(log_spaced(band.x, 150), np.arange(0, len(band.x), len(band.x) // 150 + 1))
    ]
    x, value, error = band.x, band.value, band.error
    axes.plot(x, value, style, color=colour, label=label, marker="." if len(x) == 1 else "")
    low = np.maximum(value - error, value / 3) if axes.get_yscale() == "log" else value - error
    axes.fill_between(x, low, value + error, color=colour, alpha=0.25, linewidth=0)


def draw_points(axes: Axes, band: Band, series: int = 0, label: str = "") -> None:
    colour, marker = SERIES[series % len(SERIES)]
    axes.errorbar(
        band.x, band.value, band.error, fmt=marker, color=colour, elinewidth=0.9, label=label
    )


def draw_fit(
    axes: Axes, fit: Fit | None, label: str = "fit, over its window", style: str = "--"
) -> None:
    """A fitted curve with its error band. Triangles mark the ends of its window."""
    if fit is not None:
        band = fit.band
        axes.plot(band.x, band.value, style, color="black", linewidth=0.9, label=label, zorder=3)
        axes.fill_between(
            band.x,
            band.value - band.error,
            band.value + band.error,
            color="black",
            alpha=0.15,
            linewidth=0,
        )
        for end, marker in ((fit.low, ">"), (fit.high, "<")):
            height = np.interp(end, band.x, band.value)
            axes.plot(
                end,
                height,
                marker,
                color="black",
                markerfacecolor="none",
                markersize=7,
                markeredgewidth=0.8,
            )


def draw_prediction(axes: Axes, value: float, label: str = "KPZ") -> None:
    axes.axhline(value, color=GREY, linestyle=":", linewidth=1, label=label)


def note(axes: Axes, lines: list[str], corner: str = "upper left") -> None:
    vertical, horizontal = corner.split()
    x, y = (0.04 if horizontal == "left" else 0.98), (0.98 if vertical == "upper" else 0.04)
    text = "\n".join(textwrap.shorten(line, 44) for line in lines)
    top = "top" if vertical == "upper" else "bottom"
    axes.text(x, y, text, transform=axes.transAxes, ha=horizontal, va=top, fontsize=7.5)
