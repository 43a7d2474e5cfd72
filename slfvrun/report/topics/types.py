"""Figures of the genetic types."""

from collections.abc import Iterator

from matplotlib.axes import Axes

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
from slfvrun.report.plates import CaseFigure, Plate, has_positive_values
from slfvrun.report.strokes import draw_band, draw_fit, log_axes, note_estimates
from slfvrun.report.style import BLUE, RED


def plates(study: Study) -> Iterator[Plate]:
    for figure in (_SECTORS, _HETEROZYGOSITY):
        yield from figure.plates(study.results)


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
    caption="Along the front. The numbers are decay exponents.",
    x_label="t",
    y_label="number",
    record=Types,
    shows=lambda _, found: has_positive_values(found.sectors),
    panel=_sectors,
)


def _heterozygosity(axes: Axes, result: CaseResult, found: Types) -> None:
    labels = {HETEROZYGOSITY_DECAY: "any two rows", LOCAL_HETEROZYGOSITY_DECAY: "one event apart"}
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
        "The chance that two sites of the front differ in type. The numbers are decay exponents."
    ),
    x_label="t",
    y_label="heterozygosity",
    record=Types,
    shows=lambda _, found: has_positive_values(found.sectors),
    panel=_heterozygosity,
)
