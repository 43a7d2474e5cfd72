"""Figures of KPZ growth, and of the limiting speed."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.study import Study
from slfvrun.analysis.topic import KPZ
from slfvrun.analysis.topics.growth import (
    BETA,
    BETA_CORRECTED,
    SPEED_LIMIT,
    VAR_SIGMA_CORRECTED,
    VAR_TAU_CORRECTED,
    Growth,
)
from slfvrun.analysis.topics.hitting_times import HittingTimes
from slfvrun.analysis.topics.width import Width
from slfvrun.plotting.style import BLUE
from slfvrun.reporting.plates import CaseFigure, Plate
from slfvrun.reporting.strokes import (
    draw_band,
    draw_fit,
    draw_prediction,
    log_axes,
    note_estimates,
)
from slfvrun.reporting.topics.hitting_times import variances


def plates(study: Study) -> Iterator[Plate]:
    for figure in (_FLUCTUATIONS, _VARIANCES, _SPEED_LIMIT):
        yield from figure.plates(study.results)


def _fluctuations(axes: Axes, result: CaseResult, found: Width) -> None:
    log_axes(axes)
    draw_band(
        axes, found.height_var, BLUE, "variance of the front's position in one row, or along +x"
    )
    draw_fit(axes, result.fits[BETA], "power")
    draw_fit(axes, result.fits.get(BETA_CORRECTED), "constant + power", style=":")
    note_estimates(axes, result, {BETA: "β", BETA_CORRECTED: "with a constant"})


_FLUCTUATIONS = CaseFigure(
    name="growth",
    heading=KPZ.heading,
    title="Growth of the fluctuations",
    caption="The variance across replicates and rows grows as t to the 2β. KPZ predicts β = 1/3.",
    x_label="t",
    y_label="variance",
    record=Width,
    shows=lambda result, _: BETA in result.fits,
    panel=_fluctuations,
)

_VARIANCES = CaseFigure(
    name="variances_corrected",
    heading=KPZ.heading,
    title="Variances of the hitting times, with a constant",
    caption="The numbers are p in variance = c + A xᵖ. KPZ predicts 2/3.",
    x_label="x",
    y_label="variance",
    record=HittingTimes,
    shows=lambda result, _: VAR_TAU_CORRECTED in result.fits,
    panel=partial(variances, tau_exponent=VAR_TAU_CORRECTED, sigma_exponent=VAR_SIGMA_CORRECTED),
)


def _speed_limit(axes: Axes, result: CaseResult, found: Growth) -> None:
    log_axes(axes, y=False)
    fit = result.fits[SPEED_LIMIT]
    t = found.mean_speed.x
    draw_band(axes, found.mean_speed[(t >= fit.low / 2) & (t <= fit.high)], BLUE, "distance / time")
    draw_fit(axes, fit)
    draw_prediction(axes, fit.estimate.value, "limit")
    note_estimates(axes, result, {SPEED_LIMIT: "limit"})


_SPEED_LIMIT = CaseFigure(
    name="speed_limit",
    heading=KPZ.heading,
    title="The speed at infinite time",
    caption=(
        "The mean position over the time or, from a point, the distance over its mean crossing "
        "time. The fit presumes KPZ's approach to the limit, as t to the −2/3."
    ),
    x_label="t",
    y_label="speed",
    record=Growth,
    shows=lambda result, _: SPEED_LIMIT in result.fits,
    panel=_speed_limit,
)
