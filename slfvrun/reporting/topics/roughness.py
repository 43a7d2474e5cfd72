"""Figures of a flat front's roughness."""

from slfvrun.analysis.topics.roughness import ALPHA, HEIGHT_DIFFERENCE
from slfvrun.reporting.figures import CaseFigure, SlopesFigure

FIGURES = [
    CaseFigure(
        name="roughness",
        title="Roughness",
        caption="In the last profile, squared height differences grow as distance^(2α).",
        predicts={ALPHA: "α = {}"},
        curves={HEIGHT_DIFFERENCE: "mean squared difference"},
        estimates={ALPHA: "α"},
        needs=ALPHA,
        y_label="squared difference",
    ),
    SlopesFigure(
        name="roughness_slopes",
        title="Local roughness exponent",
        caption="Half the local slope. It falls to 0 at the correlation length.",
        exponents={ALPHA: "α"},
        needs=ALPHA,
        y_label="local α",
    ),
]
