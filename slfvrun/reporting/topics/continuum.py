"""The figure of the limiting speed against the lattice's step."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slfvrun.analysis.across.families import FamilyFit
from slfvrun.analysis.output.summary import shown
from slfvrun.analysis.study import Study
from slfvrun.analysis.topics.continuum import (
    CONTINUUM_SPEED,
    EXACT_SPEED,
    LATTICE_BIAS,
    all_but_the_step,
)
from slfvrun.analysis.topics.growth import SPEED_LIMIT
from slfvrun.reporting.layout import finish, panels
from slfvrun.reporting.plates import ACROSS_CASES, Plate, pages
from slfvrun.reporting.strokes import draw_fit, draw_points, draw_prediction, note
from slfvrun.text import shorten

_PANELS = 16  # to a figure


def plates(study: Study) -> Iterator[Plate]:
    by_process: dict[Hashable, list[FamilyFit]] = defaultdict(list)
    for each in study.families:
        if each.quantity in (CONTINUUM_SPEED, EXACT_SPEED, LATTICE_BIAS):
            by_process[all_but_the_step(each.family.members[0])].append(each)
    groups = list(by_process.values())
    for name, page in pages("continuum", groups, size=_PANELS):
        yield Plate(
            name=name,
            heading=ACROSS_CASES,
            title="The continuum speed",
            caption="The speed at infinite time against the step δ. Only lattices are fitted.",
            draw=partial(_limits, page),
        )


def _limits(groups: Sequence[list[FamilyFit]]) -> Figure:
    figure, grid = panels(len(groups))
    for axes, fits in zip(grid, groups, strict=True):
        _limit(axes, fits)
    return finish(figure, x_label="δ", y_label="speed")


def _limit(axes: Axes, fits: list[FamilyFit]) -> None:
    family = max((each.family for each in fits), key=lambda each: len(each.members))
    speeds = family.curve(lambda each: each[SPEED_LIMIT]).band()
    draw_points(axes, speeds[speeds.x > 0], label="on a lattice")
    lines = []
    for each in fits:
        estimate = each.fit.estimate
        if each.quantity is CONTINUUM_SPEED:
            draw_fit(axes, each.fit)
            draw_prediction(axes, estimate.value, "extrapolated")
            lines.append(f"δ → 0: {shown(estimate)}")
        elif each.quantity is EXACT_SPEED:
            draw_points(axes, speeds[speeds.x == 0], series=1, label="in the continuum")
            lines.append(f"δ = 0: {shown(estimate)}")
        elif len(speeds.x) == 2:
            lines.append(f"bias in %: {shown(estimate.scaled(100))}")
    axes.set_title(shorten(f"{family.experiment}: {family.label}"), loc="left")
    note(axes, lines)
