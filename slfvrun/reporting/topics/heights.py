"""Figures of whole profiles, and of the law of their heights."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from slfvrun.analysis.output.precision import shown_fit
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.topic import WINDOW_SECTION
from slfvrun.analysis.topics.heights import HISTOGRAM, KURTOSIS, SKEWNESS, ExampleProfiles
from slfvrun.plotting.style import GREY, RED
from slfvrun.reporting.figures import CaseFigure
from slfvrun.reporting.plots import draw_fit, draw_horizontal, draw_points, write_note

_PROFILES_DRAWN = 7
_HEADROOM = 0.14  # the share of a panel that is left above the profiles, for the note


def _frame_flat_front(axes: Axes, y: np.ndarray) -> None:
    axes.set_xlim(0, 1.05 * axes.get_xlim()[1])
    axes.set_ylim(y[0], y[-1] + _HEADROOM * (y[-1] - y[0]))


def _frame_radial_front(axes: Axes, _: np.ndarray) -> None:
    axes.margins(y=_HEADROOM)
    axes.set_aspect("equal", adjustable="datalim")


_FRAME_FRONT = {"flat": _frame_flat_front, "radial": _frame_radial_front}
_LAW_COLOURS = {"flat": "black", "radial": RED}


def _has_uneven_profile(result: CaseResult) -> bool:
    examples = result.details.get(ExampleProfiles)
    if examples is None or not result.theory.has_extent:
        return False
    last_x, _ = examples.points[-1]
    return np.ptp(last_x) > 0


def _draw_profiles(axes: Axes, result: CaseResult) -> None:
    examples = result.details[ExampleProfiles]
    times = examples.times[-_PROFILES_DRAWN:]
    shades = np.linspace(0.85, 0, len(times))
    for (x, y), shade in zip(examples.points[-_PROFILES_DRAWN:], shades, strict=True):
        axes.plot(x, y, color=mpl.colormaps["viridis"](shade), linewidth=0.6)
    _FRAME_FRONT[result.model.space.front_shape](axes, y)
    write_note(axes, [f"t = {times[0]:g} to {times[-1]:g}"], corner="upper right")


def _draw_histogram(axes: Axes, result: CaseResult) -> None:
    axes.set_yscale("log", nonpositive="mask")
    shape = result.model.space.front_shape
    s = np.linspace(-5, 5, 200)
    if law := result.theory.height_laws.get(shape):
        s, density = law.density()
        label = f"{law.name} {law.family}"
        axes.plot(s, density, color=_LAW_COLOURS[shape], linewidth=0.9, label=label)
    axes.plot(s, np.exp(-(s**2) / 2) / np.sqrt(2 * np.pi), ":", color=GREY, label="Gaussian")
    band = result.curves[HISTOGRAM]
    is_clear_of_zero = band.value > np.nan_to_num(1.5 * band.error)
    draw_points(axes, band[is_clear_of_zero], label="heights")
    axes.set(xlim=(-4.5, 5), ylim=(1e-4, 1))


def _draw_moments(axes: Axes, result: CaseResult) -> None:
    law = result.theory.height_laws.get(result.model.space.front_shape)
    for series, moment in enumerate((SKEWNESS, KURTOSIS)):
        window_end = result.fits[SKEWNESS].high
        late = result.curves[moment.curve].between(window_end / 100, np.inf)
        draw_points(axes, late, series, moment.label)
        draw_fit(axes, shown_fit(result, moment))
        if law:
            label = f"{law.family}: skewness above, kurtosis below"
            draw_horizontal(axes, (law.skewness, law.kurtosis)[series], label)


FIGURES = [
    CaseFigure(
        name="profiles",
        title="Front profiles",
        caption="The overhang-corrected front of one replicate, at log-spaced times from light to "
        "dark.",
        section=WINDOW_SECTION,
        x_label="x",
        y_label="y",
        log="",
        shows=_has_uneven_profile,
        draw=_draw_profiles,
    ),
    CaseFigure(
        name="histogram",
        title="The law of the heights",
        caption="Standardised, and pooled over late times. Nothing is fitted.",
        curves={HISTOGRAM: ""},
        y_label="density",
        log="",
        draw=_draw_histogram,
    ),
    CaseFigure(
        name="skewness",
        title="Skewness and excess kurtosis",
        caption="Of the heights, against time; the numbers are limits. The predicted "
        "law is that of the figure above.",
        estimates={SKEWNESS: "skewness", KURTOSIS: "kurtosis"},
        needs=SKEWNESS,
        y_label="",
        log="x",
        y_limits=(-0.5, 0.8),
        draw=_draw_moments,
    ),
]
