"""Figures of crossing times and of the geodesics' offsets."""

from matplotlib.axes import Axes

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.topics.crossings import CROSSING_MEAN, CROSSING_VAR, OFFSET_MEDIAN, OFFSET_RMS
from slfvrun.analysis.topics.geodesics import (
    CROSSING_VAR_CORRECTED,
    MEDIAN_WANDERING_EXPONENT,
    WANDERING_EXPONENT,
)
from slfvrun.plotting.style import RED
from slfvrun.reporting.figures import CaseFigure, SlopesFigure


def _draw_random_walk(axes: Axes, _: CaseResult) -> None:
    axes.axhline(1 / 2, color=RED, linestyle="--", linewidth=0.9, label="a random walk")


FIGURES = [
    CaseFigure(
        name="crossing_times",
        title="Crossing times",
        caption="The time at which the half-plane beyond x is first met. From a point, it has the "
        "same law as the hitting time of x from a flat start.",
        curves={CROSSING_MEAN: "mean", CROSSING_VAR: "variance"},
        estimates={CROSSING_VAR_CORRECTED: "exponent of the variance"},
        y_label="crossing time",
    ),
    CaseFigure(
        name="wandering",
        title="How far geodesics wander",
        caption="The y of the event that first crosses x.",
        predicts={WANDERING_EXPONENT: "an exponent of {}"},
        curves={OFFSET_RMS: "root mean square offset", OFFSET_MEDIAN: "median size of the offset"},
        estimates={WANDERING_EXPONENT: "exponent", MEDIAN_WANDERING_EXPONENT: "of the median"},
        needs=WANDERING_EXPONENT,
        y_label="offset",
    ),
    SlopesFigure(
        name="wandering_slopes",
        title="Local wandering exponent",
        caption="An exponent has settled where its local slope is flat.",
        exponents={WANDERING_EXPONENT: "offset"},
        y_limits=(0.3, 1),
        add=_draw_random_walk,
    ),
]
