"""Figures of growth at late times, and of the limiting speed.

τ is when a point is first covered, and σ is when its row or ray is covered all the way up to it.
"""

from typing import Any

from matplotlib.axes import Axes

from slfvrun.analysis.declarations import Estimator
from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.topics import growth
from slfvrun.analysis.topics.hitting_times import SIGMA_VAR, TAU_VAR
from slfvrun.reporting.figures import CaseFigure
from slfvrun.reporting.plots import draw_fit, draw_horizontal, draw_power_fits, draw_series


def beta_figure(plain: Estimator, corrected: Estimator, label: str, **words: Any) -> CaseFigure:
    """Return the figure of a variance with its two fits of β. `words` are its name and texts."""

    def draw(axes: Axes, result: CaseResult) -> None:
        draw_series(axes, result.curves[plain.curve], label=label)
        draw_power_fits(axes, result.fits[plain], result.fits.get(corrected))

    return CaseFigure(
        **words,
        predicts={plain: "β = {}"},
        estimates={plain: "β", corrected: "with a constant"},
        needs=plain,
        y_label="variance",
        draw=draw,
    )


def _draw_speed_limit(axes: Axes, result: CaseResult) -> None:
    fit = result.fits[growth.SPEED_LIMIT]
    speeds = result.curves[growth.MEAN_SPEED].between(fit.low / 2, fit.high)
    draw_series(axes, speeds, label="distance / time")
    draw_fit(axes, fit)
    draw_horizontal(axes, fit.estimate.value, "limit")


FIGURES = [
    beta_figure(
        growth.BETA,
        growth.BETA_CORRECTED,
        label="variance of the position",
        name="growth",
        title="Growth of the fluctuations",
        caption="The variance of the front's position in one row, or along +x, grows as t^(2β).",
    ),
    CaseFigure(
        name="variances_corrected",
        title="Variances of the hitting times, with a constant",
        caption="The numbers are p in variance = c + A xᵖ, where x is the distance.",
        predicts={growth.VAR_TAU_CORRECTED: "p = {}"},
        curves={TAU_VAR: "Var τ", SIGMA_VAR: "Var σ"},
        estimates={growth.VAR_TAU_CORRECTED: "τ:", growth.VAR_SIGMA_CORRECTED: "σ:"},
        needs=growth.VAR_TAU_CORRECTED,
        y_label="variance",
    ),
    CaseFigure(
        name="speed_limit",
        title="The speed at infinite time",
        caption="For a flat front this is (mean position) / t. For a radial one it is distance / "
        "(mean crossing time). The fit presumes that it nears its limit as t^(β − 1), or as 1 / t "
        "in one dimension.",
        predicts={growth.BETA: "β = {}"},
        estimates={growth.SPEED_LIMIT: "limit"},
        needs=growth.SPEED_LIMIT,
        y_label="speed",
        log="x",
        draw=_draw_speed_limit,
    ),
]
