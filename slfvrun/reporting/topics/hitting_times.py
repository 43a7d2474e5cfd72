"""Figures of the hitting times."""

from collections.abc import Iterator

from matplotlib.axes import Axes

from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.study import Study
from slfvrun.analysis.topic import MAIN
from slfvrun.analysis.topics.growth import LAG_EXPONENT
from slfvrun.analysis.topics.hitting_times import (
    LAG,
    SPEED,
    VAR_SIGMA_EXPONENT,
    VAR_TAU_EXPONENT,
    HittingTimes,
)
from slfvrun.plotting.style import BLUE, RED
from slfvrun.reporting.plates import CaseFigure, Plate, has_positive_values
from slfvrun.reporting.strokes import draw_band, draw_fit, draw_slopes, log_axes, note_estimates


def plates(study: Study) -> Iterator[Plate]:
    for figure in (_MEANS, _LAG, _VARIANCES, _VARIANCE_SLOPES):
        yield from figure.plates(study.results)


def _means(axes: Axes, result: CaseResult, found: HittingTimes) -> None:
    draw_band(axes, found.sigma_mean, RED, "σ", style="-.")
    draw_band(axes, found.tau_mean, BLUE, "τ")
    draw_fit(axes, result.fits.get(SPEED))
    note_estimates(axes, result, {SPEED: "speed"}, corner="upper left")


_MEANS = CaseFigure(
    name="hitting_times",
    heading=MAIN.heading,
    title="Mean hitting times",
    caption=(
        "τ is when x is reached, and σ when all before it is filled. The speed is 1 / slope of τ."
    ),
    x_label="x",
    y_label="mean time",
    record=HittingTimes,
    shows=lambda _, found: has_positive_values(found.tau_mean),
    panel=_means,
)


def _lag(axes: Axes, result: CaseResult, found: HittingTimes) -> None:
    draw_band(axes, found.lag, BLUE, "σ − τ")
    draw_fit(axes, result.fits[LAG], "mean, over its window")
    axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    note_estimates(axes, result, {LAG: "mean", LAG_EXPONENT: "exponent"})


_LAG = CaseFigure(
    name="lag",
    heading=MAIN.heading,
    title="How far the bulk lags",
    caption="The mean of σ − τ. An exponent near 0 says that it stays bounded.",
    x_label="x",
    y_label="σ − τ",
    record=HittingTimes,
    shows=lambda result, _: LAG in result.fits,
    panel=_lag,
)


def variances(
    axes: Axes,
    result: CaseResult,
    found: HittingTimes,
    tau_exponent: Estimator = VAR_TAU_EXPONENT,
    sigma_exponent: Estimator = VAR_SIGMA_EXPONENT,
) -> None:
    log_axes(axes)
    draw_band(axes, found.sigma_var, RED, "Var σ", style="-.")
    draw_fit(axes, result.fits.get(sigma_exponent))
    draw_band(axes, found.tau_var, BLUE, "Var τ")
    draw_fit(axes, result.fits.get(tau_exponent))
    note_estimates(axes, result, {tau_exponent: "τ:", sigma_exponent: "σ:"})


_VARIANCES = CaseFigure(
    name="variances",
    heading=MAIN.heading,
    title="Variances of the hitting times",
    caption="The numbers are the slopes of the fits.",
    x_label="x",
    y_label="variance",
    record=HittingTimes,
    shows=lambda _, found: has_positive_values(found.tau_var),
    panel=variances,
)


def _variance_slopes(axes: Axes, _: CaseResult, found: HittingTimes) -> None:
    draw_slopes(axes, {"Var τ": found.tau_var_slopes, "Var σ": found.sigma_var_slopes}, kpz=2 / 3)


_VARIANCE_SLOPES = CaseFigure(
    name="variance_slopes",
    heading=MAIN.heading,
    title="Local slopes of the variances",
    caption="An exponent has settled where its local slope is flat.",
    x_label="x",
    y_label="local slope",
    record=HittingTimes,
    shows=lambda _, found: has_positive_values(found.tau_var),
    panel=_variance_slopes,
)
