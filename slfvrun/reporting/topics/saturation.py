"""Figures of saturation: one for each family of cases that differ in height."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from slfvrun.analysis.across.families import Family, FamilyFit
from slfvrun.analysis.output.summary import shown
from slfvrun.analysis.quantities import Estimator
from slfvrun.analysis.stats.resampling import Band
from slfvrun.analysis.study import Study
from slfvrun.analysis.topics.saturation import ALPHA, ALPHA_CORRECTED, Z
from slfvrun.analysis.topics.width import DETACH_TIME, Width
from slfvrun.reporting.layout import finish, panels
from slfvrun.reporting.plates import ACROSS_CASES, Plate
from slfvrun.reporting.strokes import (
    draw_band,
    draw_fit,
    draw_points,
    log_axes,
    note,
    series_colour,
)


def plates(study: Study) -> Iterator[Plate]:
    by_family: dict[Family, dict[Estimator, FamilyFit]] = defaultdict(dict)
    for each in study.families:
        by_family[each.family][each.quantity] = each
    scaled = [fits for fits in by_family.values() if ALPHA in fits]
    for number, fits in enumerate(scaled, start=1):
        yield Plate(
            name=f"collapse_{number}",
            heading=ACROSS_CASES,
            title="Family–Vicsek scaling",
            caption=f"{fits[ALPHA].family.description}. KPZ predicts α = 1/2 and z = 3/2.",
            draw=partial(_scaling, fits[ALPHA], fits.get(ALPHA_CORRECTED), fits.get(Z)),
        )


def _scaling(plain: FamilyFit, corrected: FamilyFit | None, z: FamilyFit | None) -> Figure:
    """One family's saturated widths, crossover times and collapse."""
    figure, (widths, times, collapse) = panels(3)
    for axes in (widths, times, collapse):
        log_axes(axes)
    widths.set(xlabel="H", ylabel="saturated width²")
    times.set(xlabel="H", ylabel="crossover time")
    collapse.set_xlabel("$t / H^z$", parse_math=True)
    collapse.set_ylabel(r"(width² − constant) / $H^{2\alpha}$", parse_math=True)

    draw_points(widths, plain.data)
    draw_fit(widths, plain.fit, "power")
    lines = [f"α {shown(plain.fit.estimate)}"]
    if corrected:
        draw_fit(widths, corrected.fit, "constant + power", style=":")
        lines.append(f"with a constant {shown(corrected.fit.estimate)}")
    note(widths, lines)
    if z:
        draw_points(times, z.data)
        draw_fit(times, z.fit, "power")
        note(times, [f"z {shown(z.fit.estimate)}"])
        _collapse(
            collapse,
            plain.family,
            alpha=(corrected or plain).fit.estimate.value,
            z=z.fit.estimate.value,
            intrinsic=corrected.fit.constant.value if corrected else 0,
        )
    return finish(figure)


def _collapse(axes: Axes, family: Family, alpha: float, z: float, intrinsic: float) -> None:
    for series, (member, height) in enumerate(zip(family.members, family.values, strict=True)):
        band = member.found[Width].width_squared
        band = band[band.x > member[DETACH_TIME].value]
        scale = height ** (2 * alpha)
        scaled = Band(
            x=band.x / height**z, value=(band.value - intrinsic) / scale, error=band.error / scale
        )
        draw_band(axes, scaled, series_colour(series), f"H = {height:g}")
