"""The figure of the speed at infinite time."""

from matplotlib.axes import Axes

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.topics.speed import MEAN_SPEED, SPEED_LIMIT
from slfvrun.reporting.figures import CaseFigure
from slfvrun.reporting.plots import draw_fit, draw_horizontal, draw_series


def _draw_speed_limit(axes: Axes, result: CaseResult) -> None:
    fit = result.fits[SPEED_LIMIT]
    speeds = result.curves[MEAN_SPEED].between(fit.low / 2, fit.high)
    draw_series(axes, speeds, label="distance / time")
    draw_fit(axes, fit)
    draw_horizontal(axes, fit.estimate.value, "limit")


FIGURES = [
    CaseFigure(
        name="speed_limit",
        title="The speed at infinite time",
        caption="The mean speed so far, for as long as the front does not feel the sides of its "
        "box. The fit presumes that it nears its limit as t^(β − 1), where β is that of the "
        "front's universality class, or as 1 / t in one dimension.",
        estimates={SPEED_LIMIT: "limit"},
        needs=SPEED_LIMIT,
        y_label="speed",
        log="x",
        draw=_draw_speed_limit,
    ),
]
