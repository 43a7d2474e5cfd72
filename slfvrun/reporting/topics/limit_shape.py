"""Figures of the limit shape."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.study import Study
from slfvrun.analysis.topics.limit_shape import (
    AXIS_SPEED,
    DIAGONAL_RATIO,
    LAMBDA,
    SECTION,
    LimitShape,
)
from slfvrun.plotting.style import BLUE, GREY
from slfvrun.reporting.plates import CaseFigure, Plate, has_positive_values
from slfvrun.reporting.strokes import draw_band, draw_fit, note_estimates


def plates(study: Study) -> Iterator[Plate]:
    for figure in (_SHAPE, _SPEEDS):
        yield from figure.plates(study.results)


def _shape(axes: Axes, result: CaseResult, found: LimitShape) -> None:
    turns = np.exp(1j * np.radians(np.append(found.speed.x, 180)))
    shape = np.append(found.speed.value, found.speed.value[0]) * turns
    circle = result[AXIS_SPEED].value * np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    axes.plot(shape.real, shape.imag, color=BLUE, label="limit shape")
    axes.plot(circle.real, circle.imag, ":", color=GREY, linewidth=1, label="circle")
    axes.set_aspect("equal", adjustable="datalim")


_SHAPE = CaseFigure(
    name="limit_shape",
    heading=SECTION.heading,
    title="The limit shape",
    caption="The occupied set over time, at infinite time.",
    x_label="x / t",
    y_label="y / t",
    record=LimitShape,
    shows=lambda _, found: has_positive_values(found.speed),
    panel=_shape,
)


def _speeds(axes: Axes, result: CaseResult, found: LimitShape) -> None:
    quadrant = (found.speed.x >= 0) & (found.speed.x <= 90)
    draw_band(axes, found.speed[quadrant], BLUE, "speed at infinite time")
    draw_fit(axes, result.fits.get(LAMBDA), "fit of the curvature")
    axes.set_xticks(range(0, 91, 15))
    axes.margins(y=0.3)
    note_estimates(axes, result, {AXIS_SPEED: "at 0°", LAMBDA: "λ"}, corner="upper right")


_SPEEDS = CaseFigure(
    name="speed_by_direction",
    heading=SECTION.heading,
    title="Speed by direction",
    caption="Directions that symmetry makes equal are pooled. λ is the radius of curvature at 0°.",
    x_label="angle in degrees",
    y_label="speed",
    record=LimitShape,
    shows=lambda result, _: DIAGONAL_RATIO in result.estimates,
    panel=_speeds,
)
