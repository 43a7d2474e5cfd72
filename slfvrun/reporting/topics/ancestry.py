"""Figures of the genealogy."""

from collections.abc import Iterator
from dataclasses import replace

from matplotlib.axes import Axes

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.study import Study
from slfvrun.analysis.topics.ancestry import LINEAGES_DECAY, PAIR_TIME, SECTION, WANDERING, Ancestry
from slfvrun.plotting.style import BLUE
from slfvrun.reporting.plates import CaseFigure, Plate, has_positive_values
from slfvrun.reporting.strokes import (
    draw_band,
    draw_fit,
    draw_points,
    draw_prediction,
    draw_slopes,
    log_axes,
    note_estimates,
)


def plates(study: Study) -> Iterator[Plate]:
    for figure in (_LINEAGES, _WANDER, _SLOPES, _PAIRS, _PAIR_SLOPES, _UNRELATED):
        yield from figure.plates(study.results)


def _lineages(axes: Axes, result: CaseResult, found: Ancestry) -> None:
    log_axes(axes)
    draw_band(axes, found.lineages, BLUE, "mean")
    draw_fit(axes, result.fits.get(LINEAGES_DECAY))
    note_estimates(axes, result, {LINEAGES_DECAY: "decay exponent"}, corner="lower left")


_LINEAGES = CaseFigure(
    name="lineages",
    heading=SECTION.heading,
    title="Lineages back in time",
    caption="The samples' distinct ancestors. KPZ predicts a decay exponent of 2/3.",
    x_label="time back",
    y_label="lineages",
    record=Ancestry,
    shows=lambda _, found: has_positive_values(found.lineages),
    panel=_lineages,
)


def _wander(axes: Axes, result: CaseResult, found: Ancestry) -> None:
    log_axes(axes)
    draw_band(axes, found.wander_rms, BLUE, "root mean square")
    draw_fit(axes, result.fits.get(WANDERING))
    note_estimates(axes, result, {WANDERING: "exponent"})


_WANDER = CaseFigure(
    name="lineage_wander",
    heading=SECTION.heading,
    title="How far lineages wander",
    caption=(
        "The distance of a lineage from its sample's row or ray. KPZ predicts an exponent of 2/3, "
        "and diffusion would give 1/2."
    ),
    x_label="time back",
    y_label="distance",
    record=Ancestry,
    shows=lambda _, found: has_positive_values(found.wander_rms),
    panel=_wander,
)


def _slopes(axes: Axes, _: CaseResult, found: Ancestry) -> None:
    decay = replace(found.lineages_slopes, value=-found.lineages_slopes.value)
    draw_slopes(axes, {"wandering": found.wander_slopes, "decay of lineages": decay}, kpz=2 / 3)


_SLOPES = CaseFigure(
    name="lineage_slopes",
    heading=SECTION.heading,
    title="Local exponents of the lineages",
    caption="Single events and the samples' spacing shape the left end, and the start the right.",
    x_label="time back",
    y_label="local exponent",
    record=Ancestry,
    shows=lambda _, found: has_positive_values(found.wander_slopes),
    panel=_slopes,
)


def _pairs(axes: Axes, result: CaseResult, found: Ancestry) -> None:
    log_axes(axes)
    draw_points(axes, found.median_time, label="median")
    draw_fit(axes, result.fits.get(PAIR_TIME))
    note_estimates(axes, result, {PAIR_TIME: "exponent"})


_PAIRS = CaseFigure(
    name="pairs",
    heading=SECTION.heading,
    title="Time to a pair's common ancestor",
    caption=(
        "Pairs with none count as older than any other, so the median ends where they are half of "
        "all pairs. KPZ predicts an exponent of 3/2."
    ),
    x_label="distance along the front",
    y_label="time back",
    record=Ancestry,
    shows=lambda _, found: has_positive_values(found.median_time),
    panel=_pairs,
)


def _pair_slopes(axes: Axes, _: CaseResult, found: Ancestry) -> None:
    log_axes(axes, y=False)
    draw_band(axes, found.median_slopes, BLUE, "median time")
    draw_prediction(axes, 3 / 2)
    axes.set_ylim(0, 2.5)


_PAIR_SLOPES = CaseFigure(
    name="pair_slopes",
    heading=SECTION.heading,
    title="Local slopes of the time to a common ancestor",
    caption="Lineages that diffused would give 2.",
    x_label="distance along the front",
    y_label="local slope",
    record=Ancestry,
    shows=lambda _, found: has_positive_values(found.median_slopes),
    panel=_pair_slopes,
)


def _unrelated(axes: Axes, _: CaseResult, found: Ancestry) -> None:
    log_axes(axes, y=False)
    draw_points(axes, found.unrelated)
    axes.set_ylim(-0.03, 1.03)


_UNRELATED = CaseFigure(
    name="unrelated_pairs",
    heading=SECTION.heading,
    title="Pairs with no common ancestor",
    caption="They descend from two founders, and so differ in type.",
    x_label="distance along the front",
    y_label="share of pairs",
    record=Ancestry,
    shows=lambda _, found: has_positive_values(found.unrelated),
    panel=_unrelated,
)
