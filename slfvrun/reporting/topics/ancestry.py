"""Figures of the genealogy."""

from slfvrun.analysis.topics import ancestry
from slfvrun.reporting.figures import CaseFigure, SlopesFigure

FIGURES = [
    CaseFigure(
        name="lineages",
        title="Lineages back in time",
        caption="The samples' distinct ancestors.",
        predicts={ancestry.LINEAGES_DECAY: "a decay exponent of {}"},
        curves={ancestry.LINEAGES: "mean"},
        estimates={ancestry.LINEAGES_DECAY: "decay exponent"},
        y_label="lineages",
        corner="lower left",
    ),
    CaseFigure(
        name="lineage_wander",
        title="How far lineages wander",
        caption="The distance of a lineage from its sample's row or ray. "
        "Diffusion would give an exponent of 1/2.",
        predicts={ancestry.WANDERING: "{}"},
        curves={ancestry.WANDER_RMS: "root mean square"},
        estimates={ancestry.WANDERING: "exponent"},
        y_label="distance",
    ),
    SlopesFigure(
        name="lineage_slopes",
        title="Local exponents of the lineages",
        caption="Single events and the samples' spacing shape the left end, "
        "and the start the right.",
        exponents={ancestry.WANDERING: "wandering", ancestry.LINEAGES_DECAY: "decay of lineages"},
        y_label="local exponent",
    ),
    CaseFigure(
        name="pairs",
        title="Time to a pair's common ancestor",
        caption="Pairs with no common ancestor count as infinitely old, so the median ends where "
        "they are half of all pairs.",
        predicts={ancestry.PAIR_TIME: "an exponent of {}"},
        curves={ancestry.MEDIAN_TIME: "median"},
        estimates={ancestry.PAIR_TIME: "exponent"},
        y_label="time back",
        as_points=True,
    ),
    SlopesFigure(
        name="pair_slopes",
        title="Local slopes of the time to a common ancestor",
        caption="Lineages that diffused would give 2.",
        exponents={ancestry.PAIR_TIME: "median time"},
        y_limits=(0, 2.5),
    ),
    CaseFigure(
        name="unrelated_pairs",
        title="Pairs with no common ancestor",
        caption="They descend from two founders, and so differ in type.",
        curves={ancestry.UNRELATED: ""},
        y_label="share of pairs",
        log="x",
        y_limits=(-0.03, 1.03),
        as_points=True,
    ),
]
