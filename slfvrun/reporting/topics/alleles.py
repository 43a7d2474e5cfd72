"""Figures of the alleles on the front."""

from matplotlib.axes import Axes

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.curves import Band
from slfvrun.analysis.topics.alleles import FRONT_SPEED, MEAN_FITNESS, AlleleTables
from slfvrun.plotting.alleles import allele_colours, allele_legend
from slfvrun.reporting import plots
from slfvrun.reporting.figures import CaseFigure


def _has_times(result: CaseResult) -> bool:
    return AlleleTables in result.details and len(result.details[AlleleTables].in_time) > 0


def _draw_frequencies(axes: Axes, result: CaseResult) -> None:
    names, table = result.model.selection.names, result.details[AlleleTables].in_time
    colours = allele_colours(len(names))
    for number, colour in enumerate(colours):
        rows = table[number :: len(names)]
        if rows.frequency.any():
            band = Band(*(rows[name].to_numpy() for name in ("t", "frequency", "frequency_se")))
            plots.draw_band(axes, band, tuple(colour))
    handles = allele_legend(names, colours)
    axes.legend(handles=handles, loc="best", fontsize="small", handlelength=1, handletextpad=0.2)


FIGURES = [
    CaseFigure(
        name="allele_frequencies",
        title="The alleles' frequencies",
        caption="Each allele's mean share of the front's lines.",
        x_label="t",
        y_label="frequency",
        log="",
        y_limits=(-0.02, 1.02),
        draw=_draw_frequencies,
        shows=_has_times,
    ),
    CaseFigure(
        name="front_speed",
        title="The front's speed",
        caption="The speed of its mean position. Even a neutral front speeds up at first.",
        curves={FRONT_SPEED: ""},
        y_label="speed",
        log="",
    ),
    CaseFigure(
        name="front_fitness",
        title="The front's mean fitness",
        caption="The mean over the front's lines.",
        curves={MEAN_FITNESS: ""},
        y_label="mean fitness",
        log="",
        shows=lambda result: _has_times(result) and not result.model.selection.is_neutral,
    ),
]
