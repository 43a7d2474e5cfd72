"""Figures of the genetic types."""

from slfvrun.analysis.topics import types
from slfvrun.reporting.figures import CaseFigure, SlopesFigure

FIGURES = [
    CaseFigure(
        name="sectors",
        title="Sectors and surviving types",
        caption="Along the front. From a flat start, the numbers are decay exponents.",
        estimates={types.SECTORS_DECAY: "sectors", types.SURVIVING_TYPES_DECAY: "types"},
        y_label="number",
        corner="lower left",
    ),
    SlopesFigure(
        name="sector_slopes",
        title="Local exponents of the sectors' decay",
        caption="The exponent falls to 0 once one type has the whole front.",
        exponents={types.SECTORS_DECAY: "decay of sectors"},
        needs=types.SECTORS_DECAY,
        y_label="local exponent",
    ),
    CaseFigure(
        name="heterozygosity",
        title="Heterozygosity",
        caption="The chance that two points of the front differ in type. "
        "Any number is a decay exponent.",
        curves={
            types.HETEROZYGOSITY: "any two points",
            types.LOCAL_HETEROZYGOSITY: "one event apart",
        },
        estimates={types.LOCAL_HETEROZYGOSITY_DECAY: "one event apart"},
        y_label="heterozygosity",
        corner="lower left",
    ),
]
