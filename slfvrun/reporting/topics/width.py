"""Figures of the front's width."""

from matplotlib.axes import Axes

from slfvrun.analysis.output.precision import shown_fit
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.topics.width import BETA1, BETA2, DETACH_TIME, WIDTH_MEAN
from slfvrun.plotting.style import BLUE, ORANGE
from slfvrun.reporting.figures import CaseFigure, SlopesFigure
from slfvrun.reporting.plots import draw_band, draw_fit, draw_vertical


def _draw_stages(axes: Axes, result: CaseResult) -> None:
    width = result.curves[WIDTH_MEAN]
    detached = result[DETACH_TIME].value
    later = width.x > detached
    draw_band(axes, width[~later], BLUE, "first stage")
    draw_band(axes, width[later], ORANGE, "second stage")
    if detached > 0:
        draw_vertical(axes, detached, "mean detachment time")
    draw_fit(axes, shown_fit(result, BETA1))
    draw_fit(axes, shown_fit(result, BETA2))


FIGURES = [
    CaseFigure(
        name="width",
        title="Front width",
        caption="The standard deviation of a profile, before and after the front leaves its start.",
        estimates={BETA1: BETA1.label, BETA2: BETA2.label},
        y_label="width",
        draw=_draw_stages,
    ),
    SlopesFigure(
        name="width_slopes",
        title="Local slopes of the width",
        caption="The slope falls once the front's longest waves are as long as the box is high.",
        exponents={BETA2: "width"},
    ),
]
