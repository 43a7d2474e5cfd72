"""Figures of the data against what KPZ predicts from the amplitudes A and λ.

Heights ℓ apart have a mean squared difference of Aℓ. λ is the limit shape's radius of curvature.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slfvrun.analysis.families import shared_name
from slfvrun.analysis.output.precision import is_shown_across
from slfvrun.analysis.result import Results
from slfvrun.analysis.study import Study
from slfvrun.analysis.theory import airy
from slfvrun.analysis.theory.universality import KPZ
from slfvrun.analysis.topics.predictions import (
    STRIP_LOSS,
    Prediction,
    ProcessAmplitudes,
    predictions_for,
    process_amplitudes,
    scaled_covariances,
)
from slfvrun.plotting.style import BLUE
from slfvrun.reporting.figures import StudyFigure, titled_panels
from slfvrun.reporting.layout import family_titles, finish_figure, named_rows
from slfvrun.reporting.plots import draw_in_rows, draw_points, draw_vertical, write_estimates
from slfvrun.reporting.selection import overlap
from slfvrun.text import short_names

_TITLE_LENGTH = 22  # the most characters of a family's title in the name of a row
_SERIES = {"flat": 0, "radial": 1}
_LINE_STYLES = {"flat": "-", "radial": "--"}


def _processes_of(study: Study, cases: Results) -> list[ProcessAmplitudes]:
    """Return the amplitudes of the processes that some cases grow, from the whole study."""
    processes = process_amplitudes(study.results)
    return [process for process in processes if overlap(process.members, cases)]


def _predictions(study: Study, cases: Results) -> list[Prediction]:
    processes = _processes_of(study, cases)
    predictions = (each for process in processes for each in predictions_for(process))
    return [each for each in predictions if is_shown_across(each.measured)]


def _strip_losses(study: Study, cases: Results) -> list[tuple[str, Prediction]]:
    losses = [each for each in _predictions(study, cases) if each.measured.quantity is STRIP_LOSS]
    return list(zip(family_titles(loss.measured.family for loss in losses), losses, strict=True))


def _draw_ratios(predictions: Sequence[Prediction]) -> Figure:
    titles = family_titles((each.measured.family for each in predictions), _TITLE_LENGTH)
    names = [
        f"{title}: {each.measured.quantity.name}"
        for title, each in zip(titles, predictions, strict=True)
    ]
    figure, (left, right) = named_rows(names, count=2)
    ratios = [prediction.ratio for prediction in predictions]
    rows = range(len(ratios))
    draw_in_rows(left, ratios, rows, "estimate")
    draw_vertical(left, 1, KPZ.name)
    left.set_xlabel("measured / predicted")
    departures = np.array([ratio.value - 1 for ratio in ratios])
    right.plot(departures / [ratio.error for ratio in ratios], rows, "o", color=BLUE)
    draw_vertical(right, 0)
    right.set_xlabel("departure, in standard errors")
    return finish_figure(figure)


def _draw_loss(axes: Axes, loss: Prediction) -> None:
    measured = loss.measured
    speeds = replace(measured.data, x=1 / measured.data.x)
    draw_points(axes, speeds, label="saturated strips")
    ends = np.array([0, speeds.x.max()])
    line = measured.fit.intercept.value - loss.predicted.value * ends
    axes.plot(ends, line, color="black", linewidth=0.9, label=KPZ.name)
    write_estimates(axes, {"loss": measured.estimate, "Aλ/2": loss.predicted}, "upper right")


def _processes_with_covariances(
    study: Study, cases: Results
) -> list[tuple[str, ProcessAmplitudes]]:
    processes = list(filter(scaled_covariances, _processes_of(study, cases)))
    names = [f"{each.members[0].experiment}: {shared_name(each.members)}" for each in processes]
    return list(zip(short_names(names), processes, strict=True))


def _draw_covariances(axes: Axes, process: ProcessAmplitudes) -> None:
    u = np.linspace(0, airy.GREATEST_U, 100)
    for scaled in scaled_covariances(process):
        shape = scaled.result.model.space.front_shape
        draw_points(axes, scaled.band(), _SERIES[shape], label=shape)
        exact = scaled.process.scaled_covariance(u)
        style = _LINE_STYLES[shape]
        axes.plot(u, exact, style, color="black", linewidth=0.9, label=scaled.process.name)


FIGURES = [
    StudyFigure(
        name="covariance",
        title="Covariance of the heights",
        caption=f"In the last profile, with u = (Aℓ/2)(Γt)^(−{KPZ.variance_exponent}). "
        "Nothing is fitted.",
        find_items=_processes_with_covariances,
        draw=titled_panels(_draw_covariances, "u", f"covariance / (Γt)^({KPZ.variance_exponent})"),
    ),
    StudyFigure(
        name="predictions",
        title="Measured divided by predicted",
        caption="Each prediction takes only A, from height differences, and λ, from the shape.",
        per_figure=36,
        find_items=_predictions,
        draw=_draw_ratios,
    ),
    StudyFigure(
        name="strip_speed",
        title="A strip's loss of speed",
        caption="KPZ predicts the slope, −Aλ/2. The line starts from the fitted limit.",
        find_items=_strip_losses,
        draw=titled_panels(_draw_loss, x_label="1 / H", y_label="speed"),
    ),
]
