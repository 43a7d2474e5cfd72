"""Figures of a radial front's fluctuations. Their law is drawn with that of flat fronts."""

from collections.abc import Iterator

from matplotlib.axes import Axes

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.study import Study
from slfvrun.analysis.topics.limit_shape import SECTION
from slfvrun.analysis.topics.radial import RADIAL_BETA, RADIAL_BETA_CORRECTED, Fluctuations
from slfvrun.plotting.style import BLUE
from slfvrun.reporting.plates import CaseFigure, Plate
from slfvrun.reporting.strokes import draw_band, draw_fit, log_axes, note_estimates


def plates(study: Study) -> Iterator[Plate]:
    return _GROWTH.plates(study.results)


def _growth(axes: Axes, result: CaseResult, found: Fluctuations) -> None:
    log_axes(axes)
    draw_band(axes, found.radius_var, BLUE, "variance of the radius")
    draw_fit(axes, result.fits[RADIAL_BETA], "power")
    draw_fit(axes, result.fits.get(RADIAL_BETA_CORRECTED), "constant + power", style=":")
    note_estimates(axes, result, {RADIAL_BETA: "β", RADIAL_BETA_CORRECTED: "with a constant"})


_GROWTH = CaseFigure(
    name="radial_growth",
    heading=SECTION.heading,
    title="Growth of the radial fluctuations",
    caption="Each direction's own variance, averaged over the rays. KPZ predicts β = 1/3.",
    x_label="t",
    y_label="variance",
    record=Fluctuations,
    shows=lambda result, _: RADIAL_BETA in result.fits,
    panel=_growth,
)
