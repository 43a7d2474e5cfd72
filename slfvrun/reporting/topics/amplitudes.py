"""The figure of KPZ's amplitude A, the factor in E(h(ℓ) − h(0))² = Aℓ for the front's heights."""

from dataclasses import replace

from matplotlib.axes import Axes

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.curves import Band
from slfvrun.analysis.topics.amplitudes import LATE_DIFFERENCE, A
from slfvrun.reporting.figures import CaseFigure
from slfvrun.reporting.plots import draw_fit, draw_horizontal, draw_points


def _per_distance(band: Band) -> Band:
    return Band(band.x, value=band.value / band.x, error=band.error / band.x)


def _draw_differences(axes: Axes, result: CaseResult) -> None:
    fit = result.fits[A]
    differences = result.curves[LATE_DIFFERENCE].between(fit.low / 4, fit.high * 4)
    draw_points(axes, _per_distance(differences), label="second half of the run")
    draw_fit(axes, replace(fit, band=_per_distance(fit.band)))
    draw_horizontal(axes, fit.estimate.value, "A")


FIGURES = [
    CaseFigure(
        name="amplitude",
        title="The amplitude A",
        caption="The mean squared difference of heights a distance ℓ apart tends to Aℓ. "
        "Single events lift the points above A at small ℓ, and they fall below it as ℓ nears the "
        "correlation length.",
        estimates={A: "A"},
        needs=A,
        y_label="squared difference / ℓ",
        log="x",
        corner="upper right",
        draw=_draw_differences,
    )
]
