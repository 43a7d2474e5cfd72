"""The figure of the sectors that survive from a disc, for each family of discs."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.families import FamilyFit
from slfvrun.analysis.topics.colonies import RADIUS_EXPONENT
from slfvrun.reporting.figures import FamilyFigure
from slfvrun.reporting.layout import finish_figure, panel_grid
from slfvrun.reporting.plots import draw_fit, draw_points, set_log_axes, write_estimates


def _draw_survivors(family_fits: Mapping[Quantity, FamilyFit]) -> Figure:
    survivors = family_fits[RADIUS_EXPONENT]
    figure, (axes,) = panel_grid(1)
    set_log_axes(axes)
    draw_points(axes, survivors.data, label="mean")
    draw_fit(axes, survivors.fit)
    write_estimates(axes, {"exponent": survivors.estimate})
    return finish_figure(figure, "radius of the starting disc", "sectors")


FIGURES = [
    FamilyFigure(
        name="surviving_sectors",
        title="Sectors that survive from a disc",
        caption="For discs that all grow by the same factor, diffusing boundaries would give an "
        "exponent of 1/2.",
        predicts={RADIUS_EXPONENT: "{}"},
        needs=RADIUS_EXPONENT,
        draw=_draw_survivors,
    )
]
