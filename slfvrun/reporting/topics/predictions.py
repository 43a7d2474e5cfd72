"""Figures of the data against KPZ's predictions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from slfvrun.analysis.across.families import FamilyFit
from slfvrun.analysis.across.scales import scales_of
from slfvrun.analysis.output.summary import shown
from slfvrun.analysis.study import Study
from slfvrun.analysis.topics.amplitudes import SECTION
from slfvrun.analysis.topics.predictions import STRIP_LOSS, Comparison, comparisons
from slfvrun.plotting.style import BLUE
from slfvrun.reporting.layout import finish, named_rows, panels
from slfvrun.reporting.plates import Plate, pages
from slfvrun.reporting.strokes import draw_in_rows, draw_points, draw_upright, note
from slfvrun.text import shorten

_ROWS = 36  # to a figure
_PANELS = 12


def plates(study: Study) -> Iterator[Plate]:
    compared = [each for scales in scales_of(study.results) for each in comparisons(scales)]
    for name, page in pages("predictions", compared, size=_ROWS):
        yield Plate(
            name=name,
            heading=SECTION.heading,
            title="Measured over predicted",
            caption="Each prediction takes only A, from height differences, and λ, from the shape.",
            draw=partial(_ratios, page),
        )
    losses = [each for each in compared if each.measured.quantity is STRIP_LOSS]
    for name, strips in pages("strip_speed", losses, size=_PANELS):
        yield Plate(
            name=name,
            heading=SECTION.heading,
            title="A strip's loss of speed",
            caption="KPZ predicts the slope, −Aλ/2. The line starts from the fitted limit.",
            draw=partial(_losses, strips),
        )


def _title(measured: FamilyFit) -> str:
    return f"{measured.family.experiment}: {measured.family.label}"


def _ratios(compared: Sequence[Comparison]) -> Figure:
    names = [
        f"{shorten(_title(each.measured), 22)}: {each.measured.quantity.name}" for each in compared
    ]
    figure, (ratios, scores) = named_rows(names, 2)
    rows = range(len(compared))
    draw_in_rows(ratios, [each.ratio for each in compared], rows, "estimate")
    draw_upright(ratios, 1, "KPZ")
    ratios.set_xlabel("measured / predicted")
    departures = np.array([each.ratio.value - 1 for each in compared])
    scores.plot(departures / [each.ratio.error for each in compared], rows, "o", color=BLUE)
    draw_upright(scores, 0)
    scores.set_xlabel("departure, in standard errors")
    return finish(figure)


def _losses(losses: Sequence[Comparison]) -> Figure:
    figure, grid = panels(len(losses))
    for axes, each in zip(grid, losses, strict=True):
        speeds = replace(each.measured.data, x=1 / each.measured.data.x)
        draw_points(axes, speeds, label="saturated strips")
        ends = [0, speeds.x.max()]
        line = [each.measured.fit.intercept.value - each.predicted.value * end for end in ends]
        axes.plot(ends, line, color="black", linewidth=0.9, label="KPZ")
        axes.set_title(shorten(_title(each.measured)), loc="left")
        lines = [f"loss {shown(each.measured.fit.estimate)}", f"Aλ/2 {shown(each.predicted)}"]
        note(axes, lines, corner="upper right")
    return finish(figure, x_label="1 / H", y_label="speed")
