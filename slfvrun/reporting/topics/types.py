"""Figures of the genetic types."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slfvrun.analysis.across.families import FamilyFit
from slfvrun.analysis.colonies import RADIUS_EXPONENT
from slfvrun.analysis.output.summary import shown
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.study import Study
from slfvrun.analysis.topics.types import (
    HETEROZYGOSITY_DECAY,
    LOCAL_HETEROZYGOSITY_DECAY,
    SECTION,
    SECTORS_DECAY,
    SURVIVING_TYPES_DECAY,
    Types,
)
from slfvrun.plotting.style import BLUE, RED
from slfvrun.reporting.layout import finish, panels
from slfvrun.reporting.plates import ACROSS_CASES, CaseFigure, Plate, has_positive_values
from slfvrun.reporting.strokes import (
    draw_band,
    draw_fit,
    draw_points,
    draw_slopes,
    log_axes,
    note,
    note_estimates,
)


def plates(study: Study) -> Iterator[Plate]:
    for figure in (_SECTORS, _SLOPES, _HETEROZYGOSITY):
        yield from figure.plates(study.results)
    discs = [each for each in study.families if each.quantity is RADIUS_EXPONENT]
    for number, found in enumerate(discs, start=1):
        yield Plate(
            name=f"surviving_sectors_{number}",
            heading=ACROSS_CASES,
            title="Sectors that survive from a disc",
            caption=(
                f"{found.family.description}. For discs that grow by one factor, KPZ predicts an "
                "exponent of 1/3, and diffusing boundaries would give 1/2."
            ),
            draw=partial(_survivors, found),
        )


def _survivors(found: FamilyFit) -> Figure:
    figure, (axes,) = panels(1)
    log_axes(axes)
    draw_points(axes, found.data, label="mean")
    draw_fit(axes, found.fit)
    note(axes, [f"exponent {shown(found.fit.estimate)}"])
    return finish(figure, "radius of the starting disc", "sectors")


def _sectors(axes: Axes, result: CaseResult, found: Types) -> None:
    labels = {SECTORS_DECAY: "sectors", SURVIVING_TYPES_DECAY: "types"}
    log_axes(axes)
    draw_band(axes, found.sectors, BLUE, labels[SECTORS_DECAY])
    draw_fit(axes, result.fits.get(SECTORS_DECAY))
    draw_band(axes, found.surviving_types, RED, labels[SURVIVING_TYPES_DECAY], style="-.")
    draw_fit(axes, result.fits.get(SURVIVING_TYPES_DECAY))
    note_estimates(axes, result, labels, corner="lower left")


_SECTORS = CaseFigure(
    name="sectors",
    heading=SECTION.heading,
    title="Sectors and surviving types",
    caption="Along the front. From a flat start, the numbers are decay exponents.",
    x_label="t",
    y_label="number",
    record=Types,
    shows=lambda _, found: has_positive_values(found.sectors),
    panel=_sectors,
)


def _slopes(axes: Axes, _: CaseResult, found: Types) -> None:
    decay = replace(found.sectors_slopes, value=-found.sectors_slopes.value)
    draw_slopes(axes, {"decay of sectors": decay}, kpz=2 / 3)


_SLOPES = CaseFigure(
    name="sector_slopes",
    heading=SECTION.heading,
    title="Local exponents of the sectors' decay",
    caption="The exponent falls to 0 once one type has the whole front.",
    x_label="t",
    y_label="local exponent",
    record=Types,
    shows=lambda result, found: SECTORS_DECAY in result.fits and len(found.sectors_slopes.x) > 0,
    panel=_slopes,
)


def _heterozygosity(axes: Axes, result: CaseResult, found: Types) -> None:
    labels = {HETEROZYGOSITY_DECAY: "any two points", LOCAL_HETEROZYGOSITY_DECAY: "one event apart"}
    log_axes(axes)
    draw_band(axes, found.heterozygosity, BLUE, labels[HETEROZYGOSITY_DECAY])
    draw_fit(axes, result.fits.get(HETEROZYGOSITY_DECAY))
    draw_band(axes, found.local_heterozygosity, RED, labels[LOCAL_HETEROZYGOSITY_DECAY], style="-.")
    draw_fit(axes, result.fits.get(LOCAL_HETEROZYGOSITY_DECAY))
    note_estimates(axes, result, labels, corner="lower left")


_HETEROZYGOSITY = CaseFigure(
    name="heterozygosity",
    heading=SECTION.heading,
    title="Heterozygosity",
    caption=(
        "The chance that two points of the front differ in type. Any numbers are decay exponents."
    ),
    x_label="t",
    y_label="heterozygosity",
    record=Types,
    shows=lambda _, found: has_positive_values(found.heterozygosity),
    panel=_heterozygosity,
)
