"""The figure of the amplitude A."""

from collections.abc import Iterator
from dataclasses import replace

from matplotlib.axes import Axes

from slfvrun.analysis.result import CaseResult
from slfvrun.analysis.stats.resampling import Band
from slfvrun.analysis.study import Study
from slfvrun.analysis.topics.amplitudes import SECTION, A, Amplitudes
from slfvrun.reporting.plates import CaseFigure, Plate
from slfvrun.reporting.strokes import (
    draw_fit,
    draw_points,
    draw_prediction,
    log_axes,
    note_estimates,
)


def plates(study: Study) -> Iterator[Plate]:
    return _DIFFERENCES.plates(study.results)


def _per_distance(band: Band) -> Band:
    return Band(band.x, value=band.value / band.x, error=band.error / band.x)


def _differences(axes: Axes, result: CaseResult, found: Amplitudes) -> None:
    log_axes(axes, y=False)
    fit = result.fits[A]
    shown = (found.difference.x >= fit.low / 4) & (found.difference.x <= fit.high * 4)
    draw_points(axes, _per_distance(found.difference[shown]), label="second half of the run")
    draw_fit(axes, replace(fit, band=_per_distance(fit.band)))
    draw_prediction(axes, fit.estimate.value, "A")
    note_estimates(axes, result, {A: "A"}, corner="upper right")


_DIFFERENCES = CaseFigure(
    name="amplitude",
    heading=SECTION.heading,
    title="The amplitude A",
    caption=(
        "Squared height differences are fitted as c + Aℓ + bℓ². The constant lifts the left, and "
        "the correlation length lowers the right."
    ),
    x_label="distance ℓ",
    y_label="squared difference / ℓ",
    record=Amplitudes,
    shows=lambda result, _: A in result.fits,
    panel=_differences,
)
