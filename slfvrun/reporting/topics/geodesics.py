"""Figures of crossing times and of the geodesics' offsets."""

from collections.abc import Iterator

from matplotlib.axes import Axes

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.study import Study
from slfvrun.analysis.topics.geodesics import CROSSING_VAR_EXPONENT, WANDERING_EXPONENT, Geodesics
from slfvrun.analysis.topics.limit_shape import SECTION
from slfvrun.plotting.style import BLUE, RED
from slfvrun.reporting.plates import CaseFigure, Plate, has_positive_values
from slfvrun.reporting.strokes import draw_band, draw_fit, draw_slopes, log_axes, note_estimates


def plates(study: Study) -> Iterator[Plate]:
    for figure in (_CROSSINGS, _OFFSETS, _OFFSET_SLOPES):
        yield from figure.plates(study.results)


def _crossings(axes: Axes, result: CaseResult, found: Geodesics) -> None:
    log_axes(axes)
    draw_band(axes, found.crossing_mean, BLUE, "mean")
    draw_band(axes, found.crossing_var, RED, "variance", style="-.")
    draw_fit(axes, result.fits.get(CROSSING_VAR_EXPONENT))
    note_estimates(axes, result, {CROSSING_VAR_EXPONENT: "slope"})


_CROSSINGS = CaseFigure(
    name="crossing_times",
    heading=SECTION.heading,
    title="Crossing times",
    caption="When the half-plane beyond x is met. From a point, this has the law of a flat τ.",
    x_label="x",
    y_label="crossing time",
    record=Geodesics,
    shows=lambda _, found: has_positive_values(found.crossing_mean),
    panel=_crossings,
)


def _offsets(axes: Axes, result: CaseResult, found: Geodesics) -> None:
    log_axes(axes)
    draw_band(axes, found.offset_rms, BLUE, "root mean square offset")
    draw_fit(axes, result.fits[WANDERING_EXPONENT])
    note_estimates(axes, result, {WANDERING_EXPONENT: "slope"})


_OFFSETS = CaseFigure(
    name="wandering",
    heading=SECTION.heading,
    title="How far geodesics wander",
    caption="The y of the event that first crosses x. KPZ predicts a slope of 2/3.",
    x_label="x",
    y_label="offset",
    record=Geodesics,
    shows=lambda result, _: WANDERING_EXPONENT in result.fits,
    panel=_offsets,
)


def _offset_slopes(axes: Axes, _: CaseResult, found: Geodesics) -> None:
    draw_slopes(axes, {"offset": found.offset_slopes}, kpz=2 / 3)
    axes.axhline(1 / 2, color=RED, linestyle="--", linewidth=0.9, label="a random walk")
    axes.set_ylim(0.3, 1)


_OFFSET_SLOPES = CaseFigure(
    name="wandering_slopes",
    heading=SECTION.heading,
    title="Local wandering exponent",
    caption="An exponent has settled where its local slope is flat.",
    x_label="x",
    y_label="local slope",
    record=Geodesics,
    shows=lambda _, found: has_positive_values(found.offset_slopes),
    panel=_offset_slopes,
)
