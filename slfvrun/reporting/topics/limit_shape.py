"""Figures of the limit shape."""

import numpy as np
from matplotlib.axes import Axes

from slfvrun.analysis.output.precision import shown_fit
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.topics.limit_shape import AXIS_SPEED, DIAGONAL_RATIO, LAMBDA, SPEED_BY_RAY
from slfvrun.plotting.style import BLUE, GREY
from slfvrun.reporting.figures import CaseFigure
from slfvrun.reporting.plots import draw_fit, draw_series


def _draw_shape(axes: Axes, result: CaseResult) -> None:
    speeds = result.curves[SPEED_BY_RAY]
    # The first ray is at −180°, so repeating it at 180° closes the curve.
    unit_vectors = np.exp(1j * np.radians(np.append(speeds.x, 180)))
    shape = np.append(speeds.value, speeds.value[0]) * unit_vectors
    circle = result[AXIS_SPEED].value * np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    axes.plot(shape.real, shape.imag, color=BLUE, label="limit shape")
    axes.plot(circle.real, circle.imag, ":", color=GREY, linewidth=1, label="circle")
    axes.set_aspect("equal", adjustable="datalim")


def _draw_speeds(axes: Axes, result: CaseResult) -> None:
    draw_series(axes, result.curves[SPEED_BY_RAY].between(0, 90), label="speed at infinite time")
    draw_fit(axes, shown_fit(result, LAMBDA), "fit of the curvature")
    axes.set_xticks(range(0, 91, 15))
    axes.margins(y=0.3)


FIGURES = [
    CaseFigure(
        name="limit_shape",
        title="The limit shape",
        caption="The occupied set scaled by 1 / t, as t → ∞.",
        curves={SPEED_BY_RAY: ""},
        needs=AXIS_SPEED,
        x_label="x / t",
        y_label="y / t",
        log="",
        draw=_draw_shape,
    ),
    CaseFigure(
        name="speed_by_direction",
        title="Speed by direction",
        caption="Directions that symmetry makes equal are pooled. "
        "λ is the radius of curvature at 0°.",
        curves={SPEED_BY_RAY: ""},
        estimates={AXIS_SPEED: "at 0°", LAMBDA: "λ"},
        needs=DIAGONAL_RATIO,
        y_label="speed",
        log="",
        corner="upper right",
        draw=_draw_speeds,
    ),
]
