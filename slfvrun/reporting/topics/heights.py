"""Figures of whole profiles, their roughness and the law of the heights."""

from collections.abc import Iterator

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.resampling import Band
from slfvrun.analysis.study import Study
from slfvrun.analysis.theory.tracy_widom import height_law
from slfvrun.analysis.topic import KPZ, MAIN
from slfvrun.analysis.topics.heights import ALPHA, KURTOSIS, SKEWNESS, Heights
from slfvrun.plotting.style import BLUE, GREY, RED
from slfvrun.reporting.plates import CaseFigure, Plate, has_positive_values
from slfvrun.reporting.strokes import (
    draw_band,
    draw_fit,
    draw_points,
    draw_prediction,
    draw_slopes,
    log_axes,
    note,
    note_estimates,
)


def plates(study: Study) -> Iterator[Plate]:
    for figure in (_PROFILES, _ROUGHNESS, _ROUGHNESS_SLOPES, _HISTOGRAM, _SHAPE):
        yield from figure.plates(study.results)


def _profiles(axes: Axes, result: CaseResult, found: Heights) -> None:
    profiles = found.examples[-7:]
    for profile, shade in zip(profiles, np.linspace(0.85, 0, len(profiles)), strict=True):
        axes.plot(profile.x, profile.y, color=mpl.colormaps["viridis"](shade), linewidth=0.6)
    y = profiles[-1].y
    if result.case.simulation.model.radial:
        axes.margins(y=0.14)
        axes.set_aspect("equal", adjustable="datalim")
    else:
        axes.set_xlim(0, 1.05 * axes.get_xlim()[1])
        axes.set_ylim(y[0], y[-1] + 0.14 * (y[-1] - y[0]))
    note(axes, [f"t = {profiles[0].time:g} to {profiles[-1].time:g}"], corner="upper right")


_PROFILES = CaseFigure(
    name="profiles",
    heading=MAIN.heading,
    title="Front profiles",
    caption=(
        "The overhang-corrected front of one replicate, at log-spaced times from light to dark."
    ),
    x_label="x",
    y_label="y",
    record=Heights,
    shows=lambda result, found: (
        has_positive_values(found.difference)
        or (result.case.simulation.model.radial and bool(found.examples[-1].x.any()))
    ),
    panel=_profiles,
)


def _roughness(axes: Axes, result: CaseResult, found: Heights) -> None:
    log_axes(axes)
    draw_band(axes, found.difference, BLUE, "mean squared difference")
    draw_fit(axes, result.fits[ALPHA])
    note_estimates(axes, result, {ALPHA: "α"})


_ROUGHNESS = CaseFigure(
    name="roughness",
    heading=KPZ.heading,
    title="Roughness",
    caption="In the last profile, these grow as the distance to the 2α. KPZ predicts α = 1/2.",
    x_label="distance in y",
    y_label="squared difference",
    record=Heights,
    shows=lambda result, _: ALPHA in result.fits,
    panel=_roughness,
)


def _roughness_slopes(axes: Axes, _: CaseResult, found: Heights) -> None:
    slopes = found.difference_slopes
    halved = Band(x=slopes.x, value=slopes.value / 2, error=slopes.error / 2)
    draw_slopes(axes, {"α": halved}, kpz=1 / 2)


_ROUGHNESS_SLOPES = CaseFigure(
    name="roughness_slopes",
    heading=KPZ.heading,
    title="Local roughness exponent",
    caption="Half the local slope. It falls to 0 at the correlation length.",
    x_label="distance in y",
    y_label="local α",
    record=Heights,
    shows=lambda result, _: ALPHA in result.fits,
    panel=_roughness_slopes,
)


def _histogram(axes: Axes, result: CaseResult, found: Heights) -> None:
    axes.set_yscale("log", nonpositive="mask")
    radial = result.case.simulation.model.radial
    law = height_law(radial)
    s, density = law.density()
    colour = RED if radial else "black"
    axes.plot(s, density, color=colour, linewidth=0.9, label=f"{law.name} Tracy–Widom")
    axes.plot(s, np.exp(-(s**2) / 2) / np.sqrt(2 * np.pi), ":", color=GREY, label="Gaussian")
    band = found.histogram
    measured = band.value > np.nan_to_num(1.5 * band.error)
    draw_points(axes, band[measured], label="heights")
    axes.set(xlim=(-4.5, 5), ylim=(1e-4, 1))


_HISTOGRAM = CaseFigure(
    name="histogram",
    heading=KPZ.heading,
    title="The law of the heights",
    caption="Standardised, and pooled over the window of the skewness. Nothing is fitted.",
    x_label="standard deviations from the mean",
    y_label="density",
    record=Heights,
    shows=lambda result, _: SKEWNESS in result.fits,
    panel=_histogram,
)


def _shape(axes: Axes, result: CaseResult, found: Heights) -> None:
    log_axes(axes, y=False)
    law = height_law(result.case.simulation.model.radial)
    moments = ((SKEWNESS, found.skewness, law.skewness), (KURTOSIS, found.kurtosis, law.kurtosis))
    for series, (quantity, band, predicted) in enumerate(moments):
        late = band.x >= result.fits[SKEWNESS].high / 100
        draw_points(axes, band[late], series, quantity.label)
        draw_fit(axes, result.fits.get(quantity), "mean, over its window")
        draw_prediction(axes, predicted, "Tracy–Widom: skewness above, kurtosis below")
    axes.set_ylim(-0.5, 0.8)
    note_estimates(axes, result, {SKEWNESS: "skewness", KURTOSIS: "kurtosis"})


_SHAPE = CaseFigure(
    name="skewness",
    heading=KPZ.heading,
    title="Skewness and excess kurtosis",
    caption="Of the heights, against time. KPZ predicts GOE if flat, and GUE from a point.",
    x_label="t",
    y_label="",
    record=Heights,
    shows=lambda result, _: SKEWNESS in result.fits,
    panel=_shape,
)
