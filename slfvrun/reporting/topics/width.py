"""Figures of the front's width."""

from collections.abc import Iterator

from matplotlib.axes import Axes

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.study import Study
from slfvrun.analysis.topic import MAIN
from slfvrun.analysis.topics.width import BETA1, BETA2, DETACH_TIME, Width
from slfvrun.plotting.style import BLUE, ORANGE
from slfvrun.reporting.plates import CaseFigure, Plate, has_positive_values
from slfvrun.reporting.strokes import (
    draw_band,
    draw_fit,
    draw_slopes,
    draw_upright,
    log_axes,
    note_estimates,
)


def plates(study: Study) -> Iterator[Plate]:
    for figure in (_STAGES, _SLOPES):
        yield from figure.plates(study.results)


def _stages(axes: Axes, result: CaseResult, found: Width) -> None:
    log_axes(axes)
    detached = result[DETACH_TIME].value
    later = found.width_mean.x > detached
    draw_band(axes, found.width_mean[~later], BLUE, "first stage")
    draw_band(axes, found.width_mean[later], ORANGE, "second stage")
    if detached > 0:
        draw_upright(axes, detached, "mean detachment time")
    draw_fit(axes, result.fits.get(BETA1))
    draw_fit(axes, result.fits.get(BETA2))
    note_estimates(axes, result, {BETA1: BETA1.label, BETA2: BETA2.label})


_STAGES = CaseFigure(
    name="width",
    heading=MAIN.heading,
    title="Front width",
    caption="The standard deviation of a profile, before and after the front leaves its start.",
    x_label="t",
    y_label="width",
    record=Width,
    shows=lambda _, found: has_positive_values(found.width_mean),
    panel=_stages,
)


def _slopes(axes: Axes, _: CaseResult, found: Width) -> None:
    draw_slopes(axes, {"width": found.width_slopes}, kpz=1 / 3)


_SLOPES = CaseFigure(
    name="width_slopes",
    heading=MAIN.heading,
    title="Local slopes of the width",
    caption="In a box, the slope falls once it is too low for the front's longest waves.",
    x_label="t",
    y_label="local slope",
    record=Width,
    shows=lambda _, found: has_positive_values(found.width_mean),
    panel=_slopes,
)
