"""The figure of saturation, for each family of strips that differ in their size H in y."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slfvrun.analysis.declarations import Quantity
from slfvrun.analysis.families import Family, FamilyFit
from slfvrun.analysis.stats.curves import Band
from slfvrun.analysis.topics.saturation import STRIP_ALPHA, Z
from slfvrun.analysis.topics.width import DETACH_TIME, WIDTH_SQUARED
from slfvrun.reporting import plots
from slfvrun.reporting.figures import FamilyFigure
from slfvrun.reporting.layout import finish_figure, panel_grid


def _draw_scaling(family_fits: Mapping[Quantity, FamilyFit]) -> Figure:
    """Draw one family's saturated widths, its crossover times, and the collapse of its curves."""
    figure, (widths, *others) = panel_grid(3 if Z in family_fits else 1)
    for axes in (widths, *others):
        plots.set_log_axes(axes)
    widths.set(xlabel="H", ylabel="saturated width²")
    alpha = family_fits[STRIP_ALPHA]
    plots.draw_points(widths, alpha.data)
    plots.draw_fit(widths, alpha.fit)
    plots.write_estimates(widths, {"α": alpha.estimate})
    if z := family_fits.get(Z):
        times, collapse = others
        times.set(xlabel="H", ylabel="crossover time")
        collapse.set_xlabel("$t / H^z$", parse_math=True)
        collapse.set_ylabel(r"width² / $H^{2\alpha}$", parse_math=True)
        plots.draw_points(times, z.data)
        plots.draw_fit(times, z.fit)
        plots.write_estimates(times, {"z": z.estimate})
        _draw_collapse(collapse, alpha.family, alpha.estimate.value, z.estimate.value)
    return finish_figure(figure)


def _draw_collapse(axes: Axes, family: Family, alpha: float, z: float) -> None:
    """Draw each strip's rescaled width²."""
    for series, (member, height) in enumerate(zip(family.members, family.values, strict=True)):
        band = member.curves[WIDTH_SQUARED]
        band = band[band.x > member[DETACH_TIME].value]
        scale = height ** (2 * alpha)
        scaled = Band(band.x / height**z, band.value / scale, band.error / scale)
        plots.draw_band(axes, scaled, plots.series_colour(series), f"H = {height:g}")


FIGURES = [
    FamilyFigure(
        name="collapse",
        title="Family–Vicsek scaling",
        predicts={STRIP_ALPHA: "α = {}", Z: "z = {}"},
        needs=STRIP_ALPHA,
        draw=_draw_scaling,
    )
]
