"""Figures of the hitting times.

τ is when a point is first covered, and σ is when its row or ray is covered all the way up to it.
"""

from matplotlib.axes import Axes

from slfvrun.analysis.output.precision import is_shown
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.topics import hitting_times
from slfvrun.reporting.figures import CaseFigure, SlopesFigure
from slfvrun.reporting.plots import draw_fit, draw_series


def _draw_lag(axes: Axes, result: CaseResult) -> None:
    draw_series(axes, result.curves[hitting_times.LAG_MEAN], label="σ − τ")
    draw_fit(axes, result.fits[hitting_times.LAG], "mean, over its window")
    axes.set_ylim(0, 1.1 * axes.get_ylim()[1])


FIGURES = [
    CaseFigure(
        name="hitting_times",
        title="Mean hitting times",
        caption="τ is when x is reached, and σ when its line is filled up to x. "
        "The window speed is 1 / slope of τ, and is below the limit.",
        curves={hitting_times.TAU_MEAN: "τ", hitting_times.SIGMA_MEAN: "σ"},
        estimates={hitting_times.SPEED: "window speed"},
        y_label="mean time",
        log="",
        corner="upper left",
    ),
    CaseFigure(
        name="lag",
        title="How far the bulk lags",
        caption="The mean of σ − τ.",
        estimates={hitting_times.LAG: "mean"},
        shows=lambda result: result.theory.has_extent and is_shown(result, hitting_times.LAG),
        y_label="σ − τ",
        log="",
        draw=_draw_lag,
    ),
    CaseFigure(
        name="variances",
        title="Variances of the hitting times",
        caption="The numbers are slopes over the windows, which are below the limiting exponents.",
        curves={hitting_times.TAU_VAR: "Var τ", hitting_times.SIGMA_VAR: "Var σ"},
        estimates={hitting_times.VAR_TAU_EXPONENT: "τ:", hitting_times.VAR_SIGMA_EXPONENT: "σ:"},
        y_label="variance",
    ),
    SlopesFigure(
        name="variance_slopes",
        title="Local slopes of the variances",
        caption="They rise as the constant term of each variance fades.",
        exponents={
            hitting_times.VAR_TAU_EXPONENT: "Var τ",
            hitting_times.VAR_SIGMA_EXPONENT: "Var σ",
        },
    ),
]
